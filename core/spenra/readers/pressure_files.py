"""Joins a recording to a pressure that lies in a file of its own."""

import math
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

from spenra.readers import limits
from spenra.support.timecode import DAY_S
from spenra.values.channels import Channel
from spenra.values.recording import Recording
from spenra.values.tracks import Alignment

_OF_PRESSURE = ("pressure", "sbp", "dbp", "map", "cuff")


def is_a_file(name: str) -> bool:
    """Whether `--pressure` names a file, and not a channel."""
    try:
        return Path(name).is_file()
    except OSError:  # such as a name too long for a file
        return False


def with_cuff_table(
    recording: Recording, table: Recording, path: Path, offset_s: float | None
) -> Recording:
    """Its times are read as those of events are, and so are on the recording's clock."""
    by_s = offset_s or 0.0
    notes = (replace(event, time_s=event.time_s + by_s) for event in table.events)
    recording = replace(recording, events=(*recording.events, *notes))
    return _joined(recording, table, path, by_s, "same_clock" if offset_s is None else "stated")


def with_other_clock(
    recording: Recording, other: Recording, path: Path, offset_s: float | None
) -> Recording:
    """Place the pressure as the user says, or else as far as the two files state their starts."""
    if offset_s is not None:
        return _joined(recording, other, path, offset_s + _own_lead_s(recording, other), "stated")
    stated_s = _stated_offset_s(recording, other)
    if stated_s is None or abs(stated_s) > limits.MOST_HOURS * 3600:  # then a clock was never set
        return _joined(recording, other, path, _own_lead_s(recording, other), "unknown")
    return _joined(recording, other, path, stated_s, "stated")


def _joined(
    recording: Recording, other: Recording, path: Path, offset_s: float, aligned: Alignment
) -> Recording:
    limits.check_duration(abs(offset_s))
    own = (
        replace(entry, role="unused", why="The pressure is read from a file of its own instead.")
        if entry.role in _OF_PRESSURE
        else entry
        for entry in recording.channel_list
    )
    entries = (
        *own,
        Channel(name=path.name, unit="file", role="source", why="It holds the pressure."),
        *(_as_part_of_a_companion(entry, recording) for entry in other.channel_list),
    )
    return replace(
        recording,
        pressure_wave=other.pressure_wave,
        pulses=other.pulses and other.pulses.shifted(offset_s),
        pressure_file=str(path),
        pressure_offset_s=offset_s,
        pressure_aligned=aligned,
        inferred=replace(recording.inferred, pressure=str(path)),
        channel_list=entries,
        files=(*recording.files, str(path), *other.files),
        warnings=(*recording.warnings, *(f"Of {path.name}: {text}" for text in other.warnings)),
    )


def _as_part_of_a_companion(entry: Channel, recording: Recording) -> Channel:
    """Nothing but the pressure and its times is taken from the other file."""
    is_taken = entry.name in (own.name for own in recording.channel_list)
    if is_taken and entry.role not in _OF_PRESSURE:
        entry = replace(entry, name=f"{entry.name} (of the pressure file)")
    if entry.role in ("ecg", "pulse", "events", "beat_labels"):
        why = "Only the pressure is read from its file."
        return replace(entry, role="unused", why=why, needs_warning=entry.role == "events")
    if entry.role in ("rr", "beats"):
        return replace(entry, role="time", why="It times the pressures of its file.")
    return entry


def _own_lead_s(recording: Recording, other: Recording) -> float:
    """Where the other file begins, if its column of times is on the scale of the recording's."""
    ours_s, theirs_s = (0.0 if one.start_time else one.origin_s for one in (recording, other))
    later_s = theirs_s - ours_s
    return later_s if abs(later_s) < limits.MOST_HOURS * 3600 else 0.0


def _stated_offset_s(recording: Recording, other: Recording) -> float | None:
    """How much later the other file began, where both say."""
    if recording.start_time is None or other.start_time is None:
        return (
            other.origin_s - recording.origin_s if other.origin_s and recording.origin_s else None
        )
    dated = recording.start_date and other.start_date
    ours, theirs = (
        datetime.combine(day if dated and day else date.min, start)
        for day, start in (
            (recording.start_date, recording.start_time),
            (other.start_date, other.start_time),
        )
    )
    later_s = (theirs - ours).total_seconds()
    return later_s if dated else math.remainder(later_s, DAY_S)  # midnight may lie between
