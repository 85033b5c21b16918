"""Asks for an event marker."""

from PySide6.QtWidgets import QComboBox, QWidget

from spenra import catalogue
from spenra.errors import InputError
from spenra.studies.study import Source
from spenra.values.recording import Event
from spenra_gui.dialogs.form import FormDialog
from spenra_gui.widgets.time_field import TimeField

_USUAL = (
    "Nitroglycerin",
    "Light-headed",
    "Nausea",
    "Sweating",
    "Palpitations",
    "Loss of consciousness",
    "Return of consciousness",
    "Carotid massage",
)


class EventDialog(FormDialog):
    def __init__(self, parent: QWidget, time_s: float, source: Source) -> None:
        super().__init__(parent, "Add event", "Add")
        self.text, self.time = QComboBox(editable=True), TimeField(time_s, source)
        self.text.addItems(list(_USUAL))
        for manoeuvre in catalogue.manoeuvres().values():
            self.text.addItems([word.capitalize() for word in manoeuvre.words[:1]])
        self.text.setCurrentIndex(-1)
        self.text.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.text.setCompleter(None)  # type: ignore[arg-type]  # it would change the case typed
        self.form.addRow("&Event", self.text)
        self.form.addRow(f"&At ({self.time.unit})", self.time)

    def value(self) -> Event:
        if not self.text.currentText().strip():
            raise InputError("The event needs a label.")
        return Event(self.time.time_s(), self.text.currentText().strip())
