"""Cuff readings, which are noted among the events as `BP 118/76`."""

import re
from functools import lru_cache

import numpy as np

from spenra.values.pulses import Pulses
from spenra.values.recording import Event

FEWEST_READINGS = 2  # one alone, as in "Tilt down, BP 70/40", is a remark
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


def reading_of(event: Event) -> tuple[int, int] | None:
    """The reading in an event. Its kinds, where they are settled, say whether there is one."""
    if not event.kinds:
        return reading_in(event.label)
    return reading_in(f"BP {event.label}") if "cuff" in event.kinds else None


@lru_cache(maxsize=1)  # the same readings must be the same object, to spare measuring them again
def cuff_readings(events: tuple[Event, ...], table: Pulses | None = None) -> Pulses | None:
    """The readings among the events, together with any from a table of their own."""
    noted = [(event.time_s, *found) for event in events if (found := reading_of(event))]
    if not noted:
        return table
    times_s, systolic, diastolic = np.array(noted, float).T
    mean = diastolic + (systolic - diastolic) / 3
    columns = np.array([times_s, systolic, diastolic, mean, np.zeros(len(noted))])
    if table:
        listed = [table.times_s, table.systolic, table.diastolic, table.mean, table.faults]
        columns = np.hstack((np.array(listed), columns))
    times_s, systolic, diastolic, mean, faults = columns[:, np.argsort(columns[0], kind="stable")]
    marked = table.marked if table else ()
    return Pulses(
        times_s, systolic, diastolic, mean, faults.astype(np.uint8), "cuff", marked=marked
    )
