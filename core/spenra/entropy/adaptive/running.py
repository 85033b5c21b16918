"""Running means of the past. Entry `t` uses only the values before `t`, and passes over NaN."""

import numpy as np

from spenra.support.arrays import Floats
from spenra.support.compiling import compiled

_GUESS_WEIGHT = 0.5  # of a starting value, so that the first real value already outweighs it
_LARGEST_RATIO = 4.0  # to the running size; one wild value then cannot swamp those after it


def past_mean(
    values: Floats, memory: float, start: float, start_weight: float = _GUESS_WEIGHT
) -> Floats:
    """Weights fall by a factor of e over `memory` values."""
    means = np.empty(len(values))
    _run(values, 1 - 1 / memory, start, start_weight, np.inf, -np.inf, means)
    return means


def past_size(values: Floats, memory: float, start: float, least: float) -> Floats:
    """The running mean of the absolute values, which is never below `least`."""
    sizes = np.empty(len(values))
    _run(np.abs(values), 1 - 1 / memory, start, _GUESS_WEIGHT, _LARGEST_RATIO, least, sizes)
    return sizes


def lagged(values: Floats, lag: int) -> Floats:
    """Entry `t` is `values[t - lag]`, or 0 where that is missing."""
    earlier = np.concatenate((np.zeros(lag), values[:-lag]))
    return np.where(np.isnan(earlier), 0.0, earlier)


@compiled
def _run(
    values: Floats,
    kept: float,
    start: float,
    weight: float,
    largest_ratio: float,
    least: float,
    out: Floats,
) -> None:
    mean = start
    for at in range(len(values)):
        out[at] = max(mean, least)
        value = values[at]
        if not np.isnan(value):
            if largest_ratio < np.inf:
                value = min(value, largest_ratio * out[at])
            weight = kept * weight + 1
            mean += (value - mean) / weight
