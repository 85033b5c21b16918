"""Asks for a time to go to."""

import re

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from spenra.errors import InputError
from spenra.studies.study import Source
from spenra.support.timecode import DAY_S, format_time, time_of_day, time_within
from spenra_gui.dialogs.form import FormDialog

_CLOCK = re.compile(r"([01]?\d|2[0-3])[:.h]([0-5]\d)(?::([0-5]\d))?")


class GoToDialog(FormDialog):
    def __init__(self, parent: QWidget, source: Source, cursor_s: float) -> None:
        super().__init__(parent, "Go to time", "Go")
        self._source, self._cursor_s = source, cursor_s
        self.time, self.counted = QLineEdit(format_time(cursor_s)), QComboBox()
        self.counted.addItems(["Time from the start (min:s)", "Time of day (h:min)"])
        self.form.addRow("&Time", self.time)
        if source.clock_s is not None:
            self.form.addRow("&As", self.counted)

    def value(self) -> float:
        began_s, duration_s = self._source.clock_s, self._source.duration_s
        if began_s is None or self.counted.currentIndex() == 0:
            return time_within(self.time.text(), duration_s, self._source.kind == "series")
        if not (clock := _CLOCK.fullmatch(self.time.text().strip())):
            raise InputError("Type a time of day as 14:30.")
        first_s = (3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3] or 0) - began_s) % DAY_S
        if first_s > duration_s:
            raise InputError(
                f"The recording runs from {time_of_day(began_s)} to "
                f"{time_of_day(began_s + duration_s)}."
            )
        days = range(1 + int((duration_s - first_s) // DAY_S))
        return min((first_s + day * DAY_S for day in days), key=lambda at: abs(at - self._cursor_s))
