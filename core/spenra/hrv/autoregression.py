"""The spectrum of an autoregressive model, fitted by Burg's method."""

import numpy as np

from spenra.support.arrays import Floats

ORDER = 16  # at 4 Hz, as in Kubios

# A spline leaves no power at high frequencies, and a model of it would then have no bound.
_LEAST_ERROR_SHARE = 1e-14


def power_between(values: Floats, edges: Floats) -> Floats:
    """The variance between each two of these frequencies, in cycles a sample.

    It is the model's exact integral, since a sharp peak would fall between the points of a grid.
    """
    coefficients, error = _burg(values - values.mean())
    if len(coefficients) == 1:
        return 2 * error * np.diff(edges)
    poles = np.roots(coefficients).astype(complex)
    apart = poles[:, None] - poles + np.eye(len(poles))
    # The autocovariance at lag n is the sum of weights * poles**n.
    weights = error * poles ** (len(poles) - 1)
    weights /= apart.prod(axis=1) * (1 - poles[:, None] * poles).prod(axis=1)
    turns = np.exp(2j * np.pi * edges)[:, None]
    sine_sums = (np.log(1 - poles / turns) - np.log(1 - poles * turns)) / 2j
    below = ((2 * edges[:, None] + 2 * sine_sums / np.pi) @ weights).real
    return np.diff(below).clip(0)


def _burg(values: Floats) -> tuple[Floats, float]:
    """The coefficients from that of lag 0, which is 1, and the variance of the error."""
    forward = backward = values
    coefficients, error = np.ones(1), float(np.mean(values**2))
    least_error = _LEAST_ERROR_SHARE * error
    for _ in range(ORDER):
        forward, backward = forward[1:], backward[:-1]
        if error <= least_error:
            break
        reflection = -2 * np.sum(forward * backward) / np.sum(forward**2 + backward**2)
        forward, backward = forward + reflection * backward, backward + reflection * forward
        coefficients = np.r_[coefficients, 0] + reflection * np.r_[0, coefficients[::-1]]
        error *= 1 - reflection**2
    return coefficients, error
