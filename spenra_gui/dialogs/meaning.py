"""Asks what kind of event a note is."""

from PySide6.QtWidgets import QCheckBox, QComboBox, QWidget

from spenra.studies.event_kinds import Ruling, ruling_of
from spenra.values.recording import MEANINGS, Event
from spenra_gui.dialogs.form import FormDialog
from spenra_gui.icons import icon_of_kind
from spenra_gui.widgets.basics import label

CHOICES: dict[Ruling, str] = {
    "tilt": "The table is tilted up",
    "stand": "The patient stands up",
    "supine": "The patient lies down",
    "other": "Another posture, such as sitting",
    "drug": "A drug is given, which ends the passive phase",
    "symptom": "A symptom",
    "unconscious": "Loss of consciousness",
    "conscious": "Return of consciousness",
    "cuff": "A cuff reading",
    "calibration": "A calibration",
    "manoeuvre": "A manoeuvre",
    "note": "A plain note",
}


def kinds_box() -> QComboBox:
    """Lists `CHOICES`, each with its icon."""
    box = QComboBox(maxVisibleItems=len(CHOICES))
    for ruling, words in CHOICES.items():
        box.addItem(icon_of_kind("posture" if ruling in MEANINGS else ruling), words)
    return box


class MeaningDialog(FormDialog):
    def __init__(self, parent: QWidget, event: Event) -> None:
        super().__init__(parent, "Kind of event", "Apply")
        self.meaning = kinds_box()
        self.meaning.setCurrentIndex(list(CHOICES).index(ruling_of(event)))
        self.remember = QCheckBox("&Remember this for the lab's other recordings")
        self.remember.setChecked(True)
        self.form.addRow("Note", label(event.label[:200], wrap=True))
        self.form.addRow("&Kind", self.meaning)
        self.form.addRow("", self.remember)
        self.form.addRow("", label("A change of posture also changes the segments.", muted=True))

    def value(self) -> Ruling:
        return list(CHOICES)[self.meaning.currentIndex()]
