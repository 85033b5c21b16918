"""The sums over pairs of rows.

Each lane holds one target, and the sources pass by one at a time, so a target's sums are formed in
one fixed order whatever the thread count. Coordinates arrive scaled so that a pair's weight is
`2**-distance`. Column 0 is the future and the others are the past. Tiles differ in their work, so
each thread takes the next tile that is left.

Sources come in compact blocks, nearest first. A block, or a group of them, is passed over when it
weighs less than `2**-cut` of the nearest neighbour for every target of the tile. A tile whose
nearest neighbours are so far that float32 would lose them is summed again, relative to those.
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
    rough_halvings,
    splat,
    store,
    take_next,
    where_less,
)
from spenra.support.arrays import Floats, Ints, Singles
from spenra.support.compiling import compiled

BLOCK = 16  # sources under one bounding box
GROUP = 8  # blocks under one larger box
TAPS = 28  # grid points that one kernel covers
FINE = 4  # bins to a grid step, and also the bins over which one source is spread
FAR = 1e30  # the distance of a pair that is left out

_ZERO: Any = np.int64(0)  # a literal 0 would make numba compile each helper once more
_LOG_2 = math.log(2)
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
def _past_matters(
    targets: Singles, tile: int, boxes: Singles, box: int, near: Any, cut: float
) -> bool:
    """Whether a source in the box could be within the cut of some target's nearest neighbour."""
    return any_less(_past_box_distance(targets, tile, boxes, box) - near, full(cut))


@compiled
def _matters(
    targets: Singles,
    tile: int,
    boxes: Singles,
    box: int,
    joint_near: Any,
    past_near: Any,
    cut: float,
) -> bool:
    """The same, by the past alone or by the past and the future together."""
    past = _past_box_distance(targets, tile, boxes, box)
    gap = _box_distance(targets, tile, boxes, box, _ZERO)
    return any_less(minimum(past - past_near, fma(gap, gap, past) - joint_near), full(cut))


@compiled
def _difference(targets: Singles, tile: int, sources: Singles, source: int, column: int) -> Any:
    columns = targets.shape[1]
    value = load(targets, (tile * columns + column) * LANES)
    return value - splat(sources, source * columns + column)


@compiled
def _mark_left_out(
    target_at: Singles, tile: int, block_of: Ints, half_block: float, marks: Ints
) -> None:
    """Write `tile` into the mark of each block with a source that some target must leave out."""
    side = int(half_block)
    for target in range(tile * LANES, (tile + 1) * LANES):
        at = int(target_at[target])
        for position in range(max(0, at - side), min(len(block_of), at + side + 1)):
            marks[block_of[position]] = tile


@compiled
def _leave_out(
    at: Any, source_at: Singles, block: int, half_block: float, distances: Singles
) -> None:
    """Set the whole distance to `FAR` for each target whose left-out block holds the source."""
    for slot in range(BLOCK):
        apart = at - splat(source_at, block * BLOCK + slot)
        apart = maximum(apart, full(0.0) - apart)
        distance = load(distances, slot * LANES)
        store(distances, slot * LANES, where_less(apart, full(half_block), full(FAR), distance))


@compiled
def _past_distances(
    targets: Singles, tile: int, sources: Singles, block: int, out: Singles, keep_parts: bool
) -> None:
    """Fill `out[0, source in the block, lane]`. Four sums run side by side, so that none waits.

    With `keep_parts`, `out[column]` gets the distance over the lags up to that column.
    """
    columns = targets.shape[1]
    for slot in range(0, BLOCK, 4):
        source = block * BLOCK + slot
        a, b, c, d = full(0.0), full(0.0), full(0.0), full(0.0)
        for column in range(1, columns):
            own, cell = load(targets, (tile * columns + column) * LANES), source * columns + column
            gap_a, gap_b = own - splat(sources, cell), own - splat(sources, cell + columns)
            gap_c = own - splat(sources, cell + 2 * columns)
            gap_d = own - splat(sources, cell + 3 * columns)
            a, b = fma(gap_a, gap_a, a), fma(gap_b, gap_b, b)
            c, d = fma(gap_c, gap_c, c), fma(gap_d, gap_d, d)
            if keep_parts:
                _store_four(out, column * BLOCK + slot, a, b, c, d)
        _store_four(out, slot, a, b, c, d)


