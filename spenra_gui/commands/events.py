"""Adding, editing, moving and deleting events, and changing their kinds."""

from collections.abc import Callable
from dataclasses import replace

from spenra.errors import InputError
from spenra.studies.lab_notes import remember_meaning, with_meanings
from spenra.tilt.postures import segments_from_events
from spenra.tilt.vocabulary import plain_text
from spenra.values.recording import Event
from spenra_gui.dialogs.event import EventDialog
from spenra_gui.dialogs.meaning import MeaningDialog
from spenra_gui.plots.event_lane import EventLane
from spenra_gui.session import Session
from spenra_gui.window import MainWindow
from spenra_gui.workspace import Workspace


class EventCommands:
    def __init__(self, window: MainWindow, session: Session, workspace: Workspace) -> None:
        self._window, self._session, self._sidebar = window, session, workspace.sidebar
        self.by_action: dict[str, Callable[[], object]] = {
            "add_event": self.add,
            "edit_event": self.edit,
            "explain_event": self.explain_event,
            "delete_event": self.delete_event,
        }
        self._sidebar.meaning_asked.connect(self.explain_event)
        for lane in workspace.lanes:
            self._listen_to(lane)
        workspace.lane_made.connect(self._listen_to)

    def _listen_to(self, lane: EventLane) -> None:
        lane.moved.connect(self.move)
        lane.edit_asked.connect(self.edit)
        lane.add_asked.connect(self.add)

    def add(self, time_s: float | None = None) -> None:
        """At the cursor, unless it is given a time."""
        time_s = self._session.cursor_s if time_s is None else time_s
        while (dialog := EventDialog(self._window, self._session.result, time_s)).ask():
            event = dialog.value()
            self._session.edit_events("add the event", (*self._session.study.events, event))
            if not dialog.wants_another:
                break
            time_s = event.time_s

    def edit(self, at: int | None = None) -> None:
        """The one that is chosen in the list, unless it is given another."""
        if (at := self._chosen_event() if at is None else at) is None:
            return
        event = self._session.study.events_with_kinds[at]
        dialog = EventDialog(self._window, self._session.result, event.time_s, event)
        if dialog.ask() and dialog.value() != event:
            self._replace(at, dialog.value(), "edit the event")

    def move(self, at: int, to_s: float) -> None:
        self._replace(at, replace(self._session.study.events[at], time_s=to_s), "move the event")

    def _replace(self, at: int, event: Event, text: str) -> None:
        events = self._session.study.events
        self._session.edit_events(text, (*events[:at], event, *events[at + 1 :]))

    def explain_event(self) -> None:
        if (at := self._chosen_event()) is None:
            return
        study = self._session.study
        dialog = MeaningDialog(self._window, study.events_with_kinds[at])
        if not dialog.ask():
            return
        note, meaning = study.events[at].label, dialog.value()
        events = with_meanings(study.events, {plain_text(note): meaning})
        segments = segments_from_events(events, study.source.duration_s, study.start_s)
        before = segments_from_events(study.events, study.source.duration_s, study.start_s)
        if segments == before or (not segments and study.segments != before):
            segments = study.segments  # the note moves nobody, or they never came from the notes
        changed = replace(study, events=events, segments=segments)
        self._session.replace_study("change the event's kind", changed)
        if dialog.remember.isChecked():
            try:
                remember_meaning(note, meaning)
            except InputError as error:
                self._window.complain(f"The meaning holds for this study alone. {error}")

    def delete_event(self) -> None:
        if (at := self._chosen_event()) is not None:
            events = self._session.study.events
            self._session.edit("delete the event", events=(*events[:at], *events[at + 1 :]))

    def _chosen_event(self) -> int | None:
        self._sidebar.bring_up(self._sidebar.events)
        if self._sidebar.events.currentRow() < 0:
            self._window.status.say("Choose an event in the list first.")
            return None
        return self._sidebar.events.currentRow()
