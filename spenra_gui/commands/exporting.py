"""The figures and tables, all made off the window's thread."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QLocale
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QWidget

from spenra.analysis.pipeline import run
from spenra.analysis.result import Result
from spenra.export.privacy import for_export
from spenra.studies.fitting import Fitter
from spenra.support.own_files import TABLE_NAMES, holds_our_pictures, our_files
from spenra.support.progress import Progress
from spenra.support.writing import write_files
from spenra_gui.commands.saving import suggested_path
from spenra_gui.dialogs.details import DetailsDialog
from spenra_gui.dialogs.figure import FigureChoice, FigureDialog, height_mm_of
from spenra_gui.dialogs.form import confirm, file_to_write, folder_to_use
from spenra_gui.pages.page import Figure
from spenra_gui.places import preferences
from spenra_gui.session import Session
from spenra_gui.window import MainWindow
from spenra_gui.worker import Lane, Task
from spenra_gui.workspace import Workspace

if TYPE_CHECKING:
    from spenra.export.typesetting import Paper


@dataclass(frozen=True)
class Snapshot:
    """The analysis as it stood when an export was asked for."""

    result: Result
    fitter: Fitter

    def completed(self, progress: Progress) -> Result:
        """An analysis that is still running is completed first, so that no number is missing."""
        return self.result if self.result.complete else run(self.result, self.fitter, progress)

    def exportable(self, progress: Progress) -> Result:
        return for_export(self.completed(progress), self.fitter, progress)

    def drawn(self, choice: FigureChoice, progress: Progress) -> bytes:
        from spenra.export.figures import render

        result, figure = self.exportable(progress), choice.figure
        charts = figure.build(result, figure.visible if choice.visible_only else None)
        if not choice.annotated:
            charts = [chart.without_annotations() for chart in charts]
        size = choice.width_mm, choice.height_mm, choice.dpi
        return render(charts, choice.file_type, *size, simulated=result.study.source.simulated)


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
            "export_figure": self.export_figure,
            "copy_figure": self.copy_figure,
            "export_tables": self.export_tables,
        }

    def edit_details(self, parent: QWidget | None = None) -> bool:
        study = self._session.study
        dialog = DetailsDialog(parent or self._window, study.details, study.anonymous)
        if not dialog.ask():
            return False
        self._session.edit(
            "change the details", details=dialog.value(), anonymous=dialog.anonymous.isChecked()
        )
        return True

    def export_tables(self) -> None:
        """In a folder that holds an earlier report or figures, those are renewed as well."""
        if not (folder := folder_to_use(self._window, "Folder for the tables")):
            return
        present = {path.name for path in our_files(folder)}
        present |= {name for name in TABLE_NAMES if (folder / name).exists()}
        if present:
            question = f"The folder already holds {', '.join(sorted(present))}. Replace them?"
            if not confirm(self._window, "Export tables", question, "Replace"):
                return
        decimal_comma = QLocale.system().decimalPoint() == ","
        paper, snapshot = usual_paper(), self.snapshot()

        def work(task: Task) -> None:
            from spenra.export.folder import all_files, data_files, write_folder

            shown = snapshot.exportable(task.progress)
            if holds_our_pictures(folder):
                contents = all_files(shown, paper, task.progress, decimal_comma)
            else:
                contents = data_files(shown, decimal_comma, task.progress)
            task.progress("Writing", 1.0)
            write_folder(folder, contents, snapshot.result.study.source.paths)

        self.start(work, lambda _: self._window.status.say(f"Exported to {folder}"))

    def export_figure(self) -> None:
        if not (figures := self._figures()):
            return
        snapshot = self.snapshot()
        dialog = FigureDialog(self._window, figures, _in_focus(figures), snapshot.drawn)
        if not dialog.ask():
            return
        choice = dialog.value()
        if dialog.to_clipboard:
            self._copy(replace(choice, file_type="png"))
        elif path := self.ask_path(
            "Export figure", f"-{choice.figure.file_name}.{choice.file_type}"
        ):
            self.write(partial(snapshot.drawn, choice), path)

    def copy_figure(self) -> None:
        if figures := self._figures():
            figure = _in_focus(figures)
            self._copy(
                FigureChoice(figure, height_mm=height_mm_of(figure))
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

        snapshot = self.snapshot()
        self.start(lambda task: snapshot.drawn(choice, task.progress), copy)

    def snapshot(self) -> Snapshot:
        return Snapshot(self._session.result, self._session.new_fitter())

    def ask_path(self, title: str, ending: str) -> Path | None:
        other = self._session.other_visit
        anonymous = self._session.study.anonymous or bool(other and other.study.anonymous)
        return file_to_write(
            self._window,
            title,
            suggested_path(self._session, ending, anonymous=anonymous),
        )

    def write(
        self, make: Callable[[Progress], bytes], path: Path, then: Callable[[], None] | None = None
    ) -> None:
        other = self._session.other_visit
        sources = self._session.study.source.paths + (other.study.source.paths if other else [])

        def work(task: Task) -> None:
            content = make(task.progress)
            task.progress("Writing", 1.0)
            write_files({path: content}, sources)

        def done(_: None) -> None:
            self._window.status.say(f"Exported to {path}")
            if then:
                then()

        self.start(work, done)

    def start(self, work: Callable[[Task], object], on_done: Callable[..., object]) -> None:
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
