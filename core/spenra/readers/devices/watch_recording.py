"""What the readers of sports watches share."""

from datetime import datetime

from spenra.readers.beat_lists import BeatList
from spenra.values.recording import Event, ReadOptions, Recording, Unit

ONLY_RATE = "The device stored only heart rate{}, and no beat-to-beat intervals."


def rr_recording(
    name: str, found: BeatList, start: datetime | None, events: tuple[Event, ...], unit: Unit
) -> Recording:
    return Recording(
        name,
        "rr",
        float(found.beats.times_s[-1]),
        beats=found.beats,
        events=events,
        start_date=start.date() if start else None,
        start_time=start.time() if start else None,
        inferred=ReadOptions("rr", unit=unit),
        warnings=found.warnings,
    )
