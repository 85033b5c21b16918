"""WFDB records: a header, signal files and annotation files that share a name."""

import os
import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from spenra.errors import AmbiguousInputError, InputError
from spenra.readers import limits
from spenra.readers.beat_lists import BEAT_SYMBOLS, BeatList, from_times, label_of
from spenra.readers.lazy_signals import LazySamples
from spenra.readers.names import distinct
from spenra.readers.text import encoding_of
from spenra.values.recording import Details, Event, ReadOptions, Recording, Signal

_RECORD_LINE = re.compile(
    rb"(?:\s*#[^\n]*\n)*\s*[-\w]+(?:/\d+)?[ \t]+\d+(?:[ \t][^\n]*)?(?:\r?\n|$)"
)
_BYTES_A_SAMPLE = {
    "8": 1,
    "80": 1,
    "16": 2,
    "61": 2,
    "160": 2,
    "24": 3,
    "32": 4,
    "212": 1.5,
    "310": 4 / 3,
    "311": 4 / 3,
}
_MOST_ANNOTATION_BYTES = 2**24
_NOT_ANNOTATIONS = (
    ".hea",
    ".dat",
    ".mat",
    ".xlsx",
    ".zip",
    ".gz",
    ".spenra",
    ".edf",
    ".pdf",
    ".png",
)


def is_header(path: Path, head: bytes) -> bool:
    """The library finds a header by its ending, so here alone the ending counts."""
    return path.suffix == ".hea" and bool(_RECORD_LINE.match(head))


def is_annotation(path: Path) -> bool:
    """Annotations are pairs of bytes that end in two zeros."""
    size = path.stat().st_size
    if (
        size % 2
        or not 4 <= size <= _MOST_ANNOTATION_BYTES
        or path.suffix.lower() in ("", *_NOT_ANNOTATIONS)
    ):
        return False
    content = path.read_bytes()
    return (
        content.endswith(b"\0\0")
        and any(content[:2])
        and encoding_of(content[:4096] + b"\0") is None
    )


def header_naming(path: Path) -> Path | None:
    """The header beside this file that lists it as a signal file."""
    listed = re.compile(rb"(?m)^" + re.escape(os.fsencode(path.name)) + rb"[ \t]+\d")
    others = sorted(path.parent.glob("*.hea"))[:2000] if path.suffix == ".dat" else []
    headers = (header for header in (path.with_suffix(".hea"), *others) if header.is_file())
    return next((header for header in headers if listed.search(header.read_bytes())), None)


def files_of_record(header: Path) -> list[Path]:
    """Those that share the header's name, and the segments and signal files that it lists."""
    if not header.is_file() or not os.access(header, os.R_OK):
        return []
    names = re.findall(r"(?m)^(\w[-\w.]*)\s+\d", header.read_text(errors="replace"))
    stems = {header.stem, *(Path(name).stem for name in names)}
    return [file for file in sorted(header.parent.iterdir()) if file.stem in stems]


def read_wfdb(path: Path, header_path: Path | None, options: ReadOptions) -> Recording:
    import wfdb

    base = (header_path or path).with_suffix("")
    header = wfdb.rdheader(str(base), rd_segments=True) if header_path else None
    warnings: list[str] = []
    leads, files = _leads(base, header, warnings) if header else ((), [])
    named = [other for other in sorted(base.parent.iterdir()) if other.with_suffix("") == base]
    named.sort(key=lambda other: (other != path, other.suffix != ".atr"))
    found: BeatList | None = None
    events: list[Event] = []
    for other in named:
        if other not in files and other.is_file() and is_annotation(other):
            beats, notes = _annotations(other, options.fs or getattr(header, "fs", None))
            files.append(other)
            found, events = found or beats, events + notes
    if not leads and not found:
        missing = [file.name for file in files if not file.exists()]
        cause = f"its signal file {missing[0]} is missing" if missing else "it has no signal"
        raise InputError(
            f"The WFDB record holds no beats: {cause}, and no annotation file marks any."
        )
    stated = (header.sig_len or 0) / header.fs if header else 0.0
    comments = " ".join(header.comments) if header else ""
    return Recording(
        "WFDB",
        "ecg" if leads else "beats",
        leads[0].duration_s
        if leads
        else max(stated, float(found.beats.times_s[-1]) if found else 0),
        leads=leads,
        beats=found.beats if found else None,
        events=tuple(events),
        start_date=header.base_date if header else None,
        start_time=header.base_time if header else None,
        details=_details(comments),
        files=tuple(str(file) for file in (header_path, *files) if file and file.exists()),
        warnings=(*warnings, *(found.warnings if found else ())),
    )


