"""The charts that overlay summaries: usually two, the second dashed so that it reads in grey."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from spenra.analysis.result import Result, Summary
from spenra.concepts.chart import Chart, Curve, Style
from spenra.concepts.curves import padded
from spenra.display.model_charts import MOST_DOTS
from spenra.display.time_charts import without_a_fit
from spenra.hrv.frequency import BANDS
from spenra.hrv.time_domain import successive_pairs_ms
from spenra.support.arrays import Floats
from spenra.values.measures import MEASURES

Owners = Sequence[Result]
"""The result of each summary, where they are of different visits."""

_BINS = 40
_HEADROOM = 1.3  # of a spectrum, over its highest peak in LF or HF
_ELLIPSE_POINTS = 61


def _styled(pair: Sequence[Summary]) -> Iterator[tuple[Summary, Style, str]]:
    alike = len({summary.kind for summary in pair}) < len(pair)
    for at, summary in enumerate(pair):
        colour = "accent" if len(pair) == 1 or (alike and at) else summary.kind
        yield summary, "dashed" if at else "bold", colour


def _filled(chart: Chart, series: list[Curve], message: str) -> Chart:
    if not series:
        return replace(chart, message=message)
    top = max(float(s.y.max()) for s in series)
    return replace(chart, series=tuple(series), y_range=(0.0, 1.25 * top or 1.0))


def _owners(result: Result, pair: Sequence[Summary], owners: Owners) -> Sequence[Result]:
    return owners or [result] * len(pair)


def distribution_chart(result: Result, pair: Sequence[Summary], owners: Owners = ()) -> Chart:
    chart = Chart(
        "distributions",
        "Entropy rate of each beat",
        "Entropy rate (nats)",
        "Beats (%)",
        legend="below",
    )
    rates = (own.estimates[result.leading.estimator].rate for own in _owners(result, pair, owners))
    taken = [summary.take(rate) for summary, rate in zip(pair, rates, strict=True)]
    series = []
    if extent := padded(np.concatenate(taken), 0.02, 0.02):
        for values, (summary, style, colour) in zip(taken, _styled(pair), strict=True):
            counts, edges = np.histogram(values[np.isfinite(values)], _BINS, extent)
            if counts.any():
                centres = (edges[1:] + edges[:-1]) / 2
                series.append(
                    Curve(centres, 100 * counts / counts.sum(), style, colour, summary.label)
                )
    if result.fit is None:
        return without_a_fit(chart, result)
    return _filled(replace(chart, x_range=extent), series, "No beat here has an entropy.")


def spectrum_chart(result: Result, pair: Sequence[Summary], owners: Owners = ()) -> Chart:
    """The scale suits LF and HF; slower power may run off the top."""
    chart = Chart(
        "spectra",
        "Power spectrum",
        "Frequency (Hz)",
        "1000 ms²/Hz",
        x_range=(0.0, 0.45),
    )
    series = [
        Curve(summary.spectrum.hertz, summary.spectrum.density / 1000, style, colour, summary.label)
        for summary, style, colour in _styled(pair)
        if summary.spectrum
    ]
    if not series:
        if MEASURES["hf_ms2"] in result.measures and not result.complete:
            return replace(chart, message="Measuring…", is_pending=True)
        return replace(chart, message="A spectrum needs a minute of heartbeats.")
    edges = np.array([high for _, high, _ in BANDS.values()])
    top = max(float(s.y[s.x >= edges[0]].max()) for s in series)
    series = [replace(s, y=np.where(s.y <= _HEADROOM * top, s.y, np.nan)) for s in series]
    return replace(
        chart,
        series=(Curve(edges, edges, "rule", "faint"), *series),
        y_range=(0.0, _HEADROOM * top or 1.0),
        captions=tuple(((low + high) / 2, name.upper()) for name, (low, high, _) in BANDS.items()),
        legend="below",
    )


def poincare_chart(result: Result, pair: Sequence[Summary], owners: Owners = ()) -> Chart:
    quantity = result.study.quantity
    labels = (
        quantity.labelled(quantity.noun.capitalize()),
        quantity.labelled("Next"),
    )
    series: list[Curve] = []
    ellipses: list[Curve] = []
    for at, (summary, _, colour) in enumerate(_styled(pair)):
        usable = _owners(result, pair, owners)[at].intervals.usable
        x, y = successive_pairs_ms(summary.take(usable) * quantity.scale / 1000)
        if len(x) > 2:
            ellipses.append(Curve(*_ellipse(x, y), "line", "ink", "" if ellipses else "SD1, SD2"))
        every = 1 + 2 * len(x) // MOST_DOTS
        series.append(
            Curve(x[::every], y[::every], "pluses" if at else "dots", colour, summary.label)
        )
    extent = padded(np.concatenate([values for s in series for values in (s.x, s.y)]), 0.05, 0.2)
    message = "" if extent else "No two usable intervals follow each other here."
    return Chart(
        "poincare",
        "Poincaré plot",
        *labels,
        (Curve(np.array(extent), np.array(extent), "thin", "faint"), *series, *ellipses)
        if extent
        else (),
        x_range=extent,
        y_range=extent,
        legend="below",
        message=message,
    )


def _ellipse(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Its half axes are SD2, along the line of identity, and SD1."""
    angles = np.linspace(0, 2 * np.pi, _ELLIPSE_POINTS)
    along, across = (
        np.std(y + x, ddof=1) / 2 * np.cos(angles),
        np.std(y - x, ddof=1) / 2 * np.sin(angles),
    )
    return x.mean() + along - across, y.mean() + along + across


def multiscale_chart(result: Result, pair: Sequence[Summary], owners: Owners = ()) -> Chart:
    chart = Chart(
        "multiscale",
        "Multiscale (extension)",
        "Scale (values averaged)",
        "Fixed (nats)",
        x_kind="whole",
    )
    series = []
    for summary, style, colour in _styled(pair):
        means = np.array(summary.multiscale)
        scales = np.arange(1.0, len(means) + 1)
        if np.isfinite(means).any():
            series += [
                Curve(scales, means, style, colour, summary.label),
                Curve(scales, means, "marks", colour),
            ]
    if not series:
        if result.study.settings.multiscale and not result.no_entropy:
            return replace(chart, message="Fitting each scale…", is_pending=True)
        return replace(
            chart, message=result.no_entropy or "Switch on “Multiscale” to compute this."
        )
    y_range = padded(np.concatenate([s.y for s in series]), 0.1, 0.4)
    return replace(
        chart, series=tuple(series), x_range=(0.5, len(series[0].x) + 0.5), y_range=y_range
    )
