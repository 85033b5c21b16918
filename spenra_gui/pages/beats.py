"""The Beats view: the ECG with its beat marks, under the interval series."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QAction, QHideEvent
from PySide6.QtWidgets import QScrollBar

from spenra.analysis.result import Result
from spenra.concepts.chart import Chart, Range, guarded_chart
from spenra.display import strips, time_charts
from spenra.display.shapes_chart import shapes_chart
from spenra.support.timecode import format_time
from spenra.values.intervals import STATUS_NAMES, Pause
from spenra.values.series import Flag
from spenra_gui.guarding import guarded
from spenra_gui.pages.beat_commands import BeatCommands
from spenra_gui.pages.page import Builder, Figure, Live, Page, figure_of
from spenra_gui.pages.review_panel import ReviewPanel
from spenra_gui.plots.event_lane import EventLane
from spenra_gui.plots.time_plot import Handle, TimePlot
from spenra_gui.plots.viewport import Viewport
from spenra_gui.session import Session
from spenra_gui.widgets.basics import button_for, column, configured, label, row

_STRIP_S, _WIDEST_S = 10.0, 180.0
_STEPS_A_SECOND = 100
_LEAST_BUTTON = 50  # pixels
_HINT = (
    "Click a beat to select it, drag it to move it, double-click to "
    "add one, and Shift-drag to mark a span."
)
_RULINGS = {f"rule_{status}": status for status in STATUS_NAMES}


@guarded
class BeatsView(Page):
    signal_selected = Signal(str, float, float)  # its key, and a span of its waveform

    def __init__(self, session: Session, overview: Viewport, actions: dict[str, QAction]) -> None:
        super().__init__(session)
        self._actions = actions
        self._revealed_s: float | None = None
        self.commands = commands = BeatCommands(session)
        self.strip = Viewport(self, 1.0, _WIDEST_S)
        self.intervals, self.ecg = (
            TimePlot(session, overview, x_title=False),
            TimePlot(session, self.strip),
        )
        self.lane = EventLane(session, [self.intervals])
        self.beside = [
            TimePlot(session, self.strip, x_axis=False) for _ in range(strips.MOST_STRIPS - 1)
        ]
        self.review = review = ReviewPanel(session, actions)
        self.charts = {
            self.intervals: time_charts.intervals_chart,
            **{
                plot: partial(self._strip_chart, at)
                for at, plot in enumerate((self.ecg, *self.beside))
            },
            review.shapes: Live(self._shapes_chart),
        }
        self._scroll = configured(
            QScrollBar(Qt.Orientation.Horizontal), accessibleName="Time of the ECG strip"
        )
        self.status = label(muted=True, wrap=True)
        edits = (
            "previous_flagged",
            "next_flagged",
            "add_beat",
            "delete_beat",
            "accept_beat",
            "ectopic_beat",
            "mark_span",
        )
        # In a narrow window they shrink to their words, and beyond.
        shrinking = (
            configured(button_for(actions[name]), minimumWidth=_LEAST_BUTTON) for name in edits
        )
        buttons = row(*shrinking, None, spacing=3)
        beside = ((plot, 4) for plot in self.beside)
        plots = column(
            self.lane,
            (self.intervals, 7),
            buttons,
            (self.ecg, 10),
            *beside,
            self._scroll,
            self.status,
            spacing=4,
        )
        self.setLayout(row((plots, 1), review, margin=6))

        self.ecg.wheel_pans = True
        for place, plot in enumerate(self.beside):
            plot.wheel_pans = True
            plot.clicked.connect(session.move_cursor)
            plot.selected.connect(partial(self._select_beside, place))
        self.ecg.handle_near = self._beat_handle
        self.ecg.clicked.connect(lambda time_s: commands.select_near(time_s, 2 * self.ecg.reach_s))
        self.ecg.double_clicked.connect(commands.add)
        self.intervals.clicked.connect(self._pick_interval)
        self.intervals.double_clicked.connect(overview.show_all)
        for plot in (self.ecg, self.intervals):
            plot.selected.connect(commands.mark_span)
        review.chosen.connect(self._show_item)
        self._scroll.valueChanged.connect(
            lambda step: self.strip.show(step / _STEPS_A_SECOND, self.strip.width)
        )
        self.strip.changed.connect(self._follow_strip)
        session.opened.connect(self._reset)
        session.cursor_moved.connect(self._follow_cursor)
        self._slots: dict[str, Callable[[], None]] = {
            "previous_flagged": partial(self._go_to_flagged, -1),
            "next_flagged": partial(self._go_to_flagged, 1),
            "add_beat": commands.add,
            "delete_beat": commands.delete,
            "earlier": partial(commands.nudge, -1),
            "later": partial(commands.nudge, 1),
            "accept_beat": commands.accept,
            "ectopic_beat": commands.mark_ectopic,
            "mark_span": commands.mark,
            "previous_item": partial(review.step, -1),
            "next_item": partial(review.step, 1),
            "accept_item": review.accept,
            "exclude_item": review.exclude,
            **{name: partial(commands.rule, status) for name, status in _RULINGS.items()},
        }
        for name in self._slots:
            actions[name].triggered.connect(partial(self._run, name))
        self.setFocusProxy(self.ecg)

    def refresh(self) -> None:
        for place, plot in enumerate(self.beside):
            plot.setVisible(place < len(strips.signals_beside(self.session.result)))
        super().refresh()
        self.lane.fit_rows(2)
        self.review.refresh()
        self._follow_cursor()

    def figures(self) -> list[Figure]:
        def strip(result: Result, shown: Range | None) -> list[Chart]:
            shown = shown or (0.0, result.study.source.duration_s)
            places = range(1 + len(strips.signals_beside(result)))
            return [guarded_chart(strips.strip_chart, result, place, shown) for place in places]

        intervals = figure_of(
            "Interbeat intervals",
            "intervals",
            [time_charts.intervals_chart],
            self.intervals,
            self.intervals.viewport,
        )
        return [
            Figure("ECG strip", "ecg", strip, self.ecg, (self.strip.left, self.strip.right)),
            intervals,
            *(figure for figure in super().figures() if figure.view is self.review.shapes),
        ]

    def hideEvent(self, event: QHideEvent) -> None:
        self._disable_actions()

    def changeEvent(self, event: QEvent) -> None:
        """The menu's actions would otherwise edit a study that is being replaced."""
        if event.type() == QEvent.Type.EnabledChange:
            self._disable_actions()
            self._follow_cursor()
        super().changeEvent(event)

    def _disable_actions(self) -> None:
        for name in self._slots:
            self._actions[name].setEnabled(False)

    def _run(self, name: str, _checked: bool = False) -> None:
        self._slots[name]()
        self.ecg.setFocus()

    def _go_to_flagged(self, step: int) -> None:
        """While the cursor is on one of a row's beats, it moves among those."""
        item, cursor_s = self.review.current, self.session.cursor_s
        in_group = item and len(item.places_s) > 1 and cursor_s in item.places_s
        self.commands.go_to_flagged(step, item.places_s if item and in_group else None)
        if not in_group:
            self.review.follow(self.commands.pause)
        self._frame_pause()

    def _show_item(self) -> None:
        if item := self.review.current:
            self.session.move_cursor(item.places_s[0])
            self._frame_pause()
        self.redraw(self.review.shapes)
        self.review.refresh()

    def _shapes_chart(self) -> Builder:
        item = self.review.current
        beats_s = item.places_s if item and not item.stretch else np.empty(0)
        return partial(shapes_chart, beats_s=beats_s)

    def _frame_pause(self) -> None:
        if pause := self.commands.pause:
            width = max(_STRIP_S, pause.duration_s + 5)
            self.strip.show(pause.start_s + (pause.duration_s - width) / 2, width)

    def _reset(self) -> None:
        self.commands.marking_from_s = self._revealed_s = None
        self.strip.reset(self.session.study.source.duration_s, _STRIP_S)

    def _strip_chart(self, place: int, result: Result) -> Chart:
        return strips.strip_chart(result, place, (self.strip.left, self.strip.right))

    def _select_beside(self, place: int, start_s: float, end_s: float) -> None:
        """On a signal's own waveform that excludes the signal, and elsewhere the beats."""
        result = self.session.result
        if signal := strips.signal_of(strips.signals_beside(result)[place], result):
            self.signal_selected.emit(signal.key, start_s, end_s)
        else:
            self.commands.mark_span(start_s, end_s)

    def _beat_handle(self, time_s: float, reach_s: float) -> Handle | None:
        beat = self.commands.beat_near(time_s, reach_s)
        return (
            None
            if beat is None
            else Handle(beat, self.session.move_cursor, partial(self.commands.move, beat))
        )

    def _pick_interval(self, time_s: float) -> None:
        """An excluded interval under the mouse wins over its neighbours."""
        intervals, reach = self.session.result.intervals, self.intervals.reach_s
        nearby = intervals.between(time_s - reach, time_s + reach)
        flagged = intervals.times_s[nearby][intervals.excluded[nearby]].tolist()
        self.commands.select_near(
            min(flagged, key=lambda at: abs(at - time_s), default=time_s), 1.5
        )

    def _follow_strip(self) -> None:
        for plot in (self.ecg, *self.beside):
            if plot.isVisibleTo(self):
                self.redraw(plot)
        self.intervals.highlight((self.strip.left, self.strip.right))
        with QSignalBlocker(self._scroll):
            last = self.session.study.source.duration_s - self.strip.width
            self._scroll.setRange(0, round(last * _STEPS_A_SECOND))
            self._scroll.setPageStep(round(self.strip.width * _STEPS_A_SECOND))
            self._scroll.setSingleStep(round(self.strip.width * _STEPS_A_SECOND / 10))
            self._scroll.setValue(round(self.strip.left * _STEPS_A_SECOND))

    def _follow_cursor(self) -> None:
        if not (self.isVisible() and self.isEnabled()):
            return
        commands, cursor = self.commands, self.session.cursor_s
        if cursor != self._revealed_s:  # a result that arrives must not undo the user's scrolling
            self._revealed_s = cursor
            self.strip.reveal(cursor)
        selected, start = commands.selected is not None, commands.marking_from_s
        of_a_beat = "delete_beat", "earlier", "later", "accept_beat", "ectopic_beat"
        needs = dict.fromkeys(of_a_beat, selected)
        needs |= dict.fromkeys(("accept_item", "exclude_item"), self.review.current is not None)
        needs |= dict.fromkeys(("previous_item", "next_item"), bool(self.review.items))
        needs |= dict.fromkeys(_RULINGS, commands.pause is not None)
        for name in self._slots:
            self._actions[name].setEnabled(needs.get(name, True))
        self.ecg.highlight(None if start is None else (start, cursor))
        self.ecg.header.read_out(self._describe() if selected else format_time(cursor, 2))
        self.status.setText(
            _HINT if start is None else "Move the cursor to the end of the span, and mark again."
        )

    def _describe(self) -> str:
        intervals, cursor = self.session.result.intervals, self.session.cursor_s
        index = intervals.nearest(cursor)
        if index is None or cursor == intervals.beats_s[0]:
            return f"First beat, at {format_time(cursor, 2)}"
        flag = Flag(intervals.flags[index])
        state = "accepted" if cursor in self.session.study.edits.accepted_s else ""
        if flag != Flag.OK:
            pause = self.commands.pause
            cause = STATUS_NAMES[pause.status].lower() if isinstance(pause, Pause) else flag.label
            state = f"excluded as {cause}"
        parts = [f"{1000 * intervals.values[index]:.0f} ms at {format_time(cursor, 2)}", state]
        if (item := self.review.current) and len(item.places_s) > 1 and cursor in item.places_s:
            parts.append(f"{np.searchsorted(item.places_s, cursor) + 1} of {len(item.places_s)}")
        return ", ".join(filter(None, parts))
