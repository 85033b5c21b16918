"""The open study, its undo history and its latest result."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from spenra.analysis.pipeline import run, same_model, sketch
from spenra.analysis.result import Result
from spenra.analysis.visits import Visits
from spenra.entropy.checking import HIGHEST_ORDER
from spenra.studies.classing import with_edits, with_swings_allowed
from spenra.studies.fitting import Fits, Fitter
from spenra.studies.study import Study
from spenra.studies.usual_samples import with_samples_following
from spenra.support.arrays import Floats
from spenra.tilt.postures import segments_from_events
from spenra.tilt.segments import Segments, arranged
from spenra.values.intervals import Edits
from spenra.values.recording import Event
from spenra_gui.guarding import guarded
from spenra_gui.worker import Lane, Task

_SETTLE_MS = 120  # quick edits in a row start one analysis
_FIRST_CURSOR_SHARE = 1 / 16  # of the recording: in the baseline, and clear of the plot's edge


def _first_cursor_s(times_s: Floats) -> float:
    """An early beat with enough before it to have a prediction at any order."""
    index = int(_FIRST_CURSOR_SHARE * len(times_s)) + HIGHEST_ORDER
    return float(times_s[min(index, len(times_s) // 2)])


@guarded
class _Change(QUndoCommand):
    def __init__(
        self, text: str, show: Callable[[Study], None], before: Study, after: Study
    ) -> None:
        super().__init__(text)
        self._show, self._before, self._after = show, before, after

    def redo(self) -> None:
        self._show(self._after)

    def undo(self) -> None:
        self._show(self._before)


class Session(QObject):
    """`result` always belongs to the study on show. What is not yet computed is absent from it."""

    opened = Signal()
    changed = Signal()
    unsaved_changed = Signal()  # there is other unsaved work than before, or none
    scores_grew = Signal()
    cursor_moved = Signal()
    saved = Signal(Path)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.history = QUndoStack(self)
        self.lane = Lane(self)
        self.path: Path | None = None  # where the study is saved
        self.cursor_s = 0.0
        self.other_visit: Result | None = None  # beside which Compare sets this one; never saved
        self.scores: tuple[float, ...] = ()  # the CV curve of the running fit
        self.stopped = False  # by the user
        self.file_checksum = ""  # of the file at `path`, as this window last read or wrote it
        self._on_disk: Study | None = None  # the study as it was opened or last saved
        self._result: Result | None = None
        self._settled: Study | None = None  # the study, less any drag in progress
        self._running: Study | None = None
        self._fitter = Fitter()
        self._timer = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._timer.timeout.connect(self.analyse)

    @property
    def is_open(self) -> bool:
        return self._result is not None

    @property
    def result(self) -> Result:
        assert self._result is not None
        return self._result

    @property
    def study(self) -> Study:
        assert self._settled is not None
        return self._settled

    @property
    def visits(self) -> Visits | None:
        return Visits.by_date(self.result, self.other_visit) if self.other_visit else None

    @property
    def is_first_visit(self) -> bool:
        """Whether the open study is Visit A, as it is unless the other is known to be earlier."""
        return self.visits is None or self.visits.a is self.result

    @property
    def unsaved(self) -> bool:
        """An undo gives back the very same study, so identity tells. Any thread may ask."""
        return self._settled is not self._on_disk

    @property
    def fits(self) -> Fits:
        """What to save with the study. Just after a change, the result does not yet hold them."""
        result, study = self.result, self.study
        if result.complete:
            return result.fits
        return {**result.fits, **self._fitter.searches_for(study.intervals, study.settings)}

    def new_fitter(self) -> Fitter:
        """For work on another thread, which then waits for a running fit and does not repeat it."""
        return Fitter(self._fitter.store)

    def open(
        self, start: Result, path: Path | None, checksum: str = "", *, recovered: bool = False
    ) -> None:
        self.stop()
        self._result, self._settled = start, start.study
        self.path, self.file_checksum = path, checksum
        self._on_disk = None if recovered else start.study
        self._fitter, self.scores, self.stopped = Fitter(start.fits), (), False
        self.cursor_s = _first_cursor_s(start.intervals.times_s)
        self.other_visit = None
        self.history.clear()
        self.analyse()  # first, so that the fit runs while the traces are drawn
        self.opened.emit()
        self.unsaved_changed.emit()
        self.changed.emit()

    def note_saved(self, path: Path, checksum: str) -> None:
        self.path, self.file_checksum, self._on_disk = path, checksum, self._settled
        self.unsaved_changed.emit()
        self.saved.emit(path)

    def edit(self, text: str, **changes: Any) -> None:
        """Change fields of the study, as one step that can be undone."""
        if any(getattr(self.study, name) != value for name, value in changes.items()):
            self.replace_study(text, replace(self.study, **changes))
        elif self.result.study is not self.study:  # a drag that came back to its start
            self._show(self.study)

    def replace_study(self, text: str, study: Study) -> None:
        study = with_samples_following(self.study, with_swings_allowed(study))
        self.history.push(_Change(text, self._show, self.study, study))

    def edit_beats(self, text: str, edits: Edits) -> None:
        if edits != self.study.edits:
            self.replace_study(text, with_edits(self.study, edits))

    def edit_settings(self, text: str, **changes: Any) -> None:
        self.edit(text, settings=replace(self.study.settings, **changes))

    def edit_segments(self, text: str, segments: Segments) -> None:
        self.edit(text, segments=arranged(segments, self.study.source.duration_s))

    def edit_events(self, text: str, events: Iterable[Event]) -> None:
        """The postures follow, where they came from the notes or were only suggested."""
        study, changed = self.study, tuple(sorted(events))
        before, after = (
            segments_from_events(own, study.source.duration_s, study.start_s)
            for own in (study.events, changed)
        )
        follow = study.segments == before or all(segment.suggested for segment in study.segments)
        moved = after if follow and after and after != before else study.segments
        self.edit(text, events=changed, segments=moved)

    def set_other_visit(self, other: Result) -> None:
        """Raises `InputError` where the two cannot be compared."""
        self.other_visit = Visits(self.result, other).b
        self.changed.emit()

    def preview(self, **changes: Any) -> None:
        """Show the quick numbers of a drag in progress."""
        self._result = sketch(
            with_samples_following(self.study, replace(self.study, **changes)), self._result
        )
        self.changed.emit()

    def move_cursor(self, time_s: float) -> None:
        beats = self.result.intervals.beats_s
        first, last = beats.min(initial=0), beats.max(initial=self.study.source.duration_s)
        self.cursor_s = float(min(max(time_s, first), last))
        self.cursor_moved.emit()

    def analyse(self) -> None:
        """Complete the result in the background."""
        start, fitter = self.result, self._fitter

        def work(task: Task) -> Result:
            return run(
                start,
                fitter,
                task.progress,
                lambda fitted: task.post(self._take, fitted),
                lambda scores: task.post(self._take_scores, scores),
            )

        self._timer.stop()
        self._running, was_stopped, self.stopped = start.study, self.stopped, False
        self.lane.start(work, self._finish)
        if was_stopped:
            self.changed.emit()

    def stop(self) -> None:
        self._timer.stop()
        self.lane.cancel()

    def cancel(self) -> None:
        """Stop at the user's word."""
        self.stop()
        if self.is_open and not self.result.complete:
            self.stopped, self.scores = True, ()
            self.changed.emit()

    def _show(self, study: Study) -> None:
        self._settled, self._result, self.stopped = study, sketch(study, self._result), False
        if not (self.lane.busy and self._running and same_model(study, self._running)):
            self.lane.cancel()
            self.scores = ()
            self._timer.start()
        self.unsaved_changed.emit()
        self.changed.emit()

    def _take(self, result: Result) -> None:
        """The segments may have moved while the model was being fitted."""
        shown = self.result.study
        self._result = result if result.study is shown else sketch(shown, result)
        self.changed.emit()

    def _take_scores(self, scores: tuple[float, ...]) -> None:
        self.scores = scores
        self.scores_grew.emit()

    def _finish(self, result: Result) -> None:
        self._take(result)
        if not self.result.complete and self.result.study is self.study:
            self.analyse()
