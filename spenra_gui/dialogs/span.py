"""The frame of the dialogs that ask for a stretch of time."""

from PySide6.QtWidgets import QWidget

from spenra.errors import InputError
from spenra.studies.study import Source
from spenra.tilt.segments import SHORTEST_S
from spenra_gui.dialogs.form import FormDialog
from spenra_gui.widgets.time_field import TimeField


class SpanDialog(FormDialog):
    def __init__(
        self, parent: QWidget, title: str, given_s: tuple[float, float], source: Source
    ) -> None:
        super().__init__(parent, title)
        self.start, self.end = (TimeField(time_s, source) for time_s in given_s)
        self.form.addRow(f"&From ({self.start.unit})", self.start)
        self.form.addRow(f"&To ({self.end.unit})", self.end)

    def times_s(self) -> tuple[float, float]:
        start_s, end_s = self.start.time_s(), self.end.time_s()
        if end_s - start_s < SHORTEST_S:
            raise InputError("The span must end after it starts.")
        return start_s, end_s

    def value(self) -> object:
        return self.times_s()
