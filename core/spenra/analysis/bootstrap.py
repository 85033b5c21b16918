"""The 95% interval of a change in entropy rate.

The per-beat entropies are smooth, so their own scatter says little of how far a segment's mean may
be from the truth. The held-out log loss has the entropy as its mean, and carries the whole noise
of the fit. So the standard error is that of the log loss, by the circular block bootstrap. For a
mean that has a closed form: nothing is drawn at random, and the same data give the same interval.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy  # it loads each of its parts on first use, which spares the start

from spenra.support.arrays import Floats

FEWEST_VALUES = 30
SHORTEST_BLOCK = 15  # a few breaths, and more than one 10 s wave
NORMAL_QUANTILE = 1.96  # standard errors, to each side of a 95% interval

_BLOCK_IN_CORRELATION_TIMES = 3.0
_LARGEST_SURPRISE = 4.0  # nats, or 3 SD; the entropy, too, takes a wilder value at about this
_ENTROPY_NOISE = 1.04  # over the log loss's, on known truth, of the centre of the interval


class PerBeat(NamedTuple):
    """Of one segment, with NaN where there is none."""

    entropy: Floats
    log_loss: Floats
    rounding_nats: float = 0.0  # that the timing grid adds to its mean; perhaps infinite


def change_interval(a: PerBeat, b: PerBeat) -> tuple[float, float] | None:
    """For the mean entropy of `b` less that of `a`, or None where either has too few values.

    The entropy and the log loss each estimate the change. The interval is centred between them,
    and half their difference counts as a further standard error. So it always holds both, and
    widens where the model misjudges its own errors. It reaches further, or is open, on a side that
    the timing grid bounds.
    """
    capped = (np.minimum(each.log_loss, each.entropy + _LARGEST_SURPRISE) for each in (a, b))
    losses = [loss[np.isfinite(loss)] for loss in capped]
    if min(map(len, losses)) < FEWEST_VALUES:
        return None
    variances, freedoms = np.array([_variance_of_mean(loss) for loss in losses]).T + 1e-30
    # A segment holds few blocks, so its variance is itself uncertain: hence Welch's t.
    freedom = variances.sum() ** 2 / (variances**2 / freedoms).sum()
    quantile = float(scipy.special.stdtrit(freedom, 0.975))
    noise = _ENTROPY_NOISE * quantile * math.sqrt(variances.sum())
    by_entropy = float(np.nanmean(b.entropy) - np.nanmean(a.entropy))
    by_loss = float(losses[1].mean() - losses[0].mean())
    centre = (by_entropy + by_loss) / 2
    margin = math.hypot(noise, NORMAL_QUANTILE * (by_entropy - by_loss) / 2)
    return centre - margin - b.rounding_nats, centre + margin + a.rounding_nats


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
    size = 1 << (2 * len(centred) - 1).bit_length()
    covariance = np.fft.irfft(np.abs(np.fft.rfft(centred, size)) ** 2, size)
    pairs = covariance[: len(centred) // 2 * 2].reshape(-1, 2).sum(axis=1)
    positive = pairs[: int(np.argmax(np.r_[pairs, 0] <= 0))]
    return float(2 * positive.sum() / covariance[0] - 1) if covariance[0] else 1.0
