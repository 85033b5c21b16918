"""Asks for a sample's name and times, and offers the usual ones."""

from collections.abc import Sequence

from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from spenra.errors import InputError
from spenra.studies.study import Source
from spenra.tilt.samples import Sample
from spenra_gui.dialogs.span import SpanDialog
from spenra_gui.widgets.basics import label


class SampleDialog(SpanDialog):
    def __init__(
        self, parent: QWidget, title: str, offered: Sequence[Sample], source: Source
    ) -> None:
        super().__init__(parent, title, (offered[0].start_s, offered[0].end_s), source)
        self._offered = offered
        self.usual, self.name = QComboBox(), QLineEdit(maxLength=40)
        self.fixed = QCheckBox("&Keep its length when it is dragged")
        self.form.insertRow(0, "&Name", self.name)
        if len(offered) > 1:
            self.usual.addItems([sample.label for sample in offered])
            self.form.insertRow(0, "&Start from", self.usual)
            self.setTabOrder(self.usual, self.name)
        self.setTabOrder(self.name, self.start)
        self.setTabOrder(self.start, self.end)
        self.form.addRow("", self.fixed)
        self.form.addRow(label("A sample is measured, and changes no finding.", muted=True))
        self.usual.currentIndexChanged.connect(self._fill)
        self._fill(0)

    def value(self) -> Sample:
        if not self.name.text().strip():
            raise InputError("The sample needs a name.")
        return Sample(*self.times_s(), self.name.text().strip(), self.fixed.isChecked())

    def _fill(self, at: int) -> None:
        sample = self._offered[at]
        self.name.setText(sample.label)
        self.fixed.setChecked(sample.fixed)
        self.start.show_time(sample.start_s)
        self.end.show_time(sample.end_s)
