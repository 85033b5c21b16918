"""Two visits as charts aligned at the tilt, and as tables."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from spenra.analysis.result import Result
from spenra.analysis.visits import Visits
from spenra.concepts.chart import Chart, Curve, Marker, Style
from spenra.concepts.curves import joined, padded
from spenra.display.cards import examined_by_key, leading
from spenra.display.findings_table import finding_lines
from spenra.display.summary import summary_cards
from spenra.display.tables import Table, headline_measures
from spenra.entropy.window import windowed_mean
from spenra.support.arrays import Floats
from spenra.support.text import capitalised
from spenra.tilt.periods import upright_periods
from spenra.values.measures import MEASURES, NO_VALUE

NAMES = ("Visit A", "Visit B")

_LOOKS: tuple[tuple[Style, str], ...] = (("bold", "supine"), ("dashed", "warm"))
_SMOOTHED_S = 10.0
_LONGEST_JOINED_S = 15.0


def visit_title(result: Result) -> str:
    details = result.study.details
    return ", ".join(filter(None, (details.name, details.test_date, result.study.source.name)))


def visit_charts(visits: Visits) -> list[Chart]:
    def rate(result: Result) -> tuple[Floats, Floats]:
        times_s = result.intervals.times_s
        return times_s, 60 / windowed_mean(times_s, result.intervals.usable, _SMOOTHED_S)

    def level(key: str, result: Result) -> tuple[Floats, Floats]:
        signal = result.study.prominent_signals.get(key)
        return signal.level() if signal else (np.empty(0), np.empty(0))

    def entropy(result: Result) -> tuple[Floats, Floats]:
        return result.intervals.times_s, result.estimates[visits.a.leading.estimator].windowed

    charts = [_aligned(visits, "Heart rate", "Rate (bpm)", rate)] if visits.a.study.beats else []
    for key, signal in {
        **visits.b.study.prominent_signals,
        **visits.a.study.prominent_signals,
    }.items():
        measure = signal.measures[0]
        title = f"{capitalised(signal.name)}: {measure.name.lower()}"
        charts.append(_aligned(visits, title, measure.title, partial(level, key)))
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
    named = [("heart rate", MEASURES["mean_hr_bpm"])]
    named += [
        (s.measures[0].name.lower(), s.measures[0])
        for s in visits.a.study.prominent_signals.values()
    ]
    named.append(("entropy rate", MEASURES[visits.a.leading.estimator.mean_key]))
    parts = []
    for posture, change in visits.like_for_like.items():
        texts = (
            f"{name} {change.text(measure, with_interval=False)} {measure.unit}"
            for name, measure in named
            if measure in visits.measures
        )
        parts.append(
            f"{'Overall' if posture == 'whole' else posture.capitalize()}: {', '.join(texts)}."
        )
    order = "" if visits.order == "backwards" else visits.about_the_order  # that is a warning
    return " ".join((order, "These are the changes in the means from A to B.", *parts)).strip()


def visit_summary_table(visits: Visits, with_verdicts: bool = True) -> Table:
    """What the Overview's cards say of each. Times are those of each visit's own recording."""
    cards = [{card.key: card for card in summary_cards(result)} for result in visits.both]
    rows: list[tuple[str, ...]] = []
    for key in dict.fromkeys((*max(cards, key=len), *cards[0], *cards[1])):
        pair = [own.get(key) for own in cards]
        first = next(card for card in pair if card)
        values = tuple(card.value if card else NO_VALUE for card in pair)
        if all(card.title == first.title for card in pair if card):
            rows.append((first.title, *values))
        else:
            rows += [(first.topic, *(card.title if card else "" for card in pair)), ("", *values)]
        if with_verdicts:
            rows.append(("", *(card.full_verdict if card else "" for card in pair)))
    return Table(("Summary", *_column_titles(visits)), tuple(row for row in rows if any(row)))


def _column_titles(visits: Visits) -> list[str]:
    return [
        f"{name} (provisional)" if any(each.provisional for each in result.upright) else name
        for name, result in zip(NAMES, visits.both, strict=True)
    ]


def visit_findings_table(visits: Visits) -> Table:
    """Each examination's rows, from the period or the attempt that each visit's card tells of."""
    columns = []
    for result in visits.both:
        cells = {}
        performed = [each for each in result.assessments if each.manoeuvre.is_performed]
        for key, examined in examined_by_key(performed).items():
            assessment, _ = leading(examined)
            for line in finding_lines([assessment]):
                if line.examination == key:
                    cells[line.section, line.title] = line.cells[0]
        columns.append(cells)
    places = list(dict.fromkeys(place for cells in columns for place in cells))
    rows: list[tuple[str, ...]] = []
    for section in dict.fromkeys(section for section, _ in places):
        rows.append((section,))
        for place in (place for place in places if place[0] == section):
            rows.append((place[1], *(cells.get(place, NO_VALUE) for cells in columns)))
    return Table(("Finding", *_column_titles(visits)), tuple(rows))


def visit_measures_table(visits: Visits) -> Table:
    """The headline measures of both, supine and upright, with their changes."""
    measures = headline_measures(visits.a, among=visits.measures)
    rows: list[tuple[str, ...]] = []
    for name, change in visits.like_for_like.items():
        rows.append(("Whole recording" if name == "whole" else name.capitalize(),))
        rows += [
            (m.title, change.a.values.text(m), change.b.values.text(m), change.text(m))
            for m in measures
        ]
    return Table(("Measure", *NAMES, "B less A (95% interval)"), tuple(rows))
