"""Mark tilt: one click where it begins, and one where it ends."""

from PySide6.QtCore import QSignalBlocker

from spenra.support.timecode import format_time
from spenra.tilt.segments import SHORTEST_S, with_tilt_marked
from spenra_gui.session import Session
from spenra_gui.window import MainWindow
from spenra_gui.workspace import Workspace


class TiltMarking:
    def __init__(self, window: MainWindow, session: Session, workspace: Workspace) -> None:
        self._window, self._session, self._workspace = window, session, workspace
        self._action, self._plots = window.act["mark_tilt"], workspace.overview.along_time
        self._start_s: float | None = None
        self._action.toggled.connect(self._switch)
        for stop in (window.act["cancel"].triggered, session.opened, workspace.tabs.currentChanged):
            stop.connect(lambda: self._action.setChecked(False))
        for plot in self._plots:
            plot.clicked.connect(self._take_click)
            plot.hovered.connect(self._follow_mouse)

    def _switch(self, marking: bool) -> None:
        self._start_s = None
        if marking:
            with QSignalBlocker(self._workspace.tabs):  # any other change of view cancels it
                self._workspace.show_page(self._workspace.overview)
        for plot in self._plots:
            plot.picking = marking
            plot.highlight(None)
        self._window.warnings.prompt(
            "Click on a trace where the tilt begins. To type its times, press Esc and edit it "
            "under Postures."
            if marking
            else ""
        )

    def _take_click(self, time_s: float) -> None:
        if not self._action.isChecked():
            return
        study = self._session.study
        time_s = min(max(0.0, float(round(time_s))), study.source.duration_s)
        if self._start_s is None:
            self._start_s = time_s
            self._window.warnings.prompt(
                f"The tilt begins at {format_time(time_s)}. Now click where it ends. Esc cancels."
            )
        elif abs(time_s - self._start_s) >= SHORTEST_S:
            start_s, end_s = sorted((self._start_s, time_s))
            self._action.setChecked(False)
            marked = with_tilt_marked(study.segments, start_s, end_s, study.source.duration_s)
            self._session.edit_segments("mark the tilt", marked)
            self._window.status.say("Drag an edge to adjust it, or type its time under Postures.")

    def _follow_mouse(self, time_s: float | None) -> None:
        if self._start_s is not None and time_s is not None:
            for plot in self._plots:
                plot.highlight((self._start_s, time_s))