def _leads(base: Path, header: Any, warnings: list[str]) -> tuple[tuple[Signal, ...], list[Path]]:
    import wfdb

    joined = isinstance(header, wfdb.MultiRecord)
    parts = [part for part in header.segments if part] if joined else [header]
    files = [base.parent / name for part in parts for name in part.file_name or () if name != "~"]
    files = list(dict.fromkeys(files))
    if not files or not all(file.is_file() for file in files):
        return (), files
    limits.check_size(sum(file.stat().st_size for file in files), "The signal")
    length = header.sig_len if joined else _frames(base.parent, header, warnings)
    layout = parts[0]
    if joined:
        files += [base.with_name(f"{part.record_name}.hea") for part in parts]

    def read(at: int, each: int, first: int, last: int) -> Any:
        frames = {"sampfrom": first // each, "sampto": -(-last // each) if header.sig_len else None}
        record = wfdb.rdrecord(str(base), channels=[at], smooth_frames=each == 1, **frames)
        samples = record.p_signal[:, 0] if each == 1 else record.e_p_signal[0]
        return samples[first % each :][: last - first]

    names = distinct([name or "" for name in layout.sig_name])
    rates = [1 if joined else each or 1 for each in layout.samps_per_frame]
    leads = (
        Signal(
            names[at], header.fs * each, LazySamples(length * each, partial(read, at, each)), unit
        )
        for at, (each, unit) in enumerate(zip(rates, layout.units, strict=True))
    )
    return tuple(leads), files


def _frames(folder: Path, header: Any, warnings: list[str]) -> int:
    """As many as the header claims and the files hold."""
    held = []
    for name in set(header.file_name):
        own = [at for at, other in enumerate(header.file_name) if other == name]
        if size := _BYTES_A_SAMPLE.get(header.fmt[own[0]]):  # compressed formats have none
            frame = size * sum(header.samps_per_frame[at] or 1 for at in own)
            data = (folder / name).stat().st_size - (header.byte_offset[own[0]] or 0)
            held.append(max(0, int(data / frame + 1e-6)))
    length = min([*held, header.sig_len or max(held, default=0)])
    if length < (header.sig_len or 0):
        warnings.append(limits.shortfall_warning(length / header.fs))
    return int(length)


def _annotations(path: Path, fs: float | None) -> tuple[BeatList | None, list[Event]]:
    import wfdb

    opening = path.read_bytes()[:4096]
    known = rb"## (?!time resolution: \d|annotation type definitions|end of definitions)"
    if re.search(rb"\xfc" + known, opening):  # the library never returns from such a note
        raise InputError(f"{path.name} starts with a definition that cannot be read.")
    notes = wfdb.rdann(str(path.with_suffix("")), path.suffix[1:])
    rate = notes.fs if b"## time resolution" in opening else fs
    if not rate:
        raise AmbiguousInputError(
            "The WFDB annotations have no header. What is their sampling rate?", "fs"
        )
    times = notes.sample / rate
    is_beat = np.array([symbol in BEAT_SYMBOLS for symbol in notes.symbol], bool)
    events = [
        Event(float(times[at]), text)
        for at in np.flatnonzero(~is_beat)
        if (text := notes.aux_note[at].strip("\0 \n")) and notes.symbol[at] != "+"
    ]
    if not is_beat.any():
        return None, events
    labels = np.array([label_of(symbol) for symbol in notes.symbol], np.uint8)
    return from_times(times[is_beat], labels[is_beat], 1 / rate), events


def _details(comments: str) -> Details:
    bare = re.match(r"\s*(\d{1,3}) ([MF])\b", comments)
    age = re.search(r"\bage>?: *(\d{1,3})\b", comments, re.IGNORECASE)
    sex = re.search(r"\bsex>?: *([MF])", comments, re.IGNORECASE)
    if bare:
        return Details(age_years=float(bare[1]), sex=bare[2])
    return Details(age_years=float(age[1]) if age else None, sex=sex[1].upper() if sex else "")
