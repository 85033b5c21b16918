"""The sums over pairs of rows.

Each lane holds one target, and the sources pass by one at a time, so a target's sums are formed in
one fixed order whatever the thread count. Coordinates arrive scaled so that a pair's weight is
`2**-distance`. Column 0 is the future and the others are the past.

Sources come in compact blocks, nearest first. A block, or a source, is passed over when it weighs
less than `2**-cut` of the nearest neighbour for every target of the tile. A tile whose nearest
neighbours are so far that float32 would lose them is summed again, relative to those neighbours.
"""

import math
from typing import Any

import numpy as np

from spenra.entropy.simd import (
    LANES,
    any_less,
    fma,
    full,
    halvings,
    load,
    maximum,
    minimum,
    splat,
    store,
    where_less,
)
from spenra.support.arrays import Floats, Ints, Singles
from spenra.support.compiling import compiled

BLOCK = 16  # sources under one bounding box
TAPS = 28  # grid points that one kernel covers
FINE = 4  # bins to a grid step, and also the bins over which one source is spread
FAR = 1e30  # the distance of a pair that is left out

_ZERO: Any = np.int64(0)  # a literal 0 would make numba compile each helper once more
_HELD = 64  # sources whose weights wait for the gradient pass; they fit the first-level cache
_SAFE = 25.0  # halvings that a nearest neighbour may be away before its tile is summed again


@compiled
def _box_distance(targets: Singles, tile: int, boxes: Singles, block: int, column: int) -> Any:
    value = load(targets, (tile * targets.shape[1] + column) * LANES)
    corner = (block * boxes.shape[1] + column) * 2
    return value - minimum(maximum(value, splat(boxes, corner)), splat(boxes, corner + 1))


@compiled
def _past_box_distance(targets: Singles, tile: int, boxes: Singles, block: int) -> Any:
    total = full(0.0)
    for column in range(1, targets.shape[1]):
        gap = _box_distance(targets, tile, boxes, block, column)
        total = fma(gap, gap, total)
    return total


@compiled
def _difference(targets: Singles, tile: int, sources: Singles, source: int, column: int) -> Any:
    columns = targets.shape[1]
    value = load(targets, (tile * columns + column) * LANES)
    return value - splat(sources, source * columns + column)


@compiled
def _left_out(at: Any, source_at: Singles, source: int, half_block: float) -> Any:
    """`FAR` for each target whose block holds the source, and 0 for the others."""
    apart = at - splat(source_at, source)
    return where_less(maximum(apart, full(0.0) - apart), full(half_block), full(FAR), full(0.0))


@compiled
def _past_distances(
    targets: Singles,
    tile: int,
    at: Any,
    sources: Singles,
    source_at: Singles,
    block: int,
    half_block: float,
    out: Singles,
) -> None:
    """Fill `out[source in the block, lane]`. Four sums run side by side, so that none waits."""
    columns = targets.shape[1]
    for slot in range(0, BLOCK, 4):
        source = block * BLOCK + slot
        a = _left_out(at, source_at, source, half_block)
        b = _left_out(at, source_at, source + 1, half_block)
        c = _left_out(at, source_at, source + 2, half_block)
        d = _left_out(at, source_at, source + 3, half_block)
        for column in range(1, columns):
            own, cell = load(targets, (tile * columns + column) * LANES), source * columns + column
            gap_a, gap_b = own - splat(sources, cell), own - splat(sources, cell + columns)
            gap_c = own - splat(sources, cell + 2 * columns)
            gap_d = own - splat(sources, cell + 3 * columns)
            a, b = fma(gap_a, gap_a, a), fma(gap_b, gap_b, b)
            c, d = fma(gap_c, gap_c, c), fma(gap_d, gap_d, d)
        store(out, slot * LANES, a)
        store(out, (slot + 1) * LANES, b)
        store(out, (slot + 2) * LANES, c)
        store(out, (slot + 3) * LANES, d)


