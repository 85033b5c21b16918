"""Cuff readings, which are noted among the events as `BP 118/76`."""

import re
from collections.abc import Sequence

import numpy as np

from spenra.values.pulses import Pulses
from spenra.values.recording import Event

_FEWEST_READINGS = 2  # one alone, as in "Tilt down, BP 70/40", is a remark
_READING = re.compile(r"(?<![\d/.])(\d{2,3}) ?/ ?(\d{2,3})(?![\d/])")
_NAMED = re.compile(
    r"(?i)\b(n?i?bp|rr|ta|pa|cuff|blood pressure|blutdruck|bloeddruk)(\b|\d)|mm ?hg"
)
_SYSTOLIC_MMHG, _LOWEST_DIASTOLIC_MMHG = (30, 300), 10


def reading_in(label: str) -> tuple[int, int] | None:
    """Two numbers are a pressure if they are named so or stand alone, since a date looks alike."""
    found = _READING.search(label)
    if not found or not (_NAMED.search(label) or found[0] == label.strip()):
        return None
    systolic, diastolic = int(found[1]), int(found[2])
    plausible = _SYSTOLIC_MMHG[0] <= systolic <= _SYSTOLIC_MMHG[1] and diastolic < systolic
    return (systolic, diastolic) if plausible and diastolic >= _LOWEST_DIASTOLIC_MMHG else None


def cuff_readings(events: Sequence[Event]) -> Pulses | None:
    rows = [(event.time_s, *found) for event in events if (found := reading_in(event.label))]
    if len(rows) < _FEWEST_READINGS:
        return None
    times_s, systolic, diastolic = np.array(sorted(rows), float).T
    mean = diastolic + (systolic - diastolic) / 3
    return Pulses(times_s, systolic, diastolic, mean, np.zeros(len(rows), np.uint8), "cuff")
