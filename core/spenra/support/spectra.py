"""Welch's method, since importing SciPy's would add half a second to every launch."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spenra.support.arrays import Floats


def mean_power(values: Floats, size: int, points: int | None = None) -> Floats:
    """The mean periodogram of half-overlapping Hann windows, per cycle a sample and two-sided."""
    windows, taper = (
        sliding_window_view(values, size)[:: size - size // 2],
        np.hanning(size + 1)[:-1],
    )
    transforms = np.fft.rfft((windows - windows.mean(axis=1, keepdims=True)) * taper, points)
    return np.mean(np.abs(transforms) ** 2, axis=0) / (taper @ taper)
