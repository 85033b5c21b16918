"""Finds the recordings among files and folders, and gives each a name."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from spenra.readers.devices.nova_files import files_of_set
from spenra.readers.devices.wfdb_record import files_of_record
from spenra.readers.events import file_beside
from spenra.support.own_files import RECORD

NUMBERED = "recording-"  # how an anonymous folder's name begins

_NOT_RECORDINGS = re.compile(
    r"^\.|^~\$|^readme|_events\.\w+$|^cohort\.|^(failed|patients)\.csv$"
    r"|\.(json|md|pdf|png|svg|jpe?g|html?|docx?|py|log|ini)$",
    re.IGNORECASE,
)


def find_recordings(inputs: Iterable[Path], out: Path) -> list[Path]:
    """In a fixed order. A record counts once, with all its files, its events and its pressure."""
    found: dict[Path, None] = {}
    for given in inputs:
        for path in _walk(given, out) if given.is_dir() else [given]:
            if re.search(r"(?i)_events\.\w+$", path.name):
                continue
            header = path.with_suffix(".hea")
            in_record = header.is_file() and path.suffix.lower() not in (
                ".csv",
                ".tsv",
                ".txt",
                ".spenra",
                ".edf",
                ".xlsx",
            )
            found[(header if in_record else path).absolute()] = None
    parts = {
        part
        for path in found
        if path.suffix == ".hea"
        for part in files_of_record(path)
        if part.stem != path.stem
    }
    for path in found:
        if path not in parts:
            parts |= {*files_of_set(path), file_beside(path, "pressure") or path} - {path}
    return [path for path in found if path not in parts]


def _walk(top: Path, out: Path) -> Iterator[Path]:
    for folder, folders, names in os.walk(top):
        below = (Path(folder, name) for name in sorted(folders) if not name.startswith("."))
        folders[:] = [
            f.name for f in below if f.resolve() != out.resolve() and not (f / RECORD).exists()
        ]
        yield from (
            Path(folder, name) for name in sorted(names) if not _NOT_RECORDINGS.search(name)
        )


def folder_names(paths: list[Path], anonymous: list[bool]) -> list[str]:
    """The file's stem, with its ending and folder added where stems clash, or else a number."""
    stems = [Path(path.name.removesuffix(".gz")).stem for path in paths]
    counts = Counter(stem.casefold() for stem in stems)
    names: list[str] = []
    for at, (path, stem, hidden) in enumerate(zip(paths, stems, anonymous, strict=True)):
        name = (
            stem
            if counts[stem.casefold()] == 1
            else f"{path.parent.name}-{path.name.replace('.', '-')}"
        )
        name = f"{NUMBERED}{at + 1:03d}" if hidden else name
        taken = name.casefold() in (other.casefold() for other in names)
        names.append(f"{name}-{at + 1}" if taken else name)
    return names
