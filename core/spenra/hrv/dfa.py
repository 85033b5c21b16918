"""Detrended fluctuation analysis, in boxes that neither overlap nor span an exclusion."""

import math

import numpy as np

from spenra.entropy.rows import run_lengths
from spenra.support.arrays import Floats, Ints
from spenra.support.compiling import compiled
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
    fluctuations = []
    for size in sizes:
        ends = np.flatnonzero((runs % size == 0) & (runs > 0))
        if len(ends) < _FEWEST_BOXES:
            return None
        fluctuations.append(_fluctuation(profile, ends, size))
    if min(fluctuations) < 1e-9:
        return math.nan
    return float(np.polyfit(np.log(sizes), np.log(fluctuations), 1)[0])


@compiled
def _fluctuation(profile: Floats, ends: Ints, size: int) -> float:
    """The root mean square about a straight line in each box."""
    middle, squares = (size - 1) / 2, 0.0
    for end in ends:
        box = profile[end - size + 1 : end + 1]
        mean, slope = box.mean(), 0.0
        for at in range(size):
            slope += (box[at] - mean) * (at - middle)
        slope /= size * (size**2 - 1) / 12
        for at in range(size):
            squares += (box[at] - mean - slope * (at - middle)) ** 2
    return math.sqrt(squares / (size * len(ends)))
