"""Scores the adaptive model at each order, and evaluates it at one."""

from dataclasses import replace
from functools import partial

import numpy as np

from spenra.entropy.adaptive import mixing
from spenra.entropy.adaptive.fit import AdaptiveFit, OrderScores
from spenra.entropy.adaptive.model import Densities, Model
from spenra.entropy.cv_errors import errors_beside_the_best
from spenra.entropy.fit import negentropy
from spenra.entropy.pairs import Pairs, Tick
from spenra.entropy.sampling import Sample
from spenra.entropy.selection import Selection, block_to_leave_out, scored_targets
from spenra.support.arrays import Floats
from spenra.support.progress import Progress
from spenra.support.threads import spread

_MESSAGE = "Fitting the adaptive model"
_ORDERS_AT_ONCE = 2  # each holds 400 bytes a value while it is scored
_SHORT = 10_000  # values; the memory of so few does not matter, and all orders go at once

# The fixed density brings the bias of its bandwidths with it. So it is mixed in only where that
# gains much, and where it scores better by itself or would have most of the weight.
_WORTHWHILE_GAIN = 0.04  # nats; twice what the local model's freedom costs on white noise
_DOMINANT_SHARE = 2 / 3


def fit_adaptive(
    x: Floats,
    selection: Selection,
    order: int | None,
    leave_out: int | None,
    progress: Progress,
    scores: OrderScores | None = None,
    *,
    may_mix: bool = True,
) -> AdaptiveFit:
    """`selection` is the fixed estimator's, whose targets and block we share.

    `scores` from an earlier fit to the same series spares the search over orders. Without
    `may_mix` the fixed density is never mixed in, since it would bring its bias into a change.
    """
    orders, tick = len(selection.cv), partial(progress, _MESSAGE)
    held_out = model = Model(x, orders, selection.half_block, selection.floor, tick)
    scores = scores or _score_orders(x, held_out, selection, tick, may_mix)
    order = min(order or int(np.argmin(scores.cv)) + 1, orders)
    share, bandwidths = scores.fixed_shares[order - 1], np.array(selection.bandwidths[order - 1])

    def near_the_end(_: float) -> None:
        tick(1.0)

    densities = held_out.densities(order)
    log_loss = densities.log_loss(x)
    leave_out = block_to_leave_out(x, selection, leave_out)
    if leave_out != selection.half_block:
        model = Model(x, orders, leave_out, selection.floor, near_the_end)
        densities = model.densities(order)
    if share:
        fixed = _fixed_log_loss(x, selection, order, None, near_the_end)
        log_loss = mixing.mixed_log_loss(log_loss, fixed, share)
        moments = mixing.mixed_moments(x, densities, bandwidths, share, leave_out, near_the_end)
        entropy, variance = moments
    else:
        entropy, _, variance = densities.moments()
    return AdaptiveFit(
        _selection=selection,
        order=order,
        leave_out=leave_out,
        entropy_rate=entropy,
        negentropy=negentropy(entropy, variance),
        neighbours=np.where(np.isnan(entropy), np.nan, model.support),
        log_loss=log_loss,
        _scores=scores,
        _densities=densities,
        _x=x,
    )


def _score_orders(
    x: Floats, model: Model, selection: Selection, tick: Tick, may_mix: bool
) -> OrderScores:
    targets, orders = scored_targets(x, selection, lambda _: tick(0.0)), len(selection.cv)

    losses = np.empty((orders, len(targets.positions)))

    fresh: dict[int, Densities] = {}
    cv: tuple[float, ...] = ()

    def score(first: int, last: int, stride: int) -> None:
        for at in range(first, last, stride):
            fresh[at] = model.densities(at + 1)
            losses[at] = -np.log(fresh[at].at(targets.positions, x[targets.positions]))

    at_once = orders if len(x) < _SHORT else _ORDERS_AT_ONCE
    for first in range(0, orders, at_once):
        tick(first / orders)
        last = min(orders, first + at_once)
        spread(score, first, last)
        cv += tuple(float(np.average(loss, weights=targets.weights)) for loss in losses[first:last])
        if (best := int(np.argmin(cv))) in fresh:
            model.keep(best + 1, fresh[best])
        fresh.clear()
    unmixed = OrderScores(cv, (0.0,) * orders, errors_beside_the_best(losses, targets.weights))
    if not may_mix:
        return unmixed

    def mixed(order: int, loss: Floats) -> tuple[float, float]:
        fixed = _fixed_log_loss(x, selection, order, targets, lambda _: tick(1.0))
        return mixing.best_share(loss, fixed[targets.positions], targets.weights)

    share, mixed_cv = mixed(selection.best_order, losses[int(np.argmin(cv))])
    fixed_leads = min(selection.cv) < min(cv) or share > _DOMINANT_SHARE
    if not (fixed_leads and min(cv) - mixed_cv > _WORTHWHILE_GAIN):
        return unmixed
    shares, cv = zip(*(mixed(order, loss) for order, loss in enumerate(losses, 1)), strict=True)
    return replace(unmixed, cv=cv, fixed_shares=shares)


def _fixed_log_loss(
    x: Floats, selection: Selection, order: int, targets: Sample | None, tick: Tick
) -> Floats:
    """For each value, or only for `targets`; the rest is NaN."""
    precision = 1 / np.array(selection.bandwidths[order - 1])
    pairs = Pairs(x, precision, targets.positions if targets else None)
    losses = np.full(len(x), np.nan)
    losses[pairs.positions] = pairs.scores(precision, selection.half_block, tick)
    return losses
