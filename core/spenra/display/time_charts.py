"""The charts that run along the recording."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from spenra.analysis.result import Result
from spenra.concepts.chart import Chart, Curve, Marker, Style
from spenra.concepts.curves import joined, padded
from spenra.concepts.manoeuvres import first_drug_s
from spenra.display.labels import pause_label
from spenra.entropy.fit import FEW_NEIGHBOURS
from spenra.entropy.window import windowed_mean
from spenra.support.arrays import Bools, Floats
from spenra.tilt.postures import markers
from spenra.tilt.segments import with_drug_phase
from spenra.values.intervals import worst_first
from spenra.values.measures import format_number
from spenra.values.recording import CLINICAL_KINDS, Event

_ITS_NOTE_S = 20.0  # a reflex test with a note so near needs no marker of its own
_LONG_RECORD_S = 3 * 3600.0
_LONGEST_JOINED_S = 20.0  # a running mean barely changes over so short a hole


def without_a_fit(chart: Chart, result: Result) -> Chart:
    """An empty chart that says why there is no fit, or that it is still to come."""
    if result.no_entropy:
        return replace(chart, message=result.no_entropy)
    return replace(chart, message="Fitting the model…", is_pending=True)


def along_time(result: Result, name: str, title: str, y_label: str) -> Chart:
    study, axis = result.study, result.study.quantity.axis
    clock_s = study.source.clock_s if study.source.duration_s > _LONG_RECORD_S else None
    return Chart(
        name,
        title,
        axis.title(study.source.duration_s) + ("" if clock_s is None else ", and time of day"),
        y_label,
        x_kind="time" if axis.is_time else "number",
        x_range=(0.0, study.source.duration_s),
        segments=with_drug_phase(study.segments, first_drug_s(study.events_with_kinds)),
        legend="below",
        clock_s=clock_s,
        tilt_s=result.upright[0].start_s if len(result.upright) == 1 else None,
        follows_zoom=True,
    )


def markers_of(result: Result) -> tuple[Marker, ...]:
    """Symptoms, drugs and the longest pause keep their labels."""
    pauses = worst_first(result.intervals.pauses)
    of_pauses = [
        Marker(
            p.start_s,
            pause_label(p),
            p is pauses[0] and p.status != "signal_loss",
            "note" if p.status == "signal_loss" else "pause",
        )
        for p in pauses
    ]
    events = result.study.events_with_kinds
    noted_s = [event.time_s for event in events if "manoeuvre" in event.kinds]
    of_tests = (
        Marker(each.start_s, each.label, False, "manoeuvre")
        for _, each in result.reflex_tests
        if all(abs(each.start_s - at_s) > _ITS_NOTE_S for at_s in noted_s)
    )
    return (*of_pauses[:1], *_of_notes(events), *of_tests, *of_pauses[1:])


@lru_cache(maxsize=1)  # a drag asks again at each step
def _of_notes(events: tuple[Event, ...]) -> tuple[Marker, ...]:
    """A note of a move is shown by its band, unless it names a symptom too."""
    shown = set(markers(events))
    noted = ((event, bool(CLINICAL_KINDS.intersection(event.kinds))) for event in events)
    return tuple(
        Marker(e.time_s, e.label, kept, _icon_kind(e)) for e, kept in noted if kept or e in shown
    )


def _icon_kind(event: Event) -> str:
    return next((kind for kind in event.kinds if kind in CLINICAL_KINDS), event.kind)


def intervals_chart(result: Result) -> Chart:
    """Excluded intervals beyond the range of the usable ones are drawn at its edge."""
    intervals, quantity = result.intervals, result.study.quantity
    scale = quantity.scale
    times, usable = intervals.times_s, intervals.usable * scale
    series = [Curve(times, usable, "line", "ink")]
    y_range = padded(usable, 0.16, 0.16) or padded(intervals.values * scale) or (0.0, 1.0)
    inset = 0.04 * (y_range[1] - y_range[0])
    at, values = times[intervals.excluded], intervals.values[intervals.excluded] * scale
    held = values.clip(y_range[0] + inset, y_range[1] - inset)
    kinds: tuple[tuple[Bools, Style, str], ...] = (
        (held == values, "crosses", "Excluded"),
        (held < values, "triangles", "Above the scale"),
        (held > values, "low triangles", "Below it"),
    )
    series += [
        Curve(at[own], held[own], style, "alert", label) for own, style, label in kinds if own.any()
    ]
    return replace(
        along_time(
            result, "intervals", quantity.title, quantity.labelled(quantity.noun.capitalize())
        ),
        series=tuple(series),
        y_range=y_range,
        markers=markers_of(result),
        spans=intervals.spans,
    )


def entropy_chart(result: Result) -> Chart:
    """By the leading estimator, with the other's mean dashed."""
    leading, other = result.leading, result.other
    chart = along_time(result, "entropy", "Specific entropy rate", "Entropy (nats)")
    changes = {c.b.label: c.change(leading.estimator.mean_key) for c in result.comparisons}
    notes = {
        label: f"Δ {format_number(d, 2, signed=True)}"
        for label, d in changes.items()
        if np.isfinite(d)
    }
    chart = _per_beat(
        replace(
            chart, segments=result.study.segments, band_notes=notes, samples=result.study.samples
        ),
        result,
        leading.rate,
        leading.windowed,
    )
    if chart.message:
        return chart
    name = other.estimator.name.capitalize()
    dashed = mean_series(result, other.windowed, "dashed", "muted", name)
    y_range = padded(np.r_[leading.rate, other.windowed], 0.05, 0.05)
    return replace(chart, series=(*chart.series, dashed), y_range=y_range)


