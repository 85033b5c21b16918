"""Typing cuff readings, and excluding spans of pressure."""

from collections.abc import Callable

from spenra_gui.dialogs.reading import ReadingDialog
from spenra_gui.dialogs.span import SpanDialog
from spenra_gui.session import Session
from spenra_gui.window import MainWindow
from spenra_gui.workspace import Workspace

_OFFERED_S = 10.0


class PressureCommands:
    def __init__(self, window: MainWindow, session: Session, workspace: Workspace) -> None:
        self._window, self._session = window, session
        self.by_action: dict[str, Callable[[], object]] = {
            "add_reading": self.add_reading,
            "exclude_pressure": self.ask_to_exclude,
            "restore_pressure": self.restore,
        }
        workspace.overview.pressure.selected.connect(self.ask_to_exclude)
        workspace.beats.pressure_selected.connect(self.exclude)

    def add_reading(self) -> None:
        study = self._session.study
        dialog = ReadingDialog(self._window, self._session.cursor_s, study.source)
        if dialog.ask():
            events = tuple(sorted((*study.events, dialog.value())))
            self._session.edit("add the reading", events=events)

    def ask_to_exclude(self, start_s: float | None = None, end_s: float | None = None) -> None:
        study = self._session.study
        if study.pulses is None:
            self._window.status.say("To leave a cuff reading out, delete its event.")
            return
        start_s = max(0.0, self._session.cursor_s if start_s is None else start_s)
        offered_s = start_s, min(study.source.duration_s, end_s or start_s + _OFFERED_S)
        dialog = SpanDialog(self._window, "Exclude pressure", offered_s, study.source)
        if dialog.ask():
            self.exclude(*dialog.times_s())

    def exclude(self, start_s: float, end_s: float) -> None:
        if (pulses := self._session.study.pulses) and start_s != end_s:
            self._session.edit("exclude the pressure", pulses=pulses.mark(start_s, end_s))

    def restore(self) -> None:
        pulses, cursor_s = self._session.study.pulses, self._session.cursor_s
        inside = [s for s in (pulses.marked if pulses else ()) if s.start_s <= cursor_s <= s.end_s]
        if pulses and inside:
            self._session.edit("restore the pressure", pulses=pulses.unmark(inside[0]))
        else:
            self._window.status.say("Click inside a span of pressure that you excluded first.")
