"""The side of the window: whose test it is, what to review, the postures, samples and events."""

import html
from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtCore import QEvent, QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QAction, QIcon, QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QHeaderView,
    QPushButton,
    QSizePolicy,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QWidget,
)

from spenra.analysis.result import Result
from spenra.analysis.review import review_items
from spenra.display.channel_table import short_channel_table
from spenra.display.facts import how_read, quality_facts, who_and_when
from spenra.errors import InputError
from spenra.studies.assessing import is_outdated
from spenra.studies.event_kinds import ruling_of
from spenra.studies.study import Study
from spenra.support.timecode import time_within
from spenra.tilt.segments import Segment, with_edge_moved
from spenra.values.recording import Event
from spenra_gui import theme
from spenra_gui.guarding import guarded
from spenra_gui.icons import icon_of_kind
from spenra_gui.session import Session
from spenra_gui.widgets.basics import button_for, column, configured, label, row, widget_of
from spenra_gui.widgets.elided import ElidedLabel
from spenra_gui.widgets.table_view import TableView

_MOST_EVENTS, _MOST_WAITING = 1000, 2  # that are listed

_KIND = 2  # the column of the events that is chosen, and not typed
_SIZE = 9  # of a posture's swatch


@guarded
class _TypedTable(QTableWidget):
    """Calls `on_typed(row, column, text)` for each cell that the user changes."""

    def __init__(
        self,
        header: Sequence[str],
        on_typed: Callable[[int, int, str], None],
        *,
        wide: int,
        times: Sequence[int],
        chosen: int | None = None,
    ) -> None:
        super().__init__(0, len(header))
        self._time_columns, self._chosen_column = times, chosen
        configured(self, showGrid=False, wordWrap=False, tabKeyNavigation=False)
        self.setHorizontalHeaderLabels(list(header))
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.horizontalHeader().setDefaultSectionSize(
            self.fontMetrics().horizontalAdvance("unconscious") + 8
        )
        self.horizontalHeader().setSectionResizeMode(wide, QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 3)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.setToolTip("Double-click a cell, or press F2, to type in it.")
        self.itemChanged.connect(
            lambda item: on_typed(item.row(), item.column(), item.text().strip())
        )

    def event(self, event: QEvent) -> bool:
        """A letter typed here is for the cell, though it is also a key of the Overview's."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            plain = not event.modifiers() & ~Qt.KeyboardModifier.ShiftModifier
            if plain and event.text().isalpha():
                event.accept()
                return True
        return bool(super().event(event))

    def fit_times(self, longest: str) -> None:
        for at in self._time_columns:
            self.setColumnWidth(at, self.fontMetrics().horizontalAdvance(f"{longest:0>5}") + 12)

    def fill(self, rows: Sequence[Sequence[str]], colours: Sequence[str] = ()) -> None:
        with QSignalBlocker(self):
            self.setRowCount(len(rows))
            for at, texts in enumerate(rows):
                for place, text in enumerate(texts):
                    if (item := self.item(at, place)) is None:
                        self.setItem(at, place, item := QTableWidgetItem())
                    if item.text() != text:
                        item.setText(text)
                        item.setToolTip(f"<p>{html.escape(text)}</p>")
                    if place == self._chosen_column:
                        item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
                    if colours and not place:
                        item.setData(Qt.ItemDataRole.DecorationRole, theme.colour(colours[at]))

    def show_icons(self, icons: Sequence[QIcon]) -> None:
        """In the column that is chosen."""
        with QSignalBlocker(self):
            for at, icon in enumerate(icons):
                if self._chosen_column and (item := self.item(at, self._chosen_column)):
                    item.setIcon(icon)


class Sidebar(QWidget):
    refused = Signal(str)
    review_asked = Signal()
    meaning_asked = Signal()
    needed = Signal()  # so it must not stay folded away

    def __init__(self, session: Session, actions: dict[str, QAction]) -> None:
        super().__init__()
        self._session = session
        self._events_shown: tuple[Event, ...] | None = None
        self.name, self.when = ElidedLabel(size=1.15), ElidedLabel(muted=True)
        self.file, self.reading = ElidedLabel(muted=True), label(muted=True, wrap=True)
        self.waiting = label(muted=True)
        self.waiting.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.facts = label(wrap=True)
        self.review, self.confirm = QPushButton(), button_for(actions["confirm_segments"])
        self.reanalyse = button_for(actions["reanalyse"])
        self._hint = label(
            "No tilt is marked. Choose Mark tilt, or Protocol.", muted=True, wrap=True
        )
        self.review.clicked.connect(self.review_asked)
        self.segments = _TypedTable(
            ("Name", "From", "To"), self._type_segment, wide=0, times=(1, 2)
        )
        self.events = _TypedTable(
            ("At", "Event", "Kind"), self._type_event, wide=1, times=(0,), chosen=_KIND
        )
        self.segments.setIconSize(QSize(_SIZE, _SIZE))
        self.samples = _TypedTable(("Name", "From", "To"), lambda *_: None, wide=0, times=(1, 2))
        self.samples.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.samples.setToolTip("Double-click a sample to edit it, or drag it under the entropy.")
        self.tabs = configured(QTabWidget(usesScrollButtons=False), objectName="sideTabs")
        self._add_tab(
            "Postures", self.segments, actions, "add_segment", "edit_segment", "delete_segment"
        )
        self._add_tab(
            "Samples", self.samples, actions, "add_sample", "edit_sample", "delete_sample"
        )
        self._add_tab(
            "Events",
            self.events,
            actions,
            "add_event",
            "edit_event",
            "delete_event",
        )
        self.channels = TableView("Channels and their roles", of_words=True)
        change = configured(button_for(actions["import_options"]), text="Change the roles…")
        data = column(self.reading, self.facts, (self.channels, 1), change, margin=4)
        self.tabs.addTab(widget_of(data), "Data")
        self.setLayout(
            column(
                column(self.name, self.when, self.file, spacing=0),
                self.review,
                self.waiting,
                self.confirm,
                self.reanalyse,
                self._hint,
                (self.tabs, 1),
                margin=8,
            )
        )
        self.setFixedWidth(round(16.5 * self.fontMetrics().height()))
        self.segments.currentCellChanged.connect(self._go_to_segment)
        self.events.cellDoubleClicked.connect(
            lambda _, place: self.meaning_asked.emit() if place == _KIND else None
        )
        self.events.currentCellChanged.connect(self._go_to_event)
        session.changed.connect(self.refresh)
        session.cursor_moved.connect(self._follow_cursor)

    def _add_tab(
        self,
        title: str,
        table: QTableWidget,
        actions: dict[str, QAction],
        *names: str,
    ) -> None:
        """The last action also answers to the Delete key."""
        table.setAccessibleName(title)
        delete = QShortcut(
            QKeySequence.StandardKey.Delete, table, context=Qt.ShortcutContext.WidgetShortcut
        )
        delete.activated.connect(actions[names[-1]].trigger)
        buttons = [button_for(actions[name]) for name in names]
        for button, text in zip(buttons, ("Add", "Edit", "Delete"), strict=True):
            configured(button, text=text, minimumWidth=40)
        layout = column((table, 1), row(*buttons, spacing=3))
        layout.setContentsMargins(0, 6, 0, 0)
        self.tabs.addTab(widget_of(layout), title)

    def refresh(self) -> None:
        result = self._session.result
        if result.study is self._session.study:  # a drag changes only the times
            self._show_facts(result)
        self._show_tables(result.study)

    def _show_facts(self, result: Result) -> None:
        study = result.study
        longest = study.quantity.axis.format(study.source.duration_s)
        for table in (self.segments, self.samples, self.events):
            table.fit_times(longest)
        who, tested = who_and_when(study)
        unnamed = "Simulated, not a patient" if study.source.simulated else "No name given"
        self.name.show_text(who if study.details.name else unnamed)
        self.when.show_text(
            tested if study.details.name else ", ".join(filter(None, (who, tested)))
        )
        self.when.setVisible(bool(self.when.whole))
        self.file.show_text(study.source.name)
        self.reading.setText(how_read(result))
        self.facts.setText("\n".join(f"{title}: {value}" for title, value in quality_facts(result)))
        self.channels.show_table(short_channel_table(study.source))
        waiting = [item for item in review_items(study.beats, result.intervals) if not item.done]
        self.review.setText(f"To review ({len(waiting)})")
        self.waiting.setText("\n".join(item.title for item in waiting[:_MOST_WAITING]))
        for widget in (self.review, self.waiting):
            widget.setVisible(bool(waiting))
        self.confirm.setVisible(any(segment.suggested for segment in study.segments))
        self.reanalyse.setVisible(is_outdated(study))
        self._hint.setVisible(study.beats is not None and not study.segments)

    def _show_tables(self, study: Study) -> None:
        when = study.quantity.axis.format
        rows = [(s.label, when(s.start_s), when(s.end_s)) for s in study.segments]
        self.segments.fill(rows, [segment.kind for segment in study.segments])
        self.samples.fill([(s.label, when(s.start_s), when(s.end_s)) for s in study.samples])
        events = study.events_with_kinds[:_MOST_EVENTS]
        if events != self._events_shown:
            self._events_shown = events
            self.events.fill([(when(e.time_s), e.label, ruling_of(e)) for e in events])
            self.events.show_icons([icon_of_kind(event.kind) for event in events])
        self._follow_cursor()

    def bring_up(self, table: QWidget) -> None:
        self.needed.emit()
        pages = map(self.tabs.widget, range(self.tabs.count()))
        self.tabs.setCurrentWidget(
            next(page for page in pages if page and page.isAncestorOf(table))
        )

    def current_segment(self) -> Segment | None:
        """The one whose row is highlighted, which is the one under the cursor."""
        at = self.segments.currentRow()
        return self._session.result.study.segments[at] if at >= 0 else None

    def _follow_cursor(self) -> None:
        segments, cursor = self._session.result.study.segments, self._session.cursor_s
        under = [at for at, s in enumerate(segments) if s.start_s <= cursor <= s.end_s] or [-1]
        if self.segments.currentRow() not in under:
            with QSignalBlocker(self.segments):
                self.segments.setCurrentCell(under[-1], max(0, self.segments.currentColumn()))

    def _go_to_segment(self) -> None:
        if segment := self.current_segment():
            self._session.move_cursor((segment.start_s + segment.end_s) / 2)

    def _go_to_event(self, at: int) -> None:
        if at >= 0:
            self._session.move_cursor(self._session.study.events[at].time_s)

    def _type_segment(self, at: int, place: int, text: str) -> None:
        segments = self._session.study.segments
        own = segments[at]
        if place == 0 and text in (sample.label for sample in self._session.study.samples):
            self.refused.emit(f"A sample is already named “{text}”.")
        elif place == 0:
            self._session.edit_segments(
                "rename the segment",
                (*segments[:at], replace(own, label=text), *segments[at + 1 :]),
            )
        elif (time_s := self._time(text)) is not None:
            if time_s >= own.end_s if place == 1 else time_s <= own.start_s:
                self.refused.emit(f"{own.label} must end after it starts.")
            else:
                moved = with_edge_moved(segments, at, "start" if place == 1 else "end", time_s)
                self._session.edit_segments("move the segment's edge", moved)
        self.refresh()

    def _type_event(self, at: int, place: int, text: str) -> None:
        events = list(self._session.study.events)
        if place:  # its new words settle what it is
            events[at] = Event(events[at].time_s, text)
        elif (time_s := self._time(text)) is not None:
            events[at] = replace(events[at], time_s=time_s)
        self._session.edit_events("change the event", events)
        self._events_shown = None  # so that a time which was refused is put back
        self.refresh()

    def _time(self, text: str) -> float | None:
        try:
            study = self._session.study
            return time_within(text, study.source.duration_s, not study.quantity.axis.is_time)
        except InputError as error:
            self.refused.emit(str(error))
            return None
