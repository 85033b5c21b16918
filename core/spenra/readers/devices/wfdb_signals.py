"""The signals of a WFDB record, read piece by piece through the wfdb library."""

import re
import shutil
import weakref
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time
from functools import partial
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

import numpy as np

from spenra.errors import InputError
from spenra.readers import limits
from spenra.readers.lazy_signals import LazySamples
from spenra.readers.names import distinct
from spenra.readers.text import open_text
from spenra.values.recording import Samples, Signal

_BYTES_A_SAMPLE = {"8": 1, "80": 1, "16": 2, "61": 2, "160": 2, "24": 3, "32": 4, "212": 1.5}
_BYTES_A_SAMPLE |= {"310": 4 / 3, "311": 4 / 3}
_DEFAULT_FS = 250.0
_PLAIN_NAME = re.compile(r"[-\w]+\.?\w*", re.ASCII)
_MOST_CHARACTERS = 2**22


@dataclass(frozen=True)
class Header:
    """The library refuses a whole header for an odd date or a folder in a name, so we split it."""

    path: Path
    fields: tuple[str, ...]  # of the record line
    lines: tuple[str, ...]  # one a signal, or one a segment
    comments: str

    @classmethod
    def read(cls, path: Path) -> "Header":
        with open_text(path) as file:
            lines = [line.strip() for line in file.read(_MOST_CHARACTERS).split("\n")]
        record, *rest = (line for line in lines if line and not line.startswith("#"))
        comments = " ".join(line.lstrip("# ") for line in lines if line.startswith("#"))
        return cls(path, tuple(record.split()), tuple(rest), comments)

    @property
    def has_segments(self) -> bool:
        return bool(re.search(r"/\d+$", self.fields[0])) and len(self.lines[0].split()) == 2

    @property
    def fs(self) -> float:
        return float(re.split(r"[/(]", self.fields[2])[0]) if self.fields[2:] else _DEFAULT_FS

    @property
    def frames(self) -> int:
        """0 where it is not stated."""
        return int(self.fields[3]) if self.fields[3:] and self.fields[3].isdigit() else 0

    @property
    def start(self) -> tuple[date | None, time | None]:
        """Each only if it is whole."""
        text = " ".join(self.fields[4:])
        clock = re.search(r"(\d{1,2}):(\d{1,2}):(\d{1,2}(?:\.\d{1,6})?)", text)
        day = re.search(r"(\d{1,2})/(\d{1,2})/(\d{4})", text)
        return (
            day and _parsed(day[0], "%d/%m/%Y", "date"),
            clock and _parsed(clock[0], "%H:%M:%S.%f" if "." in clock[0] else "%H:%M:%S", "time"),
        )

    @property
    def signal_lines(self) -> tuple[str, ...]:
        return self.lines[: int(self.fields[1])]

    def file_of(self, line: str) -> Path:
        """A name may hold the folder as seen from somewhere else."""
        name = line.split()[0]
        stated = self.path.parent / name
        return stated if stated.is_file() else self.path.with_name(Path(name).name)


def _parsed(text: str, layout: str, part: str) -> Any:
    try:
        return getattr(datetime.strptime(text, layout), part)()
    except ValueError:
        return None


def read_leads(header: Header, warnings: list[str]) -> tuple[tuple[Signal, ...], list[Path]]:
    """No leads where a signal file is missing. The files are all that the header names."""
    if not header.has_segments:
        return _of_one_segment(header, warnings)
    parts: list[tuple[int, dict[str, Signal]]] = []
    files: list[Path] = []
    for name, frames in (line.split() for line in header.lines):
        leads: tuple[Signal, ...] = ()
        if name != "~" and int(frames):
            segment = Header.read(header.path.with_name(f"{name}.hea"))
            leads, own_files = _of_one_segment(segment, warnings)
            files += [segment.path, *own_files]
        parts.append((int(frames), {lead.name: lead for lead in leads}))
    if not all(file.is_file() for file in files):
        return (), files
    every = {name: lead for _, leads_by_name in parts for name, lead in leads_by_name.items()}
    return tuple(_joined(lead, parts, header.fs) for lead in every.values()), files


