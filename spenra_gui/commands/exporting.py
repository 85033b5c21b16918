"""The report, figures and tables, all made off the window's thread."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QLocale
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

from spenra.analysis.pipeline import run
from spenra.analysis.result import Result
from spenra.export.privacy import for_export
from spenra.studies.fitting import Fitter
from spenra.support.progress import Progress, silent
from spenra.support.writing import write_files
from spenra_gui.commands.saving import suggested_path
from spenra_gui.dialogs.details import DetailsDialog
from spenra_gui.dialogs.figure import FigureChoice, FigureDialog
from spenra_gui.dialogs.form import choose, file_to_write, folder_to_use
from spenra_gui.pages.page import Figure
from spenra_gui.places import preferences
from spenra_gui.session import Session
from spenra_gui.window import MainWindow
from spenra_gui.worker import Lane, Task
from spenra_gui.workspace import Workspace

if TYPE_CHECKING:
    from spenra.export.report import Paper

_TABLES = ("result.json", "segments.csv", "summary.csv", "samples.csv", "findings.csv", "beats.csv")


def usual_paper() -> "Paper":
    imperial = QLocale.system().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
    return (
        "letter"
        if preferences().value("paper", "letter" if imperial else "a4") == "letter"
        else "a4"
    )


class Exporting:
    def __init__(self, window: MainWindow, session: Session, workspace: Workspace) -> None:
        self._window, self._session, self._workspace = window, session, workspace
        self.lane = Lane(window)
        self.by_action: dict[str, Callable[[], object]] = {
            "details": self.edit_details,
            "anonymous": lambda: session.edit(
                "switch identifying details", anonymous=not session.study.anonymous
            ),
            "report": self.export_report,
            "export_figure": self.export_figure,
            "copy_figure": self.copy_figure,
            "export_tables": self.export_tables,
        }

    def edit_details(self, paper: str | None = None) -> bool:
        study = self._session.study
        dialog = DetailsDialog(self._window, study.details, study.anonymous, paper)
        if not dialog.ask():
            return False
        self._session.edit(
            "change the details", details=dialog.value(), anonymous=dialog.anonymous.isChecked()
        )
        if paper:
            preferences().setValue("paper", dialog.paper.currentText().lower())
        return True

    def export_report(self) -> None:
        if not self.edit_details(usual_paper()) or not (
            path := self._path("Export report", "-report.pdf")
        ):
            return
        paper = usual_paper()

        def make(result: Result, progress: Progress) -> dict[Path, bytes]:
            from spenra.export.report import report_pdf

            return {path: report_pdf(result, paper, progress)}

        self._write(make, path)

    def export_tables(self) -> None:
        if not (folder := folder_to_use(self._window, "Folder for the tables")):
            return
        if present := [name for name in _TABLES if (folder / name).exists()]:
            question = f"The folder already holds {', '.join(present)}. Replace them?"
            if choose(self._window, "Export tables", question, "Replace", "Cancel") != "Replace":
                return
        decimal_comma = QLocale.system().decimalPoint() == ","

        def make(result: Result, progress: Progress) -> dict[Path, bytes]:
            from spenra.export.folder import data_files

            return {
                folder / name: content
                for name, content in data_files(result, decimal_comma).items()
            }

        self._write(make, folder)

    def export_figure(self) -> None:
        if not (figures := self._figures()):
            return
        dialog = FigureDialog(
            self._window, figures, _in_focus(figures), partial(_drawn, self._session.result)
        )
        if not dialog.ask():
            return
        choice = dialog.value()
        if dialog.to_clipboard:
            self._copy(replace(choice, file_type="png"))
        elif path := self._path("Export figure", f"-{choice.figure.file_name}.{choice.file_type}"):
            self._write(lambda result, progress: {path: _rendered(result, choice)}, path)

    def copy_figure(self) -> None:
        if figures := self._figures():
            figure = _in_focus(figures)
            self._copy(
                FigureChoice(figure)
                if figure.visible
                else FigureChoice(figure, width_mm=90, height_mm=75)
            )

    def _figures(self) -> list[Figure]:
        figures = self._workspace.page.figures()
        if not figures:
            self._window.status.say("This view has no figure yet.")
        return figures

    def _copy(self, choice: FigureChoice) -> None:
        def copy(content: bytes) -> None:
            QApplication.clipboard().setImage(QImage.fromData(content))
            self._window.status.say(f"Copied “{choice.figure.title}”")

        result = self._session.result
        self._start(lambda task: _drawn(result, choice), copy)

    def _path(self, title: str, ending: str) -> Path | None:
        return file_to_write(
            self._window,
            title,
            suggested_path(self._session, ending, anonymous=self._session.study.anonymous),
        )

    def _write(self, make: Callable[[Result, Progress], dict[Path, bytes]], place: Path) -> None:
        """An analysis that is still running is completed first, so that no number is missing."""
        shown = self._session.result

        def work(task: Task) -> None:
            contents = make(_exportable(shown, task.progress), task.progress)
            task.progress("Writing", 1.0)
            write_files(contents, shown.study.source.paths)

        self._start(work, lambda _: self._window.status.say(f"Exported to {place}"))

    def _start(self, work: Callable[[Task], object], on_done: Callable[..., object]) -> None:
        if self.lane.busy:
            self._window.complain("Another export is still running. Wait for it, or cancel it.")
            return
        self._window.faults.reset()
        self.lane.start(work, on_done, self._window.complain)
        self.lane.progressed.emit("Exporting", 0.0)


def _in_focus(figures: list[Figure]) -> Figure:
    return next(
        (figure for figure in figures if figure.view and figure.view.hasFocus()), figures[0]
    )


def _exportable(result: Result, progress: Progress = silent) -> Result:
    return for_export(result if result.complete else run(result, Fitter(result.fits), progress))


def _drawn(result: Result, choice: FigureChoice) -> bytes:
    return _rendered(
        for_export(result) if result.complete or result.study.anonymous else result, choice
    )


def _rendered(result: Result, choice: FigureChoice) -> bytes:
    from spenra.export.figures import render

    charts = choice.figure.build(result, choice.figure.visible if choice.visible_only else None)
    size = choice.width_mm, choice.height_mm, choice.dpi
    return render(charts, choice.file_type, *size, simulated=result.study.source.simulated)
