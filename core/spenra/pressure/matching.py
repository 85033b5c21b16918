"""Matches each pulse to the beat that made it."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from spenra.support.arrays import Floats
from spenra.values.intervals import Intervals
from spenra.values.pulses import Pulses
from spenra.values.spans import nearest_of

_SHORTEST_DELAY_S, _LONGEST_DELAY_S = 0.02, 2.0  # an analogue output can add a second
_MOST_BEATS_BACK = 4
_CLEARLY_STEADIER = 0.6  # a later beat's delay must scatter this much less to be believed
_NEAR_S = 0.2
_FEWEST_PULSES = 10


@dataclass(frozen=True, eq=False)
class Matched:
    """One value for each interval: of the pulse that the beat at its start made. NaN is none."""

    systolic: Floats
    delay_s: float  # from the beat to systole
    matched_pct: float  # of the pulses in the time that the beats cover


@lru_cache(maxsize=1)  # a drag asks again at each step
def match(pulses: Pulses, intervals: Intervals) -> Matched:
    starts_s, none = intervals.beats_s[:-1], np.full(len(intervals.values), np.nan)
    if (
        pulses.origin == "cuff"
        or pulses.aligned == "unknown"
        or len(pulses.times_s) < _FEWEST_PULSES
    ):
        return Matched(none, math.nan, math.nan)
    beats_s = intervals.beats_s
    is_shared = (pulses.times_s > beats_s[0]) & (
        pulses.times_s < beats_s[-1] + _LONGEST_DELAY_S / 2
    )
    if is_shared.sum() < _FEWEST_PULSES:
        return Matched(none, math.nan, 0.0)
    delay_s = _delay(pulses.times_s[is_shared], beats_s)
    nearest = nearest_of(pulses.times_s, starts_s + delay_s)
    near = np.abs(pulses.times_s[nearest] - starts_s - delay_s) < _NEAR_S
    systolic = np.where(near, pulses.usable[0][nearest], np.nan)
    return Matched(systolic, delay_s, 100 * len(np.unique(nearest[near])) / int(is_shared.sum()))


def _delay(pulses_s: Floats, beats_s: Floats) -> float:
    """From a pulse's own beat it is steady. From any other it varies as the intervals do."""
    latest = np.searchsorted(beats_s, pulses_s - _SHORTEST_DELAY_S) - 1
    best_s, least_scatter_s = math.nan, math.inf
    for back in range(_MOST_BEATS_BACK):
        delays_s = (pulses_s - beats_s[(latest - back).clip(0)])[latest >= back]
        if len(delays_s) < _FEWEST_PULSES:
            break
        # Where the rate changes, the same delay reaches back over another number of beats.
        for guess_s in np.percentile(delays_s, (25, 50, 75)).tolist():
            own_s = pulses_s - beats_s[nearest_of(beats_s, pulses_s - guess_s)]
            delay_s, scatter_s = float(np.median(own_s)), np.percentile(np.abs(np.diff(own_s)), 75)
            plausible = delay_s < _LONGEST_DELAY_S or math.isnan(best_s)
            if plausible and scatter_s < _CLEARLY_STEADIER * least_scatter_s - 1e-6:
                best_s, least_scatter_s = delay_s, scatter_s
    return best_s
