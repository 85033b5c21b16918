"""Asks what a note means."""

from PySide6.QtWidgets import QCheckBox, QComboBox, QWidget

from spenra.tilt.postures import meaning_of
from spenra.values.recording import Event, Meaning
from spenra_gui.dialogs.form import FormDialog
from spenra_gui.widgets.basics import label

_CHOICES: dict[Meaning, str] = {
    "marker": "No change of posture",
    "tilt": "The table is tilted up",
    "stand": "The patient stands up",
    "supine": "The patient lies down",
    "other": "Another posture, such as sitting",
}


class MeaningDialog(FormDialog):
    def __init__(self, parent: QWidget, event: Event) -> None:
        super().__init__(parent, "What the note means", "Apply")
        self.meaning = QComboBox()
        self.meaning.addItems(list(_CHOICES.values()))
        self.meaning.setCurrentText(_CHOICES[meaning_of(event)])
        self.remember = QCheckBox("&Remember this for the lab's other recordings")
        self.remember.setChecked(True)
        self.form.addRow("Note", label(event.label[:200], wrap=True))
        self.form.addRow("&Means", self.meaning)
        self.form.addRow("", self.remember)
        self.form.addRow("", label("The segments are then filled from the notes.", muted=True))

    def value(self) -> Meaning:
        return list(_CHOICES)[self.meaning.currentIndex()]
