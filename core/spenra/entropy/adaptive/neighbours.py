"""Weighs the stretches of a series by how like a given moment they are.

The series is cut into stretches of `STRETCH` values. All targets in a stretch share the weights
that suit the state at its start. Their neighbours are the stretches before theirs, and those that
begin after the left-out block. Neighbours are only sought within a fixed reach, so the work grows
in proportion to the length.
"""

import math
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spenra.entropy.adaptive.running import lagged
from spenra.entropy.adaptive.state import State
from spenra.entropy.kernels import aligned
from spenra.entropy.simd import LANES, fma, full, load, splat, store
from spenra.support.arrays import Bools, Floats, Ints, Singles
from spenra.support.compiling import compiled, compiled_sums
from spenra.support.threads import spread

STRETCH = 4

_REACH = 1024  # stretches with a usable row: about an hour of beats

# Bandwidths of the state. That of the level is in units of the local spread, and so follows it.
_LEVEL_BANDWIDTH = 1.1
_STEP_BANDWIDTH = 0.25  # of its logarithm
_ROUGHNESS_BANDWIDTH = 0.2

_TAIL_POWER = 5  # weights fall as a power of the distance, so a new state still has neighbours
_NEAR_IN_TIME = 300.0  # values; this far away, a stretch has half the weight
_FAR_IN_TIME_SHARE = 0.05  # of the weight, which a like stretch keeps however far away it is
_FAMILIAR_SUPPORT = 20.0  # rows; a state with so many like it counts half
_LEAST_SUPPORT = 1.0  # keeps every weight above 0
_LEAP_STEPS = 3.5  # a row that follows a change of so many usual steps counts half
_NEGLIGIBLE = 1e-8  # a row of less weight, out of a total of 1, is passed over


