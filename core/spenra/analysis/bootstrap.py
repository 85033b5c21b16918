"""An interval for the difference between two means of strongly correlated values.

It is the circular block bootstrap. For a mean, the variance over all possible resamples has a
closed form, so nothing is drawn at random and the same data always give the same interval.
"""

import math

import numpy as np
from scipy.special import stdtrit

from spenra.support.arrays import Floats

FEWEST_VALUES = 30

SHORTEST_BLOCK = 101
"""Values this close leave out much the same neighbours. That ties their entropies together too
faintly to show in the autocorrelation, yet enough to bring the coverage down to 80%."""

_BLOCK_IN_CORRELATION_TIMES = 3.0


def difference_interval(a: Floats, b: Floats) -> tuple[float, float] | None:
    """The 95% interval of `mean(b) - mean(a)`, or None where either has too few values."""
    a, b = a[np.isfinite(a)], b[np.isfinite(b)]
    if min(len(a), len(b)) < FEWEST_VALUES:
        return None
    variances, freedoms = np.array([_variance_of_mean(a), _variance_of_mean(b)]).T + 1e-30
    # A segment holds few blocks, so its variance is itself uncertain: hence Welch's t.
    freedom = variances.sum() ** 2 / (variances**2 / freedoms).sum()
    margin = float(stdtrit(freedom, 0.975)) * math.sqrt(variances.sum())
    change = float(b.mean() - a.mean())
    return change - margin, change + margin


def _variance_of_mean(values: Floats) -> tuple[float, float]:
    """And its degrees of freedom."""
    count, centred = len(values), values - values.mean()
    wanted = max(SHORTEST_BLOCK, _BLOCK_IN_CORRELATION_TIMES * _correlation_time(centred))
    block = round(min(wanted, count / 3))
    running = np.cumsum(np.r_[0, centred, centred[:block]])
    block_sums = running[block : block + count] - running[:count]
    return float(np.mean(block_sums**2)) / block / (count - block), 1.5 * (count / block - 1)


def _correlation_time(centred: Floats) -> float:
    """1 + 2·Σ autocorrelation, summed until two lags together are negative."""
    covariance = np.fft.irfft(np.abs(np.fft.rfft(centred, 2 * len(centred))) ** 2)
    pairs = covariance[: len(centred) // 2 * 2].reshape(-1, 2).sum(axis=1)
    positive = pairs[: int(np.argmax(np.r_[pairs, 0] <= 0))]
    return float(2 * positive.sum() / covariance[0] - 1) if covariance[0] else 1.0
