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

from spenra.beats.classification.rules import ArtefactRules
from spenra.support.arrays import Bools, Codes, Floats, Ints
from spenra.support.running_ranks import median_filter, percentile_filter
from spenra.values.series import Flag
from spenra.values.spans import runs

_IRREGULAR = 0.2  # median second difference of the log intervals
_FEWEST_TO_JUDGE_RHYTHM = 20


def classify(rr: Floats, joined: Bools, odd: Bools, rules: ArtefactRules) -> tuple[Codes, Bools]:
    """Each interval's flag but for ectopy, and whether the beat that ends it is ectopic.

    `joined` says which intervals the next one follows directly, and `odd` which end in an odd QRS.
    """
    calm = np.ones(len(rr), bool)
    for _ in range(2):  # frequent ectopy widens the first pass's thresholds
        flags, ectopic = _classify(rr, joined, odd, calm, rules)
        calm = (flags == Flag.OK) & ~ectopic & ~np.r_[False, ectopic[:-1]]
    return flags, ectopic


def is_irregular(rr_s: Floats) -> bool:
    """Whether the rhythm leaps from beat to beat, as no breathing pattern makes it."""
    bends = np.abs(np.diff(np.log(rr_s), 2))
    bends = bends[np.isfinite(bends)]
    return len(bends) >= _FEWEST_TO_JUDGE_RHYTHM and bool(np.median(bends) > _IRREGULAR)


def _classify(
    rr: Floats, joined: Bools, odd: Bools, calm: Bools, rules: ArtefactRules
) -> tuple[Codes, Bools]:
    level = np.log(rr)
    off = level - median_filter(level, rules.median_beats, mode="mirror")
    # At a break there is no neighbour, so the jump is to the local median.
    into = np.where(np.r_[False, joined], np.diff(level, prepend=0), off)
    out_of = np.where(np.r_[joined, False], np.diff(level, append=0), -off)
    threshold = _thresholds(into, np.flatnonzero(calm & np.r_[True, calm[:-1]]), rules)

    flags, ratio = np.zeros(len(rr), np.uint8), np.exp(off)
    in_excursion = _excursions(
        off, into, out_of, threshold.clip(rules.least_jump, rules.sure_jump), rules
    )
    in_excursion &= ~_slowings(rr, in_excursion & (off > 0), rules)
    resumed = _resumed(rr, ratio, rules)
    in_excursion &= ~resumed
    flags[in_excursion] = np.where(off[in_excursion] > 0, Flag.LONG, Flag.SHORT)

    limit = threshold[1:].clip(rules.least_ectopic_jump, rules.sure_ectopic_jump)
    jump, before, after = into[1:] / limit, into[:-1] / limit, out_of[1:] / limit
    rebound = np.minimum(-np.sign(jump) * before, -np.sign(jump) * after)
    ectopic = (
        (np.abs(jump) > 1)
        & (rebound > rules.c1 * np.abs(jump) + rules.c2)
        & (off[:-1] * off[1:] <= 0)
    )
    ectopic &= np.abs(before) > rules.abrupt_onset_share * np.abs(jump)
    ectopic |= (flags[:-1] == Flag.SHORT) & (jump > 0)  # early, with no compensating pause
    disturbed = (np.abs(off[:-1]) > rules.odd_beat_offset) | (
        np.abs(into[1:]) > rules.odd_beat_jump
    )
    ectopic |= odd[:-1] & (disturbed | odd[1:])
    ectopic &= joined
    ectopic = np.r_[ectopic, False] & ~(resumed & ~odd)
    # A long interval and then a short one fits the rule too, but there the later beat is to blame.
    blameless = np.r_[jump < 0, False] & ~odd
    ectopic &= ~(blameless & (np.r_[ectopic[1:], False] | np.r_[False, ectopic[:-1]]))
    beside = ectopic | np.r_[False, ectopic[:-1]]

    whole = np.abs(ratio / np.maximum(np.round(ratio), 2) - 1) < rules.whole_beats_tolerance
    flags[in_excursion & whole] = Flag.MISSED
    longest_part = np.where(
        (flags == Flag.OK) & ~beside, rules.extra_beat_share, rules.flagged_extra_beat_share
    )
    for index in np.flatnonzero((ratio < longest_part) & ~resumed).tolist():
        _mark_extra(flags, ectopic, ratio, joined, odd, index, rules)
    return flags, ectopic


def _resumed(rr: Floats, ratio: Floats, rules: ArtefactRules) -> Bools:
    """Runs of intervals that are short only against a slow stretch, and usual for the patient."""
    at_large = median_filter(rr, rules.spread_beats, mode="mirror")
    usual = (ratio < np.exp(-rules.sure_jump)) & (rr > rules.resumed_share * at_large)
    alike = usual[:-1] & usual[1:] & (np.abs(np.diff(np.log(rr))) < rules.least_ectopic_jump)
    return np.r_[alike, False] | np.r_[False, alike]


def _thresholds(jumps: Floats, calm: Ints, rules: ArtefactRules) -> Floats:
    if not len(calm):
        return np.zeros(len(jumps))
    upper, lower = (
        percentile_filter(jumps[calm], q, rules.spread_beats, mode="mirror") for q in (75, 25)
    )
    return np.interp(np.arange(len(jumps)), calm, rules.quartile_deviations * (upper - lower) / 2)


def _excursions(
    off: Floats, into: Floats, out_of: Floats, limit: Floats, rules: ArtefactRules
) -> Bools:
    """Short runs that jump away from the median and jump back."""
    in_excursion = np.zeros(len(off), bool)
    for sign in (1, -1):
        away = sign * off > rules.excursion_share * limit
        entered = sign * into > np.maximum(limit, rules.single_jump_share * sign * off)
        left = -sign * out_of > np.maximum(limit, rules.single_jump_share * sign * off)
        for first in np.flatnonzero(away & entered).tolist():
            for last in range(first, min(len(off), first + rules.longest_excursion_beats)):
                if not away[last]:
                    break
                if left[last]:
                    in_excursion[first : last + 1] = True
                    break
    return in_excursion


def _slowings(rr: Floats, long: Bools, rules: ArtefactRules) -> Bools:
    """Runs of long intervals that missed beats would not explain, being no whole multiples."""
    slow = np.zeros(len(rr), bool)
    for first, last in runs(long).tolist():
        if last - first >= rules.shortest_slowing_beats and first:
            multiples = rr[first:last] / np.median(rr[max(0, first - 3) : first])
            from_whole = np.abs(multiples / np.round(multiples).clip(2) - 1)
            slow[first:last] = np.median(from_whole) > rules.slowing_tolerance
    return slow


def _mark_extra(
    flags: Codes,
    ectopic: Bools,
    ratio: Floats,
    joined: Bools,
    odd: Bools,
    index: int,
    rules: ArtefactRules,
) -> None:
    """Mark a short interval and the neighbour with which it makes one ordinary interval."""
    pairs = [first for first in (index - 1, index) if 0 <= first < len(joined) and joined[first]]
    misses = [abs(ratio[first] + ratio[first + 1] - 1) for first in pairs]
    if not pairs or min(misses) >= rules.whole_beats_tolerance:
        return
    first = pairs[int(np.argmin(misses))]
    ectopic[first] = odd[first]  # a ventricular beat can fall between two sinus beats
    flags[first : first + 2] = Flag.SHORT if odd[first] else Flag.EXTRA
    if first + 2 < len(flags) and abs(ratio[first + 2] - 1) < rules.whole_beats_tolerance:
        ectopic[first + 1] = False  # it was only suspect for ending a short interval
