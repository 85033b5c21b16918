"""Asks for a segment's posture, times and name."""

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from spenra.studies.study import Source
from spenra.tilt.segments import POSTURES, Segment
from spenra_gui.dialogs.span import SpanDialog


class SegmentDialog(SpanDialog):
    def __init__(self, parent: QWidget, title: str, segment: Segment, source: Source) -> None:
        super().__init__(parent, title, (segment.start_s, segment.end_s), source)
        self.kind = QComboBox()
        self.kind.addItems([posture.capitalize() for posture in POSTURES])
        self.kind.setCurrentIndex(POSTURES.index(segment.kind))
        self.name = QLineEdit(segment.label, placeholderText="Numbered by posture")
        self.form.insertRow(0, "&Posture", self.kind)
        self.form.addRow("&Name", self.name)
        self.setTabOrder(self.kind, self.start)
        self.setTabOrder(self.start, self.end)
        self.setTabOrder(self.end, self.name)

    def value(self) -> Segment:
        posture = POSTURES[self.kind.currentIndex()]
        return Segment(posture, *self.times_s(), self.name.text().strip())