@compiled
def _store_four(out: Singles, first: int, a: Any, b: Any, c: Any, d: Any) -> None:
    store(out, first * LANES, a)
    store(out, (first + 1) * LANES, b)
    store(out, (first + 2) * LANES, c)
    store(out, (first + 3) * LANES, d)


@compiled
def _add_to_pair(out: Singles, at: int, joint: Any, past: Any) -> None:
    store(out, at, load(out, at) + joint)
    store(out, at + LANES, load(out, at + LANES) + past)


@compiled
def _add_moments(distances: Singles, weights: Singles, out: Singles) -> None:
    """Add the products of a block's weights with its distances up to each lag."""
    for column in range(1, len(distances)):
        joint, past = full(0.0), full(0.0)
        for slot in range(BLOCK):
            distance = load(distances, (column * BLOCK + slot) * LANES)
            joint = fma(load(weights, slot * 2 * LANES), distance, joint)
            past = fma(load(weights, (slot * 2 + 1) * LANES), distance, past)
        _add_to_pair(out, (column + 2) * 2 * LANES, joint, past)


@compiled
def score_tiles(
    targets: Singles,
    target_at: Singles,
    homes: Ints,
    sources: Singles,
    source_at: Singles,
    block_of: Ints,
    boxes: Singles,
    groups: Singles,
    reach: int,
    half_block: float,
    cut: float,
    marks: Ints,
    distances: Singles,
    weights: Singles,
    out: Singles,
    target_order: Ints,
    lags: Ints,
    scores: Floats,
    slopes: Floats,
    next_tile: Ints,
    last: int,
) -> None:
    """Fill `scores[target]`, less a constant, and any `slopes[target, lag]`, by log precision².

    `target_order` is the target of each lane of each tile, and `lags` the lag of each column.

    A tile's sums are formed in `out[item, joint or past, lane]`.
    Item 0 is the distance taken off every pair, item 1 the sum of weights, and item 2 the weighted
    squared differences of the futures. Any further items are the weighted distances over the lags
    up to each column, which cost half as much as each lag's own squared differences would.
    """
    items = len(out)
    for _ in range(last):
        tile = take_next(next_tile)
        if tile >= last:
            break
        at = load(target_at, tile * LANES)
        _mark_left_out(target_at, tile, block_of, half_block, marks)
        joint_shift, past_shift = full(0.0), full(0.0)
        for attempt in range(2):
            is_quick = items > 3 and attempt == 0  # nearly all of a search's work
            store(out, 0, joint_shift)
            store(out, LANES, past_shift)
            for item in range(2, 2 * items):
                store(out, item * LANES, full(0.0))
            joint_near, past_near = full(FAR), full(FAR)
            in_reach = True
            for step in range(reach):
                block = homes[tile] ^ step
                if step % GROUP == 0 and block // GROUP < len(groups):
                    in_reach = _matters(
                        targets, tile, groups, block // GROUP, joint_near, past_near, cut
                    )
                if block >= len(boxes) or not in_reach:
                    continue
                if not (_matters(targets, tile, boxes, block, joint_near, past_near, cut)):
                    continue
                _past_distances(targets, tile, sources, block, distances, items > 3)
                if marks[block] == tile:
                    _leave_out(at, source_at, block, half_block, distances)
                for slot in range(len(sources) - block * BLOCK, BLOCK):  # past the last source
                    store(distances, slot * LANES, full(FAR))
                joint_sum, past_sum, future_sum = full(0.0), full(0.0), full(0.0)
                for slot in range(BLOCK):
                    past = load(distances, slot * LANES)
                    gap = _difference(targets, tile, sources, block * BLOCK + slot, _ZERO)
                    square = gap * gap
                    joint = past + square
                    joint_near, past_near = minimum(joint, joint_near), minimum(past, past_near)
                    if is_quick:
                        joint, past = rough_halvings(joint), rough_halvings(past)
                    else:
                        joint, past = halvings(joint - joint_shift), halvings(past - past_shift)
                    store(weights, slot * 2 * LANES, joint)
                    store(weights, (slot * 2 + 1) * LANES, past)
                    joint_sum, past_sum = joint_sum + joint, past_sum + past
                    future_sum = fma(joint, square, future_sum)
                _add_to_pair(out, 2 * LANES, joint_sum, past_sum)
                _add_to_pair(out, 4 * LANES, future_sum, full(0.0))
                if items > 3:
                    _add_moments(distances, weights, out)
            if not any_less(full(2 * _SAFE), joint_near - joint_shift):
                break
            joint_shift, past_shift = joint_near, past_near
        _read_scores(out, target_order[tile * LANES : (tile + 1) * LANES], lags, scores, slopes)


