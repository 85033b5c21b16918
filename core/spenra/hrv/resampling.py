"""The evenly sampled series behind spectra and detrending. Only here are exclusions bridged."""

from collections.abc import Iterator

import numpy as np
import scipy  # it loads each of its parts on first use, which spares the start

from spenra.support.arrays import Floats, Ints

RATE_HZ = 4.0
SMOOTHNESS = 500.0
LONGEST_BRIDGE_S = 10.0

_LONGEST_CURVE_S = 3.0  # a spline swings wide across more, so there the bridge is straight


def stretches(times_s: Floats, rr_s: Floats) -> Iterator[Ints]:
    """The indices of usable intervals, split wherever a hole is too long to bridge."""
    known = np.flatnonzero(np.isfinite(rr_s))
    parts = np.split(known, np.flatnonzero(np.diff(times_s[known]) > LONGEST_BRIDGE_S) + 1)
    return (part for part in parts if len(part) > 1)


def resampled(times_s: Floats, rr_s: Floats) -> tuple[Floats, Floats]:
    grid = np.arange(times_s[0], times_s[-1], 1 / RATE_HZ)
    hole = np.diff(times_s)[
        np.searchsorted(times_s, grid, side="right").clip(1, len(times_s) - 1) - 1
    ]
    straight = np.interp(grid, times_s, rr_s)
    return grid, np.where(hole > _LONGEST_CURVE_S, straight, splined(times_s, rr_s, grid))


def splined(times_s: Floats, values: Floats, at_s: Floats) -> Floats:
    """As by SciPy's `CubicSpline`, whose set-up takes several times as long as a trend's window."""
    if not len(at_s):
        return at_s
    spline = scipy.interpolate.splrep(times_s, values, k=min(3, len(values) - 1), s=0)
    return scipy.interpolate.splev(at_s, spline)


def detrended(times_s: Floats, rr_s: Floats) -> Floats:
    """Less the smoothness-priors trend, fitted at 4 Hz and taken off at the beats."""
    levelled = np.full(len(rr_s), np.nan)
    for part in stretches(times_s, rr_s):
        grid, even = resampled(times_s[part], rr_s[part])
        if len(grid) > 2:
            rows = np.ones(len(grid) - 2)
            bands = [np.convolve(rows, taps) for taps in ([0, 0, 1], [0, -2, -2], [1, 4, 1])]
            system = SMOOTHNESS**2 * np.array(bands) + [[0], [0], [1]]
            trend = np.interp(times_s[part], grid, scipy.linalg.solveh_banded(system, even))
            levelled[part] = rr_s[part] - trend + np.nanmean(rr_s)
    return levelled
