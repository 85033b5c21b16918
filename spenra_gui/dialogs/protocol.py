"""Asks for a protocol and the moment of tilt."""

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from spenra.support.timecode import format_time, time_within
from spenra.tilt.protocols import PROTOCOLS
from spenra.tilt.segments import Segments
from spenra_gui.dialogs.form import FormDialog
from spenra_gui.widgets.basics import label


class ProtocolDialog(FormDialog):
    def __init__(self, parent: QWidget, tilt_s: float, duration_s: float) -> None:
        super().__init__(parent, "Fill from a protocol", "Fill")
        self._duration_s = duration_s
        self.protocol, self.tilt = QComboBox(), QLineEdit(format_time(tilt_s))
        self.protocol.addItems([protocol.title for protocol in PROTOCOLS])
        self.form.addRow("&Protocol", self.protocol)
        self.form.addRow("&Moment of tilt (min:s)", self.tilt)
        self.form.addRow(
            label("This replaces the present segments. Undo brings them back.", muted=True)
        )

    def value(self) -> Segments:
        tilt_s = time_within(self.tilt.text(), self._duration_s)
        return PROTOCOLS[self.protocol.currentIndex()].segments(tilt_s, self._duration_s)
