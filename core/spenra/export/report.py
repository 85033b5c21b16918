"""The report of one study: a first page that stands alone, the event, the measures, an appendix."""

from collections.abc import Sequence
from typing import Any

from spenra.analysis.faints import Faint, faints_of
from spenra.analysis.result import Result
from spenra.concepts.chart import Chart, guarded_chart
from spenra.display import faint_views, pair_charts, reflex_views, tables
from spenra.display.findings_table import verdict_table
from spenra.display.minute_table import MINUTE_NOTE, minute_table
from spenra.display.strips import strip_charts
from spenra.export.appendix import appendix
from spenra.export.figures import Drawer, render, stack_height_mm
from spenra.export.first_page import first_page, notices_of_the_measures
from spenra.export.typesetting import WIDTH_MM, Document, Paper, letterhead, table_data
from spenra.support.progress import Progress, silent

_MOST_FAINTS, _MOST_REFLEX_TESTS = 3, 16  # that get a close-up
_CLOSE_TRACE_MM, _WAVE_MM = 22.0, 21.0
_MOST_MINUTES, _MOST_MINUTES_WITH_A_FAINT = 45, 24  # rows, beyond which the table is thinned
_OVERLAY_MM = 60, 62


def report_pdf(result: Result, paper: Paper = "a4", progress: Progress = silent) -> bytes:
    document = report_document(result, paper, progress)
    progress("Setting the report", 0.9)
    return document.pdf()


def report_document(
    result: Result, paper: Paper, progress: Progress, *, with_appendix: bool = True
) -> Document:
    def svg(charts: Sequence[Chart], width_mm: float, height_mm: float) -> str:
        progress("Drawing the report", 0.5)
        return render(charts, "svg", width_mm, height_mm).decode()

    progress("Drawing the report", 0.1)
    heading = letterhead(_title(result), result.study, paper) | {"keywords": "Spenra report"}
    data = heading | first_page(result, heading) | _the_course(result, svg)
    data |= _reflex_tests(result, svg) | _measures(result, svg)
    templates = "first_page.typ", "report.typ"
    if with_appendix:
        return Document((*templates, "appendix.typ"), data | appendix(result, svg))
    return Document(templates, data)


def _title(result: Result) -> str:
    if result.study.beats is None:
        return "Entropy rate report"
    kinds = {segment.kind for segment in result.study.segments}
    if "tilt" in kinds:
        return "Tilt test report"
    if result.reflex_tests:
        return "Autonomic test report"
    return "Standing test report" if "stand" in kinds else "Heart-rate variability report"


def _the_course(result: Result, svg: Drawer) -> dict[str, Any]:
    """Each faint up close, the values at each symptom, and the table by the minute."""
    faints = faints_of(result)
    minutes, step = minute_table(result, _MOST_MINUTES_WITH_A_FAINT if faints else _MOST_MINUTES)
    thinned = f" It shows one minute in {step}, and each in which something was noted." * (step > 1)
    left_out = len(faints) - _MOST_FAINTS
    classed = next((f for f in faints if not faint_views.is_in_a_reflex_test(f, result)), None)
    return {
        "brief": table_data(verdict_table(result.upright)),
        "faints": [_faint(each, result, svg, each is classed) for each in faints[:_MOST_FAINTS]],
        "faints_note": f"Further events without a close-up: {left_out}." * (left_out > 0),
        "classes_note": faint_views.VASIS_NOTE,
        "symptoms": table_data(faint_views.symptom_table(result)),
        "minutes": table_data(minutes),
        "minutes_note": MINUTE_NOTE + thinned,
    }


def _faint(faint: Faint, result: Result, svg: Drawer, with_classes: bool) -> dict[str, Any]:
    study, strip = result.study, None
    close_up = faint_views.close_up_charts(result, faint.shown_s)
    if study.lead or study.prominent_waves:
        shown = faint_views.strip_span(faint, study.source.duration_s)
        waves = strip_charts(result, shown, "")[:1]
        strip = svg(waves, WIDTH_MM, stack_height_mm(waves, WIDTH_MM, _WAVE_MM))
    return {
        "title": faint_views.faint_title(faint, result),
        "close_up": svg(close_up, WIDTH_MM, stack_height_mm(close_up, WIDTH_MM, _CLOSE_TRACE_MM)),
        "strip": strip,
        "basis": table_data(faint_views.basis_table(faint, result)),
        "note": faint_views.timing_note(faint, result),
        "classes": table_data(faint_views.VASIS_CLASSES)
        if with_classes and result.upright and not faint.is_only_a_symptom
        else None,
    }


def _reflex_tests(result: Result, svg: Drawer) -> dict[str, Any]:
    sections = []
    for test, each in result.reflex_tests[:_MOST_REFLEX_TESTS]:
        charts = reflex_views.reflex_charts(test, each, result)
        sections.append(
            {
                "title": reflex_views.reflex_title(each),
                "close_up": svg(
                    charts, WIDTH_MM, stack_height_mm(charts, WIDTH_MM, _CLOSE_TRACE_MM)
                ),
                "readings": table_data(reflex_views.reflex_table(each)),
                "sentences": reflex_views.reflex_sentences(each),
            }
        )
    left_out = len(result.reflex_tests) - len(sections)
    note = f"Further manoeuvres without a close-up: {left_out}." * (left_out > 0)
    return {"reflex_tests": sections, "reflex_tests_note": note}


def _measures(result: Result, svg: Drawer) -> dict[str, Any]:
    """The entropy rate and the variability, supine against upright."""
    study, pair, change = result.study, result.usual_pair, result.usual_change
    notes = (tables.pool_note(pair), tables.INTERVAL_NOTE, *change.warnings) if change else ()
    overlays = (
        pair_charts.distribution_chart,
        pair_charts.spectrum_chart,
        pair_charts.poincare_chart,
    )
    of_what = "supine and upright" if change else "whole recording"
    of_what += ", without the reflex tests" if result.reflex_tests else ""
    return {
        "headline_title": f"Entropy rate and variability, {of_what}",
        "headline": table_data(
            tables.measure_table(tables.headline_measures(result), pair, change)
        ),
        "headline_note": " ".join(notes).strip(),
        "headline_cautions": [notice.text for notice in notices_of_the_measures(result)],
        "overlays": [svg([guarded_chart(build, result, pair)], *_OVERLAY_MM) for build in overlays],
        "segments": table_data(tables.segment_table(result))
        if study.segments or study.samples
        else None,
    }