@compiled
def _read_scores(own: Singles, targets: Ints, lags: Ints, scores: Floats, slopes: Floats) -> None:
    """Turn the sums of one tile into the scores and slopes of its targets."""
    for lane in range(len(targets)):
        target = targets[lane]
        joint, past = np.float64(own[1, 0, lane]), np.float64(own[1, 1, lane])
        shifted = (np.float64(own[0, 0, lane]) - np.float64(own[0, 1, lane])) * _LOG_2
        scores[target] = math.log(past / joint) + shifted
        if own[0, 1, lane] > FAR / 2:
            scores[target] = np.nan
        if not slopes.size:
            continue
        per_joint, per_past, before = _LOG_2 / joint, _LOG_2 / past, 0.0
        slopes[target, 0] = own[2, 0, lane] * per_joint - 0.5
        for column in range(1, len(lags)):
            up_to = own[column + 2, 0, lane] * per_joint - own[column + 2, 1, lane] * per_past
            slopes[target, lags[column]] = up_to - before
            before = up_to


@compiled
def density_tiles(
    targets: Singles,
    target_at: Singles,
    homes: Ints,
    sources: Singles,
    source_at: Singles,
    block_of: Ints,
    boxes: Singles,
    groups: Singles,
    reach: int,
    half_block: float,
    cut: float,
    first_bins: Ints,
    bin_shares: Singles,
    bin_places: Singles,
    taps: Singles,
    marks: Ints,
    distances: Singles,
    bins: Singles,
    density: Singles,
    sums: Singles,
    entropy: Floats,
    next_tile: Ints,
    last: int,
) -> None:
    """Sum each target's predictive density on a grid, and take its entropy in grid steps.

    A source's weight goes into `FINE` bins from `first_bins[source]` on, in its `bin_shares`. Only
    then does each bin get its kernel, which is far less work than a kernel for each source. `bins`
    is zeroed scratch space, and `density` is left holding the last tile's densities.

    `sums[tile]` gets the distance to the nearest neighbour and the sums of w², w, w·d, w·d² and
    w·2**-d², where d is the difference of the futures.
    """
    for _ in range(last):
        tile = take_next(next_tile)
        if tile >= last:
            break
        at = load(target_at, tile * LANES)
        _mark_left_out(target_at, tile, block_of, half_block, marks)
        shift = full(0.0)
        for _ in range(2):
            near, squares = full(FAR), full(0.0)
            low, high = len(bins), 0
            in_reach = True
            for step in range(reach):
                block = homes[tile] ^ step
                if step % GROUP == 0 and block // GROUP < len(groups):
                    in_reach = _past_matters(targets, tile, groups, block // GROUP, near, cut)
                if block >= len(boxes) or not in_reach:
                    continue
                if not (_past_matters(targets, tile, boxes, block, near, cut)):
                    continue
                _past_distances(targets, tile, sources, block, distances, False)
                if marks[block] == tile:
                    _leave_out(at, source_at, block, half_block, distances)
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
