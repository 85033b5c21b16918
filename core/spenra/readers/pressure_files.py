"""Pressure that lies in a file of its own."""

from datetime import date, datetime
from pathlib import Path

from spenra.errors import InputError
from spenra.readers import pulse_lists
from spenra.readers.events import timed_columns
from spenra.values.pulses import Pulses
from spenra.values.recording import Recording

_LARGEST_CUFF_TABLE = 2**13  # bytes; a table of beats is longer
_MOST_READINGS = 100


def is_a_file(name: str) -> bool:
    """Whether `--pressure` names a file, and not a channel."""
    try:
        return Path(name).is_file()
    except OSError:  # such as a name too long for a file
        return False


def cuff_table(path: Path, recording: Recording) -> Pulses | None:
    """A few typed readings, with times of any kind that events may have."""
    if path.stat().st_size > _LARGEST_CUFF_TABLE:
        return None
    try:
        times_s, columns = timed_columns(
            path, recording, ("systolic", "diastolic", "mean_pressure")
        )
    except InputError:
        return None
    if columns[0] is None or len(times_s) > _MOST_READINGS:
        return None
    pulses = pulse_lists.from_rows(times_s, columns[0], columns[1], columns[2])
    return pulses if pulses and pulses.origin == "cuff" else None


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
    return (theirs - ours).total_seconds()
