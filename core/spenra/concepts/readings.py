"""Readings that several examinations share, and ways to show one that is no plain number."""

import math

from spenra.beats.heart import SHORTEST_BASELINE_S, Heart
from spenra.concepts.manoeuvres import Episode, Reading
from spenra.support.timecode import format_duration, format_time
from spenra.values.measures import NO_VALUE, Values, format_number

MINUTES = (1, 3, 5, 10)  # upright, at which the rate and the pressure are read
AT_MINUTE_S = 30.0  # a reading at a minute is the mean of the seconds that lead up to it
LEEWAY_S = 5.0  # a tilt that was noted as ending at 9:57 is one of 10 minutes


def format_range(low: float, high: float, decimals: int = 0) -> str:
    """Write an uncertain number as `7 to 32`, and a certain one as `7`."""
    ends = [format_number(end, decimals) for end in (low, high) if math.isfinite(end)]
    return " to ".join(dict.fromkeys(ends)) or NO_VALUE


def ranged(
    low_key: str, high_key: str, *, name: str, unit: str, meaning: str, optional: bool = False
) -> Reading:
    """A reading that lies between two values, where the signal leaves doubt."""

    def show(values: Values) -> str:
        return format_range(values[low_key], values[high_key])

    return Reading(key=low_key, name=name, unit=unit, meaning=meaning, show=show, optional=optional)


def moment(key: str, *, name: str, meaning: str = "") -> Reading:
    """A reading that is a time of the recording. Its row is left out where there is none."""

    def show(values: Values) -> str:
        return NO_VALUE if math.isnan(values[key]) else format_time(values[key])

    return Reading(key=key, name=name, meaning=meaning, show=show, optional=True)


def duration(key: str, *, name: str, meaning: str = "") -> Reading:
    """A reading that is a length of time. Its row is left out where there is none."""

    def show(values: Values) -> str:
        return NO_VALUE if math.isnan(values[key]) else format_duration(max(0.0, values[key]))

    return Reading(key=key, name=name, meaning=meaning, show=show, optional=True)


def marked_after_drug(text: str, values: Values, minute: int) -> str:
    """Say so where the reading at a minute upright came after a drug."""
    if text != NO_VALUE and 60 * minute > values["passive_s"] + LEEWAY_S:
        return f"{text}, after the drug"
    return text


def supine_rate(heart: Heart, episode: Episode) -> float:
    """The mean heart rate of the baseline, of which half and at least 25 s must have been seen."""
    if episode.baseline_s is None or heart.seen_s(*episode.baseline_s) < SHORTEST_BASELINE_S:
        return math.nan
    return heart.rate(*episode.baseline_s)


def rate_at_minute(heart: Heart, episode: Episode, minute: int) -> float:
    """The mean heart rate of the 30 s up to a minute of an episode."""
    time_s = episode.start_s + 60 * minute
    if time_s > episode.end_s + LEEWAY_S:
        return math.nan
    return heart.rate(time_s - AT_MINUTE_S, min(time_s, episode.end_s))
