"""How much of a quiet heart's entropy rate is only the rounding of its beats to a timing grid."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spenra.support.arrays import Floats

WORTH_TELLING_NATS = 0.1  # less is lost in the width of a usual interval
DOUBTFUL_NATS = 0.25  # as much as a small response to tilt

_FAR_ABOVE_STEPS = 6.0  # a usual change of so many steps leaves the grid no weight
_ORDER = 8
_FEWEST_ROWS = 50
_FREQUENCIES = (np.arange(64) + 0.5) / 128  # cycles a beat
_ALL_ROUNDING = 0.85  # of the power at a frequency; the heart's own share is then unknown
_MOST_UNKNOWN = 0.25  # of the frequencies, before the entropy rate has no lower bound


def added_by_rounding(x: Floats, step: float) -> float:
    """The nats that rounding adds, by Kolmogorov's formula; infinite where it hides the heart.

    The beat times are rounded, so the intervals carry the differences of uniform errors.
    """
    changes = np.diff(x)
    if len(changes) < _ORDER + _FEWEST_ROWS:
        return 0.0
    rows = sliding_window_view(changes, _ORDER + 1)
    rows = rows[np.isfinite(rows).all(axis=1)]
    if len(rows) < _FEWEST_ROWS or np.abs(rows[:, -1]).mean() > _FAR_ABOVE_STEPS * step:
        return 0.0
    weights = np.linalg.lstsq(rows[:, :-1], rows[:, -1])[0]
    variance = np.mean((rows[:, -1] - rows[:, :-1] @ weights) ** 2)
    turns = np.exp(-2j * np.pi * _FREQUENCIES)
    power = variance / np.abs(1 - turns * np.polyval(weights, turns)) ** 2
    shares = step**2 / 12 * np.abs(1 - turns) ** 4 / np.maximum(power, 1e-30)
    if np.mean(shares > _ALL_ROUNDING) > _MOST_UNKNOWN:
        return math.inf
    return float(-0.5 * np.log(1 - np.minimum(shares, _ALL_ROUNDING)).mean())
