"""The charts that show the fitted model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spenra.analysis.bootstrap import NORMAL_QUANTILE
from spenra.analysis.result import Estimate, Result
from spenra.concepts.chart import Chart, Curve, Style
from spenra.concepts.curves import padded
from spenra.display.time_charts import without_a_fit
from spenra.entropy.adaptive.fit import AdaptiveFit
from spenra.entropy.fit import CARRIED_NATS, Fit
from spenra.entropy.fixed import predictive_density
from spenra.support.arrays import Floats

MOST_DOTS = 4000

_FEWEST_SHOWN_ORDERS = 3  # so that the axis has whole numbers to mark
_SHOWN_PERCENT = 80  # of the orders, at least
_LEAST_SHOWN_NATS = 0.05  # so that a flat curve looks flat


def cv_chart(result: Result, so_far: Sequence[float] = ()) -> Chart:
    """Each curve above its own minimum, with a ring at the order in use.

    An order whose band reaches zero is as good as the best. `so_far` is that of a running fit.
    """
    last = len(result.fit.cv) if result.fit else result.study.settings.max_order
    chart = Chart(
        "cv",
        "Fit by order p (CV)",
        "Order p (past values used)",
        "Above best (nats)",
        x_kind="whole",
        x_range=(0.3, max(last, _FEWEST_SHOWN_ORDERS) + 0.9),
        legend="below",
    )
    looks: tuple[tuple[Estimate, Style, str], ...] = (
        (result.leading, "bold", "accent"),
        (result.other, "dashed", "muted"),
    )
    fits = [estimate.fit for estimate, _, _ in looks if estimate.fit]
    if not fits and so_far:
        excess = np.array(so_far) - min(so_far)
        marks = Curve(np.arange(1.0, len(so_far) + 1), excess, "marks", "muted", "Fixed")
        return replace(chart, series=(marks,), y_range=_cv_range([excess]))
    if not fits:
        return without_a_fit(chart, result)
    is_carried = result.fit and result.fit._selection.wild_nats >= CARRIED_NATS
    # A score that a few beats carry must not flatten the other curve.
    sound = [fit for fit in fits if not (is_carried and fit is result.fit)]
    bands = [_cv_band(own.fit, colour) for own, _, colour in looks if own.fit and own.fit in sound]
    lines = [curve for look in looks for curve in _cv_curves(*look)]
    series = [*filter(None, bands), *lines]
    y_range = _cv_range([fit.cv - fit.cv.min() for fit in sound])
    note = "Fixed: a few beats" if is_carried else ""
    note = "Only order 1 fitted" if last == 1 else note
    captions = ((0.6 + max(last, _FEWEST_SHOWN_ORDERS) / 2, note),) if note else ()
    return replace(chart, series=tuple(series), y_range=y_range, captions=captions)


def _cv_curves(estimate: Estimate, style: Style, colour: str) -> list[Curve]:
    if (fit := estimate.fit) is None:
        return []
    orders, excess = np.arange(1.0, len(fit.cv) + 1), fit.cv - fit.cv.min()
    used, name = slice(fit.order - 1, fit.order), estimate.estimator.name.capitalize()
    return [
        Curve(orders, excess, style, colour, f"{name}: {fit.order}"),
        Curve(orders[used], excess[used], "rings", colour),
    ]


def _cv_band(fit: Fit, colour: str) -> Curve | None:
    """The 95% interval of each score less the best, which an older study does not hold."""
    if len(fit._cv_errors) < 2:
        return None
    excess, margins = fit.cv - fit.cv.min(), NORMAL_QUANTILE * np.array(fit._cv_errors)
    edges = np.c_[excess - margins, excess + margins].ravel()
    return Curve(np.repeat(np.arange(1.0, len(excess) + 1), 2), edges, "band", colour)


def _cv_range(excesses: Sequence[Floats]) -> tuple[float, float]:
    """It shows the orders near the best. The lowest ones may lie far above it."""
    near = max(float(np.percentile(excess, _SHOWN_PERCENT)) for excess in excesses)
    top = max(_LEAST_SHOWN_NATS, 1.6 * near)
    return -0.2 * top, top


def density_chart(result: Result, index: int | None) -> Chart:
    """What the model expected at one beat, from what past, and what came."""
    quantity = result.study.quantity
    noun, scale = quantity.noun, quantity.scale
    chart = Chart(
        "density",
        f"Next {noun}, as predicted",
        quantity.labelled(noun.capitalize()),
        f"% per {quantity.unit or 'unit'}",
    )
    fit, x = result.leading.fit, result.intervals.usable
    if fit is None:
        return without_a_fit(chart, result)
    if index is None or np.isnan(fit.entropy_rate[index]):
        return replace(chart, message=f"No prediction: this {noun} or its past is excluded.")
    past = x[index - fit.order : index] * scale
    if isinstance(fit, AdaptiveFit):
        grid, density = fit.predictive_density(index)
    else:
        grid, density = predictive_density(x, fit.bandwidths, index, fit.leave_out)
        past = past[np.isfinite(fit.bandwidths[:0:-1])]
    density = 100 * density / scale
    came = x[index : index + 1] * scale
    series = (
        Curve(grid * scale, density, "area", "accent"),
        Curve(
            past,
            np.full(len(past), 0.04 * density.max()),
            "marks",
            "muted",
            f"{noun.capitalize()}s before",
        ),
        Curve(came, came, "rule", "ink", "Actual"),
    )
    seen = np.r_[grid[density > 0.003 * density.max()] * scale, past, came]
    return replace(
        chart, series=series, x_range=padded(seen), y_range=(0.0, 1.35 * float(density.max()))
    )


def lag_chart(result: Result) -> Chart:
    """Each value's entropy, placed by the two values before it."""
    quantity = result.study.quantity
    chart = Chart(
        "lag",
        "Entropy by recent past",
        quantity.labelled("Two back"),
        quantity.labelled("One back"),
    )
    if result.fit is None:
        return without_a_fit(chart, result)
    x, entropy = result.intervals.usable * quantity.scale, result.leading.rate
    rows = np.flatnonzero(np.isfinite(entropy[2:] + x[:-2])) + 2
    if not len(rows):
        return replace(chart, message=f"No three usable {quantity.noun}s follow each other.")
    rows = rows[:: 1 + len(rows) // MOST_DOTS]
    low, high = np.percentile(entropy[rows], (2, 98)).tolist()
    dots = Curve(x[rows - 2], x[rows - 1], "dots", "accent", shades=entropy[rows])
    return replace(
        chart,
        series=(dots,),
        x_range=padded(x),
        y_range=padded(x),
        scale=("nats", low, high + 1e-9),
    )
