"""Detrended fluctuation analysis, in boxes that neither overlap nor span an exclusion."""

import math

import numpy as np

from spenra.entropy.rows import run_lengths
from spenra.support.arrays import Floats, Ints
from spenra.support.compiling import compiled, total_of
from spenra.values.measures import Values

SHORT_BOXES, LONG_BOXES = range(4, 13), range(13, 65)

_FEWEST_BOXES = 3
_FEWEST_BEATS = 60


def dfa_measures(rr_s: Floats) -> Values:
    return Values.of(dfa_alpha1=_slope(rr_s, SHORT_BOXES), dfa_alpha2=_slope(rr_s, LONG_BOXES))


def _slope(rr_s: Floats, sizes: range) -> float | None:
    runs = run_lengths(rr_s)
    if np.count_nonzero(runs) < _FEWEST_BEATS:
        return None
    profile = np.nancumsum(rr_s - np.nanmean(rr_s))
    run_ends = np.flatnonzero((runs > 0) & (np.append(runs[1:], 0) == 0))
    lengths = runs[run_ends]
    if (lengths // max(sizes)).sum() < _FEWEST_BOXES:
        return None
    fluctuations = [_fluctuation(profile, run_ends + 1 - lengths, lengths, size) for size in sizes]
    if min(fluctuations) < 1e-9:
        return math.nan
    return float(np.polyfit(np.log(sizes), np.log(fluctuations), 1)[0])


@compiled
def _fluctuation(profile: Floats, starts: Ints, lengths: Ints, size: int) -> float:
    """The root mean square about a straight line in each whole box of each run."""
    middle, squares, boxes = (size - 1) / 2, 0.0, 0
    for run in range(len(starts)):
        for start in range(starts[run], starts[run] + lengths[run] - size + 1, size):
            box = profile[start : start + size]
            mean, slope = total_of(box) / size, 0.0
            for at in range(size):
                slope += (box[at] - mean) * (at - middle)
            slope /= size * (size**2 - 1) / 12
            for at in range(size):
                squares += (box[at] - mean - slope * (at - middle)) ** 2
            boxes += 1
    return math.sqrt(squares / (size * boxes))
