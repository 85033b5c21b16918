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

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter, percentile_filter

from spenra.support.arrays import Bools, Codes, Floats, Ints
from spenra.values.series import Flag
from spenra.values.spans import runs


@dataclass(frozen=True)
class ArtefactRules:
    """Every number in the rule. A saved study records them. Jumps are in log units."""

    # As published.
    quartile_deviations: float = 5.2
    spread_beats: int = 91
    median_beats: int = 11
    c1: float = 0.13
    c2: float = 0.17
    # Coarse timing can make a threshold zero, and frequent ectopy can make it huge.
    least_ectopic_jump: float = 0.15
    sure_ectopic_jump: float = 0.6
    least_jump: float = 0.18
    sure_jump: float = 0.45
    # Sinus arrhythmia speeds up by degrees, and an early beat with this share of its rebound.
    abrupt_onset_share: float = 0.35
    # An odd QRS needs only this much disturbance of the rhythm, which noise on a sinus beat lacks.
    odd_beat_offset: float = 0.06
    odd_beat_jump: float = 0.08
    # An excursion stays this share of the limit from the median, and one jump makes most of it.
    excursion_share: float = 0.75
    single_jump_share: float = 0.6
    longest_excursion_beats: int = 5
    # Missed beats leave whole multiples of the interval, and a true slowing does not.
    whole_beats_tolerance: float = 0.2
    slowing_tolerance: float = 0.06
    shortest_slowing_beats: int = 3
    # An extra beat leaves a part of at most half an interval; more is allowed if it is flagged.
    extra_beat_share: float = 0.52
    flagged_extra_beat_share: float = 0.6
    # No heart beats at 300 a minute.
    shortest_interval_s: float = 0.2


RULES = ArtefactRules()

_IRREGULAR = 0.2  # median second difference of the log intervals
_FEWEST_TO_JUDGE_RHYTHM = 20


def classify(rr_s: Floats, odd_ends: Bools) -> Codes:
    """A `Flag` for each interval. NaN is a break; `odd_ends` are those that end in an odd QRS."""
    flags = np.zeros(len(rr_s), np.uint8)
    known = np.flatnonzero(np.isfinite(rr_s))
    if len(known) >= 3:
        for _ in range(2):  # frequent ectopy widens the first pass's thresholds
            calm = flags[known] == Flag.OK
            flags[known] = _classify(rr_s[known], np.diff(known) == 1, odd_ends[known], calm)
    flags[(rr_s < RULES.shortest_interval_s) & (flags == Flag.OK)] = Flag.SHORT
    return flags


def is_irregular(rr_s: Floats) -> bool:
    """Whether the rhythm leaps from beat to beat, as no breathing pattern makes it."""
    bends = np.abs(np.diff(np.log(rr_s), 2))
    bends = bends[np.isfinite(bends)]
    return len(bends) >= _FEWEST_TO_JUDGE_RHYTHM and bool(np.median(bends) > _IRREGULAR)


