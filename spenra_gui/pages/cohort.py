"""The cohort's own window: a row for each patient, and the group's change."""

from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from spenra.batch.cohort import Cohort, place_of, tally, with_study
from spenra.batch.patients import group_changes, patients_table
from spenra.studies.study import Study
from spenra_gui.plots.chart_view import ChartView
from spenra_gui.widgets.basics import column, configured, label, row
from spenra_gui.widgets.table_view import TableView
from spenra_gui.worker import Lane, Task

_SHARE_OF_SCREEN = 0.9, 0.75


class CohortView(QWidget):
    chosen = Signal(Path, object)  # a recording, and the request that it was analysed with

    def __init__(self, parent: QWidget, cohort: Cohort) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        configured(self, windowTitle="Cohort — Spenra")
        self._lane, self._waiting = Lane(self), dict[int, Path]()
        self.table, self._chart = TableView("Patients"), ChartView(tall_header=True)
        self.table.setCursor(Qt.CursorShape.PointingHandCursor)
        self.table.clicked.connect(lambda index: self._choose(index.row()))
        self.table.activated.connect(lambda index: self._choose(index.row()))
        self._chart.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self._chart.setFixedSize(400, 250)
        self.changes, self.where = label(wrap=True, size=1), label(muted=True, wrap=True)
        words = column(None, self.changes, None, self.where)
        self.setLayout(column(row((words, 1), self._chart, spacing=16), (self.table, 1), margin=10))
        self._show(cohort)
        screen = self.screen().availableSize()
        self.resize(
            min(1400, round(_SHARE_OF_SCREEN[0] * screen.width())),
            round(_SHARE_OF_SCREEN[1] * screen.height()),
        )

    def take_study(self, study: Study, path: Path) -> None:
        """Renew the row of a patient whose study has just been saved."""
        if (at := place_of(self._cohort, study, path)) is None:
            return
        self._waiting[at] = path
        start, waiting = self._cohort, dict(self._waiting)  # a newer job silences the older

        def work(task: Task) -> Cohort:
            cohort = start
            for place, saved in waiting.items():
                cohort = with_study(cohort, place, saved, task.progress)
            return cohort

        self.table.setEnabled(False)
        self.where.setText(f"Renewing the row from {path.name}…")
        self._lane.start(work, self._show, lambda error: self._show(start, f"{error} "))

    def _show(self, cohort: Cohort, problem: str = "") -> None:
        self._cohort = cohort
        self._waiting.clear()
        self.table.show_table(patients_table(cohort.patients))
        self.table.setEnabled(True)
        self._chart.show_chart(cohort.chart)
        lines = group_changes(cohort.patients) or ["No recording has both supine and upright time."]
        self.changes.setText("\n\n".join(lines))
        self.where.setText(
            f"{problem}{tally(cohort.outcomes)} Click a row to open it. This table is "
            f"patients.csv, in {cohort.folder}."
        )

    def _choose(self, at: int) -> None:
        job = self._cohort.jobs[at]
        self.chosen.emit(job.path, job.request)
