"""Pressure that lies in a file of its own."""

import math
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

import numpy as np

from spenra.errors import InputError
from spenra.readers import pulse_lists
from spenra.readers.events import timed_columns
from spenra.support.timecode import DAY_S
from spenra.values.recording import Recording

_LARGEST_CUFF_TABLE = 2**13  # bytes; a table of beats is longer
_MOST_READINGS = 100


def is_a_file(name: str) -> bool:
    """Whether `--pressure` names a file, and not a channel."""
    try:
        return Path(name).is_file()
    except OSError:  # such as a name too long for a file
        return False


def cuff_table(path: Path, recording: Recording) -> Recording | None:
    """A few typed readings, with times of any kind that events may have."""
    if path.stat().st_size > _LARGEST_CUFF_TABLE:
        return None
    try:
        times_s, columns, doubt = timed_columns(
            path, recording, ("systolic", "diastolic", "mean_pressure")
        )
    except InputError:
        return None
    if columns[0] is None or len(times_s) > _MOST_READINGS:
        return None
    order = np.argsort(times_s, kind="stable")
    diastolic, mean = (None if own is None else own[order] for own in columns[1:])
    pulses = pulse_lists.from_rows(times_s[order], columns[0][order], diastolic, mean)
    if pulses is None or pulses.origin != "cuff":
        return None
    remarks = [f"Of the cuff readings: {doubt}"] if doubt else []
    if outside := int(np.sum(~((times_s >= 0) & (times_s <= recording.duration_s)))):
        remarks.append(f"{outside} of {len(times_s)} cuff readings lie outside the recording.")
    return replace(recording, pulses=pulses, pressure_wave=None, files=(), warnings=tuple(remarks))


def stated_offset_s(recording: Recording, other: Recording) -> float:
    """How much later the other file began, as far as both say."""
    if recording.start_time is None or other.start_time is None:
        return other.origin_s - recording.origin_s if other.origin_s and recording.origin_s else 0.0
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
