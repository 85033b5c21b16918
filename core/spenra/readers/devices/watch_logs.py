"""The XML and JSON logs of Suunto watches and Movesense sensors."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from spenra.errors import InputError
from spenra.readers.tables.arrays import Arrays
from spenra.readers.text import encoding_of, open_bytes, open_text

_MOST_CHARACTERS = 2**28
_INTERVALS = re.compile(r"(?i)(^|/)(r-?r(_?(data|intervals?))?|ibis?)(/data)?$")
_ECG = re.compile(r"(?i)ecg.*/samples$|(^|/)body/samples$|(^|/)ecg$")


def _opening(head: bytes) -> str:
    return head.decode(encoding_of(head) or "ascii", "ignore").lstrip()


def is_xml(head: bytes) -> bool:
    return bool(re.match(r"(?i)<(\?xml|sml|html|!doctype)", _opening(head)))


def is_json(head: bytes) -> bool:
    return bool(re.match(r'(\[\s*)?\{\s*"', _opening(head)))


def read_xml(path: Path) -> Arrays:
    intervals: list[str] = []
    names: list[str] = []
    with open_bytes(path) as file:
        try:
            for event, element in ElementTree.iterparse(file, ("start", "end")):
                if event == "start":
                    names.append(element.tag.rpartition("}")[2])
                    continue
                if _INTERVALS.search("/".join(names[-2:])):
                    intervals += (element.text or "").split()
                names.pop()
                element.clear()
        except ElementTree.ParseError as error:
            raise InputError(
                f"The XML is damaged or cut short at line {error.position[0]}."
            ) from error
    if not intervals:
        raise InputError("The file is XML, and holds no RR intervals as Suunto writes them.")
    return Arrays("Suunto log", {"RR": np.array(intervals, float)})


def read_json(path: Path) -> Arrays:
    found = [packet for document in _documents(path) for packet in _packets(document, "", None)]
    ecg = [(stamp, values) for name, stamp, values in found if _ECG.search(name)]
    if ecg:
        return Arrays("JSON log", _sampled(ecg))
    intervals = [values for name, _, values in found if _INTERVALS.search(name)]
    if not intervals:
        raise InputError("The file is JSON, and holds neither RR intervals nor an ECG by name.")
    return Arrays("JSON log", {"RR": np.concatenate(intervals).astype(float)})


def _documents(path: Path) -> Iterator[Any]:
    """One, or one a line."""
    with open_text(path) as file:
        text = file.read(_MOST_CHARACTERS)
    decoder, at = json.JSONDecoder(), 0
    while start := re.compile(r"[^\s,]").search(text, at):
        try:
            document, at = decoder.raw_decode(text, start.start())
        except json.JSONDecodeError as error:
            raise InputError(f"The JSON is damaged or cut short at line {error.lineno}.") from error
        yield document


def _packets(value: Any, name: str, stamp: Any) -> Iterator[tuple[str, Any, list[Any]]]:
    """Each number or list of numbers, with the keys that lead to it and the stamp beside it."""
    if isinstance(value, dict):
        stamp = next((own for key, own in value.items() if key.casefold() == "timestamp"), stamp)
        for key, inner in value.items():
            yield from _packets(inner, f"{name}/{key}", stamp)
    elif isinstance(value, list) and value and isinstance(value[0], dict | list):
        for inner in value:
            yield from _packets(inner, name, stamp)
    elif isinstance(value, list | int | float) and (_INTERVALS.search(name) or _ECG.search(name)):
        yield name, stamp, value if isinstance(value, list) else [value]


def _sampled(packets: list[tuple[Any, list[Any]]]) -> dict[str, Any]:
    """A packet's stamp is that of its first sample, in milliseconds."""
    ecg = np.concatenate([values for _, values in packets]).astype(float)
    if len(packets) < 2 or not all(isinstance(stamp, int | float) for stamp, _ in packets):
        return {"ECG": ecg}
    stamps, sizes = np.array([(stamp, len(values)) for stamp, values in packets]).T
    step = np.median(np.diff(stamps) / sizes[:-1])
    times = [stamp + step * np.arange(size) for stamp, size in zip(stamps, sizes, strict=True)]
    return {"Time (ms)": np.concatenate(times) - stamps[0], "ECG": ecg}
