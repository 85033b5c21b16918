"""The stretch of time in view, which several plots may share."""

from PySide6.QtCore import QObject, Signal


class Viewport(QObject):
    changed = Signal()

    def __init__(self, parent: QObject, narrowest_s: float, widest_s: float = float("inf")) -> None:
        super().__init__(parent)
        self.left, self.right = 0.0, 1.0
        self._end_s, self._narrowest_s, self._widest_s = 1.0, narrowest_s, widest_s

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def whole(self) -> tuple[float, float]:
        return 0.0, self._end_s

    def reset(self, end_s: float, width_s: float | None = None) -> None:
        self._end_s = end_s
        self.show(0.0, width_s or end_s)

    def show(self, left: float, width: float) -> None:
        width = min(max(width, self._narrowest_s), self._widest_s, self._end_s)
        self.left = min(max(left, 0.0), self._end_s - width)
        self.right = self.left + width
        self.changed.emit()

    def show_all(self) -> None:
        self.show(self.left, self._end_s)

    def pan(self, seconds: float) -> None:
        self.show(self.left + seconds, self.width)

    def zoom(self, factor: float, about_s: float) -> None:
        about_s = about_s if self.left <= about_s <= self.right else (self.left + self.right) / 2
        width = min(max(self.width * factor, self._narrowest_s), self._widest_s)
        self.show(about_s - (about_s - self.left) * width / self.width, width)

    def reveal(self, time_s: float) -> None:
        if not self.left + 0.04 * self.width <= time_s <= self.right - 0.04 * self.width:
            self.show(time_s - self.width / 2, self.width)
