"""Runs the kernels over pairs of rows, and turns their sums into scores and entropies."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from spenra.entropy import kernels
from spenra.entropy.grid import GRID_STEP, KERNELS, Grid
from spenra.entropy.kernels import BLOCK, FAR, aligned
from spenra.entropy.layout import Layout
from spenra.entropy.rows import row_positions
from spenra.entropy.simd import LANES
from spenra.support.arrays import Floats, Ints, Singles
from spenra.support.threads import on_each_thread, thread_count

Tick = Callable[[float], None]

_BITS = math.sqrt(0.5 / math.log(2))  # scales a difference so that its weight is 2**-d²
_PAIRS_BETWEEN_TICKS = 6e7
_PAIRS_WORTH_THREADS = 1.5e6
_FAINTEST = 2.0**-12  # a lag that is off keeps this much, which gives it a gradient


@dataclass(frozen=True)
class Cuts:
    """How many halvings lighter than a target's nearest neighbour a pair is, to be passed over."""

    search: float
    score: float


# A cut of 13 moves a heart's mean score by about 1e-6 nats, which is the search's tolerance. One of
# 20 moves it by less than float32 does.
EXACT_CUTS = Cuts(search=13.0, score=20.0)
ROUGH_CUTS = Cuts(search=10.0, score=13.0)  # for the long path, whose sampling error is far larger
_DENSITY_CUT = 24.0  # a surprising value's log loss rests on the faintest pairs


