"""The status bar: what is running, and a way to cancel it."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QProgressBar, QPushButton, QStatusBar

from spenra_gui.widgets.basics import configured, label, row, widget_of
from spenra_gui.worker import Lane


class Status(QStatusBar):
    """Of the lanes at work, it shows the one that it was first given."""

    def __init__(self) -> None:
        super().__init__(sizeGripEnabled=False)
        self.text = label(muted=True)
        self.bar = configured(QProgressBar(maximum=1000, textVisible=False), visible=False)
        self.bar.setFixedSize(180, 10)
        self.cancel_button = configured(QPushButton("Cancel"), visible=False, toolTip="Stop (Esc)")
        self.cancel_button.clicked.connect(self.cancel)
        self.addWidget(widget_of(row(self.text, self.bar, self.cancel_button, None, spacing=10)), 1)
        self.setContentsMargins(8, 0, 8, 0)
        self.cancel_button.setFixedHeight(self.fontMetrics().height() + 2)
        self.setFixedHeight(self.cancel_button.height() + 3)
        self._cancels: dict[Lane, Callable[[], None] | None] = {}
        self._reports: dict[Lane, tuple[str, float]] = {}
        self._resting = ""

    def watch(self, lane: Lane, cancel: Callable[[], None] | None) -> None:
        self._cancels[lane] = cancel
        lane.progressed.connect(partial(self._report, lane))
        lane.ended.connect(partial(self._report, lane, "", 0.0))

    def say(self, text: str) -> None:
        """What to show while nothing is running."""
        self._resting = text
        self._refresh()

    def cancel(self) -> None:
        for lane, cancel in self._cancels.items():
            if lane.busy and cancel:
                cancel()
                return

    def _report(self, lane: Lane, message: str, fraction: float) -> None:
        self._reports[lane] = message, fraction
        self._refresh()

    def _refresh(self) -> None:
        busy = [lane for lane in self._cancels if self._reports.get(lane, ("",))[0]]
        message, fraction = self._reports[busy[0]] if busy else (self._resting, 0.0)
        self.text.setText(f"{message}…" if busy else message)
        self.bar.setValue(round(1000 * fraction))
        self.bar.setVisible(bool(busy))
        self.cancel_button.setVisible(any(self._cancels[lane] for lane in busy))
