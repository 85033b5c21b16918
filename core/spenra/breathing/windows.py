"""The minutes in which a breathing rate is measured, and the two ways to read one from a wave."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from spenra.support.arrays import Floats

WINDOW_S, STEP_S = 60.0, 10.0
WAVE_HZ = 5.0
SLOWEST_PER_MIN, FASTEST_PER_MIN = 4.0, 45.0

_DRIFT_S = 3.0  # the SD of the smoothing that gives the drift; a breath of 15 s still passes
_POINTS = 1000  # of a transform, which gives steps of 0.3 a minute
_TAPERED_SHARE = 0.25  # of a window, at each end
_SWING = 0.3  # of the wave's local size, that it must pass on each side for a breath
_SIZE_S = 20.0  # over which that size is taken
_FEWEST_BREATHS = 3

_ALL_PER_MIN = 60 * np.fft.rfftfreq(_POINTS, 1 / WAVE_HZ)
_IS_POSSIBLE = (_ALL_PER_MIN >= SLOWEST_PER_MIN) & (_ALL_PER_MIN <= FASTEST_PER_MIN)
PER_MIN = _ALL_PER_MIN[_IS_POSSIBLE]
"""The rates at which `power_by_rate` gives the power."""


def window_centres_s(duration_s: float) -> Floats:
    """Of every whole window of a recording."""
    count = max(0, math.floor((duration_s - WINDOW_S) / STEP_S + 1e-6) + 1)
    return WINDOW_S / 2 + STEP_S * np.arange(count)


def without_drift(waves: Floats) -> Floats:
    """Of waves at `WAVE_HZ`, along the last axis."""
    return waves - gaussian_filter1d(waves, _DRIFT_S * WAVE_HZ, truncate=3)


def in_windows(waves: Floats) -> Floats:
    """A view with a row for each window, of waves that start where the first window does."""
    rows = sliding_window_view(waves, round(WINDOW_S * WAVE_HZ), axis=-1)
    return rows[..., :: round(STEP_S * WAVE_HZ), :]


def power_by_rate(windows: Floats) -> Floats:
    """The periodogram of each window, at `PER_MIN`."""
    size = windows.shape[-1]
    from_an_end = np.minimum(np.arange(size), np.arange(size)[::-1]) / (_TAPERED_SHARE * size)
    taper = np.sin(np.pi / 2 * from_an_end.clip(max=1)) ** 2
    centred = windows - windows.mean(axis=-1, keepdims=True)
    return np.abs(np.fft.rfft(centred * taper, _POINTS)[..., _IS_POSSIBLE]) ** 2


def rises_s(wave: Floats) -> Floats:
    """When a wave with no drift rises from clearly under its middle to clearly over it."""
    squares = uniform_filter1d(wave**2, round(_SIZE_S * WAVE_HZ)).clip(0)
    over = wave - _SWING * np.sqrt(squares)
    is_under = wave < -_SWING * np.sqrt(squares)
    decided = np.flatnonzero((over > 0) | is_under)
    first_over = decided[1:][is_under[decided[:-1]] & ~is_under[decided[1:]]]
    late_by = over[first_over] / (over[first_over] - over[first_over - 1])
    return (first_over - late_by) / WAVE_HZ


def counted_rate(breaths_s: Floats) -> tuple[float, float]:
    """The breaths a minute, and the SD of their lengths as a share of their mean."""
    lengths_s = np.diff(breaths_s)
    if len(lengths_s) < _FEWEST_BREATHS:
        return math.nan, math.nan
    return float(60 / lengths_s.mean()), float(lengths_s.std() / lengths_s.mean())
