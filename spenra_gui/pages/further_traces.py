"""The Overview's further traces: which are asked for, their plots, and measuring their trends."""

from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction

from spenra.analysis.trends import known_trend, trend_of
from spenra.display.further_traces import further_titles, is_offered, trend_key
from spenra.studies.study import Study
from spenra_gui.plots.segment_plot import segment_plot
from spenra_gui.plots.viewport import Viewport
from spenra_gui.session import Session
from spenra_gui.worker import Lane, Task

_LEAST_HEIGHT = 44  # pixels, so that all of them together still fit a small screen


class FurtherTraces(QObject):
    """The choice lasts until the window is closed, and is no part of a study."""

    changed = Signal()  # the choice has, or a trend has been made

    def __init__(self, parent: QObject, session: Session, viewport: Viewport) -> None:
        super().__init__(parent)
        self._session, self.lane = session, Lane(self)
        self.actions = {
            key: QAction(title, self, checkable=True, visible=False)
            for key, title in further_titles().items()
        }
        self.plots = {key: segment_plot(session, viewport, x_axis=False) for key in self.actions}
        for key, plot in self.plots.items():
            plot.setMinimumHeight(_LEAST_HEIGHT)
            plot.hide()
            self.actions[key].toggled.connect(lambda: self.changed.emit())

    @property
    def shown(self) -> list[str]:
        """The keys of those that are asked for, and that the open study has."""
        study = self._session.study
        return [
            key for key, own in self.actions.items() if own.isChecked() and is_offered(key, study)
        ]

    def refresh(self) -> None:
        """Show the plots that are asked for, and start on any trend that they lack."""
        study, shown = self._session.study, self.shown
        for key, plot in self.plots.items():
            self.actions[key].setVisible(is_offered(key, study))
            plot.setVisible(key in shown)
        if lacking := list(self._lacking().values()):
            self.lane.start(partial(_make, lacking[0], study), lambda _: self.changed.emit())
        else:
            self.lane.cancel()

    def cancel(self) -> None:
        """Give up the traces that are still being measured."""
        for key in self._lacking():
            self.actions[key].setChecked(False)
        self.lane.cancel()

    def _lacking(self) -> dict[str, str]:
        """The measure whose trend is still to be made, by the key of each trace that waits."""
        needed = {key: trend_key(key) for key in self.shown}
        study = self._session.study
        return {key: own for key, own in needed.items() if own and not known_trend(own, study)}


def _make(key: str, study: Study, task: Task) -> None:
    trend_of(key, study, task.progress)
