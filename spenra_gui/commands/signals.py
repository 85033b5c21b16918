"""Typing cuff readings, and excluding spans of any signal."""

from collections.abc import Callable
from functools import partial

from spenra.values.tracks import Track
from spenra_gui.dialogs.reading import ReadingDialog
from spenra_gui.dialogs.span import SpanDialog
from spenra_gui.session import Session
from spenra_gui.window import MainWindow
from spenra_gui.workspace import Workspace

_OFFERED_S = 10.0


class SignalCommands:
    """The menu acts on the signal whose trace has the focus, or else on the study's first."""

    def __init__(self, window: MainWindow, session: Session, workspace: Workspace) -> None:
        self._window, self._session, self._plots = window, session, workspace.overview.signals
        self.by_action: dict[str, Callable[[], object]] = {
            "add_reading": self.add_reading,
            "exclude_signal": lambda: self.ask_to_exclude(self._chosen_key()),
            "restore_signal": self.restore,
        }
        for key, plot in self._plots.items():
            plot.selected.connect(partial(self.ask_to_exclude, key))
        workspace.beats.signal_selected.connect(self.exclude)

    def add_reading(self) -> None:
        """Ask for a cuff reading, and add it to the events."""
        study = self._session.study
        dialog = ReadingDialog(self._window, self._session.cursor_s, study.source)
        if dialog.ask():
            events = tuple(sorted((*study.events, dialog.value())))
            self._session.edit("add the reading", events=events)

    def ask_to_exclude(
        self, key: str, start_s: float | None = None, end_s: float | None = None
    ) -> None:
        """Offer a span of one signal to exclude: the one given, or one at the cursor."""
        study = self._session.study
        if key not in study.tracks:
            self._window.status.say("To leave a reading out, delete its event.")
            return
        start_s = max(0.0, self._session.cursor_s if start_s is None else start_s)
        offered_s = start_s, min(study.source.duration_s, end_s or start_s + _OFFERED_S)
        title = f"Exclude {study.signals[key].name}"
        dialog = SpanDialog(self._window, title, offered_s, study.source)
        if dialog.ask():
            self.exclude(key, *dialog.times_s())

    def exclude(self, key: str, start_s: float, end_s: float) -> None:
        """Exclude a span of one signal."""
        if (track := self._session.study.tracks.get(key)) and start_s != end_s:
            self._change("exclude", key, track.mark(start_s, end_s))

    def restore(self) -> None:
        """Take back the exclusion under the cursor."""
        tracks, cursor_s = self._session.study.tracks, self._session.cursor_s
        for key in dict.fromkeys((self._chosen_key(), *tracks)):
            for span in tracks[key].marked:
                if span.start_s <= cursor_s <= span.end_s:
                    self._change("restore", key, tracks[key].unmark(span))
                    return
        self._window.status.say("Click inside a span that you excluded first.")

    def _chosen_key(self) -> str:
        keys = list(self._session.study.tracks)
        return next((key for key in keys if self._plots[key].hasFocus()), keys[0])

    def _change(self, verb: str, key: str, track: Track) -> None:
        study = self._session.study
        text = f"{verb} the {study.signals[key].name}"
        self._session.edit(text, tracks=study.tracks | {key: track})
