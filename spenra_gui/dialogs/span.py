"""The frame of the dialogs that ask for a stretch of time."""

from PySide6.QtWidgets import QLineEdit, QWidget

from spenra.errors import InputError
from spenra.support.timecode import format_time, time_within
from spenra.tilt.segments import SHORTEST_S
from spenra_gui.dialogs.form import FormDialog


class SpanDialog(FormDialog):
    def __init__(
        self, parent: QWidget, title: str, given_s: tuple[float, float], duration_s: float
    ) -> None:
        super().__init__(parent, title)
        self._duration_s, self.start, self.end = duration_s, QLineEdit(), QLineEdit()
        self.show_times(given_s)
        self.form.addRow("&From (min:s)", self.start)
        self.form.addRow("&To (min:s)", self.end)

    def show_times(self, given_s: tuple[float, float]) -> None:
        self._given_s = given_s
        self.start.setText(format_time(given_s[0]))
        self.end.setText(format_time(given_s[1]))

    def times_s(self) -> tuple[float, float]:
        start_s, end_s = (  # a time that was left alone keeps its fraction of a second
            given
            if field.text() == format_time(given)
            else time_within(field.text(), self._duration_s)
            for field, given in zip((self.start, self.end), self._given_s, strict=True)
        )
        if end_s - start_s < SHORTEST_S:
            raise InputError("The span must end after it starts.")
        return start_s, end_s

    def value(self) -> object:
        return self.times_s()