@compiled
def _add_moments(
    targets: Singles,
    tile: int,
    sources: Singles,
    held: Ints,
    count: int,
    weights: Singles,
    columns: int,
    out: Singles,
) -> None:
    """Add the held weights, and their products with each column's squared differences."""
    base = tile * out.shape[1] * 2 * LANES
    joint, past = full(0.0), full(0.0)
    for slot in range(count):
        joint = joint + load(weights, slot * 2 * LANES)
        past = past + load(weights, (slot * 2 + 1) * LANES)
    store(out, base + 2 * LANES, load(out, base + 2 * LANES) + joint)
    store(out, base + 3 * LANES, load(out, base + 3 * LANES) + past)
    for column in range(columns):
        joint, past = full(0.0), full(0.0)
        for slot in range(count):
            gap = _difference(targets, tile, sources, held[slot], column)
            square = gap * gap
            joint = fma(load(weights, slot * 2 * LANES), square, joint)
            past = fma(load(weights, (slot * 2 + 1) * LANES), square, past)
        at = base + (column + 2) * 2 * LANES
        store(out, at, load(out, at) + joint)
        store(out, at + LANES, load(out, at + LANES) + past)


@compiled
def score_tiles(
    targets: Singles,
    target_at: Singles,
    homes: Ints,
    sources: Singles,
    source_at: Singles,
    boxes: Singles,
    reach: int,
    half_block: float,
    cut: float,
    distances: Singles,
    weights: Singles,
    held: Ints,
    out: Singles,
    first: int,
    last: int,
    stride: int,
) -> None:
    """Fill `out[tile, item, joint or past, lane]`.

    Item 0 is the distance taken off every pair, item 1 the sum of weights, and any further items
    the weighted squared differences of each column.
    """
    items = out.shape[1]
    for tile in range(first, last, stride):
        base = tile * items * 2 * LANES
        at = load(target_at, tile * LANES)
        joint_shift, past_shift = full(0.0), full(0.0)
        for _ in range(2):
            store(out, base, joint_shift)
            store(out, base + LANES, past_shift)
            for item in range(2, 2 * items):
                store(out, base + item * LANES, full(0.0))
            joint_near, past_near = full(FAR), full(FAR)
            count = _ZERO
            for step in range(reach):
                block = homes[tile] ^ step
                if block >= len(boxes):
                    continue
                past = _past_box_distance(targets, tile, boxes, block)
                gap = _box_distance(targets, tile, boxes, block, _ZERO)
                excess = minimum(past - past_near, fma(gap, gap, past) - joint_near)
                if not any_less(excess, full(cut)):
                    continue
                _past_distances(targets, tile, at, sources, source_at, block, half_block, distances)
                for source in range(block * BLOCK, min(len(sources), (block + 1) * BLOCK)):
                    past = load(distances, (source - block * BLOCK) * LANES)
                    gap = _difference(targets, tile, sources, source, _ZERO)
                    joint = fma(gap, gap, past)
                    if not any_less(minimum(past - past_near, joint - joint_near), full(cut)):
                        continue
                    joint_near, past_near = minimum(joint, joint_near), minimum(past, past_near)
                    store(weights, count * 2 * LANES, halvings(joint - joint_shift))
                    store(weights, (count * 2 + 1) * LANES, halvings(past - past_shift))
                    held[count] = source
                    count += 1
                if count > len(held) - BLOCK:
                    _add_moments(targets, tile, sources, held, count, weights, items - 2, out)
                    count = _ZERO
            _add_moments(targets, tile, sources, held, count, weights, items - 2, out)
            if not any_less(full(2 * _SAFE), joint_near - joint_shift):
                break
            joint_shift, past_shift = joint_near, past_near


