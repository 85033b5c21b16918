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
_NEGLIGIBLE = 1e-8  # a row of less weight, out of a total of 1, counts for nothing

# A group of stretches takes its sources a few at a time, which then stay in the first-level cache.
_GROUP, _PRECISE_SOURCES, _LANE_SOURCES = 8, 24, 192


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
        spread(partial(_add_precisely, *inputs), 0, math.ceil(len(means) / _GROUP))
        return means

    def means(self, totals: Floats) -> Floats:
        """The same in float32, which is several times as fast, for up to `LANES` columns."""
        padded, means = aligned(len(totals), LANES), aligned(len(self._weights), LANES)
        padded[:, : totals.shape[1]] = totals
        groups = math.ceil(len(means) / _GROUP)
        spread(partial(_add_lanes, self._weights, self._first, padded, means), 0, groups)
        return means[:, : totals.shape[1]].astype(np.float64)

    def plain_sums(self, totals: Floats) -> Floats:
        """For each stretch, the sum of `totals` over all its neighbours, like or not."""
        running, sums = (
            np.zeros((len(totals) + 1, totals.shape[1])),
            np.empty((len(self._first), totals.shape[1])),
        )
        ends = self._first + self._weights.shape[1]
        _sum_around(
            totals, self._first, self._left_out_from, self._left_out_to, ends, running, sums
        )
        return sums


def _composure(state: State) -> Floats:
    """Near 0 just after a leap, which the support, being that of the stretch's start, may miss."""
    leap = lagged(state.change, 1) / (_LEAP_STEPS * state.step)
    return 1 / (1 + leap**4)


@compiled
def _sum_around(
    totals: Floats,
    firsts: Ints,
    left_out_from: Ints,
    left_out_to: Ints,
    ends: Ints,
    running: Floats,
    sums: Floats,
) -> None:
    for source in range(len(totals)):
        for k in range(totals.shape[1]):
            running[source + 1, k] = running[source, k] + totals[source, k]
    for at in range(len(sums)):
        for k in range(totals.shape[1]):
            within_reach = running[ends[at], k] - running[firsts[at], k]
            sums[at, k] = within_reach - (
                running[left_out_to[at], k] - running[left_out_from[at], k]
            )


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
    reach = weights.shape[1]
    for group in range(first, last, stride):
        for start in range(0, reach, _PRECISE_SOURCES):
            for stretch in range(group * _GROUP, min(len(means), (group + 1) * _GROUP)):
                mean, own, near = means[stretch], weights[stretch], totals[firsts[stretch] :]
                end = min(reach, start + _PRECISE_SOURCES)
                in_fours = end - (end - start) % 4
                for at in range(start, in_fours, 4):
                    a, b, c, d = own[at], own[at + 1], own[at + 2], own[at + 3]
                    of_a, of_b, of_c, of_d = near[at], near[at + 1], near[at + 2], near[at + 3]
                    for k in range(len(mean)):
                        mean[k] += a * of_a[k] + b * of_b[k] + c * of_c[k] + d * of_d[k]
                for at in range(in_fours, end):
                    for k in range(len(mean)):
                        mean[k] += own[at] * near[at, k]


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
    for group in range(first, last, stride):
        for start in range(0, reach, _LANE_SOURCES):
            for stretch in range(group * _GROUP, min(len(means), (group + 1) * _GROUP)):
                own, near = stretch * reach, firsts[stretch] * LANES
                # Four sums take turns, so that none waits for itself.
                a, b, c, d = load(means, stretch * LANES), full(0.0), full(0.0), full(0.0)
                for at in range(start, min(reach, start + _LANE_SOURCES)):
                    added = fma(splat(weights, own + at), load(totals, near + at * LANES), a)
                    a, b, c, d = b, c, d, added
                store(means, stretch * LANES, a + b + c + d)
