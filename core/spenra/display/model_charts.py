"""The charts that show the fitted model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spenra.analysis.result import Estimate, Result
from spenra.concepts.chart import Chart, Curve, Style
from spenra.concepts.curves import padded
from spenra.display.time_charts import without_a_fit
from spenra.entropy.adaptive.fit import AdaptiveFit
from spenra.entropy.fixed import predictive_density

MOST_DOTS = 4000


def cv_chart(result: Result, so_far: Sequence[float] = ()) -> Chart:
    """Both curves, each with a ring at the order in use. `so_far` is that of a running fit."""
    last = len(result.fit.cv) if result.fit else result.study.settings.max_order
    chart = Chart(
        "cv",
        "Fit by order p (CV)",
        "Order p (past values used)",
        "Error (nats)",
        x_kind="whole",
        x_range=(0.3, last + 0.9),
        legend="below",
    )
    series = []
    looks: tuple[tuple[Estimate, Style, str], ...] = (
        (result.leading, "bold", "accent"),
        (result.other, "dashed", "muted"),
    )
    for estimate, style, colour in looks:
        if fit := estimate.fit:
            orders, used = np.arange(1.0, last + 1), slice(fit.order - 1, fit.order)
            name = f"{estimate.estimator.name.capitalize()}: {fit.order}"
            series.append(Curve(orders, fit.cv, style, colour, name))
            series.append(Curve(orders[used], fit.cv[used], "rings", colour))
    if not series and so_far:
        orders = np.arange(1.0, len(so_far) + 1)
        series = [Curve(orders, np.array(so_far), "marks", "muted", "Fixed")]
    if not series:
        return without_a_fit(chart, result)
    y_range = padded(np.concatenate([each.y for each in series]), 0.12, 0.12)
    return replace(chart, series=tuple(series), y_range=y_range)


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
