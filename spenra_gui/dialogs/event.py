"""Asks for an event marker."""

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from spenra.errors import InputError
from spenra.support.timecode import format_time, time_within
from spenra.values.recording import Event
from spenra_gui.dialogs.form import FormDialog

_USUAL = (
    "Nitroglycerin",
    "Light-headed",
    "Nausea",
    "Sweating",
    "Palpitations",
    "Loss of consciousness",
    "Carotid massage",
)


class EventDialog(FormDialog):
    def __init__(self, parent: QWidget, time_s: float, duration_s: float) -> None:
        super().__init__(parent, "Add event", "Add")
        self._duration_s = duration_s
        self.text, self.time = QComboBox(editable=True), QLineEdit(format_time(time_s))
        self.text.addItems(list(_USUAL))
        self.text.setCurrentIndex(-1)
        self.text.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.text.setCompleter(None)  # type: ignore[arg-type]  # it would change the case typed
        self.form.addRow("&Event", self.text)
        self.form.addRow("&At (min:s)", self.time)

    def value(self) -> Event:
        if not self.text.currentText().strip():
            raise InputError("The event needs a label.")
        return Event(
            time_within(self.time.text(), self._duration_s), self.text.currentText().strip()
        )
