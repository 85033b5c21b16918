"""The report's appendix: every finding and measure, the data's quality, and the methods."""

from typing import Any

from spenra.analysis.result import Result
from spenra.concepts.chart import Chart, guarded_chart
from spenra.display import model_charts, pair_charts, tables
from spenra.display.channel_table import channel_table
from spenra.display.facts import how_read, quality_facts
from spenra.display.findings_table import definitions, findings_tables
from spenra.display.strips import strip_charts
from spenra.display.tables import Table
from spenra.export.figures import Drawer, strip_height_mm
from spenra.export.first_page import printed_notices
from spenra.export.methods import methods
from spenra.export.typesetting import WIDTH_MM, table_data
from spenra.support.timecode import format_time
from spenra.values.intervals import STATUS_NAMES, worst_first
from spenra.values.notices import Rank
from spenra.values.recording import EVENT_KIND_NAMES, Event

_COLUMNS_A_TABLE, _PERIODS_A_TABLE = 8, 6
_MOST_STRIPS = 60  # fifteen pages; only a long record with a loose lead has more
_LONGEST_STRIP_S = 130.0
_LONGEST_LABEL = 120  # characters
_MOST_EVENTS = 150
_MODEL_MM = 56  # the height of its figures


def appendix(result: Result, svg: Drawer) -> dict[str, Any]:
    study = result.study
    summaries = [
        result.whole,
        *result.shown_pools,
        *(s for s in result.segments if s.kind != "transition"),
        *result.samples,
    ]
    measures = tables.measure_table(result.measures, summaries, grouped=True)
    model = _model_charts(result)
    return {
        "findings": [
            part
            for table in findings_tables(result.assessments)
            for part in _in_parts(table, _PERIODS_A_TABLE)
        ],
        "pauses": table_data(tables.pause_table(result)),
        "strips": [svg(strip, WIDTH_MM, strip_height_mm(strip)) for strip in _strips(result)],
        "strips_note": _strips_note(result),
        "quality": [("Read as", how_read(result)), *quality_facts(result)],
        "remarks": [n.text for n in printed_notices(result) if n.rank == Rank.REMARK],
        "events": [_event(event) for event in study.events_with_kinds[:_MOST_EVENTS]],
        "events_left_out": max(0, len(study.events) - _MOST_EVENTS),
        "measures": _in_parts(measures, _COLUMNS_A_TABLE),
        "pools_note": tables.pool_note(result.shown_pools),
        "methods": methods(result),
        "checksums": [(file.name or "Source file", file.sha256) for file in study.source.files],
        "definitions": definitions(result.assessments),
        "channels": table_data(channel_table(study.source)),
        "model": [svg([chart], WIDTH_MM / len(model), _MODEL_MM) for chart in model],
        "bandwidths": table_data(_first_lags(tables.bandwidth_table(result))),
        "bandwidth_unit": study.quantity.in_unit,
    }


def _model_charts(result: Result) -> list[Chart]:
    if result.fit is None:
        return []
    charts = [
        guarded_chart(build, result) for build in (model_charts.cv_chart, model_charts.lag_chart)
    ]
    if result.study.settings.multiscale:
        charts.append(guarded_chart(pair_charts.multiscale_chart, result, result.usual_pair))
    return charts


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


def _first_lags(table: Table) -> Table:
    """As many columns as fit across the page."""
    return Table(table.header[:21], tuple(row[:21] for row in table.rows))


def _strips(result: Result) -> list[list[Chart]]:
    """Of the longest, with lost signal last."""
    if not (result.study.lead or result.study.prominent_waves):
        return []
    ranked = worst_first(result.intervals.pauses)
    strips = []
    for pause in sorted(ranked[:_MOST_STRIPS], key=lambda pause: pause.start_s):
        end = min(pause.end_s + 3, pause.start_s + _LONGEST_STRIP_S, result.study.source.duration_s)
        when = format_time(pause.start_s, 1)
        title = f"{STATUS_NAMES[pause.status]}: {pause.length_text} s from {when}"
        shown = max(0.0, pause.start_s - 3), end
        strips.append(strip_charts(result, shown, title))
    return strips


def _strips_note(result: Result) -> str:
    if result.study.lead is None and result.study.source.kind == "ecg":
        return "The ECG's file was not at hand, so there are no strips."
    if result.study.lead is None:
        return "There is no ECG. Without one, an asystole cannot be told for sure from lost signal."
    if len(result.intervals.pauses) > _MOST_STRIPS:
        return f"Strips are shown for {_MOST_STRIPS}: the longest, with lost signal last."
    return ""
