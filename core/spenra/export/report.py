"""The report of one study. Its first page says what happened, and stands alone."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from spenra.analysis.result import Result
from spenra.concepts.chart import Chart, guarded_chart
from spenra.display import model_charts, pair_charts, tables
from spenra.display.channel_table import channel_table
from spenra.display.facts import how_read, quality_facts
from spenra.display.findings_table import course_table, definitions, findings_table, verdict_table
from spenra.display.strips import signals_beside, strip_chart
from spenra.display.summary import summary_sentences
from spenra.display.tables import Table
from spenra.display.traces import manoeuvre_charts, traces
from spenra.export.figures import render
from spenra.export.methods import methods
from spenra.export.typesetting import WIDTH_MM, Document, Paper, letterhead, table_data
from spenra.support.progress import Progress, silent
from spenra.support.timecode import format_time
from spenra.values.intervals import STATUS_NAMES, worst_first
from spenra.values.notices import Notice, Rank
from spenra.values.recording import EVENT_KIND_NAMES, OLDEST_AGE, Event

_COLUMNS_A_TABLE, _PERIODS_A_TABLE = 8, 6
_MOST_STRIPS = 60  # fifteen pages; only a long record with a loose lead has more
_LONGEST_STRIP_S = 130.0
_MOST_WARNINGS = 3
_LONGEST_LABEL = 120  # characters
_MOST_EVENTS = 150
_MANOEUVRE_MM = 60  # the height of its close view
_STATED_BY_THE_SUMMARY = ("asystole", "possible_asystole", "suggested_postures")  # notices' codes

# For guessing how much of the first page the text takes.
_FREE_MM = {"a4": 214.0, "letter": 196.0}
_LINE_MM, _ROW_MM, _HEADING_MM = 4.1, 4.2, 8.0
_HEADER_ROWS = 3  # that a table's heading and its note take
_LINE_CHARACTERS = 108
_TRACES_MM = 62.0, 125.0


def report_pdf(result: Result, paper: Paper = "a4", progress: Progress = silent) -> bytes:
    document = report_document(result, paper, progress)
    progress("Setting the report", 0.9)
    return document.pdf()


def report_document(result: Result, paper: Paper, progress: Progress) -> Document:
    def svg(*charts: Chart, width: float = WIDTH_MM, height: float) -> str:
        progress("Drawing the report", 0.5)
        return render(charts, "svg", width, height).decode()

    study, pair, first_page = result.study, result.usual_pair, _first_page(result)
    overview = [guarded_chart(build, result) for build in traces(result)]
    overlays = (
        pair_charts.distribution_chart,
        pair_charts.spectrum_chart,
        pair_charts.poincare_chart,
    )
    model = [
        guarded_chart(build, result) for build in (model_charts.cv_chart, model_charts.lag_chart)
    ]
    if study.settings.multiscale:
        model.append(guarded_chart(pair_charts.multiscale_chart, result, pair))
    pictures = {
        "overview": svg(*overview, height=_overview_height(first_page, paper)),
        "strips": [svg(*strip, height=22 + 22 * len(strip)) for strip in _strips(result)],
        "manoeuvres": [svg(chart, height=_MANOEUVRE_MM) for chart in manoeuvre_charts(result)],
        "overlays": [
            svg(guarded_chart(chart, result, pair), width=60, height=62) for chart in overlays
        ],
        "model": [
            svg(chart, width=WIDTH_MM / len(model), height=56) for chart in model if result.fit
        ],
    }
    heading = letterhead(_title(result), study, paper) | {"keywords": "Spenra report"}
    return Document("report.typ", heading | first_page | _later_pages(result) | pictures)


def printed_notices(result: Result) -> list[Notice]:
    """The notices that a report prints: all but those whose content the summary already has."""
    return [notice for notice in result.notices if notice.code not in _STATED_BY_THE_SUMMARY]


def _title(result: Result) -> str:
    if result.study.beats is None:
        return "Entropy rate report"
    kinds = {segment.kind for segment in result.study.segments}
    if "tilt" in kinds:
        return "Tilt test report"
    return "Standing test report" if "stand" in kinds else "Heart-rate variability report"


def _first_page(result: Result) -> dict[str, Any]:
    details, notices = result.study.details, printed_notices(result)
    first = [notice for notice in notices if notice.rank < Rank.REMARK][:_MOST_WARNINGS]
    return {
        "details": _details(result),
        "summary": summary_sentences(result),
        "course": table_data(course_table(result.upright)),
        "brief": table_data(verdict_table(result.upright)),
        "warnings": [notice.text for notice in first],
        "more_warnings": [notice.text for notice in notices[len(first) :]],
        "notes": details.notes.strip(),
        "clinician": f"of {details.clinician}" if details.clinician else "",
    }


def _later_pages(result: Result) -> dict[str, Any]:
    study, pair, change = result.study, result.usual_pair, result.usual_change
    summaries = [
        result.whole,
        *result.shown_pools,
        *(s for s in result.segments if s.kind != "transition"),
        *result.samples,
    ]
    measures = tables.measure_table(result.measures, summaries, grouped=True)
    notes = (tables.pool_note(pair), tables.INTERVAL_NOTE, *change.warnings) if change else ()
    has_spans = study.segments or study.samples
    return {
        "findings": _in_parts(findings_table(result.assessments), _PERIODS_A_TABLE),
        "definitions": definitions(result.assessments),
        "headline": table_data(
            tables.measure_table(tables.headline_measures(result), pair, change)
        ),
        "headline_title": "Supine and upright" if change else "Whole recording",
        "headline_note": " ".join(notes).strip(),
        "quality": quality_facts(result),
        "segments": table_data(tables.segment_table(result)) if has_spans else None,
        "pauses": table_data(tables.pause_table(result)),
        "strips_note": _strips_note(result),
        "events": [_event(event) for event in study.events_with_kinds[:_MOST_EVENTS]],
        "events_left_out": max(0, len(study.events) - _MOST_EVENTS),
        "measures": _in_parts(measures, _COLUMNS_A_TABLE),
        "pools_note": tables.pool_note(result.shown_pools),
        "bandwidths": table_data(_first_lags(tables.bandwidth_table(result))),
        "bandwidth_unit": study.quantity.in_unit,
        "channels": table_data(channel_table(study.source)),
        "methods": methods(result),
        "checksums": [(file.name or "Source file", file.sha256) for file in study.source.files],
    }


def _event(event: Event) -> tuple[str, str]:
    """Its time, and its label with the kind that it was taken for."""
    kind = "" if event.kind == "note" else f" ({EVENT_KIND_NAMES[event.kind]})"
    return format_time(event.time_s), event.label[:_LONGEST_LABEL] + kind


def _in_parts(table: Table, columns: int) -> list[dict[str, Any] | None]:
    """Each has the names of the rows, and so many of the other columns."""
    parts = []
    for at in range(1, len(table.header), columns):
        header, *rows = (
            (line[0], *line[at : at + columns]) for line in (table.header, *table.rows)
        )
        parts.append(table_data(Table(header, tuple(rows))))
    return parts


def _overview_height(page: dict[str, Any], paper: Paper) -> float:
    """In mm. The figure gives way so that the rest stays on the first page."""
    paragraphs = (*page["summary"], *page["warnings"], *page["notes"].splitlines())
    lines = sum(1 + len(text) // _LINE_CHARACTERS for text in paragraphs)
    lines += math.ceil(len(page["details"]) / 2)
    rows = sum(
        len(table["rows"]) + _HEADER_ROWS for table in (page["course"], page["brief"]) if table
    )
    headings = sum(bool(page[part]) for part in ("course", "brief", "warnings", "notes"))
    used_mm = lines * _LINE_MM + rows * _ROW_MM + headings * _HEADING_MM
    return float(np.clip(_FREE_MM[paper] - used_mm, *_TRACES_MM))


def _first_lags(table: Table) -> Table:
    """As many columns as fit across the page."""
    return Table(table.header[:21], tuple(row[:21] for row in table.rows))


def _details(result: Result) -> list[tuple[str, str]]:
    study = result.study
    details, start = study.details, study.source.start_time
    age = "" if details.age is None else f"{details.age:g} years"
    if study.anonymous and details.age == OLDEST_AGE:
        age = f"{OLDEST_AGE}+ years"
    pairs = (
        (
            "Patient",
            "Identifying details withheld" if study.anonymous else details.name or "Not given",
        ),
        ("ID", details.patient_id),
        ("Born", details.birth_date),
        ("Age, sex", ", ".join(filter(None, (age, details.sex)))),
        (
            "Tested",
            " ".join(filter(None, (details.test_date, start.strftime("%H:%M") if start else ""))),
        ),
        ("Clinician", details.clinician),
        ("Site", details.site),
        ("Indication", details.indication),
        ("Medication", details.medication),
        ("File", "" if study.anonymous else study.source.name),
        ("Read as", how_read(result)),
    )
    return [(name, value) for name, value in pairs if value]


def _strips(result: Result) -> list[list[Chart]]:
    """Of the longest, with lost signal last."""
    if not (result.study.lead or result.study.waves):
        return []
    ranked = worst_first(result.intervals.pauses)
    strips = []
    for pause in sorted(ranked[:_MOST_STRIPS], key=lambda pause: pause.start_s):
        end = min(pause.end_s + 3, pause.start_s + _LONGEST_STRIP_S, result.study.source.duration_s)
        when = format_time(pause.start_s, 1)
        title = f"{STATUS_NAMES[pause.status]}: {pause.length_text} s from {when}"
        shown = max(0.0, pause.start_s - 3), end
        places = range(1 + len(signals_beside(result)))
        first, *under = (guarded_chart(strip_chart, result, place, shown) for place in places)
        strips.append([replace(first, title=title), *(replace(chart, title="") for chart in under)])
    return strips


def _strips_note(result: Result) -> str:
    if result.study.lead is None:
        return "There is no ECG. Without one, an asystole cannot be told for sure from lost signal."
    if len(result.intervals.pauses) > _MOST_STRIPS:
        return f"Strips are shown for {_MOST_STRIPS}: the longest, with lost signal last."
    return ""
