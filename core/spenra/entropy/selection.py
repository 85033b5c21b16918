"""Bandwidths for each order by leave-one-out CV, and each order's l-block CV score."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from spenra.entropy.checking import bandwidth_floor, supported_order
from spenra.entropy.cv_errors import carried_by_few, errors_beside_the_best
from spenra.entropy.pairs import EXACT_CUTS, ROUGH_CUTS, Pairs, Tick
from spenra.entropy.rows import row_positions
from spenra.entropy.sampling import LONG_FROM, Sample, draw_sample
from spenra.entropy.search import ROUGH_TOLERANCE, Point, minimise, minimise_twice
from spenra.support.arrays import Floats, Ints
from spenra.support.progress import Progress

_WIDENING_TOLERANCE = 3e-4  # nats; it finds `k0` within about 2%, and a warning needs 30%
_WIDENING_TARGETS = 1_500  # at least; with the surprising ones gone, these find it within about 5%
_RUGGED_BELOW = 2_000  # rows; with fewer, single rows carve local minima into the score


@dataclass(frozen=True)
class Selection:
    """The costly part of a fit. Any of its orders can then be evaluated with no further search."""

    bandwidths: tuple[tuple[float, ...], ...]  # for orders 1, 2, …; inf is a lag switched off
    cv: tuple[float, ...]
    half_block: int  # as used, which is less than was asked for in a short series
    floor: float
    sampled_targets: int = 0  # 0 where all were used
    warnings: tuple[str, ...] = ()
    cv_errors: tuple[float, ...] = ()  # of each score less the best; an older study has none
    wild_targets: int = 0  # the few whose losses at the best order are far above all others
    wild_nats: float = 0.0  # that those add to its score
    sample: Sample | None = field(default=None, compare=False)  # not saved, but drawn again

    @property
    def best_order(self) -> int:
        return int(np.argmin(self.cv)) + 1


def fitting_block(half_block: int, rows: int) -> int:
    """Shrink a left-out block until it takes no more than half of the rows."""
    return min(half_block, rows // 4)


def block_to_leave_out(x: Floats, selection: Selection, leave_out: int | None) -> int | None:
    if leave_out is None:
        return None
    return fitting_block(leave_out, len(row_positions(x, len(selection.cv))))


def scored_targets(x: Floats, selection: Selection, tick: Tick) -> Sample:
    """Those on which `selection.cv` was scored."""
    orders = len(selection.cv)
    common = row_positions(x, orders)
    if not selection.sampled_targets:
        return Sample(common, np.full(len(common), 1 / len(common)))
    if selection.sample:
        return selection.sample
    z, _, width = _standardised(x, len(common), selection.floor)
    return draw_sample(z, common, orders, width, tick)


def select(
    x: Floats,
    max_order: int,
    half_block: int,
    *,
    step: float | None,
    exact: bool,
    progress: Progress,
    on_scores: Callable[[tuple[float, ...]], None] | None = None,
) -> Selection:
    """Fit orders 1 to `max_order`. `on_scores` is given the CV curve as it grows."""
    orders, lowered = supported_order(x, max_order)
    warnings = [lowered] if lowered else []
    common = row_positions(x, orders)
    block = fitting_block(half_block, len(common))
    if block < half_block:
        warnings.append(
            f"The left-out block was shrunk from {half_block} to {block} values on each side "
            "because the series is short."
        )
    floor = bandwidth_floor(x, step)
    z, scale, width = _standardised(x, len(common), floor)
    point = Point.at(np.full(2, 1 / width))
    search = minimise_twice if len(common) < _RUGGED_BELOW else minimise
    sample, cuts = None, EXACT_CUTS
    if not exact and len(common) >= LONG_FROM:
        sample = draw_sample(z, common, orders, width, partial(_report, progress, 1, orders))
        search, cuts = partial(minimise, tolerance=ROUGH_TOLERANCE), ROUGH_CUTS

    bandwidths: list[tuple[float, ...]] = []
    scores: list[float] = []
    targets = sample or Sample(common, np.full(len(common), 1 / len(common)))
    losses = np.empty((orders, len(targets.positions)))
    for order in range(1, orders + 1):
        tick = partial(_report, progress, order, orders)
        pairs = Pairs(z, point.precision, sample.positions if sample else None, cuts=cuts)
        weights = (
            sample.weights if sample else np.full(len(pairs.positions), 1 / len(pairs.positions))
        )
        objective = partial(_objective, pairs, weights, tick)
        point = search(objective, point, floor / scale)
        each = np.empty(len(z))
        each[pairs.positions] = pairs.scores(point.precision, block, tick)
        losses[order - 1] = each[targets.positions]
        scores.append(
            float(np.average(losses[order - 1], weights=targets.weights)) + math.log(scale)
        )
        bandwidths.append(tuple(scale / a if a else math.inf for a in point.precision.tolist()))
        if on_scores:
            on_scores(tuple(scores))
        point = point.with_new_lag()
    count = len(sample.positions) if sample else 0
    return Selection(
        tuple(bandwidths),
        tuple(scores),
        block,
        floor,
        count,
        tuple(warnings),
        errors_beside_the_best(losses, targets.weights),
        *carried_by_few(losses[np.argmin(scores)], targets.weights),
        sample,
    )


def future_bandwidth_without(
    x: Floats, selection: Selection, order: int, unwanted: Ints, tick: Tick
) -> float:
    """What `k0` becomes at one order, when the targets at `unwanted` do not count."""
    targets = scored_targets(x, selection, tick)
    z, scale, _ = _standardised(x, len(targets.positions), selection.floor)
    start = Point.at(scale / np.array(selection.bandwidths[order - 1]))
    wanted = np.flatnonzero(~np.isin(targets.positions, unwanted))
    wanted = wanted[:: max(1, len(wanted) // _WIDENING_TARGETS)]
    pairs, weights = Pairs(z, start.precision, targets.positions[wanted]), targets.weights[wanted]
    objective = partial(_objective, pairs, weights / weights.sum(), tick)
    found = minimise(objective, start, selection.floor / scale, _WIDENING_TOLERANCE)
    return scale / float(found.precision[0])


def _standardised(x: Floats, rows: int, floor: float) -> tuple[Floats, float, float]:
    """The series in standard deviations, that unit, and a rule-of-thumb bandwidth in it."""
    scale = float(np.nanstd(x))
    z = (x - np.nanmedian(x)) / scale
    return z, scale, max(0.7 * float(np.nanstd(np.diff(z))) * rows**-0.2, floor / scale, 0.01)


def _report(progress: Progress, order: int, orders: int, _: float) -> None:
    progress(f"Fitting order {order} of {orders}", (order - 1) / orders)


def _objective(
    pairs: Pairs, weights: Floats, tick: Tick, precision: Floats
) -> tuple[float, Floats, Floats]:
    # Plain sums, since a matrix product's rounding may depend on the BLAS thread count.
    scores, slopes = pairs.scores_and_slopes(precision, tick)
    slope = np.einsum("lt,t->l", slopes, weights)
    variances = np.einsum("lt,lt,t->l", slopes, slopes, weights) - slope**2
    return float((scores * weights).sum()), slope, variances
