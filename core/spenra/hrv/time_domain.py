"""Measures of the intervals and of their differences. No difference spans an exclusion."""

import math

import numpy as np

from spenra.support.arrays import Floats, Ints
from spenra.values.measures import Values

EXTREME_BEATS = 5
_FEWEST_FOR_HISTOGRAM = 100
_BINS_A_SECOND = 128
_FEWEST_STEPS = 50
_FEW_STEPS, _FEW_SHARE = 3, 0.02  # whichever is more
_MOST = 0.6  # of the sum of squares
_LARGE_STEP = 3.0  # times the upper quartile of the steps
_SUSPECT_SHARE = 0.3  # of the sum of squares, which raises RMSSD by a fifth


def rates_over_five_beats(rr_s: Floats) -> Floats:
    if len(rr_s) < EXTREME_BEATS:
        return np.empty(0)
    sums = np.convolve(rr_s, np.ones(EXTREME_BEATS), "valid")
    return 60 * EXTREME_BEATS / sums[np.isfinite(sums)]


def rate_measures(rr_s: Floats) -> Values:
    known, rates = rr_s[np.isfinite(rr_s)], rates_over_five_beats(rr_s)
    return Values.of(
        mean_rr_ms=1000 * known.mean() if len(known) else None,
        mean_hr_bpm=60 / known.mean() if len(known) else None,
        min_hr_bpm=rates.min() if len(rates) else None,
        max_hr_bpm=rates.max() if len(rates) else None,
    )


def spread_measures(rr_s: Floats) -> Values:
    known = 1000 * rr_s[np.isfinite(rr_s)]
    earlier, later = successive_pairs_ms(rr_s)
    steps = np.round(later - earlier, 6)  # a step of exactly 50 ms stays exactly that
    enough = len(steps) > 1
    # Bins are centred on multiples of their width, where 128 Hz intervals lie.
    bins = np.unique(np.round(known * _BINS_A_SECOND / 1000), return_counts=True)[1]
    return Values.of(
        sdnn_ms=known.std(ddof=1) if len(known) > 2 else None,
        rmssd_ms=math.sqrt(np.mean(steps**2)) if enough else None,
        pnn50_pct=100 * np.mean(np.abs(steps) > 50) if enough else None,
        triangular_index=len(known) / bins.max() if len(known) >= _FEWEST_FOR_HISTOGRAM else None,
        sd1_ms=steps.std(ddof=1) / math.sqrt(2) if enough else None,
        sd2_ms=(later + earlier).std(ddof=1) / math.sqrt(2) if enough else None,
    )


def successive_pairs_ms(rr_s: Floats) -> tuple[Floats, Floats]:
    """Each interval and the next: the points of a Poincaré plot."""
    both = np.isfinite(rr_s[:-1] + rr_s[1:])
    return 1000 * rr_s[:-1][both], 1000 * rr_s[1:][both]


def carrying_steps(rr_s: Floats) -> Ints:
    """The few steps that carry RMSSD, largest first; as a rule there are none.

    Step `i` leads from interval `i` to the next. A young heart can slow at a stroke, so steps that
    look like an ectopic beat's count sooner than others.
    """
    steps = np.diff(rr_s)
    squares, known = np.nan_to_num(steps**2), np.isfinite(steps)
    if known.sum() < _FEWEST_STEPS:
        return np.empty(0, np.int64)
    large = squares > _LARGE_STEP**2 * np.percentile(squares[known], 75)
    down_and_up = large[:-1] & large[1:] & (steps[:-1] < 0) & (steps[1:] > 0)
    beside_exclusion = np.r_[False, ~known[:-1]] | np.r_[~known[1:], False]
    suspect = np.r_[down_and_up, False] | np.r_[False, down_and_up] | (large & beside_exclusion)
    largest = np.argsort(-squares)
    few = largest[: max(_FEW_STEPS, round(_FEW_SHARE * known.sum()))]
    for chosen, share in ((largest[suspect[largest]], _SUSPECT_SHARE), (few, _MOST)):
        enough = np.cumsum(squares[chosen]) > share * squares.sum()
        if enough.any():
            return chosen[: enough.argmax() + 1]
    return few[:0]
