"""Deceleration capacity and Baevsky's stress index."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spenra.support.arrays import Floats
from spenra.values.measures import Values

_FEWEST_ANCHORS = 10
_FEWEST_INTERVALS = 60
_BIN_S = 0.05
_SAME_S = 1e-9  # two intervals on one timing grid may differ by so much


def deceleration_capacity(rr_s: Floats) -> Values:
    """Around each interval that is longer than the one before, where none of four is excluded."""
    fours = sliding_window_view(np.r_[rr_s, np.full(4, np.nan)], 4)
    is_anchor = np.isfinite(fours).all(axis=1) & (fours[:, 2] > fours[:, 1] + _SAME_S)
    if is_anchor.sum() < _FEWEST_ANCHORS:
        return Values.of(deceleration_capacity_ms=None)
    second_before, before, anchor, after = 1000 * fours[is_anchor].mean(axis=0)
    return Values.of(deceleration_capacity_ms=(anchor + after - before - second_before) / 4)


def stress_index(detrended_s: Floats) -> Values:
    """The root of the fullest bin's share in %, over twice the median times the range."""
    known = detrended_s[np.isfinite(detrended_s)]
    if len(known) < _FEWEST_INTERVALS:
        return Values.of(stress_index=None)
    if np.ptp(known) < _SAME_S:
        return Values.of(stress_index=math.nan)
    fullest_pct = 100 * np.unique(known // _BIN_S, return_counts=True)[1].max() / len(known)
    return Values.of(stress_index=math.sqrt(fullest_pct / (2 * np.median(known) * np.ptp(known))))
