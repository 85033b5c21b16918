"""Groups rows that are alike into blocks and tiles, and writes them as the kernels read them."""

import numpy as np

from spenra.entropy.kernels import BLOCK, GROUP, aligned
from spenra.entropy.simd import LANES
from spenra.support.arrays import Floats, Ints, Singles
from spenra.support.compiling import compiled

_JUDGES = 32  # rows of a run that say which of its lags is widest
_WEAK = 0.15  # of the largest precision; such a lag is all but never the widest
_DRIFT = 0.25  # of the largest precision; beyond it, grouping again costs less than it saves


class Layout:
    """The sources in compact blocks and the targets in compact tiles, for one precision.

    `targets` and `sources` are increasing positions in `x`, and may be the same array.
    """

    def __init__(self, x: Floats, precision: Floats, targets: Ints, sources: Ints) -> None:
        self._x, self._shape = x, _shape(precision)
        source_order = _tree_order(x, sources, self._shape)
        target_order = source_order
        if targets is not sources:
            target_order = _tree_order(x, targets, self._shape)
        self.sources, self.targets = sources[source_order], targets[target_order]
        self.target_order = target_order
        self.place_of_target = np.empty(len(targets), np.int64)
        self.place_of_target[target_order] = np.arange(len(targets))

        # The kernels read whole tiles and blocks, so the last of each is filled with its last row.
        self._tiles = np.pad(self.targets, (0, -len(targets) % LANES), "edge").reshape(-1, LANES)
        self._blocks = np.pad(self.sources, (0, -len(sources) % BLOCK), "edge").reshape(-1, BLOCK)
        self.tile_count, self.block_count = len(self._tiles), len(self._blocks)
        self.target_at = self._tiles.astype(np.float32).ravel()
        self.source_at = self._blocks.astype(np.float32).ravel()
        self.block_of = np.zeros(len(x), np.int64)
        self.block_of[self.sources] = np.arange(len(sources)) // BLOCK
        self.homes = self.block_of[self._tiles[:, LANES // 2]]

    def suits(self, precision: Floats) -> bool:
        """Any precision gives right results, but one unlike the layout's gives them slowly."""
        return bool(np.abs(_shape(precision) - self._shape).max() < _DRIFT)

    def scaled(self, lags: Ints, scale: Floats) -> tuple[Singles, Singles, Singles, Singles]:
        """`targets[tile, column, lane]`, `sources[row, column]`, and the bounding boxes.

        Those are `[block, column, end]`, and the same for groups of blocks.
        """
        targets = aligned(self.tile_count, len(lags), LANES)
        sources = aligned(self._blocks.size, len(lags))
        boxes = np.empty((self.block_count, len(lags), 2), np.float32)
        _write_rows(self._x, self._tiles, self._blocks, lags, scale, targets, sources, boxes)
        groups = np.empty((-(-len(boxes) // GROUP), len(lags), 2), np.float32)
        _enclose(boxes, groups)
        return targets, sources[: len(self.sources)], boxes, groups


def _shape(precision: Floats) -> Floats:
    """The precision of each lag, as a share of the largest."""
    of_lags = precision[1:]
    if not of_lags.any():
        return np.ones(len(of_lags))
    return of_lags / of_lags.max()


def _tree_order(x: Floats, positions: Ints, shape: Floats) -> Ints:
    """An order in which every aligned run of one, two, four… blocks is compact: a k-d tree."""
    order = np.arange(len(positions))
    size = BLOCK << ((len(positions) - 1) // BLOCK).bit_length()
    _split_runs(x, positions, shape, size, np.empty(len(positions)), order)
    return order


@compiled
def _split_runs(
    x: Floats, positions: Ints, shape: Floats, size: int, keys: Floats, order: Ints
) -> None:
    """Halve each run of `size` rows along its widest lag, and so on down to single blocks."""
    while size > BLOCK:
        for start in range(0, len(order) - size // 2, size):
            end = min(start + size, len(order))
            lag = _widest_lag(x, positions, shape, order, start, end)
            for at in range(start, end):
                keys[at] = x[positions[order[at]] - lag]
            _partition(keys, order, start, end - 1, start + size // 2)
        size //= 2


@compiled
def _widest_lag(
    x: Floats, positions: Ints, shape: Floats, order: Ints, start: int, end: int
) -> int:
    widest, largest = 1, 0.0
    for lag in range(1, len(shape) + 1):
        if shape[lag - 1] < _WEAK:
            continue
        total = squares = count = 0.0
        for at in range(start, end, max(1, (end - start) // _JUDGES)):
            value = x[positions[order[at]] - lag]
            total, squares, count = total + value, squares + value * value, count + 1
        spread = (squares - total * total / count) * shape[lag - 1] ** 2
        if spread > largest:
            widest, largest = lag, spread
    return widest


@compiled
def _partition(keys: Floats, order: Ints, low: int, high: int, middle: int) -> None:
    """Hoare's selection: no key before `middle` is left larger than any from there on."""
    while low < high:
        pivot, left, right = keys[middle], low, high
        while left <= right:
            while keys[left] < pivot:
                left += 1
            while keys[right] > pivot:
                right -= 1
            if left <= right:
                keys[left], keys[right] = keys[right], keys[left]
                order[left], order[right] = order[right], order[left]
                left, right = left + 1, right - 1
        if right < middle:
            low = left
        if middle < left:
            high = right


@compiled
def _write_rows(
    x: Floats,
    tiles: Ints,
    blocks: Ints,
    lags: Ints,
    scale: Floats,
    targets: Singles,
    sources: Singles,
    boxes: Singles,
) -> None:
    for column in range(len(lags)):
        lag, factor = lags[column], scale[column]
        for tile in range(len(tiles)):
            for lane in range(LANES):
                targets[tile, column, lane] = x[tiles[tile, lane] - lag] * factor
    for block in range(len(blocks)):
        for column in range(len(lags)):
            lag, factor, low, high = lags[column], scale[column], np.inf, -np.inf
            for slot in range(BLOCK):
                value = x[blocks[block, slot] - lag] * factor
                sources[block * BLOCK + slot, column] = value
                low, high = min(low, value), max(high, value)
            boxes[block, column, 0], boxes[block, column, 1] = low, high


@compiled
def _enclose(boxes: Singles, groups: Singles) -> None:
    for group in range(len(groups)):
        for column in range(boxes.shape[1]):
            low, high = np.inf, -np.inf
            for block in range(group * GROUP, min(len(boxes), (group + 1) * GROUP)):
                low, high = min(low, boxes[block, column, 0]), max(high, boxes[block, column, 1])
            groups[group, column, 0], groups[group, column, 1] = low, high
