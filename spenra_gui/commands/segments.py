"""The Segments menu."""

from collections.abc import Callable
from dataclasses import replace

from spenra.errors import InputError
from spenra.orthostatic.suggesting import suggested_postures
from spenra.studies.lab_profile import all_protocols, keep_protocol
from spenra.tilt.postures import segments_from_events, with_known_end
from spenra.tilt.segments import (
    Segment,
    Segments,
    moment_of_tilt,
    with_added,
    with_replaced,
    with_split,
)
from spenra_gui.dialogs.protocol import ProtocolDialog
from spenra_gui.dialogs.segment import SegmentDialog
from spenra_gui.session import Session
from spenra_gui.window import MainWindow
from spenra_gui.workspace import Workspace

_USUAL_S = 300.0


class SegmentCommands:
    """Each acts on the segment under the cursor. Choosing a row of the table moves the cursor."""

    def __init__(self, window: MainWindow, session: Session, workspace: Workspace) -> None:
        self._window, self._session, self._sidebar = window, session, workspace.sidebar
        self.by_action: dict[str, Callable[[], object]] = {
            "add_segment": self.add,
            "edit_segment": self.edit,
            "split_segment": self.split,
            "delete_segment": self.delete,
            "protocol": self.fill_from_protocol,
            "from_events": self.fill_from_events,
            "suggest": self.suggest,
            "confirm_segments": self.confirm,
        }
        for plot in (workspace.overview.intervals, workspace.overview.entropy):
            plot.selected.connect(self.add)

    @property
    def _segments(self) -> Segments:
        return self._session.study.segments

    @property
    def _duration_s(self) -> float:
        return self._session.study.source.duration_s

    def add(self, start_s: float | None = None, end_s: float | None = None) -> None:
        if start_s is None:
            start_s = self._session.cursor_s if self._segments else 0.0
        before = [segment.kind for segment in self._segments if segment.start_s <= start_s]
        start_s, end_s = max(0.0, start_s), min(self._duration_s, end_s or start_s + _USUAL_S)
        offered = Segment("tilt" if before[-1:] == ["supine"] else "supine", start_s, end_s)
        dialog = SegmentDialog(self._window, "Add segment", offered, self._session.study.source)
        if dialog.ask():
            self._session.edit_segments(
                "add the segment", with_added(self._segments, dialog.value())
            )
            self._session.move_cursor(dialog.value().end_s)

    def edit(self) -> None:
        if segment := self._at_cursor():
            dialog = SegmentDialog(
                self._window, f"Edit {segment.label}", segment, self._session.study.source
            )
            if dialog.ask():
                self._session.edit_segments(
                    "edit the segment", with_replaced(self._segments, segment, dialog.value())
                )

    def split(self) -> None:
        if self._at_cursor():
            self._session.edit_segments(
                "split the segment", with_split(self._segments, self._session.cursor_s)
            )

    def delete(self) -> None:
        if segment := self._at_cursor():
            self._session.edit_segments(f"delete {segment.label}", self._without(segment))

    def fill_from_protocol(self) -> None:
        tilt_s = moment_of_tilt(self._segments) or self._session.cursor_s
        try:
            dialog = ProtocolDialog(
                self._window, all_protocols(), tilt_s, self._session.study.source
            )
            if dialog.ask():
                self._apply_protocol(dialog.value())
                if dialog.name.text().strip():
                    keep_protocol(dialog.chosen())
        except InputError as error:
            self._window.complain(error)

    def _apply_protocol(self, planned: Segments) -> None:
        """The user is replacing the postures, so only a note can end the tilt elsewhere."""
        noted = segments_from_events(
            self._session.study.events, self._duration_s, self._session.study.start_s
        )
        segments, remark = with_known_end(planned, noted, self._duration_s)
        self._session.edit_segments("fill from the protocol", segments)
        self._window.status.say(remark)

    def fill_from_events(self) -> None:
        found = segments_from_events(
            self._session.study.events, self._duration_s, self._session.study.start_s
        )
        self._fill(
            "fill from the events",
            found,
            "No event names a tilt or standing up, such as “Tilt up”.",
        )

    def suggest(self) -> None:
        study = self._session.study
        found = suggested_postures(study.evidence, study.start_s) if study.beats else ()
        self._fill(
            "suggest segments",
            found,
            "The heart rate shows no clear response to posture, so nothing is suggested.",
        )

    def confirm(self) -> None:
        self._session.edit_segments(
            "confirm the segments", tuple(replace(s, suggested=False) for s in self._segments)
        )

    def _fill(self, text: str, segments: Segments, otherwise: str) -> None:
        if segments:
            self._session.edit_segments(text, segments)
        else:
            self._window.complain(otherwise)

    def _without(self, segment: Segment) -> Segments:
        return tuple(other for other in self._segments if other != segment)

    def _at_cursor(self) -> Segment | None:
        found = self._sidebar.current_segment()
        if found is None:
            self._window.status.say("Click inside a segment first.")
        return found
