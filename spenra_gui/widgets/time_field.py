"""A field for a time in the recording, or for a position in a plain series."""

from PySide6.QtWidgets import QLineEdit

from spenra.studies.study import Source
from spenra.support.timecode import time_within
from spenra.values.series import POSITION, TIME


class TimeField(QLineEdit):
    def __init__(self, time_s: float, source: Source) -> None:
        super().__init__()
        self._axis, self._duration_s = (
            POSITION if source.kind == "series" else TIME,
            source.duration_s,
        )
        self.unit = "min:s" if self._axis.is_time else "position"
        self.show_time(time_s)

    def show_time(self, time_s: float) -> None:
        self._given_s = time_s
        self.setText(self._axis.format(time_s))

    def time_s(self) -> float:
        """One that was left alone keeps its fraction of a second."""
        if self.text() == self._axis.format(self._given_s):
            return min(max(self._given_s, 0.0), self._duration_s)
        return time_within(self.text(), self._duration_s, bare_is_seconds=not self._axis.is_time)
