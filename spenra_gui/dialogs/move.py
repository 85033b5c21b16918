"""Asks by how much to move a signal that has a clock of its own."""

from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from spenra.readers.limits import MOST_HOURS
from spenra_gui.dialogs.form import FormDialog
from spenra_gui.widgets.basics import label


class MoveDialog(FormDialog):
    def __init__(self, parent: QWidget, name: str) -> None:
        super().__init__(parent, f"Move the {name} in time", "Move")
        most_s = 3600.0 * MOST_HOURS
        self.seconds = QDoubleSpinBox(decimals=2, suffix=" s", minimum=-most_s, maximum=most_s)
        self.form.addRow("&Later by", self.seconds)
        how = (
            "A negative time moves it earlier, and 0 says that it is in place. You can also drag "
            "its trace with Ctrl held down."
        )
        self.form.addRow(label(how, muted=True, wrap=True))

    def value(self) -> float:
        return self.seconds.value()
