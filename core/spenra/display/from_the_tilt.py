"""Says when something happened as a clinician counts: from the moment of tilt."""

from collections.abc import Sequence

from spenra.concepts.manoeuvres import Assessment
from spenra.support.timecode import format_duration, format_time

TIME_NOTE = "Times such as 12:30 count from the start of the recording."


def since_tilt(time_s: float, upright: Sequence[Assessment]) -> str:
    """Such as "3 min 10 s into the tilt". It is empty where nobody was upright."""
    if not upright:
        return ""
    begun = [period for period in upright if period.start_s <= time_s]
    period = begun[-1] if begun else upright[0]
    name = period.label if len(upright) > 1 else f"the {period.manoeuvre.kind}"
    if not begun:
        return f"{format_duration(period.start_s - time_s)} before {name}"
    if time_s <= period.end_s:
        return f"{format_duration(time_s - period.start_s)} into {name}"
    return f"{format_duration(time_s - period.end_s)} after {name} ended"


def when_in_test(time_s: float, upright: Sequence[Assessment]) -> str:
    """From the tilt where there is one, and with the time on the charts' axis."""
    if not upright:
        return f"at {format_time(time_s)}"
    return f"{since_tilt(time_s, upright)} ({format_time(time_s)})"
