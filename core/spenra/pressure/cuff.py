"""Cuff readings, which are noted among the events as `BP 118/76`."""

from functools import lru_cache

import numpy as np

from spenra.pressure.cuff_notes import CuffNote, cuff_note
from spenra.support.timecode import format_time
from spenra.values.notices import Notice
from spenra.values.pulses import Pulses
from spenra.values.recording import Event

FEWEST_READINGS = 2  # one alone, as in "Tilt down, BP 70/40", is a remark


def note_of(event: Event) -> CuffNote:
    """What an event says of the pressure. Its kinds, once settled, say whether it does."""
    if not event.kinds:
        return cuff_note(event.label)
    if "cuff" not in event.kinds:
        return CuffNote()
    as_written = cuff_note(event.label)
    return as_written if as_written != CuffNote() else cuff_note(f"BP {event.label}")


def unread_notices(events: tuple[Event, ...]) -> list[Notice]:
    """Warn of the notes that seem to hold a reading which could not be read."""
    unread = [event for event in events if note_of(event).is_in_doubt]
    if not unread:
        return []
    first = f"{unread[0].label!r} at {format_time(unread[0].time_s)}"
    text = f"The cuff reading in the note {first} is unreadable, or not clear."
    if len(unread) > 1:
        text = (
            f"The cuff readings in {len(unread)} notes are unreadable or not clear, first {first}."
        )
    advice = "Write each as one reading, such as BP 120/80 or BP 60/-."
    return [Notice(code="unread_reading", text=text, advice=advice, values={"count": len(unread)})]


@lru_cache(maxsize=1)  # the same readings must be the same object, to spare measuring them again
def cuff_readings(events: tuple[Event, ...], table: Pulses | None = None) -> Pulses | None:
    """The readings among the events, together with any from a table of their own."""
    notes = ((event.time_s, note_of(event)) for event in events)
    noted = [(time_s, n.systolic, n.diastolic) for time_s, n in notes if n.has_reading]
    if not noted:
        return table
    times_s, systolic, diastolic = np.array(noted, float).T
    mean = diastolic + (systolic - diastolic) / 3
    columns = np.array([times_s, systolic, diastolic, mean, np.zeros(len(noted))])
    if table:
        listed = [table.times_s, table.systolic, table.diastolic, table.mean, table.faults]
        columns = np.hstack((np.array(listed), columns))
    times_s, systolic, diastolic, mean, faults = columns[:, np.argsort(columns[0], kind="stable")]
    marked, aligned = (table.marked, table.aligned) if table else ((), "same_clock")
    return Pulses(
        times_s,
        systolic,
        diastolic,
        mean,
        faults.astype(np.uint8),
        "cuff",
        marked=marked,
        aligned=aligned,
    )
