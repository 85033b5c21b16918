"""Previewing, saving, opening and printing a report, and choosing another visit for one."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from spenra.analysis.result import Result
from spenra.analysis.visits import Visits
from spenra.api import analyse_file
from spenra.display.before_signing import before_signing
from spenra.errors import InputError
from spenra.export.privacy import visits_for_export
from spenra.studies.lab_profile import present_response_types
from spenra.studies.request import Request
from spenra.support.progress import Progress
from spenra_gui.commands.exporting import Exporting, usual_paper
from spenra_gui.dialogs.conclusion import ConclusionDialog
from spenra_gui.dialogs.form import file_to_open
from spenra_gui.dialogs.report import Maker, ReportDialog
from spenra_gui.places import preferences
from spenra_gui.session import Session
from spenra_gui.window import MainWindow
from spenra_gui.worker import Lane
from spenra_gui.workspace import Workspace

if TYPE_CHECKING:
    from spenra.export.typesetting import Document, Paper


class Reporting:
    def __init__(
        self, window: MainWindow, session: Session, workspace: Workspace, exporting: Exporting
    ) -> None:
        self._window, self._session, self._workspace = window, session, workspace
        self._exporting = exporting
        self.lane = Lane(window)
        self.by_action: dict[str, Callable[[], object]] = {
            "report": partial(self._offer, self._report, "report"),
            "visits_report": partial(self._offer, self._visits_report, "comparison"),
            "conclusion": self.edit_conclusion,
            "other_visit": self.choose_visit,
        }
        session.opened.connect(self.lane.cancel)

    def edit_conclusion(self, parent: QWidget | None = None) -> bool:
        dialog = ConclusionDialog(
            parent or self._window, self._session.result, present_response_types()
        )
        if not dialog.ask():
            return False
        conclusion, conduct = dialog.value()
        self._session.edit("change the conclusion", conclusion=conclusion, conduct=conduct)
        return True

    def choose_visit(self) -> None:
        if not (path := file_to_open(self._window, "The other visit: a recording or a study")):
            return

        def show(other: Result) -> None:
            try:
                self._session.set_other_visit(other)
            except InputError as error:
                self._window.complain(error)
                return
            compare = self._workspace.compare
            self._workspace.show_page(compare)
            compare.tabs.setCurrentWidget(compare.visits)

        self._window.faults.reset()
        self.lane.start(
            lambda task: analyse_file(path, Request(), task.progress), show, self._window.complain
        )
        self.lane.progressed.emit("Opening the other visit", 0.0)

    def _report(self) -> Maker:
        snapshot = self._exporting.snapshot()

        def make(paper: "Paper", with_appendix: bool, progress: Progress) -> "Document":
            from spenra.export.report import report_document

            return report_document(
                snapshot.exportable(progress), paper, progress, with_appendix=with_appendix
            )

        return make

    def _visits_report(self) -> Maker:
        snapshot, other = self._exporting.snapshot(), self._session.other_visit

        def make(paper: "Paper", with_appendix: bool, progress: Progress) -> "Document":
            from spenra.export.visits_report import visits_document

            assert other is not None
            visits = visits_for_export(
                Visits.by_date(snapshot.completed(progress), other), progress
            )
            return visits_document(visits, paper, progress)

        return make

    def _offer(self, capture: Callable[[], Maker], name: str) -> None:
        edits = {"Patient &details…": self._exporting.edit_details}
        if is_of_one := capture == self._report:
            edits["Co&nclusion and protocol…"] = self.edit_conclusion

        def reminder() -> str:
            return before_signing(self._session.study) if is_of_one else ""

        dialog = ReportDialog(
            self._window, capture, usual_paper(), edits, reminder, has_appendix=is_of_one
        )
        if not dialog.ask():
            return
        preferences().setValue("paper", dialog.paper)
        make = partial(capture(), dialog.paper, dialog.appendix.isChecked())
        if dialog.wish == "print":
            self._print(make, dialog.paper)
        elif path := self._exporting.ask_path("Save the report", f"-{name}.pdf"):
            then = partial(self._open, path) if dialog.wish == "open" else None
            self._exporting.write(lambda progress: make(progress).pdf(), path, then)

    def _open(self, path: Path) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(path)):
            self._window.complain(f"{path.name} is saved, but no program is set to open it.")

    def _print(self, make: Callable[[Progress], "Document"], paper: "Paper") -> None:
        from spenra_gui import printing

        if not (printer := printing.choose_printer(self._window, paper)):
            return

        def send(pictures: list[bytes]) -> None:
            try:
                printing.print_pages(printer, pictures)
            except InputError as error:
                self._window.complain(error)
            else:
                self._window.status.say(
                    f"Printed to {printer.outputFileName() or printer.printerName()}"
                )

        self._exporting.start(lambda task: make(task.progress).pictures(printing.DPI), send)