@compiled
def density_tiles(
    targets: Singles,
    target_at: Singles,
    homes: Ints,
    sources: Singles,
    source_at: Singles,
    boxes: Singles,
    reach: int,
    half_block: float,
    cut: float,
    first_bins: Ints,
    bin_shares: Singles,
    bin_places: Singles,
    taps: Singles,
    distances: Singles,
    bins: Singles,
    density: Singles,
    sums: Singles,
    entropy: Floats,
    first: int,
    last: int,
    stride: int,
) -> None:
    """Sum each target's predictive density on a grid, and take its entropy in grid steps.

    A source's weight goes into `FINE` bins from `first_bins[source]` on, in its `bin_shares`. Only
    then does each bin get its kernel, which is far less work than a kernel for each source. `bins`
    is zeroed scratch space, and `density` is left holding the last tile's densities.

    `sums[tile]` gets the distance to the nearest neighbour and the sums of w², w, w·d, w·d² and
    w·2**-d², where d is the difference of the futures.
    """
    for tile in range(first, last, stride):
        at = load(target_at, tile * LANES)
        shift = full(0.0)
        for _ in range(2):
            near, squares = full(FAR), full(0.0)
            low, high = len(bins), 0
            for step in range(reach):
                block = homes[tile] ^ step
                if block >= len(boxes):
                    continue
                if not any_less(_past_box_distance(targets, tile, boxes, block) - near, full(cut)):
                    continue
                _past_distances(targets, tile, at, sources, source_at, block, half_block, distances)
                for source in range(block * BLOCK, min(len(sources), (block + 1) * BLOCK)):
                    past = load(distances, (source - block * BLOCK) * LANES)
                    if not any_less(past - near, full(cut)):
                        continue
                    near = minimum(past, near)
                    weight = halvings(past - shift)
                    squares = fma(weight, weight, squares)
                    first_bin = first_bins[source]
                    low, high = min(low, first_bin), max(high, first_bin + FINE)
                    for offset in range(FINE):
                        cell = (first_bin + offset) * LANES
                        share = splat(bin_shares, source * FINE + offset)
                        store(bins, cell, fma(weight, share, load(bins, cell)))
            store(sums, tile * 6 * LANES, near)
            store(sums, (tile * 6 + 1) * LANES, squares)
            _empty_bins(targets, tile, bins, low, high, bin_places, taps, density, sums)
            if not any_less(full(_SAFE), near - shift):
                break
            shift = near
        _take_entropy(density, low // FINE, high // FINE + TAPS, entropy, tile)


@compiled
def _empty_bins(
    targets: Singles,
    tile: int,
    bins: Singles,
    low: int,
    high: int,
    bin_places: Singles,
    taps: Singles,
    density: Singles,
    sums: Singles,
) -> None:
    """Turn the bins from `low` to `high` into the density and the last four sums."""
    zero = full(0.0)
    for node in range(len(density)):
        store(density, node * LANES, zero)
    own = load(targets, tile * targets.shape[1] * LANES)
    total, mean, spread, at_own = zero, zero, zero, zero
    for at in range(low, high):
        weight = load(bins, at * LANES)
        if not any_less(zero, maximum(weight, zero - weight)):
            continue
        store(bins, at * LANES, zero)
        gap = own - splat(bin_places, at)
        total, at_own = total + weight, fma(weight, halvings(gap * gap), at_own)
        mean, spread = fma(weight, gap, mean), fma(weight * gap, gap, spread)
        for tap in range(TAPS):
            cell = (at // FINE + tap) * LANES
            height = splat(taps, at % FINE * TAPS + tap)
            store(density, cell, fma(weight, height, load(density, cell)))
    store(sums, (tile * 6 + 2) * LANES, total)
    store(sums, (tile * 6 + 3) * LANES, mean)
    store(sums, (tile * 6 + 4) * LANES, spread)
    store(sums, (tile * 6 + 5) * LANES, at_own)


@compiled
def _take_entropy(density: Singles, low: int, high: int, entropy: Floats, tile: int) -> None:
    for lane in range(LANES):
        mass = 0.0
        for node in range(low, high):
            mass += density[node, lane]
        total = 0.0
        for node in range(low, high):
            share = density[node, lane] / mass
            if share > 1e-10:
                total -= share * math.log(share)
        entropy[tile * LANES + lane] = total


def aligned(*shape: int) -> Singles:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = math.prod(shape)
    raw = np.zeros(size + 16, np.float32)
    offset = -raw.ctypes.data % 64 // 4
    return raw[offset : offset + size].reshape(shape)


def score_scratch() -> tuple[Singles, Singles, Ints]:
    """The `distances`, `weights` and `held` of one call of `score_tiles`."""
    return aligned(BLOCK, LANES), aligned(_HELD, 2, LANES), np.empty(_HELD, np.int64)
