"""Marking a tilt or a reflex test: one click where it begins, and one where it ends."""

from collections.abc import Callable

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QAction

from spenra.support.timecode import format_time
from spenra.tilt.segments import SHORTEST_S, with_tilt_marked
from spenra_gui.session import Session
from spenra_gui.window import MainWindow
from spenra_gui.workspace import Workspace


class SpanMarking:
    """It goes on while its action is checked. The second prompt has a place for the first time."""

    def __init__(
        self,
        window: MainWindow,
        session: Session,
        workspace: Workspace,
        *,
        action: QAction,
        prompts: tuple[str, str],
        decimals: int,
        on_marked: Callable[[float, float], None],
    ) -> None:
        self._window, self._session, self._workspace = window, session, workspace
        self.action, self._plots = action, workspace.overview.along_time
        self._prompts, self._decimals, self._on_marked = prompts, decimals, on_marked
        self._start_s: float | None = None
        action.toggled.connect(self._switch)
        workspace.markers.addAction(action)
        for stop in (window.act["cancel"].triggered, session.opened, workspace.tabs.currentChanged):
            stop.connect(lambda: self.action.setChecked(False))
        for plot in self._plots:
            plot.clicked.connect(self._take_click)
            plot.hovered.connect(self._follow_mouse)

    def _switch(self, marking: bool) -> None:
        self._start_s = None
        if marking:
            with QSignalBlocker(self._workspace.tabs):  # any other change of view cancels it
                self._workspace.show_page(self._workspace.overview)
        elif any(other.isChecked() for other in self._workspace.markers.actions()):
            return
        for plot in self._plots:
            plot.picking = marking
            plot.highlight(None)
        self._window.warnings.prompt(self._prompts[0] if marking else "")

    def _take_click(self, time_s: float) -> None:
        if not self.action.isChecked():
            return
        time_s = min(max(0.0, round(time_s, self._decimals)), self._session.study.source.duration_s)
        if self._start_s is None:
            self._start_s = time_s
            self._window.warnings.prompt(self._prompts[1].format(format_time(time_s)))
        elif abs(time_s - self._start_s) >= SHORTEST_S:
            start_s, end_s = sorted((self._start_s, time_s))
            self.action.setChecked(False)
            self._on_marked(start_s, end_s)

    def _follow_mouse(self, time_s: float | None) -> None:
        if self._start_s is not None and time_s is not None:
            for plot in self._plots:
                plot.highlight((self._start_s, time_s))


def tilt_marking(window: MainWindow, session: Session, workspace: Workspace) -> SpanMarking:
    def mark(start_s: float, end_s: float) -> None:
        study = session.study
        marked = with_tilt_marked(study.segments, start_s, end_s, study.source.duration_s)
        session.edit_segments("mark the tilt", marked)
        window.status.say("Drag an edge to adjust it, or type its time under Postures.")

    prompts = (
        "Click on a trace where the tilt begins. To type its times, press Esc and edit it under "
        "Postures.",
        "The tilt begins at {}. Now click where it ends. Esc cancels.",
    )
    action = window.act["mark_tilt"]
    return SpanMarking(
        window, session, workspace, action=action, prompts=prompts, decimals=0, on_marked=mark
    )
