"""The PDF report. All text reaches the template as JSON data, so none of it can act as markup."""

import json
import re
from dataclasses import asdict, replace
from datetime import date
from importlib.resources import files
from pathlib import Path
from typing import Any, Literal

import matplotlib as mpl
import numpy as np
import typst

from spenra.analysis.result import Result
from spenra.display import ecg_charts, model_charts, pair_charts, tables
from spenra.display.chart import Chart, guarded_chart
from spenra.display.facts import how_read, quality_facts
from spenra.display.findings_table import (
    all_findings_table,
    findings_note,
    findings_table,
    has_findings,
)
from spenra.display.tables import Table
from spenra.display.traces import traces
from spenra.export.figures import render
from spenra.export.methods import methods
from spenra.export.privacy import OLDEST_AGE
from spenra.support.progress import Progress, silent
from spenra.support.text import printable
from spenra.support.timecode import format_time
from spenra.values.intervals import STATUS_NAMES
from spenra.version import __version__

Paper = Literal["a4", "letter"]

_WIDTH_MM = 180
_COLUMNS_A_TABLE = 8
_MOST_STRIPS = 60  # fifteen pages; only a long record with a loose lead has more
_LONGEST_STRIP_S = 130.0
_MOST_FIRST_PAGE_ROWS = 6
_MOST_WARNINGS = 3
_MOST_EVENTS = 150
_BEYOND_THE_FONT = re.compile("[\u0530-\u1dff\u2e80-\U0010ffff]")


def report_pdf(result: Result, paper: Paper = "a4", progress: Progress = silent) -> bytes:
    def svg(*charts: Chart, width: float = _WIDTH_MM, height: float) -> str:
        progress("Drawing the report", 0.5)
        return render(charts, "svg", width, height).decode()

    study, pair = result.study, result.usual_pair
    overlays = [
        pair_charts.distribution_chart,
        pair_charts.spectrum_chart,
        pair_charts.poincare_chart,
    ]
    model = [
        guarded_chart(build, result) for build in (model_charts.cv_chart, model_charts.lag_chart)
    ]
    if study.settings.multiscale:
        model.append(guarded_chart(pair_charts.multiscale_chart, result, pair))
    change = result.change_within(pair)
    summaries = [
        result.whole,
        *result.shown_pools,
        *(s for s in result.segments if s.kind != "transition"),
        *result.samples,
    ]
    data = {
        "paper": {"a4": "a4", "letter": "us-letter"}[paper],
        "version": __version__,
        "made": "" if study.anonymous else date.today().isoformat(),
        "simulated": study.source.simulated,
        "patient": " · ".join(filter(None, (study.details.name, study.details.patient_id)))[:70],
        "details": _details(result),
        "overview": svg(
            *(guarded_chart(build, result) for build in traces(result)),
            height=_overview_height(result, paper),
        ),
        "headline": _table(tables.measure_table(tables.headline_measures(result), pair, change)),
        "headline_title": "Supine and upright" if change else "Whole recording",
        "headline_note": " ".join(
            (tables.pool_note(pair), tables.INTERVAL_NOTE, *change.warnings)
        ).strip()
        if change
        else "",
        "findings": _table(findings_table(result.findings[:_MOST_FIRST_PAGE_ROWS])),
        "more_findings": _table(findings_table(result.findings[_MOST_FIRST_PAGE_ROWS:])),
        "criterion": findings_note(result) if has_findings(result) else "",
        "pressure_findings": _table(all_findings_table(result)) if result.pressure else None,
        "quality": quality_facts(result),
        "warnings": result.warnings[:_MOST_WARNINGS],
        "more_warnings": result.warnings[_MOST_WARNINGS:],
        "notes": study.details.notes.strip(),
        "segments": _table(tables.segment_table(result))
        if study.segments or study.samples
        else None,
        "pauses": _table(tables.pause_table(result)),
        "strips": [
            svg(*strip, height=24 + 20 * len(strip) + 10 * len(study.beside_lead))
            for strip in _strips(result)
        ],
        "strips_note": _strips_note(result),
        "events": [(format_time(e.time_s), e.label[:120]) for e in study.events[:_MOST_EVENTS]],
        "events_left_out": max(0, len(study.events) - _MOST_EVENTS),
        "measures": [
            _table(
                tables.measure_table(
                    result.measures, summaries[at : at + _COLUMNS_A_TABLE], grouped=True
                )
            )
            for at in range(0, len(summaries), _COLUMNS_A_TABLE)
        ],
        "pools_note": tables.pool_note(result.shown_pools),
        "overlays": [
            svg(guarded_chart(chart, result, pair), width=60, height=56) for chart in overlays
        ],
        "model": [svg(chart, width=_WIDTH_MM / len(model), height=56) for chart in model]
        if result.fit
        else [],
        "bandwidths": _table(_first_lags(tables.bandwidth_table(result))),
        "bandwidth_unit": study.quantity.in_unit,
        "methods": methods(result),
        "checksums": [(file.name or "Source file", file.sha256) for file in study.source.files],
    }
    text = json.dumps(_printable(data), ensure_ascii=False)
    progress("Setting the report", 0.9)
    template: Any = files("spenra.export").joinpath("report.typ").read_bytes()
    return typst.compile(
        template,
        font_paths=[str(Path(mpl.get_data_path(), "fonts", "ttf"))],
        ignore_system_fonts=not _BEYOND_THE_FONT.search(text),  # searching them is slow
        sys_inputs={"data": text},
    )


def _printable(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _printable(item) for key, item in data.items()}
    if isinstance(data, list | tuple):
        return [_printable(item) for item in data]
    return printable(data) if isinstance(data, str) else data


def _overview_height(result: Result, paper: Paper) -> float:
    """In mm. The figure gives way so that the findings and the notes stay on the first page."""
    notes = sum(1 + len(line) // 120 for line in result.study.details.notes.splitlines())
    lines = min(len(result.findings), _MOST_FIRST_PAGE_ROWS) + (notes and notes + 2)
    lines += 6 if result.pressure else 0
    return float(np.clip((112 if paper == "a4" else 96) - 3.8 * lines, 50, 92))


def _table(table: Table) -> dict[str, Any] | None:
    return asdict(table) if table.rows else None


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
    if not (result.study.lead or result.study.pressure_wave):
        return []
    ranked = sorted(
        result.intervals.pauses, key=lambda p: (p.status == "signal_loss", -p.duration_s)
    )
    strips = []
    for pause in sorted(ranked[:_MOST_STRIPS], key=lambda pause: pause.start_s):
        end = min(pause.end_s + 3, pause.start_s + _LONGEST_STRIP_S, result.study.source.duration_s)
        when = format_time(pause.start_s, 1)
        title = f"{STATUS_NAMES[pause.status]}: {pause.length_text} s from {when}"
        shown = max(0.0, pause.start_s - 3), end
        strip = [replace(guarded_chart(ecg_charts.ecg_chart, result, *shown), title=title)]
        if ecg_charts.has_pressure_strip(result.study):
            strip.append(guarded_chart(ecg_charts.pressure_strip, result, *shown))
        strips.append(strip)
    return strips


def _strips_note(result: Result) -> str:
    if result.study.lead is None:
        return "There is no ECG to show. Without one, a pause cannot be told from lost signal."
    if len(result.intervals.pauses) > _MOST_STRIPS:
        return f"Strips are shown for {_MOST_STRIPS}: the longest, with lost signal last."
    return ""
