"""The charts that show the fitted model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spenra.analysis.result import Result
from spenra.display.chart import Chart, Series
from spenra.display.time_charts import padded, waiting_message
from spenra.entropy.estimator import predictive_density

MOST_DOTS = 4000


def cv_chart(result: Result, so_far: Sequence[float] = ()) -> Chart:
    """`so_far` is the curve of a fit that is still running."""
    scores = result.fit.cv if result.fit else np.array(so_far)
    orders = np.arange(1.0, len(scores) + 1)
    last = len(scores) if result.fit else result.study.settings.max_order
    chart = Chart(
        "cv",
        "CV score by order",
        "Order p (values of past)",
        "CV (nats)",
        x_kind="whole",
        x_range=(0.3, last + 0.9),
    )
    if not len(scores):
        return replace(chart, message=waiting_message(result))
    series = [Series(orders, scores, "line", "muted"), Series(orders, scores, "marks", "muted")]
    if result.fit:
        used = slice(result.fit.order - 1, result.fit.order)
        series.append(
            Series(orders[used], scores[used], "rings", "accent", f"In use: {result.fit.order}")
        )
    return replace(chart, series=tuple(series), y_range=padded(scores, 0.12, 0.12))


def density_chart(result: Result, index: int | None) -> Chart:
    """What the model expected at one beat, from what past, and what came."""
    quantity = result.study.quantity
    noun, scale = quantity.noun, quantity.scale
    chart = Chart(
        "density",
        f"Predicted next {noun}",
        quantity.labelled(noun.capitalize()),
        f"% per {quantity.unit or 'unit'}",
    )
    fit, x = result.fit, result.intervals.usable
    if fit is None:
        return replace(chart, message=waiting_message(result))
    if index is None or np.isnan(fit.entropy_rate[index]):
        return replace(chart, message=f"No prediction: this {noun} or its past is excluded.")
    grid, density = predictive_density(x, fit.bandwidths, index, fit.leave_out)
    density = 100 * density / scale
    past, came = (
        x[index - fit.order : index][np.isfinite(fit.bandwidths[:0:-1])] * scale,
        x[index : index + 1] * scale,
    )
    series = (
        Series(grid * scale, density, "area", "accent"),
        Series(past, np.full(len(past), 0.04 * density.max()), "marks", "muted", "Its past"),
        Series(came, came, "rule", "ink", "What came"),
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
        "Entropy rate by recent past",
        quantity.labelled("Two back"),
        quantity.labelled("One back"),
    )
    if result.fit is None:
        return replace(chart, message=waiting_message(result))
    x, entropy = result.intervals.usable * quantity.scale, result.entropy_rate
    rows = np.flatnonzero(np.isfinite(entropy[2:] + x[:-2])) + 2
    rows = rows[:: 1 + len(rows) // MOST_DOTS]
    low, high = np.percentile(entropy[rows], (2, 98)).tolist()
    dots = Series(x[rows - 2], x[rows - 1], "dots", "accent", shades=entropy[rows])
    return replace(
        chart,
        series=(dots,),
        x_range=padded(x),
        y_range=padded(x),
        scale=("nats", low, high + 1e-9),
    )