def regularity_chart(result: Result) -> Chart:
    """The adaptive entropy rate less its part from the size of the swings."""
    chart = along_time(result, "regularity", "Regularity (extension)", "Regularity (nats)")
    if result.models is None:
        return without_a_fit(chart, result)
    values = result.regularity
    means = windowed_mean(result.intervals.times_s, values, result.study.settings.window_s)
    width = f"{result.study.settings.window_s:g} {result.study.quantity.axis.unit}"
    series = (
        Curve(result.intervals.times_s, values, "thin", "soft", "Each beat"),
        mean_series(result, means, "bold", "accent", f"{width} mean"),
    )
    return replace(chart, series=series, y_range=padded(values, 0.05, 0.05))


def negentropy_chart(result: Result) -> Chart:
    chart = along_time(result, "negentropy", "Specific negentropy (extension)", "Negentropy (nats)")
    values = result.leading.per_beat("negentropy")
    means = windowed_mean(result.intervals.times_s, values, result.study.settings.window_s)
    chart = _per_beat(chart, result, values, means)
    if chart.message:
        return chart
    usual = np.nanpercentile(values, (0, 99))  # rare pasts reach far higher
    return replace(chart, y_range=padded(usual, 0.05, 0.3))


def mean_series(result: Result, means: Floats, style: Style, colour: str, label: str) -> Curve:
    """Unbroken by a few exclusions, or a solid line would look dashed."""
    times_s, shown = joined(result.intervals.times_s, means[None], _LONGEST_JOINED_S)
    return Curve(times_s, shown, style, colour, label)


def _per_beat(chart: Chart, result: Result, values: Floats, means: Floats) -> Chart:
    if result.models is None:
        return without_a_fit(chart, result)
    times, weak = result.intervals.times_s, result.leading.per_beat("neighbours") < FEW_NEIGHBOURS
    width = f"{result.study.settings.window_s:g} {result.study.quantity.axis.unit}"
    name = result.leading.estimator.name.capitalize()
    series = [
        Curve(times, np.where(weak, np.nan, values), "thin", "soft", "Each beat"),
        Curve(times[weak], values[weak], "dots", "faint", "Less certain"),
        mean_series(result, means, "bold", "accent", f"{name}, {width} mean"),
    ]
    return replace(chart, series=tuple(s for s in series if len(s.x)))
