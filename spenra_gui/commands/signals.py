"""Typing cuff readings, excluding spans of any signal, and moving one in time."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from spenra.errors import InputError
from spenra.studies.moving import movable_keys, with_track_moved
from spenra.values.tracks import Track
from spenra_gui.dialogs.move import MoveDialog
from spenra_gui.dialogs.reading import ReadingDialog
from spenra_gui.dialogs.span import SpanDialog
from spenra_gui.plots.time_plot import Handle
from spenra_gui.session import Session
from spenra_gui.window import MainWindow
from spenra_gui.workspace import Workspace

_OFFERED_S = 10.0


class SignalCommands:
    """The menu acts on the signal whose trace has the focus, or else on the study's first."""

    def __init__(self, window: MainWindow, session: Session, workspace: Workspace) -> None:
        self._window, self._session, self._plots = window, session, workspace.overview.of_signals
        self.by_action: dict[str, Callable[[], object]] = {
            "add_reading": self.add_reading,
            "exclude_signal": lambda: self.ask_to_exclude(self._chosen_key()),
            "restore_signal": self.restore,
            "move_signal": self.ask_to_move,
        }
        for key, plot in self._plots.items():
            plot.selected.connect(partial(self.ask_to_exclude, key))
            plot.ctrl_handle = partial(self._handle_to_move, key)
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

    def ask_to_move(self) -> None:
        """Ask by how much to move a signal that came from another file."""
        study = self._session.study
        keys = movable_keys(study)
        key = self._chosen_key() if self._chosen_key() in keys else keys[0]
        dialog = MoveDialog(self._window, study.signals[key].name)
        if dialog.ask():
            self.move(key, dialog.value())

    def move(self, key: str, by_s: float) -> None:
        """Move one signal along the beats' clock, as a step that can be undone."""
        study = self._session.study
        try:
            moved = with_track_moved(study, key, by_s)
        except InputError as error:
            self._window.complain(error)
            return
        self._session.replace_study(f"move the {study.signals[key].name}", moved)

    def _handle_to_move(self, key: str, time_s: float) -> Handle | None:
        """While it is dragged only the picture moves. The analysis follows when it is dropped."""
        plot = self._plots[key]
        if key not in movable_keys(self._session.study) or (chart := plot.chart) is None:
            return None

        def show(to_s: float) -> None:
            curves = (replace(curve, x=curve.x + to_s - time_s) for curve in chart.series)
            plot.show_chart(replace(chart, series=tuple(curves)))
            plot.header.read_out(f"{to_s - time_s:+.1f} s")

        return Handle(time_s, show, lambda to_s: self.move(key, round(to_s - time_s, 2)))

    def _chosen_key(self) -> str:
        keys = list(self._session.study.tracks)
        return next((key for key in keys if self._plots[key].hasFocus()), keys[0])

    def _change(self, verb: str, key: str, track: Track) -> None:
        study = self._session.study
        text = f"{verb} the {study.signals[key].name}"
        self._session.edit(text, tracks=study.tracks | {key: track})
