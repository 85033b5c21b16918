"""Classes of artefact from timing, after Lipponen and Tarvainen (2019).

Departures from the published rule:

- It works on the logarithm of the intervals, so its limits grow when the heart slows.
- Quartile deviations are of the signed differences, and each threshold has a floor and a ceiling.
- Long and short intervals must be entered and left by a jump. A slowing that builds or fades over
  several beats is real, however deep. So is an abrupt one of three beats or more,
  unless they are whole multiples of the interval before.
- A second pass takes its thresholds from the intervals that the first one passed.
- An odd QRS shape lowers the bar for calling a beat ectopic.
- Both intervals of an ectopic or an extra beat are flagged, and nothing is corrected.
"""

import numpy as np
from scipy.ndimage import median_filter, percentile_filter

from spenra.support.arrays import Bools, Codes, Floats, Ints
from spenra.values.intervals import Flag
from spenra.values.spans import runs

_DEVIATIONS, _SPREAD_BEATS, _MEDIAN_BEATS = 5.2, 91, 11
_C1, _C2 = 0.13, 0.17
_LEAST_ECTOPIC_JUMP, _SURE_ECTOPIC_JUMP = 0.15, 0.6
_LEAST_JUMP, _SURE_JUMP = 0.18, 0.45
_SHORTEST_SLOWING, _LONGEST_RUN = 3, 5
_WHOLE_BEATS = 0.2  # how near a ratio must be to a whole number of beats
_SHORTEST_S = 0.2
_IRREGULAR = 0.2  # median second difference of the log intervals


def classify(rr_s: Floats, odd_ends: Bools) -> Codes:
    """A `Flag` for each interval. NaN is a break; `odd_ends` are those that end in an odd QRS."""
    flags = np.zeros(len(rr_s), np.uint8)
    known = np.flatnonzero(np.isfinite(rr_s))
    if len(known) >= 3:
        for _ in range(2):  # frequent ectopy widens the first pass's thresholds
            calm = flags[known] == Flag.OK
            flags[known] = _classify(rr_s[known], np.diff(known) == 1, odd_ends[known], calm)
    flags[(rr_s < _SHORTEST_S) & (flags == Flag.OK)] = Flag.SHORT
    return flags


def is_irregular(rr_s: Floats) -> bool:
    """Whether the rhythm leaps from beat to beat, as no breathing pattern makes it."""
    bends = np.abs(np.diff(np.log(rr_s), 2))
    bends = bends[np.isfinite(bends)]
    return len(bends) >= 20 and bool(np.median(bends) > _IRREGULAR)


def _classify(rr: Floats, joined: Bools, odd: Bools, calm: Bools) -> Codes:
    level = np.log(rr)
    off = level - median_filter(level, _MEDIAN_BEATS, mode="mirror")
    # At a break there is no neighbour, so the jump is to the local median.
    into = np.where(np.r_[False, joined], np.diff(level, prepend=0), off)
    out_of = np.where(np.r_[joined, False], np.diff(level, append=0), -off)
    threshold = _thresholds(into, np.flatnonzero(calm & np.r_[True, calm[:-1]]))

    flags, ratio = np.zeros(len(rr), np.uint8), np.exp(off)
    astray = _excursions(off, into, out_of, threshold.clip(_LEAST_JUMP, _SURE_JUMP))
    astray &= ~_slowings(rr, astray & (off > 0))
    flags[astray] = np.where(off[astray] > 0, Flag.LONG, Flag.SHORT)

    limit = threshold[1:].clip(_LEAST_ECTOPIC_JUMP, _SURE_ECTOPIC_JUMP)
    jump, before, after = into[1:] / limit, into[:-1] / limit, out_of[1:] / limit
    rebound = np.minimum(-np.sign(jump) * before, -np.sign(jump) * after)
    ectopic = (np.abs(jump) > 1) & (rebound > _C1 * np.abs(jump) + _C2) & (off[:-1] * off[1:] <= 0)
    ectopic &= np.abs(before) > 0.35 * np.abs(jump)  # sinus arrhythmia speeds up by degrees
    ectopic |= (flags[:-1] == Flag.SHORT) & (jump > 0)  # early, with no compensating pause
    ectopic |= odd[:-1] & ((np.abs(off[:-1]) > 0.06) | (np.abs(into[1:]) > 0.08) | odd[1:])
    ectopic &= joined
    flags[np.r_[ectopic, False] | np.r_[False, ectopic]] = Flag.ECTOPIC

    whole = np.abs(ratio / np.maximum(np.round(ratio), 2) - 1) < _WHOLE_BEATS
    flags[astray & whole] = Flag.MISSED
    for index in np.flatnonzero(ratio < np.where(flags == Flag.OK, 0.52, 0.6)).tolist():
        _mark_extra(flags, ratio, joined, index)
    return flags


def _thresholds(jumps: Floats, calm: Ints) -> Floats:
    if not len(calm):
        return np.zeros(len(jumps))
    upper, lower = (
        percentile_filter(jumps[calm], q, _SPREAD_BEATS, mode="mirror") for q in (75, 25)
    )
    return np.interp(np.arange(len(jumps)), calm, _DEVIATIONS * (upper - lower) / 2)


def _excursions(off: Floats, into: Floats, out_of: Floats, limit: Floats) -> Bools:
    """Short runs that jump away from the median and jump back."""
    astray = np.zeros(len(off), bool)
    for sign in (1, -1):
        away = sign * off > 0.75 * limit
        entered = sign * into > np.maximum(limit, 0.6 * sign * off)
        left = -sign * out_of > np.maximum(limit, 0.6 * sign * off)
        for first in np.flatnonzero(away & entered).tolist():
            for last in range(first, min(len(off), first + _LONGEST_RUN)):
                if not away[last]:
                    break
                if left[last]:
                    astray[first : last + 1] = True
                    break
    return astray


def _slowings(rr: Floats, long: Bools) -> Bools:
    """Runs of long intervals that missed beats would not explain, being no whole multiples."""
    slow = np.zeros(len(rr), bool)
    for first, last in runs(long).tolist():
        if last - first >= _SHORTEST_SLOWING and first:
            multiples = rr[first:last] / np.median(rr[max(0, first - 3) : first])
            slow[first:last] = np.median(np.abs(multiples / np.round(multiples).clip(2) - 1)) > 0.06
    return slow


def _mark_extra(flags: Codes, ratio: Floats, joined: Bools, index: int) -> None:
    """Mark a short interval and the neighbour with which it makes one ordinary interval."""
    pairs = [first for first in (index - 1, index) if 0 <= first < len(joined) and joined[first]]
    misses = [abs(ratio[first] + ratio[first + 1] - 1) for first in pairs]
    if pairs and min(misses) < _WHOLE_BEATS:
        first = pairs[int(np.argmin(misses))]
        if first + 2 < len(flags) and abs(ratio[first + 2] - 1) < _WHOLE_BEATS:
            flags[first + 2] = Flag.OK  # it was only flagged for following a short interval
        flags[first : first + 2] = Flag.EXTRA
