"""The cohort's own window: a row for each patient, and the group's change."""

from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from spenra.batch.cohort import Cohort, tally
from spenra.batch.patients import group_changes, patients_table
from spenra_gui.plots.chart_view import ChartView
from spenra_gui.widgets.basics import column, configured, label, row
from spenra_gui.widgets.table_view import TableView

_SHARE_OF_SCREEN = 0.9, 0.75


class CohortView(QWidget):
    chosen = Signal(Path, object)  # a recording, and the request that it was analysed with

    def __init__(self, parent: QWidget, cohort: Cohort) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        configured(self, windowTitle="Cohort — Spenra")
        self._jobs = cohort.jobs
        self.table, chart = TableView("Patients"), ChartView(tall_header=True)
        self.table.show_table(patients_table(cohort.patients))
        self.table.setCursor(Qt.CursorShape.PointingHandCursor)
        self.table.clicked.connect(lambda index: self._choose(index.row()))
        self.table.activated.connect(lambda index: self._choose(index.row()))
        chart.show_chart(cohort.chart)
        chart.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        chart.setFixedSize(400, 250)
        lines = group_changes(cohort.patients) or ["No recording has both supine and upright time."]
        self.changes = label("\n\n".join(lines), wrap=True, size=1)
        where = (
            f"{tally(cohort.outcomes)} Click a row to open it. This table is patients.csv, in "
            f"{cohort.folder}."
        )
        words = column(None, self.changes, None, label(where, muted=True, wrap=True))
        self.setLayout(column(row((words, 1), chart, spacing=16), (self.table, 1), margin=10))
        screen = self.screen().availableSize()
        self.resize(
            min(1400, round(_SHARE_OF_SCREEN[0] * screen.width())),
            round(_SHARE_OF_SCREEN[1] * screen.height()),
        )

    def _choose(self, at: int) -> None:
        self.chosen.emit(self._jobs[at].path, self._jobs[at].request)