class Neighbours:
    """`block` is the values left out after each target; None is in-sample.

    The stretches that hold a usable row are the sources. A table of totals has one row a source.

    A value's `familiarity` runs from near 0 in a state like no other to 1 in a common one. What is
    pooled over many states takes the `row_weights`, so that a faint teaches it nothing about the
    beats before.
    """

    def __init__(self, state: State, usable: Bools, block: int | None) -> None:
        self.usable = usable
        starts = np.arange(0, len(usable), STRETCH)
        rows = np.add.reduceat(usable.astype(float), starts)
        stretches, self._sources = np.arange(len(starts)), np.flatnonzero(rows)
        self.source_of_row = np.searchsorted(self._sources, np.flatnonzero(usable) // STRETCH)

        left_out = 0 if block is None else 1 + math.ceil(block / STRETCH)
        self._left_out_from = np.searchsorted(self._sources, stretches)
        self._left_out_to = np.searchsorted(self._sources, stretches + left_out)
        reach = min(_REACH + 2 * left_out, len(self._sources))
        self._first = np.clip(self._left_out_from - reach // 2, 0, len(self._sources) - reach)

        self._weights = np.empty((len(starts), reach), np.float32)
        self.support = np.empty(len(starts))  # the rows that count, with a like and near one as 1
        self.effective_rows = np.empty(len(starts))  # 1 / Σ w²
        traits = np.column_stack((state.level, state.spread, np.log(state.step), state.roughness))
        source_traits = self.by_source(traits).sum(axis=1).T / rows[self._sources]
        inputs: Any = traits[starts], source_traits.copy(), self._sources, rows[self._sources]
        outputs: Any = self._weights, self.support, self.effective_rows

        def work(first: int, last: int, stride: int) -> None:
            own: Any = self._first, left_out, np.empty(reach), *outputs, first, last, stride
            _weigh(*inputs, *own)

        spread(work, 0, len(starts))
        squares = self.per_value(self.support) ** 2
        self.familiarity = (squares + _LEAST_SUPPORT**2) / (squares + _FAMILIAR_SUPPORT**2)
        self.row_weights = usable * self.familiarity * _composure(state)

    def by_source(self, per_value: Floats) -> Floats:
        """From `[value, column]` to `[source, value, column]`, with 0 at each unusable value."""
        padded = np.zeros((len(self._weights) * STRETCH, per_value.shape[1]))
        np.copyto(padded[: len(per_value)], per_value, where=self.usable[:, None])
        return padded.reshape(len(self._weights), STRETCH, -1)[self._sources]

    def per_value(self, per_stretch: NDArray[Any]) -> Floats:
        return np.repeat(per_stretch, STRETCH, axis=0)[: len(self.usable)]

    def precise_means(self, totals: Floats) -> Floats:
        """For each stretch, the weighted mean of each column over its neighbours' rows."""
        means = np.zeros((len(self._weights), totals.shape[1]))
        inputs = self._weights, self._first, np.ascontiguousarray(totals), means
        spread(partial(_add_precisely, *inputs), 0, len(means))
        return means

    def means(self, totals: Floats) -> Floats:
        """The same in float32, which is several times as fast, for up to `LANES` columns."""
        padded, means = aligned(len(totals), LANES), aligned(len(self._weights), LANES)
        padded[:, : totals.shape[1]] = totals
        spread(partial(_add_lanes, self._weights, self._first, padded, means), 0, len(means))
        return means[:, : totals.shape[1]].astype(np.float64)

    def plain_sums(self, totals: Floats) -> Floats:
        """For each stretch, the sum of `totals` over all its neighbours, like or not."""
        running = np.cumsum(np.vstack((np.zeros(totals.shape[1]), totals)), axis=0)
        within_reach = running[self._first + self._weights.shape[1]] - running[self._first]
        return within_reach - (running[self._left_out_to] - running[self._left_out_from])


def _composure(state: State) -> Floats:
    """Near 0 just after a leap, which the support, being that of the stretch's start, may miss."""
    leap = lagged(state.change, 1) / (_LEAP_STEPS * state.step)
    return 1 / (1 + leap**4)


@compiled_sums
def _weigh(
    traits: Floats,
    source_traits: Floats,
    sources: Ints,
    rows: Floats,
    firsts: Ints,
    left_out: int,
    scratch: Floats,
    weights: Singles,
    support: Floats,
    effective_rows: Floats,
    first: int,
    last: int,
    stride: int,
) -> None:
    """Fill `weights[stretch, neighbour]`, which sum to 1 over the neighbours' rows."""
    reach = len(scratch)
    for stretch in range(first, last, stride):
        level, spread_, log_step, roughness = traits[stretch]
        near = slice(firsts[stretch], firsts[stretch] + reach)
        levels, spreads = source_traits[0, near], source_traits[1, near]
        log_steps, roughnesses = source_traits[2, near], source_traits[3, near]
        places, counts = sources[near], rows[near]
        for at in range(reach):
            distance = (
                ((level - levels[at]) / (_LEVEL_BANDWIDTH * min(spread_, spreads[at]))) ** 2
                + ((log_step - log_steps[at]) * (1 / _STEP_BANDWIDTH)) ** 2
                + ((roughness - roughnesses[at]) * (1 / _ROUGHNESS_BANDWIDTH)) ** 2
            )
            ahead = places[at] - stretch
            nearness = 1 / (1 + (ahead * (STRETCH / _NEAR_IN_TIME)) ** 2)
            weight = _FAR_IN_TIME_SHARE + (1 - _FAR_IN_TIME_SHARE) * nearness
            weight /= (1 + distance * (0.5 / _TAIL_POWER)) ** _TAIL_POWER
            scratch[at] = 0.0 if (ahead >= 0) & (ahead < left_out) else weight
        total = squares = 0.0
        for at in range(reach):
            total += scratch[at] * counts[at]
            squares += scratch[at] ** 2 * counts[at]
        support[stretch], effective_rows[stretch] = total, total**2 / squares
        for at in range(reach):
            weight = scratch[at] * (1 / total)
            weights[stretch, at] = weight if weight > _NEGLIGIBLE else 0.0


@compiled_sums
def _add_precisely(
    weights: Singles,
    firsts: Ints,
    totals: Floats,
    means: Floats,
    first: int,
    last: int,
    stride: int,
) -> None:
    for stretch in range(first, last, stride):
        mean = means[stretch]
        for at in range(weights.shape[1]):
            weight = weights[stretch, at]
            if weight:
                total = totals[firsts[stretch] + at]
                for column in range(len(mean)):
                    mean[column] += weight * total[column]


@compiled
def _add_lanes(
    weights: Singles,
    firsts: Ints,
    totals: Singles,
    means: Singles,
    first: int,
    last: int,
    stride: int,
) -> None:
    reach = weights.shape[1]
    for stretch in range(first, last, stride):
        own, near = stretch * reach, firsts[stretch] * LANES
        mean, other = full(0.0), full(0.0)  # two sums, so that neither waits for itself
        for at in range(reach):
            added = fma(splat(weights, own + at), load(totals, near + at * LANES), mean)
            mean, other = other, added
        store(means, stretch * LANES, mean + other)