def _joined(model: Signal, parts: list[tuple[int, dict[str, Signal]]], frame_fs: float) -> Signal:
    """NaN where a segment is a gap, or lacks this signal."""
    edges = np.cumsum([0, *(round(frames * model.fs / frame_fs) for frames, _ in parts)]).tolist()
    pieces: list[Samples | None] = []
    for _, leads in parts:
        own = leads.get(model.name)
        pieces.append(own.samples if own and own.fs == model.fs else None)

    def read(first: int, last: int) -> Any:
        out = np.full(last - first, np.nan, np.float32)
        for start, end, piece in zip(edges, edges[1:], pieces, strict=False):
            if piece is not None and start < last and end > first:
                samples = piece[max(first, start) - start : min(last, end) - start]
                out[max(0, start - first) :][: len(samples)] = samples
        return out

    return Signal(model.name, model.fs, LazySamples(edges[-1], read), model.unit)


def _of_one_segment(header: Header, warnings: list[str]) -> tuple[tuple[Signal, ...], list[Path]]:
    import wfdb

    files = list(dict.fromkeys(header.file_of(line) for line in header.signal_lines))
    if not files or not all(file.is_file() for file in files):
        return (), files
    limits.check_size(sum(file.stat().st_size for file in files), "The signal")
    frames = _frames(header, files, warnings)
    if not frames:
        raise InputError("The WFDB record's signal file is empty.")
    base, folder = _as_the_library_needs(header, files, frames)
    described = wfdb.rdheader(base)

    def read(at: int, each: int, first: int, last: int, _keeps_folder: object = folder) -> Any:
        span = {"sampfrom": first // each, "sampto": -(-last // each)}
        record = wfdb.rdrecord(base, channels=[at], smooth_frames=False, **span)
        return record.e_p_signal[0][first % each :][: last - first]

    names = distinct([name or "" for name in described.sig_name])
    rates = [each or 1 for each in described.samps_per_frame]
    leads = (
        Signal(
            names[at], header.fs * each, LazySamples(frames * each, partial(read, at, each)), unit
        )
        for at, (each, unit) in enumerate(zip(rates, described.units, strict=True))
    )
    return tuple(leads), files


def _frames(header: Header, files: list[Path], warnings: list[str]) -> int:
    """As many as the header claims and the files hold."""
    held = []
    for file in files:
        formats = [line.split()[1] for line in header.signal_lines if header.file_of(line) == file]
        parts = [re.match(r"(\d+)(?:x(\d+))?(?::\d+)?(?:\+(\d+))?", text) for text in formats]
        if parts[0] and (size := _BYTES_A_SAMPLE.get(parts[0][1])):  # compressed ones have none
            frame = size * sum(int(part[2] or 1) for part in parts if part)
            held.append(max(0, int((file.stat().st_size - int(parts[0][3] or 0)) / frame + 1e-6)))
    frames = min([*held, header.frames or max(held, default=0)])
    if frames < header.frames:
        warnings.append(limits.shortfall_warning(frames / header.fs))
    return frames


class _Scratch:
    """A private folder that goes when nothing refers to it any more."""

    def __init__(self) -> None:
        self.path = mkdtemp(prefix="spenra-")
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)


def _as_the_library_needs(
    header: Header, files: list[Path], frames: int
) -> tuple[str, "_Scratch | None"]:
    """The record's path. An odd header is written again in a folder of links to its signals."""
    names = header.fields[0], *(line.split()[0] for line in header.signal_lines)
    whole_start = sum(part is not None for part in header.start) == len(header.fields[4:])
    plain = all(map(_PLAIN_NAME.fullmatch, names)) and header.lines == header.signal_lines
    if header.frames and whole_start and plain:
        return str(header.path.with_suffix("")), None
    folder = _Scratch()
    links = {file: Path(folder.path, f"signals{at}.dat") for at, file in enumerate(files)}
    for file, link in links.items():
        with suppress(OSError):  # Windows allows that to few users
            link.symlink_to(file)
        if not link.exists():
            shutil.copyfile(file, link)
    lines = [f"record {len(header.signal_lines)} {header.fs} {frames}"]
    for line in header.signal_lines:
        lines.append(f"{links[header.file_of(line)].name} {line.split(None, 1)[1]}")
    Path(folder.path, "record.hea").write_text("\n".join(lines) + "\n", errors="replace")
    return str(Path(folder.path, "record")), folder
