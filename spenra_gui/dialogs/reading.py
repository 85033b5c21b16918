"""Asks for a cuff reading, which is kept as an event."""

from PySide6.QtWidgets import QLineEdit, QWidget

from spenra.errors import InputError
from spenra.pressure.cuff_notes import cuff_note
from spenra.studies.study import Source
from spenra.values.recording import Event
from spenra_gui.dialogs.form import FormDialog
from spenra_gui.widgets.basics import label
from spenra_gui.widgets.time_field import TimeField


class ReadingDialog(FormDialog):
    def __init__(self, parent: QWidget, time_s: float, source: Source) -> None:
        super().__init__(parent, "Add cuff reading", "Add")
        self.reading, self.time = (
            QLineEdit(placeholderText="118/76"),
            TimeField(time_s, source),
        )
        self.form.addRow("&Pressure (mmHg)", self.reading)
        self.form.addRow(f"&At ({self.time.unit})", self.time)
        used = "Readings count wherever there is no continuous pressure. Alone, two are needed."
        self.form.addRow(label(used, muted=True, wrap=True))

    def value(self) -> Event:
        note = cuff_note(f"BP {self.reading.text()}")
        if not note.has_reading or note.is_in_doubt:
            raise InputError(
                "Give the systolic over the diastolic pressure, such as 118/76, or 60/-."
            )
        return Event(self.time.time_s(), note.text)
