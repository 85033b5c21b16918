"""Lays rows out for the kernels, runs them, and turns their sums into scores and entropies."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from spenra.entropy import kernels
from spenra.entropy.grid import GRID_STEP, KERNELS, Grid
from spenra.entropy.kernels import BLOCK, FAR, aligned
from spenra.entropy.rows import embed, row_positions, tree_order
from spenra.entropy.simd import LANES
from spenra.support.arrays import Floats, Ints, Singles
from spenra.support.threads import spread, thread_count

Tick = Callable[[float], None]

_BITS = math.sqrt(0.5 / math.log(2))  # scales a difference so that its weight is 2**-d²
_PAIRS_BETWEEN_TICKS = 6e7
_PAIRS_WORTH_THREADS = 1.5e6
_FAINTEST = 2.0**-12  # a lag that is off keeps this much, which gives it a gradient
_CUT = 24.0
_SEARCH_CUT = 16.0


class Pairs:
    """All pairs of a target and a source row of one order.

    `precision` is `1 / bandwidth` for the future and for each lag. The one given here only decides
    the layout, which suits any that is similar. Results follow the order of `positions`.
    """

    def __init__(
        self, x: Floats, precision: Floats, targets: Ints | None = None, sources: Ints | None = None
    ) -> None:
        self._origin = float(np.nanmedian(x))
        x = x - self._origin
        lags = np.arange(len(precision))
        layout = precision[1:] if precision[1:].any() else np.ones(len(lags) - 1)

        def arrange(positions: Ints) -> Ints:
            return positions[tree_order(embed(x, positions, lags[1:]) * layout, BLOCK)]

        sources = arrange(row_positions(x, len(lags) - 1) if sources is None else sources)
        self.positions = sources if targets is None else arrange(targets)
        self._futures = x[sources]
        rows = embed(x, sources, lags)
        starts = np.arange(0, len(rows), BLOCK)
        corners = np.minimum.reduceat(rows, starts), np.maximum.reduceat(rows, starts)
        self._boxes = np.stack(corners, axis=2)
        self._sources = rows
        self._source_at = np.pad(sources, (0, BLOCK)).astype(np.float32)

        padded = np.pad(self.positions, (0, -len(self.positions) % LANES), mode="edge")
        self._targets = embed(x, padded, lags).reshape(-1, LANES, len(lags)).transpose(0, 2, 1)
        self._target_at = padded.astype(np.float32)
        rank = np.zeros(len(x), np.int64)
        rank[sources] = np.arange(len(sources))
        self._homes = rank[padded[LANES // 2 :: LANES]] // BLOCK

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
        entropy = densities.entropy[: len(near)] + math.log(GRID_STEP / precision[0])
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
        for tile in range(len(self._homes)):
            positions = self.positions[tile * LANES : (tile + 1) * LANES]
            mass = densities.fill(tile, tile + 1, 1).T[: len(positions)].astype(np.float64)
            yield positions, points, mass / mass.sum(axis=1, keepdims=True)

    def _densities(self, precision: Floats, half_block: int | None) -> "_Densities":
        shared = self._scaled(precision, half_block, _CUT)
        return _Densities(shared, Grid.under(self._futures * precision[0]), len(self._homes))

    def _score(
        self, precision: Floats, half_block: int, tick: Tick, *, gradient: bool
    ) -> tuple[Floats, Floats]:
        out = aligned(len(self._homes), 2 + gradient * len(precision), 2, LANES)
        shared = self._scaled(precision, half_block, _SEARCH_CUT if gradient else _CUT)

        def work(first: int, last: int, stride: int) -> None:
            own = *kernels.score_scratch(), out, first, last, stride
            kernels.score_tiles(*shared, *own)  # type: ignore[call-arg]

        self._run(work, tick)
        sums = self._by_target(out)
        (joint_shift, past_shift), (joint, past) = sums[:2]
        scores = np.log(past / joint) + (joint_shift - past_shift) * math.log(2)
        scores += 0.5 * math.log(2 * math.pi) - math.log(precision[0])
        scores[past_shift > FAR / 2] = np.nan
        if not gradient:
            return scores, np.empty(0)
        slopes = sums[2:, 0] / joint
        slopes[1:] -= sums[3:, 1] / past
        slopes *= math.log(2)
        slopes[0] -= 0.5
        return scores, slopes / precision[:, None] ** 2

    def _scaled(self, precision: Floats, half_block: int | None, cut: float) -> tuple[Any, ...]:
        """The arguments that both kernels start with."""
        scale = precision * _BITS
        targets = aligned(*self._targets.shape)
        np.multiply(self._targets, scale[:, None], out=targets, casting="same_kind")
        # The kernels read whole blocks, and so past the last source.
        sources = aligned(len(self._source_at), len(scale))[: len(self._sources)]
        np.multiply(self._sources, scale, out=sources, casting="same_kind")
        boxes = (self._boxes * scale[:, None]).astype(np.float32)
        reach = 1 << (len(boxes) - 1).bit_length()
        apart = -1.0 if half_block is None else half_block + 0.5
        at = self._target_at
        return targets, at, self._homes, sources, self._source_at, boxes, reach, apart, cut

    def _run(self, work: Callable[[int, int, int], object], tick: Tick) -> None:
        tiles = len(self._homes)
        if len(self.positions) * len(self._sources) < _PAIRS_WORTH_THREADS:
            tick(0.0)
            work(0, tiles, 1)
            return
        batch = math.ceil(_PAIRS_BETWEEN_TICKS / (LANES * len(self._sources))) * thread_count()
        for first in range(0, tiles, batch):
            tick(first / tiles)
            spread(work, first, min(tiles, first + batch))

    def _by_target(self, tiled: Singles) -> Floats:
        """From `[tile, ..., lane]` to `[..., target]`, without the padding."""
        moved = np.moveaxis(tiled, 0, -2).astype(np.float64, order="C")
        return moved.reshape(*tiled.shape[1:-1], -1)[..., : len(self.positions)]


class _Densities:
    """The arguments and results of `kernels.density_tiles`."""

    def __init__(self, shared: tuple[Any, ...], grid: Grid, tiles: int) -> None:
        self.grid, self.sums, self.entropy = grid, aligned(tiles, 6, LANES), np.empty(tiles * LANES)
        places = (grid.bin_places * _BITS).astype(np.float32)
        self._inputs: Any = *shared, grid.first_bins, grid.bin_shares, places, KERNELS

    def fill(self, first: int, last: int, stride: int) -> Singles:
        """Returns the last tile's densities."""
        bins = aligned(len(self.grid.bin_places), LANES)
        density = aligned(len(self.grid.points), LANES)
        own = aligned(BLOCK, LANES), bins, density, self.sums, self.entropy, first, last, stride
        kernels.density_tiles(*self._inputs, *own)  # type: ignore[call-arg]
        return density
