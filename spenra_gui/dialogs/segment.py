"""Asks for a segment's posture, times and name."""

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from spenra.errors import InputError
from spenra.support.timecode import format_time, time_within
from spenra.tilt.segments import POSTURES, SHORTEST_S, Segment
from spenra_gui.dialogs.form import FormDialog


class SegmentDialog(FormDialog):
    def __init__(self, parent: QWidget, title: str, segment: Segment, duration_s: float) -> None:
        super().__init__(parent, title)
        self._given, self._duration_s = (segment.start_s, segment.end_s), duration_s
        self.kind = QComboBox()
        self.kind.addItems([posture.capitalize() for posture in POSTURES])
        self.kind.setCurrentIndex(POSTURES.index(segment.kind))
        self.start, self.end = (QLineEdit(format_time(time_s)) for time_s in self._given)
        self.name = QLineEdit(segment.label, placeholderText="Numbered by posture")
        self.form.addRow("&Posture", self.kind)
        self.form.addRow("&From (min:s)", self.start)
        self.form.addRow("&To (min:s)", self.end)
        self.form.addRow("&Name", self.name)

    def value(self) -> Segment:
        start_s, end_s = (  # a time that was left alone keeps its fraction of a second
            given
            if field.text() == format_time(given)
            else time_within(field.text(), self._duration_s)
            for field, given in zip((self.start, self.end), self._given, strict=True)
        )
        if end_s - start_s < SHORTEST_S:
            raise InputError("The segment must end after it starts.")
        return Segment(POSTURES[self.kind.currentIndex()], start_s, end_s, self.name.text().strip())
