"""Everything that one result exports, written to a folder."""

from pathlib import Path
from typing import NamedTuple

from spenra.analysis.result import Result
from spenra.display import model_charts, pair_charts, time_charts
from spenra.export.csv_tables import all_tables
from spenra.export.figures import render
from spenra.export.json_document import result_text
from spenra.export.privacy import for_export
from spenra.export.report import Paper, report_pdf
from spenra.support.progress import Progress, silent
from spenra.support.writing import write_files


class Exported(NamedTuple):
    result: Result  # as it was written, which may be anonymous
    file_names: list[str]


def write_folder(
    result: Result, folder: Path, paper: Paper = "a4", progress: Progress = silent
) -> Exported:
    shown = for_export(result)
    contents = {"report.pdf": report_pdf(shown, paper, progress), **data_files(shown)}
    pair = pair_charts.usual_pair(shown)
    overview = time_charts.intervals_chart(shown), time_charts.entropy_chart(shown)
    simulated = shown.study.source.simulated
    for file_type in ("svg", "png"):
        contents[f"overview.{file_type}"] = render(
            overview, file_type, 180, 100, simulated=simulated
        )
    for chart in (
        model_charts.cv_chart(shown),
        pair_charts.distribution_chart(shown, pair),
        pair_charts.spectrum_chart(shown, pair),
        pair_charts.poincare_chart(shown, pair),
    ):
        progress("Drawing the figures", 0.9)
        if not chart.message:
            contents[f"{chart.name}.svg"] = render([chart], "svg", 85, 70, simulated=simulated)
    write_files(
        {folder / name: content for name, content in contents.items()}, result.study.source.paths
    )
    return Exported(shown, list(contents))


def data_files(result: Result, decimal_comma: bool = False) -> dict[str, bytes]:
    return {"result.json": result_text(result).encode(), **all_tables(result, decimal_comma)}
