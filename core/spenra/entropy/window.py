"""The windowed entropy rate."""

import numpy as np

from spenra.support.arrays import Floats


def windowed_mean(times: Floats, values: Floats, width: float) -> Floats:
    """The mean of the values within `width / 2` of each time; NaN where the value itself is."""
    known = np.isfinite(values)
    sums = np.concatenate(([0.0], np.cumsum(np.where(known, values, 0.0))))
    counts = np.concatenate(([0], np.cumsum(known)))
    first = np.searchsorted(times, times - width / 2, side="left")
    last = np.searchsorted(times, times + width / 2, side="right")
    means = (sums[last] - sums[first]) / np.maximum(counts[last] - counts[first], 1)
    return np.where(known, means, np.nan)
