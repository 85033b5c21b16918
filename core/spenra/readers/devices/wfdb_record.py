"""WFDB records: a header, signal files and annotation files that share a name."""

import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from spenra.errors import AmbiguousInputError, InputError
from spenra.readers import pulse_lists
from spenra.readers.beat_lists import BEAT_SYMBOLS, BeatList, from_times, label_of
from spenra.readers.devices.wfdb_signals import Header, read_leads
from spenra.readers.names import find_channel
from spenra.readers.text import encoding_of
from spenra.support.arrays import Bools, Floats, Ints
from spenra.values.channels import Channel
from spenra.values.pulses import Pulses
from spenra.values.recording import Details, Event, ReadOptions, Recording

_RECORD_LINE = re.compile(rb"(?:\s*#[^\n]*\n)*\s*[-\w./\\]+[ \t]+\d+(?:[ \t][^\n]*)?(?:\r?\n|$)")
_OF_PULSES = re.compile(r"(?i)abp|bp$|ppg|pleth|puls")
_READING = re.compile(r"\s*(\d+\.?\d*)/(\d+\.?\d*)")
_SAME_BEAT_S = 0.1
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
    listed = re.compile(rb"(?m)^(?:\S*/)?" + re.escape(os.fsencode(path.name)) + rb"[ \t]+\d")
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
    base = (header_path or path).with_suffix("")
    header = Header.read(header_path) if header_path else None
    warnings: list[str] = []
    leads, files = read_leads(header, warnings) if header else ((), [])
    annotators: dict[str, BeatList] = {}
    events: list[Event] = []
    pulses: Pulses | None = None
    held: dict[Path, tuple[bool, bool, bool]] = {}  # beats, notes, and the pressures that are read
    fs = header.fs if header and (leads or not options.fs) else options.fs
    for other in _annotation_files(base, path, files):
        beats, notes, own_pulses = _annotations(other, fs)
        held[other] = bool(beats), bool(notes), bool(own_pulses and not pulses)
        pulses = pulses or own_pulses
        files.append(other)
        annotators |= {other.suffix[1:]: beats} if beats else {}
        events += notes
    if not leads and not annotators:
        missing = [file.name for file in files if not file.exists()]
        cause = f"its signal file {missing[0]} is missing" if missing else "it has no signal"
        raise InputError(
            f"The WFDB record holds no beats: {cause}, and no annotation file marks any."
        )
    names = list(annotators)
    wants_annotator = options.channel and (not leads or options.kind in ("rr", "beats"))
    name = (
        names[find_channel(names, options.channel or "")]
        if wants_annotator and names
        else "".join(names[:1])
    )
    found = annotators.get(name)
    last_beat_s = float(found.beats.times_s[-1]) if found else 0.0
    stated_s = header.frames / (fs or header.fs) if header else 0.0
    start_date, start_time = header.start if header else (None, None)
    step_s = found.beats.step_s if found else None
    return Recording(
        "WFDB",
        "ecg" if leads else "beats",
        leads[0].duration_s if leads else max(stated_s, last_beat_s),
        leads=leads,
        beats=found.beats if found else None,
        pulses=pulses,
        events=tuple(events),
        start_date=start_date,
        start_time=start_time,
        details=_details(header.comments if header else ""),
        inferred=ReadOptions(channel=name or None, fs=round(1 / step_s, 6) if step_s else None),
        channels=tuple(names),
        channel_list=tuple(
            _entry(file, file.suffix[1:] == name, *has) for file, has in held.items()
        ),
        files=tuple(str(file) for file in (header_path, *files) if file and file.exists()),
        warnings=(*warnings, *(found.warnings if found else ())),
    )


def _entry(
    file: Path, is_chosen: bool, has_beats: bool, has_notes: bool, has_pressures: bool
) -> Channel:
    """The entry of a file of annotations."""
    entry = Channel(name=file.name, unit="file", why="It marks no beats and holds no notes.")
    if has_pressures:
        return replace(entry, role="sbp", why="Its marks hold a pressure for each beat.")
    if is_chosen:
        why = "It marks the beats. Beside an ECG, only its labels of ectopic beats are used."
        return replace(entry, role="beats", why=why)
    if has_notes:
        return replace(entry, role="events", why="It holds notes.")
    return replace(entry, why="Another annotator's beats were read.") if has_beats else entry


def _annotation_files(base: Path, opened: Path, signal_files: list[Path]) -> list[Path]:
    """The best first: QRS complexes before pulses, then the one opened, then the reviewed one."""
    named = (other for other in sorted(base.parent.iterdir()) if other.with_suffix("") == base)
    found = [f for f in named if f not in signal_files and f.is_file() and is_annotation(f)]
    return sorted(
        found, key=lambda f: (bool(_OF_PULSES.search(f.suffix)), f != opened, f.suffix != ".atr")
    )


def _annotations(
    path: Path, fs: float | None
) -> tuple[BeatList | None, list[Event], Pulses | None]:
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
        return None, events, None
    is_beat &= _in_one_channel(times, np.asarray(notes.chan), is_beat)
    labels = np.array([label_of(symbol) for symbol in notes.symbol], np.uint8)
    found = from_times(times[is_beat], labels[is_beat], 1 / rate)
    paced_share = float(np.isin(np.array(notes.symbol)[is_beat], ("/", "f")).mean())
    found = replace(found, beats=replace(found.beats, paced_share=paced_share))
    if _OF_PULSES.search(path.suffix):
        found = replace(found, beats=replace(found.beats, from_pulses=True))
    readings = [_READING.match(note) for note in notes.aux_note]
    pressures = np.array([(m[1], m[2]) if m else ("nan", "nan") for m in readings], float)[is_beat]
    return found, events, pulse_lists.from_rows(times[is_beat], *pressures.T)


def _in_one_channel(times_s: Floats, channels: Ints, is_beat: Bools) -> Bools:
    """Where each lead has its own marks for the same beats, those of the lead with the most."""
    twins = (np.diff(times_s[is_beat]) < _SAME_BEAT_S) & (np.diff(channels[is_beat]) != 0)
    if twins.sum() < 0.1 * is_beat.sum():
        return is_beat
    return channels == np.bincount(channels[is_beat]).argmax()


def _details(comments: str) -> Details:
    bare = re.match(r"\s*(\d{1,3}) ([MF])\b", comments)
    age = re.search(r"\bage>?: *(\d{1,3})\b", comments, re.IGNORECASE)
    sex = re.search(r"\bsex>?: *([MF])", comments, re.IGNORECASE)
    if bare:
        return Details(age_years=float(bare[1]), sex=bare[2])
    return Details(age_years=float(age[1]) if age else None, sex=sex[1].upper() if sex else "")
