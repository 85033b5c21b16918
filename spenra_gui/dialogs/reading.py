"""Asks for a cuff reading, which is kept as an event."""

from PySide6.QtWidgets import QLineEdit, QWidget

from spenra.errors import InputError
from spenra.pressure.cuff import reading_in
from spenra.support.timecode import format_time, time_within
from spenra.values.recording import Event
from spenra_gui.dialogs.form import FormDialog
from spenra_gui.widgets.basics import label


class ReadingDialog(FormDialog):
    def __init__(self, parent: QWidget, time_s: float, duration_s: float) -> None:
        super().__init__(parent, "Add cuff reading", "Add")
        self._duration_s = duration_s
        self.reading, self.time = (
            QLineEdit(placeholderText="118/76"),
            QLineEdit(format_time(time_s)),
        )
        self.form.addRow("&Pressure (mmHg)", self.reading)
        self.form.addRow("&At (min:s)", self.time)
        used = "Two or more readings are measured, unless the study has continuous pressure."
        self.form.addRow(label(used, muted=True, wrap=True))

    def value(self) -> Event:
        reading = reading_in(f"BP {self.reading.text()}")
        if reading is None:
            raise InputError("Give the systolic over the diastolic pressure, such as 118/76.")
        time_s = time_within(self.time.text(), self._duration_s)
        return Event(time_s, f"BP {reading[0]}/{reading[1]}")