class Pairs:
    """All pairs of a target and a source row of one order.

    A `precision` is `1 / bandwidth` for the future and for each lag. Results follow the order of
    `positions`, which are the targets' and increase.
    """

    def __init__(
        self,
        x: Floats,
        precision: Floats,
        targets: Ints | None = None,
        sources: Ints | None = None,
        cuts: Cuts = EXACT_CUTS,
    ) -> None:
        self._origin, self._cuts = float(np.nanmedian(x)), cuts
        self._x = x - self._origin
        self._sources = row_positions(x, len(precision) - 1) if sources is None else sources
        self.positions = self._sources if targets is None else targets
        self._layout = Layout(self._x, precision, self.positions, self._sources)

    def scores(self, precision: Floats, half_block: int, tick: Tick) -> Floats:
        """`-log f(x[t] | past)` of each target; NaN where the block leaves out every source."""
        return self._score(precision, half_block, tick, gradient=False)[0]

    def scores_and_slopes(self, precision: Floats, tick: Tick) -> tuple[Floats, Floats]:
        """Leave-one-out scores, and their derivatives by each squared precision."""
        return self._score(np.maximum(precision, _FAINTEST), 0, tick, gradient=True)

    def entropies(self, precision: Floats, half_block: int | None, tick: Tick) -> Floats:
        """Four rows: each density's entropy, variance, effective neighbours and log loss.

        The log loss is read off the grid, where one of over about 50 nats is cut short.
        """
        densities = self._densities(precision, half_block)
        self._run(densities.fill, tick)
        near, squares, total, mean, second, at_own = self._by_target(densities.sums)
        entropy = densities.entropy[self._layout.place_of_target]
        entropy += math.log(GRID_STEP / precision[0])
        between = np.maximum(second / total - (mean / total) ** 2, 0) / _BITS**2
        variance = (1 + between) / precision[0] ** 2
        log_loss = np.log(total / at_own * math.sqrt(2 * math.pi) / precision[0])
        has_neighbour = near < FAR / 2
        return np.where(has_neighbour, (entropy, variance, total**2 / squares, log_loss), np.nan)

    def densities(
        self, precision: Floats, half_block: int | None
    ) -> Iterator[tuple[Ints, Floats, Floats]]:
        """A few targets at a time: their positions, grid points, and each one's mass at these."""
        densities = self._densities(precision, half_block)
        points = self._origin + densities.grid.points / precision[0]
        for tile in range(self._layout.tile_count):
            positions = self._layout.targets[tile * LANES : (tile + 1) * LANES]
            mass = (
                densities.fill(np.array([tile], np.int64), tile + 1)
                .T[: len(positions)]
                .astype(np.float64)
            )
            yield positions, points, mass / mass.sum(axis=1, keepdims=True)

    def _densities(self, precision: Floats, half_block: int | None) -> "_Densities":
        shared = self._scaled(precision, half_block, _DENSITY_CUT)
        grid = Grid.under(self._x[self._layout.sources] * precision[0])
        return _Densities(shared, grid, self._layout)

    def _score(
        self, precision: Floats, half_block: int, tick: Tick, *, gradient: bool
    ) -> tuple[Floats, Floats]:
        cut = self._cuts.search if gradient else self._cuts.score
        shared = self._scaled(precision, half_block, cut)
        scores = np.empty(len(self.positions))
        slopes = np.empty((len(scores), len(precision) if gradient else 0))
        results = self._layout.target_order, _faintest_first(precision), scores, slopes

        def work(next_tile: Ints, last: int) -> None:
            marks = np.full(self._layout.block_count, -1)
            sums = aligned(2 + max(1, slopes.shape[1]), 2, LANES)
            scratch = marks, aligned(len(precision), BLOCK, LANES), aligned(BLOCK, 2, LANES), sums
            kernels.score_tiles(*shared, *scratch, *results, next_tile, last)  # type: ignore[call-arg]

        self._run(work, tick)
        scores += 0.5 * math.log(2 * math.pi) - math.log(precision[0])
        if not gradient:
            return scores, slopes
        return scores, np.multiply(slopes.T, precision[:, None] ** -2, order="C")

    def _scaled(self, precision: Floats, half_block: int | None, cut: float) -> tuple[Any, ...]:
        """The arguments that both kernels start with."""
        if not self._layout.suits(precision):
            self._layout = Layout(self._x, precision, self.positions, self._sources)
        layout, lags = self._layout, _faintest_first(precision)
        targets, sources, boxes, groups = layout.scaled(lags, precision[lags] * _BITS)
        reach = 1 << (len(boxes) - 1).bit_length()
        apart = -1.0 if half_block is None else half_block + 0.5
        of_sources = sources, layout.source_at, layout.block_of, boxes, groups
        return targets, layout.target_at, layout.homes, *of_sources, reach, apart, cut

    def _run(self, work: Callable[[Ints, int], object], tick: Tick) -> None:
        tiles = self._layout.tile_count
        if len(self.positions) * len(self._sources) < _PAIRS_WORTH_THREADS:
            tick(0.0)
            work(np.zeros(1, np.int64), tiles)
            return
        batch = math.ceil(_PAIRS_BETWEEN_TICKS / (LANES * len(self._sources))) * thread_count()
        for first in range(0, tiles, batch):
            tick(first / tiles)
            on_each_thread(partial(work, np.array([first], np.int64), min(tiles, first + batch)))

    def _by_target(self, tiled: Singles) -> Floats:
        """From `[tile, ..., lane]` to `[..., target]`, without the padding."""
        moved = np.moveaxis(tiled, 0, -2).reshape(*tiled.shape[1:-1], -1)
        return moved.take(self._layout.place_of_target, axis=-1).astype(np.float64)


def _faintest_first(precision: Floats) -> Ints:
    """The order of the kernels' columns: the future, and then the lags that are on, weakest first.

    A lag's slope is the difference of two running sums, in which a stronger lag would drown it.
    """
    lags = 1 + precision[1:].argsort(kind="stable")
    return np.concatenate(([0], lags[precision[lags] > 0]))


class _Densities:
    """The arguments and results of `kernels.density_tiles`."""

    def __init__(self, shared: tuple[Any, ...], grid: Grid, layout: Layout) -> None:
        tiles, self._blocks = layout.tile_count, layout.block_count
        self.grid, self.sums, self.entropy = grid, aligned(tiles, 6, LANES), np.empty(tiles * LANES)
        places = (grid.bin_places * _BITS).astype(np.float32)
        self._inputs: Any = *shared, grid.first_bins, grid.bin_shares, places, KERNELS

    def fill(self, next_tile: Ints, last: int) -> Singles:
        """Returns the last tile's densities."""
        bins = aligned(len(self.grid.bin_places), LANES)
        density = aligned(len(self.grid.points), LANES)
        scratch = np.full(self._blocks, -1), aligned(1, BLOCK, LANES), bins, density
        own = *scratch, self.sums, self.entropy, next_tile, last
        kernels.density_tiles(*self._inputs, *own)  # type: ignore[call-arg]
        return density
