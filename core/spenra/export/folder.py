"""Everything that one result exports, written to a folder that then holds no other patient."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path

from spenra.analysis.result import Result
from spenra.concepts.chart import guarded_chart
from spenra.display import model_charts, pair_charts
from spenra.display.traces import traces
from spenra.export.csv_tables import all_tables
from spenra.export.figures import render, stack_height_mm
from spenra.export.json_document import result_text
from spenra.export.report import report_pdf
from spenra.export.typesetting import WIDTH_MM, Paper
from spenra.support.own_files import our_files
from spenra.support.progress import Progress, silent
from spenra.support.writing import write_files

_TRACE_MM = 34.0


def write_folder(folder: Path, contents: dict[str, bytes], sources: Iterable[str | Path]) -> None:
    """What an earlier export left there, and this one does not replace, is taken away."""
    stale = [path for path in our_files(folder) if path.name not in contents]
    write_files({folder / name: content for name, content in contents.items()}, sources, stale)


def all_files(
    shown: Result, paper: Paper = "a4", progress: Progress = silent, decimal_comma: bool = False
) -> dict[str, bytes]:
    """By name. `shown` has been through `privacy.for_export`."""
    contents = {
        "report.pdf": report_pdf(shown, paper, progress),
        **data_files(shown, decimal_comma, progress),
    }
    draw = partial(render, simulated=shown.study.source.simulated)
    overview = [guarded_chart(build, shown) for build in traces(shown)]
    height_mm = stack_height_mm(overview, WIDTH_MM, _TRACE_MM)
    for file_type in ("svg", "png"):
        contents[f"overview.{file_type}"] = draw(overview, file_type, WIDTH_MM, height_mm)
    pair = shown.usual_pair
    for name, chart in {
        "cv": guarded_chart(model_charts.cv_chart, shown),
        "distributions": guarded_chart(pair_charts.distribution_chart, shown, pair),
        "spectra": guarded_chart(pair_charts.spectrum_chart, shown, pair),
        "poincare": guarded_chart(pair_charts.poincare_chart, shown, pair),
    }.items():
        progress("Drawing the figures", 0.9)
        if chart.fault or not chart.message:
            contents[f"{name}.svg"] = draw([chart], "svg", 85, 70)
    return contents


def data_files(
    shown: Result, decimal_comma: bool = False, progress: Progress = silent
) -> dict[str, bytes]:
    return {
        "result.json": result_text(shown).encode(),
        **all_tables(shown, decimal_comma, progress),
    }
