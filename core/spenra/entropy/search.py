"""Finds the bandwidths of one order that minimise the leave-one-out score.

The series is standardised. The search runs over `log(1/k0²)` for the future and `log(1 + 1/k²)`
for each lag. At the lower bound of 0 a lag is exactly off and still has a gradient, so it can come
back on.

This is a projected BFGS search, written here because SciPy's L-BFGS-B cannot be given a starting
curvature. Each order inherits that of the order before, which saves most of the evaluations.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from spenra.support.arrays import Floats

_TOLERANCE = 1e-6  # nats; a step that promises less is the last, and is not evaluated
ROUGH_TOLERANCE = 3e-5  # nats; for a score whose sampling error is a hundred times as large
_LONGEST_STEP = 0.7  # short steps stay in the basin of the smoothest minimum
_MOST_EVALUATIONS = 80
_WIDEST_FUTURE = -6.0  # k0 of 20 standard deviations
_NEW_LAG = 0.2
_SMOOTH_EVALUATIONS = 5  # what a search takes on a surface with one clear minimum

Objective = Callable[[Floats], tuple[float, Floats, Floats]]
"""From precisions to the mean score, its slopes by the squared precisions, and their variances."""


@dataclass(frozen=True)
class Point:
    """Where a search stands."""

    coordinates: Floats
    curvature: Floats  # of the leading coordinates, as far as it is known
    score: float = np.inf
    evaluations: int = 0

    @classmethod
    def at(cls, precision: Floats) -> "Point":
        return cls(np.log(precision**2 + _offsets(len(precision))), np.empty((0, 0)))

    @property
    def precision(self) -> Floats:
        return _precision(self.coordinates)

    def with_new_lag(self) -> "Point":
        return Point(np.append(self.coordinates, _NEW_LAG), self.curvature)

    def turned_round(self) -> "Point":
        """A start from the other side: the weak lags nearly off, and the newest one strong."""
        strong = 0.7 * self.coordinates[1:].max()
        lags = np.where(self.coordinates[1:-1] < strong, 0.5, self.coordinates[1:-1])
        return Point(np.concatenate((self.coordinates[:1], lags, [strong])), self.curvature)


def minimise_twice(objective: Objective, start: Point, narrowest: float) -> Point:
    """Search again from the other side where the first search found the surface rugged."""
    first = minimise(objective, start, narrowest)
    if first.evaluations <= _SMOOTH_EVALUATIONS or len(start.coordinates) == 2:
        return first
    second = minimise(objective, first.turned_round(), narrowest)
    return second if second.score < first.score - 10 * _TOLERANCE else first


def minimise(
    objective: Objective, start: Point, narrowest: float, tolerance: float = _TOLERANCE
) -> Point:
    """Search from `start`, with no bandwidth below `narrowest`."""
    size = len(start.coordinates)
    lower = np.zeros(size)
    lower[0] = _WIDEST_FUTURE
    upper = np.log(narrowest**-2 + _offsets(size))

    def evaluate(coordinates: Floats) -> tuple[float, Floats, Floats]:
        score, slopes, variances = objective(_precision(coordinates))
        stretch = np.exp(coordinates)
        return score, slopes * stretch, variances * stretch**2

    here = np.clip(start.coordinates, lower, upper)
    score, slope, variances = evaluate(here)
    curvature = _first_curvature(start.curvature, variances)
    reach = _LONGEST_STEP
    for evaluations in range(1, _MOST_EVALUATIONS):
        step = _bounded_step(slope, curvature, lower - here, upper - here)
        step *= min(1.0, reach / (np.abs(step).max() or 1.0))
        there = np.clip(here + step, lower, upper)
        if -(slope @ step + 0.5 * step @ curvature @ step) < tolerance:
            return Point(there, curvature, score, evaluations)
        new_score, new_slope, _ = evaluate(there)
        curvature = _updated(curvature, step, new_slope - slope)
        if new_score < score:
            here, score, slope, reach = there, new_score, new_slope, min(_LONGEST_STEP, 4 * reach)
        else:
            reach = 0.5 * np.abs(step).max()
    return Point(here, curvature, score, _MOST_EVALUATIONS)


def _offsets(size: int) -> Floats:
    return np.minimum(np.arange(size), 1.0)


def _precision(coordinates: Floats) -> Floats:
    return np.sqrt(np.exp(coordinates) - _offsets(len(coordinates)))


def _first_curvature(known: Floats, variances: Floats) -> Floats:
    """Extend the known curvature. The variance of a log likelihood's slope estimates the rest."""
    curvature = np.diag(np.clip(variances, 1e-4, 1.0))
    curvature[: len(known), : len(known)] = known
    return curvature


def _bounded_step(slope: Floats, curvature: Floats, lower: Floats, upper: Floats) -> Floats:
    """Go downhill on the quadratic model, holding each coordinate at the bound that it meets."""
    step = np.zeros(len(slope))
    free = ~(((lower >= 0) & (slope > 0)) | ((upper <= 0) & (slope < 0)))
    while free.any():
        move = np.zeros(len(slope))
        move[free] = -_solved(curvature[free][:, free], (slope + curvature @ step)[free])
        bound = np.where(move < 0, lower, upper)
        room = np.divide(bound - step, move, out=np.full(len(move), np.inf), where=move != 0)
        first = room.argmin()
        if room[first] >= 1:
            return step + move
        step += room[first] * move
        step[first], free[first] = bound[first], False
    return step


def _solved(curvature: Floats, slope: Floats) -> NDArray[np.floating]:
    """A series of wildly unlike scales can leave the score with no curvature in some direction."""
    try:
        return np.linalg.solve(curvature, slope)
    except np.linalg.LinAlgError:
        return np.linalg.lstsq(curvature, slope)[0]


def _updated(curvature: Floats, step: Floats, change: Floats) -> Floats:
    """The BFGS update, with Powell's damping to keep the curvature positive."""
    expected = curvature @ step
    bend, seen = step @ expected, step @ change
    if seen < 0.2 * bend:
        share = 0.8 * bend / (bend - seen)
        change = share * change + (1 - share) * expected
    gained = np.outer(change, change) / (step @ change)
    return curvature + gained - np.outer(expected, expected) / bend
