"""Finapres NOVA exports, which have a file for each signal. Any one of them opens the set."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from spenra.errors import InputError
from spenra.readers import beat_lists, pulse_lists
from spenra.readers.lazy_signals import spaced
from spenra.readers.tables import cells, timing
from spenra.readers.text import open_text
from spenra.support.arrays import Floats
from spenra.values.recording import Details, Event, ReadOptions, Recording, Signal
from spenra.values.spans import nearest_of

_MARKERS = "Markers"
_SAME_BEAT_S = 0.2


def is_nova(path: Path, head: bytes) -> bool:
    if path.stem.endswith(f" {_MARKERS}"):
        return any(
            _has_signature(_first_bytes(other)) for other in _set_of(path).values() if other != path
        )
    return _has_signature(head)


def _first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(64)


def _has_signature(head: bytes) -> bool:
    return b"NOVAScope" in head[:64].replace(b"\0", b"")


def _set_of(path: Path) -> dict[str, Path]:
    """By signal. Each name is a date, a time, a space and the signal."""
    stamp = path.stem.partition(" ")[0]
    others = (other for other in sorted(path.parent.iterdir()) if other.suffix == path.suffix)
    return {o.stem.partition(" ")[2]: o for o in others if o.stem.startswith(f"{stamp} ")}


def files_of_set(path: Path) -> list[Path]:
    with suppress(OSError):
        if is_nova(path, _first_bytes(path)):
            return list(_set_of(path).values())
    return []


def read_nova(path: Path) -> Recording:
    files, used = _set_of(path), [path]

    def columns(*names: str) -> Floats | None:
        """Times and values of the first of these signals that is there."""
        for name in (name for name in names if name in files):
            used.append(files[name])
            return _columns(files[name])
        return None

    leads = [
        _signal(name, own, "mV")
        for name in files
        if name.startswith("ECG") and (own := columns(name)) is not None
    ]
    if (wave := columns("reBAP", "fiAP")) is not None:
        leads.append(_signal("Pressure", wave, "mmHg"))
    found = pulses = None
    if (systolic := columns("reSYS", "fiSYS")) is not None:
        times_s = systolic[0]
        diastolic, mean, held = (
            _at(columns(*names), times_s)
            for names in (("reDIA", "fiDIA"), ("reMAP", "fiMAP"), ("PhysioCalActive",))
        )
        pulses = pulse_lists.from_rows(
            times_s, systolic[1], diastolic, mean, None if held is None else held > 0
        )
        found = beat_lists.from_times(times_s, np.zeros(len(times_s), np.uint8))
    if (intervals := columns("IBI")) is not None:
        found = beat_lists.from_intervals(intervals[1] / 1000, intervals[0])
    if found is None and not leads:
        raise InputError("The NOVA export has no file of pressure, intervals or ECG beside it.")
    if _MARKERS in files:
        used.append(files[_MARKERS])
    has_ecg = any(lead.name.startswith("ECG") for lead in leads)
    ends_s = [lead.duration_s for lead in leads] + (
        [float(found.beats.times_s[-1])] if found else []
    )
    return Recording(
        "Finapres NOVA",
        "ecg" if has_ecg else "rr",
        max(ends_s),
        leads=tuple(leads),
        beats=replace(found.beats, from_pulses=True) if found else None,
        pulses=pulses,
        events=_events(files[_MARKERS]) if _MARKERS in files else (),
        details=_details(used[1]),
        inferred=ReadOptions(unit="ms"),
        files=tuple(map(str, used)),
        warnings=found.warnings if found else (),
    )


def _lines(path: Path) -> list[str]:
    with open_text(path) as file:
        return file.read().split("\n")


def _columns(path: Path) -> Floats:
    import pandas as pd

    with open_text(path) as file:
        while (line := file.readline()) and not line.lstrip('"').startswith("Time"):
            pass
        table = pd.read_csv(file, sep=";", header=None, usecols=(0, 1), dtype=str)
    numbers = (pd.to_numeric(table[at].str.replace(",", "."), errors="coerce") for at in (0, 1))
    columns = np.array(list(numbers), float)
    return columns[:, np.isfinite(columns[0])]


def _at(own: Floats | None, times_s: Floats) -> Floats | None:
    if own is None or not own.shape[1]:
        return None
    nearest = nearest_of(own[0], times_s)
    return np.where(np.abs(own[0][nearest] - times_s) < _SAME_BEAT_S, own[1][nearest], np.nan)


def _signal(name: str, own: Floats, unit: str) -> Signal:
    """On the clock that the set shares."""
    fs, breaks, starts = timing.sampling_grid(own[0])
    late = max(0, round(own[0][0] * fs))
    return Signal(name, fs, spaced(own[1], np.r_[0, breaks], np.r_[0, starts + late]), unit)


def _events(path: Path) -> tuple[Event, ...]:
    rows = (line.replace('"', "").split(";") for line in _lines(path))
    return tuple(
        Event(cells.number(row[0].strip(), ","), row[1].strip())
        for row in rows
        if len(row) > 1 and cells.is_number(row[0].strip())
    )


def _details(path: Path) -> Details:
    """The fifth line names the patient's fields, and the sixth holds them."""
    with open_text(path) as file:
        lines = [file.readline().replace('"', "") for _ in range(6)]
    names, values = (line.split(";") for line in lines[4:])
    fields = {
        re.sub(r"\W.*", "", name.strip()).casefold(): value.strip()
        for name, value in zip(names, values, strict=False)
    }
    age = fields.get("age", "")
    return Details(
        patient_id=fields.get("patient", fields.get("reference", "")),
        age_years=float(age) if age.isdigit() and 0 < int(age) < 130 else None,
        sex=fields.get("gender", ""),
    )
