"""Runs a cohort, and lists each recording as it finishes."""

from pathlib import Path

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialogButtonBox,
    QLineEdit,
    QListWidget,
    QProgressBar,
    QWidget,
)

from spenra.batch.cohort import Cohort, run_batch, tally
from spenra.export.typesetting import Paper
from spenra.studies.lab_profile import all_protocols
from spenra.studies.request import Request
from spenra_gui.dialogs.form import FormDialog, folder_to_use
from spenra_gui.guarding import guarded
from spenra_gui.widgets.basics import configured, label, row
from spenra_gui.widgets.path_field import choose_button
from spenra_gui.worker import Lane, Task


@guarded
class BatchDialog(FormDialog):
    def __init__(self, parent: QWidget, paper: Paper, folder: Path | None = None) -> None:
        super().__init__(parent, "Analyse a cohort", "Run")
        self._paper, self.lane = paper, Lane(self)
        self.cohort: Cohort | None = None
        self.source = self._folder_field("Recordings in", str(folder or ""))
        self.out = self._folder_field("Results to", "")
        self.out.setPlaceholderText("A folder named results, among the recordings")
        self.protocol = QComboBox()
        self.protocol.addItem("From events, or suggested by the heart rate", None)
        for protocol in all_protocols():
            self.protocol.addItem(protocol.title, protocol.name)
        self.form.addRow("&Segments", self.protocol)
        self.anonymous = QCheckBox("&Leave identifying details out")
        self.form.addRow("", self.anonymous)
        self.log, self.status = (
            configured(QListWidget(), wordWrap=True, accessibleName="Recordings"),
            label(wrap=True),
        )
        self._bar = QProgressBar(maximum=1000, textVisible=False)
        for at, widget in enumerate((self.log, self._bar, self.status), 1):
            self.body.insertWidget(at, widget, widget is self.log)
        self.lane.progressed.connect(self._report)
        self.lane.ended.connect(self._show_state)
        self.finished.connect(self.lane.close)
        self._show_state()
        self.resize(680, 480)

    def accept(self) -> None:
        if not self.source.text().strip() or not Path(self.source.text().strip()).is_dir():
            self.complain("Choose the folder that holds the recordings.")
            return
        source = Path(self.source.text().strip())
        out = Path(self.out.text().strip() or source / "results")
        request = Request(
            protocol=self.protocol.currentData(), anonymous=self.anonymous.isChecked()
        )

        def work(task: Task) -> Cohort:
            return run_batch(
                [source],
                out,
                request,
                task.progress,
                paper=self._paper,
                on_outcome=lambda job, outcome: task.post(
                    self.log.addItem, f"{job.path.name}: {outcome.status(job)}"
                ),
                on_note=lambda note: task.post(self.log.addItem, note),
            )

        self.complain("")
        self.log.clear()
        self.lane.start(work, self._finish, self.complain)
        self._show_state()

    def reject(self) -> None:
        if self.lane.busy:
            self.lane.cancel()
            self._report("Stopped. Running again skips what is finished.", 0)
        else:
            super().reject()

    def _finish(self, cohort: Cohort) -> None:
        """It stays open only where there is a failure to read."""
        self.cohort = cohort
        self._report(f"{tally(cohort.outcomes)} Close this to see the cohort.", 1)
        if not any(outcome.error for outcome in cohort.outcomes):
            super().accept()

    def _folder_field(self, title: str, text: str) -> QLineEdit:
        field = configured(QLineEdit(text), accessibleName=title)
        browse = choose_button(field, lambda: folder_to_use(self, title))
        self.form.addRow(title, row((field, 1), browse))
        return field

    def _report(self, message: str, fraction: float) -> None:
        self.status.setText(message)
        self._bar.setValue(round(1000 * fraction))

    def _show_state(self) -> None:
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(not self.lane.busy)
        self.buttons.button(QDialogButtonBox.StandardButton.Cancel).setText(
            "Stop" if self.lane.busy else "Close"
        )