def _classify(rr: Floats, joined: Bools, odd: Bools, calm: Bools) -> Codes:
    level = np.log(rr)
    off = level - median_filter(level, RULES.median_beats, mode="mirror")
    # At a break there is no neighbour, so the jump is to the local median.
    into = np.where(np.r_[False, joined], np.diff(level, prepend=0), off)
    out_of = np.where(np.r_[joined, False], np.diff(level, append=0), -off)
    threshold = _thresholds(into, np.flatnonzero(calm & np.r_[True, calm[:-1]]))

    flags, ratio = np.zeros(len(rr), np.uint8), np.exp(off)
    in_excursion = _excursions(off, into, out_of, threshold.clip(RULES.least_jump, RULES.sure_jump))
    in_excursion &= ~_slowings(rr, in_excursion & (off > 0))
    flags[in_excursion] = np.where(off[in_excursion] > 0, Flag.LONG, Flag.SHORT)

    limit = threshold[1:].clip(RULES.least_ectopic_jump, RULES.sure_ectopic_jump)
    jump, before, after = into[1:] / limit, into[:-1] / limit, out_of[1:] / limit
    rebound = np.minimum(-np.sign(jump) * before, -np.sign(jump) * after)
    ectopic = (
        (np.abs(jump) > 1)
        & (rebound > RULES.c1 * np.abs(jump) + RULES.c2)
        & (off[:-1] * off[1:] <= 0)
    )
    ectopic &= np.abs(before) > RULES.abrupt_onset_share * np.abs(jump)
    ectopic |= (flags[:-1] == Flag.SHORT) & (jump > 0)  # early, with no compensating pause
    disturbed = (np.abs(off[:-1]) > RULES.odd_beat_offset) | (
        np.abs(into[1:]) > RULES.odd_beat_jump
    )
    ectopic |= odd[:-1] & (disturbed | odd[1:])
    ectopic &= joined
    flags[np.r_[ectopic, False] | np.r_[False, ectopic]] = Flag.ECTOPIC

    whole = np.abs(ratio / np.maximum(np.round(ratio), 2) - 1) < RULES.whole_beats_tolerance
    flags[in_excursion & whole] = Flag.MISSED
    longest_part = np.where(
        flags == Flag.OK, RULES.extra_beat_share, RULES.flagged_extra_beat_share
    )
    for index in np.flatnonzero(ratio < longest_part).tolist():
        _mark_extra(flags, ratio, joined, index)
    return flags


def _thresholds(jumps: Floats, calm: Ints) -> Floats:
    if not len(calm):
        return np.zeros(len(jumps))
    upper, lower = (
        percentile_filter(jumps[calm], q, RULES.spread_beats, mode="mirror") for q in (75, 25)
    )
    return np.interp(np.arange(len(jumps)), calm, RULES.quartile_deviations * (upper - lower) / 2)


def _excursions(off: Floats, into: Floats, out_of: Floats, limit: Floats) -> Bools:
    """Short runs that jump away from the median and jump back."""
    in_excursion = np.zeros(len(off), bool)
    for sign in (1, -1):
        away = sign * off > RULES.excursion_share * limit
        entered = sign * into > np.maximum(limit, RULES.single_jump_share * sign * off)
        left = -sign * out_of > np.maximum(limit, RULES.single_jump_share * sign * off)
        for first in np.flatnonzero(away & entered).tolist():
            for last in range(first, min(len(off), first + RULES.longest_excursion_beats)):
                if not away[last]:
                    break
                if left[last]:
                    in_excursion[first : last + 1] = True
                    break
    return in_excursion


def _slowings(rr: Floats, long: Bools) -> Bools:
    """Runs of long intervals that missed beats would not explain, being no whole multiples."""
    slow = np.zeros(len(rr), bool)
    for first, last in runs(long).tolist():
        if last - first >= RULES.shortest_slowing_beats and first:
            multiples = rr[first:last] / np.median(rr[max(0, first - 3) : first])
            from_whole = np.abs(multiples / np.round(multiples).clip(2) - 1)
            slow[first:last] = np.median(from_whole) > RULES.slowing_tolerance
    return slow


def _mark_extra(flags: Codes, ratio: Floats, joined: Bools, index: int) -> None:
    """Mark a short interval and the neighbour with which it makes one ordinary interval."""
    pairs = [first for first in (index - 1, index) if 0 <= first < len(joined) and joined[first]]
    misses = [abs(ratio[first] + ratio[first + 1] - 1) for first in pairs]
    if pairs and min(misses) < RULES.whole_beats_tolerance:
        first = pairs[int(np.argmin(misses))]
        if first + 2 < len(flags) and abs(ratio[first + 2] - 1) < RULES.whole_beats_tolerance:
            flags[first + 2] = Flag.OK  # it was only flagged for following a short interval
        flags[first : first + 2] = Flag.EXTRA
