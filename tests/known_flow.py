"""Pairs of series with a known transfer entropy: a source, a target, and the flow each way."""

from functools import cache

import numpy as np
from scipy.linalg import solve_discrete_lyapunov
from scipy.signal import lfilter
from scipy.special import ndtr


@cache
def designs_flow():
    """By a filter on a grid of the hidden source, which gives the exact density of the target."""
    y, x = _designs_series(np.random.default_rng(99), 100_000)
    grid = np.linspace(-8, 8, 81)
    w, belief = ndtr(grid), np.full(len(grid), 1 / len(grid))
    moving = np.exp(-((grid[:, None] - 0.8 * grid) ** 2) / 2)
    moving /= moving.sum(axis=0)

    def density(weight, t):
        return np.exp(-(((x[t] - (weight - 0.5) * x[t - 1]) / (1 + weight)) ** 2) / 2) / (
            1 + weight
        )

    gains = []
    for t in range(1, len(x)):
        belief = belief * density(w, t)
        gains.append(np.log(density(ndtr(y[t - 1]), t) / belief.sum()))
        belief = moving @ (belief / belief.sum())
    return float(np.mean(gains))


def designs_system(rng, length):
    return *_designs_series(rng, length), designs_flow(), 0.0


def _designs_series(rng, length):
    y = lfilter([1], [1, -0.8], rng.normal(size=length + 200))
    w, noise, x = ndtr(y), rng.normal(size=len(y)), np.zeros(len(y))
    for t in range(1, len(y)):
        x[t] = (w[t - 1] - 0.5) * x[t - 1] + (1 + w[t - 1]) * noise[t]
    return y[200:], x[200:]


def linear_pair(rng, length, lags):
    """`lags` holds a 2×2 matrix a lag, over (source, target), with unit innovations."""
    lags, z = np.array(lags, float), np.zeros((length + 200, 2))
    noise = rng.normal(size=z.shape)
    for t in range(len(lags), len(z)):
        z[t] = noise[t] + sum(matrix @ z[t - 1 - lag] for lag, matrix in enumerate(lags))
    return z[200:, 0], z[200:, 1], _granger(lags, 1), _granger(lags, 0)


def _granger(lags, target, depth=60):
    """Half the log of the variance left by the target's own past, from the exact autocovariance."""
    size = 2 * len(lags)
    step = np.eye(size, k=-2)
    step[:2] = np.hstack(lags)
    covariance = solve_discrete_lyapunov(step, np.diag([1.0, 1.0] + [0.0] * (size - 2)))
    own = np.array(
        [(np.linalg.matrix_power(step, k) @ covariance)[target, target] for k in range(depth + 1)]
    )
    matrix = own[np.abs(np.subtract.outer(range(depth), range(depth)))]
    return float(np.log(own[0] - own[1:] @ np.linalg.solve(matrix, own[1:])) / 2)


LINEAR = {
    "weak": [[[0.5, 0], [0.2, 0.5]]],
    "strong": [[[0.8, 0], [0.9, 0.4]]],
    "both ways": [[[0.5, -0.3], [0.5, 0.6]]],
    "three beats late": [[[0.6, 0], [0, 0.5]], [[0, 0], [0, -0.2]], [[0, 0], [0.6, 0]]],
    "uncoupled": [[[0.9, 0], [0, 0.8]]],
}
