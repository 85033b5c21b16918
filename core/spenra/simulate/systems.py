"""The three systems of the paper."""

from collections.abc import Callable

import numpy as np
from scipy.integrate import odeint

from spenra.support.arrays import Floats

_STAY = 0.9  # the paper prints 0.1, but its text and its data stay in a run
_STEP = 0.005
_SETTLE = 100.0


def markov(length: int, seed: int) -> Floats:
    """The second-order Markov process: 1.744 nats within a run, 2.518 after a crossing."""
    rng = np.random.default_rng(seed)
    x = rng.normal(0, 3, length + 2)
    for t in range(2, length + 2):
        if x[t - 1] * x[t - 2] > 0:
            x[t] = rng.normal(5 * np.sign(x[t - 1]) * (1 if rng.random() < _STAY else -1), 1)
    return x[2:]


def lorenz(length: int, seed: int) -> Floats:
    """Integrate-and-fire intervals driven by the Lorenz system."""
    return _fire(
        lambda x, y, z: (10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z), 60, length, seed
    )


def rossler(length: int, seed: int) -> Floats:
    """Integrate-and-fire intervals driven by the Rössler system."""
    return _fire(lambda x, y, z: (-y - z, x + 0.1 * y, 0.1 + z * (x - 14)), 125, length, seed)


def _fire(
    flow: Callable[[float, float, float], tuple[float, float, float]],
    threshold: float,
    length: int,
    seed: int,
) -> Floats:
    """The times that the integral of (x + 2)² takes to grow by `threshold`."""
    start = [*np.random.default_rng(seed).uniform(1, 5, 3), 0.0]
    times = np.arange(0, _SETTLE + 1.5 * length + 20, _STEP)  # a mean interval is about 0.9
    path = odeint(lambda state, _: (*flow(*state[:3]), (state[0] + 2) ** 2), start, times)
    levels = np.interp(_SETTLE, times, path[:, 3]) + threshold * np.arange(length + 1)
    return np.diff(np.interp(levels, path[:, 3], times))
