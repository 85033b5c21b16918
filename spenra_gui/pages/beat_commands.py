"""The edits and the moves of the Beats view. Each acts at the cursor unless it is given a time."""

import numpy as np

from spenra.beats.detection.snapping import snapped
from spenra.support.arrays import Floats
from spenra.values.intervals import SAME_BEAT_S, Edits, Pause, PauseStatus, Slowing
from spenra.values.series import Flag
from spenra_gui.session import Session

_CLOSEST_S = 0.05  # between two beats
_ADD_REACH_S, _MOVE_REACH_S = 0.08, 0.03
_NUDGE_S = 0.004


class BeatCommands:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.marking_from_s: float | None = None

    @property
    def _edits(self) -> Edits:
        return self._session.study.edits

    @property
    def _beats(self) -> np.ndarray:
        return self._session.result.intervals.beats_s

    def beat_near(self, time_s: float, reach_s: float = SAME_BEAT_S) -> float | None:
        nearest = float(self._beats[np.abs(self._beats - time_s).argmin()])
        return nearest if abs(nearest - time_s) <= reach_s else None

    @property
    def selected(self) -> float | None:
        return self.beat_near(self._session.cursor_s)

    @property
    def pause(self) -> Pause | Slowing | None:
        """The stretch at the cursor that can be ruled on."""
        cursor, intervals = self._session.cursor_s, self._session.result.intervals
        stretches: tuple[Pause | Slowing, ...] = (*intervals.pauses, *intervals.slowings)
        return next((s for s in stretches if s.start_s < cursor <= s.end_s + SAME_BEAT_S), None)

    def select_near(self, time_s: float, reach_s: float) -> None:
        beat = self.beat_near(time_s, reach_s)
        self._session.move_cursor(time_s if beat is None else beat)

    def go_to_flagged(self, step: int, among_s: Floats | None = None) -> None:
        """To the next of the given beats, or else run of exclusions or pause, and round again."""
        intervals = self._session.result.intervals
        flags = intervals.flags
        first_of_run = (flags != Flag.OK) & (np.diff(flags, prepend=0) != 0)
        stops = np.union1d(intervals.times_s[first_of_run], [p.end_s for p in intervals.pauses])
        stops = stops if among_s is None else among_s
        if len(stops):
            after = np.searchsorted(stops, self._session.cursor_s + step * SAME_BEAT_S)
            self._session.move_cursor(stops[(after - (step < 0)) % len(stops)])

    def add(self, time_s: float | None = None) -> None:
        """With a beat selected, the new one goes near the middle of the interval that it ends."""
        reach_s = _ADD_REACH_S
        if time_s is None:
            time_s = self._session.cursor_s
            if (beat := self.selected) is not None:
                before = self._session.result.intervals.beat_beside(beat, -1)
                time_s, reach_s = (before + beat) / 2, (beat - before) / 4
        time_s = snapped(self._session.study.lead, self._beats, time_s, reach_s)
        if (
            self.beat_near(time_s, _CLOSEST_S) is None
            and 0 <= time_s <= self._session.study.source.duration_s
        ):
            self._apply("add the beat", self._edits.add(time_s), time_s)

    def delete(self) -> None:
        if (beat := self.selected) is not None and len(self._beats) > 3:
            following = self._session.result.intervals.beat_beside(beat, 1)
            self._apply("delete the beat", self._edits.delete(beat), following)

    def move(self, beat_s: float, to_s: float, reach_s: float = _MOVE_REACH_S) -> None:
        others = self._beats[self._beats != beat_s]
        to_s = snapped(self._session.study.lead, others, to_s, reach_s) if reach_s else to_s
        if np.abs(others - to_s).min() > _CLOSEST_S and abs(to_s - beat_s) > SAME_BEAT_S:
            self._apply("move the beat", self._edits.move(beat_s, to_s), to_s)
        else:
            self._session.move_cursor(beat_s)

    def nudge(self, step: int) -> None:
        if (beat := self.selected) is not None:
            self.move(beat, beat + step * _NUDGE_S, 0.0)

    def accept(self) -> None:
        if (beat := self.selected) is not None:
            text = (
                "withdraw the acceptance" if beat in self._edits.accepted_s else "accept the beat"
            )
            self._apply(text, self._edits.toggle_accepted(beat), beat)

    def mark_ectopic(self) -> None:
        if (beat := self.selected) is not None:
            marked = beat in self._edits.ectopic_s
            text = "withdraw the mark" if marked else "mark the beat as ectopic"
            self._apply(text, self._edits.toggle_ectopic(beat), beat)

    def mark(self) -> None:
        """Start a span at the cursor, end it there, or lift the one that the cursor is in."""
        cursor, start = self._session.cursor_s, self.marking_from_s
        inside = [span for span in self._edits.marked if span.start_s <= cursor <= span.end_s]
        self.marking_from_s = cursor if start is None and not inside else None
        if start is not None:
            self.mark_span(start, cursor)
        elif inside:
            self._session.edit_beats("lift the mark", self._edits.unmark(inside[0]))
        self._session.move_cursor(cursor)

    def mark_span(self, start_s: float, end_s: float) -> None:
        if start_s != end_s:
            self._session.edit_beats("mark the span", self._edits.mark(start_s, end_s))

    def rule(self, status: PauseStatus) -> None:
        if pause := self.pause:
            self._session.edit_beats("classify the pause", self._edits.rule(pause, status))

    def _apply(self, text: str, edits: Edits, cursor_s: float) -> None:
        self._session.edit_beats(text, edits)
        self._session.move_cursor(cursor_s)
