"""Mixes the fixed estimator's density in, for a series that it predicts better.

That is a series with several modes or a strongly curved rule, such as the paper's chaotic ones.
"""

import math

import numpy as np
import scipy  # it loads each of its parts on first use, which spares the start

from spenra.entropy.adaptive.model import Densities
from spenra.entropy.pairs import Pairs, Tick
from spenra.support.arrays import Floats

_POINTS_A_WIDTH = 2.0  # that resolve the local density
_MOST_REFINEMENT = 16
_NO_MASS = 1e-9


def mixed_log_loss(local: Floats, fixed: Floats, fixed_share: float) -> Floats:
    return -np.log((1 - fixed_share) * np.exp(-local) + fixed_share * np.exp(-fixed))


def best_share(local: Floats, fixed: Floats, weights: Floats) -> tuple[float, float]:
    """The fixed density's share with the lowest mean held-out log loss, and that mean."""

    def score(share: float) -> float:
        return float(np.average(mixed_log_loss(local, fixed, share), weights=weights))

    best = scipy.optimize.minimize_scalar(
        score, bounds=(0, 1), method="bounded", options={"xatol": 1e-6}
    )
    return float(best.x), float(best.fun)


def mixed_moments(
    x: Floats, local: Densities, bandwidths: Floats, share: float, block: int | None, tick: Tick
) -> tuple[Floats, Floats]:
    """The entropy and variance of each mixture.

    The entropy is that of the local part alone, plus what the fixed part adds where it has mass.
    So only the fixed estimator's own grid is needed, refined where the local density is narrower.
    """
    local_entropy, local_mean, local_variance = local.moments()
    entropy, variance = np.full((2, len(x)), np.nan)
    done = 0
    for targets, points, mass in Pairs(x, 1 / bandwidths).densities(1 / bandwidths, block):
        tick(done / len(x))
        done += len(targets)
        mean = (mass * points).sum(axis=1)
        fixed_variance = (mass * (points - mean[:, None]) ** 2).sum(axis=1)
        between = share * (1 - share) * (mean - local_mean[targets]) ** 2
        variance[targets] = share * fixed_variance + (1 - share) * local_variance[targets] + between

        points, mass, step = _refined(points, mass, float(local.widths[targets].min()))
        row, column = np.nonzero(mass > _NO_MASS)
        alone = (1 - share) * local.at(targets[row], points[column])
        mixed = alone + share * mass[row, column] / step
        gained = scipy.special.entr(mixed) - scipy.special.entr(alone)
        added = np.bincount(row, gained, len(targets)) * step
        entropy[targets] = (1 - share) * (local_entropy[targets] - math.log1p(-share)) + added
    return entropy, variance


def _refined(points: Floats, mass: Floats, narrowest: float) -> tuple[Floats, Floats, float]:
    """And the new step. A sum of Gaussians is smooth enough for Fourier interpolation."""
    step = float(np.diff(points).min())
    times = min(math.ceil(_POINTS_A_WIDTH * step / narrowest), _MOST_REFINEMENT)
    if times == 1:
        return points, mass, step
    finer = (points[:, None] + step * np.arange(times) / times).ravel()
    return finer, np.fft.irfft(np.fft.rfft(mass), len(finer)), step / times
