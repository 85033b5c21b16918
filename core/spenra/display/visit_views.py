"""Two visits as charts aligned at the tilt, and as tables."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from spenra.analysis.result import Result
from spenra.analysis.visits import Visits
from spenra.display.chart import Chart, Curve, Marker, Style
from spenra.display.findings_table import all_findings_table
from spenra.display.summary import period_of_the_pressure, period_of_the_rate, summary_cards
from spenra.display.tables import Table
from spenra.display.time_charts import joined, padded
from spenra.entropy.window import windowed_mean
from spenra.support.arrays import Floats
from spenra.tilt.periods import upright_periods
from spenra.values.measures import HEADLINE, MEASURES, NO_VALUE

NAMES = ("Visit A", "Visit B")

_LOOKS: tuple[tuple[Style, str], ...] = (("bold", "supine"), ("dashed", "pressure"))
_SMOOTHED_S = 10.0
_LONGEST_JOINED_S = 15.0


def visit_title(result: Result) -> str:
    details = result.study.details
    return ", ".join(filter(None, (details.name, details.test_date, result.study.source.name)))


def visit_charts(visits: Visits) -> list[Chart]:
    def rate(result: Result) -> tuple[Floats, Floats]:
        times_s = result.intervals.times_s
        return times_s, 60 / windowed_mean(times_s, result.intervals.usable, _SMOOTHED_S)

    def systolic(result: Result) -> tuple[Floats, Floats]:
        if result.pressure is None:
            return np.empty(0), np.empty(0)
        pulses = result.pressure.pulses
        return pulses.times_s, windowed_mean(pulses.times_s, pulses.usable[0], _SMOOTHED_S / 2)

    def entropy(result: Result) -> tuple[Floats, Floats]:
        return result.intervals.times_s, result.estimates[visits.a.leading.estimator].windowed

    charts = [_aligned(visits, "Heart rate", "Rate (bpm)", rate)] if visits.a.study.beats else []
    if visits.a.pressure or visits.b.pressure:
        charts.append(_aligned(visits, "Systolic pressure", "Systolic (mmHg)", systolic))
    charts.append(_aligned(visits, "Specific entropy rate", "Entropy (nats)", entropy))
    return [replace(charts[0], markers=_moves(visits)), *charts[1:]]


def _aligned(
    visits: Visits, title: str, y_label: str, course: Callable[[Result], tuple[Floats, Floats]]
) -> Chart:
    origins_s, series = visits.tilts_s or (0.0, 0.0), []
    for result, origin_s, name, (style, colour) in zip(
        visits.both, origins_s, NAMES, _LOOKS, strict=True
    ):
        times_s, values = course(result)
        if len(times_s) and np.median(np.diff(times_s)) > _LONGEST_JOINED_S:  # as a cuff's readings
            series.append(Curve(times_s - origin_s, values, "marks", colour, name))
        elif np.isfinite(values).any():
            times_s, values = joined(times_s, values[None], _LONGEST_JOINED_S)
            series.append(Curve(times_s - origin_s, values, style, colour, name))
    ends_s = (r.study.source.duration_s - at for r, at in zip(visits.both, origins_s, strict=True))
    return Chart(
        "visits",
        title,
        "Time from the tilt (min:s)" if visits.tilts_s else "Time (min:s)",
        y_label,
        tuple(series),
        x_kind="time",
        x_range=(-max(origins_s), max(ends_s)),
        y_range=padded(np.concatenate([np.empty(0), *(one.y for one in series)])),
        legend="below",
        message="" if series else "Neither visit has this yet.",
    )


def _moves(visits: Visits) -> tuple[Marker, ...]:
    if visits.tilts_s is None:
        return ()
    downs = (
        Marker(upright_periods(result.study.segments)[0].end_s - tilt_s, f"{name} down", True)
        for result, tilt_s, name in zip(visits.both, visits.tilts_s, NAMES, strict=True)
    )
    return Marker(0.0, "Up", True), *downs


def visit_differences(visits: Visits) -> str:
    """The means of B less those of A, in a sentence."""
    names = {
        "mean_hr_bpm": "rate",
        "sbp_mmhg": "systolic",
        visits.a.leading.estimator.mean_key: "entropy rate",
    }
    parts = []
    for posture, change in visits.like_for_like.items():
        shared = (MEASURES[key] for key in names if MEASURES[key] in visits.measures)
        texts = (
            f"{names[m.key]} {change.text(m.key, with_interval=False)} {m.unit}" for m in shared
        )
        parts.append(
            f"{'Overall' if posture == 'whole' else posture.capitalize()}: {', '.join(texts)}."
        )
    return " ".join(("From A to B, in the means.", *parts))


def visit_summary_table(visits: Visits) -> Table:
    """What the Overview's summary says of each, by the first word of its title."""
    cards = [
        {c.title.split()[0].rstrip(","): c for c in summary_cards(result)} for result in visits.both
    ]
    titles = {
        "Rate": "Rate (bpm)",
        "Pressure": "Pressure (mmHg)",
        "Longest": "Longest pause",
        "Entropy": "Entropy rate change (nats)"
        if all(r.usual_change for r in visits.both)
        else "Entropy rate (nats)",
    }
    rows: list[tuple[str, ...]] = []
    for word, title in titles.items():
        if any(word in own for own in cards):
            texts = [
                (c.value, *c.details, "", "") if (c := own.get(word)) else (NO_VALUE, "", "")
                for own in cards
            ]
            lines = zip((title, "", ""), *texts, strict=False)
            rows += [line for line in lines if any(line)]
    return Table(("Times: of each recording", *NAMES), tuple(rows))


def visit_findings_table(visits: Visits) -> Table:
    """Of the upright periods that each visit's summary tells of."""
    columns = []
    for result in visits.both:
        cells: dict[tuple[str, str], str] = {}
        for table in all_findings_table(result).groups() if result.findings else ():
            group = table.header[0] if result.pressure else "Heart rate"
            at = (
                period_of_the_rate(result)
                if group == "Heart rate"
                else period_of_the_pressure(result)
            )
            cells |= {(group, row[0]): row[1 + (at or 0)] for row in table.rows}
        columns.append(cells)
    keys = list(dict.fromkeys(key for cells in columns for key in cells))
    rows: list[tuple[str, ...]] = []
    for group in dict.fromkeys(group for group, _ in keys):
        own = (key for key in keys if key[0] == group)
        rows += [
            (group,),
            *((key[1], *(cells.get(key, NO_VALUE) for cells in columns)) for key in own),
        ]
    return Table(("Finding", *NAMES), tuple(rows))


def visit_measures_table(visits: Visits) -> Table:
    measures = [measure for measure in visits.measures if measure.key in HEADLINE]
    rows: list[tuple[str, ...]] = []
    for name, change in visits.like_for_like.items():
        rows.append(("Whole recording" if name == "whole" else name.capitalize(),))
        rows += [
            (m.title, change.a.values.text(m.key), change.b.values.text(m.key), change.text(m.key))
            for m in measures
        ]
    return Table(("Measure", *NAMES, "B less A (95% interval)"), tuple(rows))
