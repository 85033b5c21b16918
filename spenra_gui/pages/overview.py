"""The Overview: what happened, the traces on one axis, the model at the cursor, the segments."""

from functools import partial

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QAction, QResizeEvent

from spenra import catalogue
from spenra.analysis.result import Result
from spenra.concepts.chart import Chart
from spenra.display import model_charts, tables, time_charts
from spenra.display.further_traces import further_chart, further_read_out
from spenra.display.summary import summary_cards
from spenra.display.traces import signal_chart, traces
from spenra.values.measures import format_number
from spenra_gui.guarding import guarded
from spenra_gui.pages.further_traces import FurtherTraces
from spenra_gui.pages.page import Builder, Figure, Live, Page, figure_of
from spenra_gui.plots.chart_view import ChartView
from spenra_gui.plots.event_lane import EventLane
from spenra_gui.plots.sample_handles import sample_handle
from spenra_gui.plots.segment_plot import segment_plot
from spenra_gui.plots.time_plot import TimePlot
from spenra_gui.plots.viewport import Viewport
from spenra_gui.session import Session
from spenra_gui.widgets.basics import column, row, widget_of
from spenra_gui.widgets.cards import Cards
from spenra_gui.widgets.table_view import TableView

LEAST_TRACE = 110  # pixels; the table, the lane and the cards give way until each trace has them

_ROOMY_TRACE = 135  # pixels, that each trace keeps before the table unfolds by itself
_GAP, _FRAME, _AXIS = 2, 11, 9  # pixels, beside the lines of text of a header and of an axis
_AROUND_THE_TRACES = 18  # pixels of margins and gaps
_TABLE_SHARE = 0.17  # of the height, at most
_CLOSE_VIEW_S = 360.0


@guarded
class Overview(Page):
    manoeuvre_chosen = Signal(float)

    def __init__(self, session: Session, viewport: Viewport, actions: dict[str, QAction]) -> None:
        super().__init__(session)
        self._viewport, self._as_intervals = viewport, actions["show_intervals"]
        self._shows_table, self._table_is_chosen = actions["segment_table"], False
        self.cards = Cards()
        self.intervals = segment_plot(session, viewport, x_axis=False)
        self.signals = {
            key: segment_plot(session, viewport, x_axis=False) for key in catalogue.prominent_keys()
        }
        self.further = FurtherTraces(self, session, viewport)
        self.entropy = segment_plot(session, viewport, x_title=False)
        self.entropy.lane_handle = partial(sample_handle, session)
        between = *self.signals.values(), *self.further.plots.values()
        self.along_time = self.intervals, *between, self.entropy
        self.lane = EventLane(session, self.along_time)
        self.density, self.cv = ChartView(tall_header=True), ChartView(tall_header=True)
        self.table = TableView("Segments and their changes")
        self._density: tuple[object, Chart] | None = None
        self.charts = {
            self.intervals: Live(lambda: self._traces()[0]),
            **{plot: partial(signal_chart, key) for key, plot in self.signals.items()},
            **{
                plot: partial(further_chart, key, may_wait=False)
                for key, plot in self.further.plots.items()
            },
            self.entropy: time_charts.entropy_chart,
            self.density: Live(self._density_at_cursor),
            self.cv: Live(lambda: partial(model_charts.cv_chart, so_far=session.scores)),
        }
        self._along = column(self.lane, *((plot, 1) for plot in self.along_time), spacing=_GAP)
        beside = widget_of(column((self.density, 1), (self.cv, 1), spacing=3))
        plots = row((self._along, 7), (beside, 2), spacing=4)
        self.setLayout(column(self.cards, (plots, 1), self.table, margin=3, spacing=3))
        for plot in self.along_time:
            plot.hovered.connect(self._read_out)
        self.cards.chosen.connect(self._look_at)
        self._as_intervals.toggled.connect(lambda: self.redraw(self.intervals))
        self._shows_table.triggered.connect(self._take_choice)
        actions["side_plots"].toggled.connect(beside.setVisible)
        self.further.changed.connect(self._refresh_if_shown)
        session.cursor_moved.connect(self._follow_cursor)
        session.scores_grew.connect(lambda: self.redraw(self.cv))

    @property
    def of_signals(self) -> dict[str, TimePlot]:
        """The plot of each kind of signal, by its key."""
        return {key: (self.signals | self.further.plots)[key] for key in catalogue.signals()}

    def refresh(self) -> None:
        result = self.session.result
        for key, plot in self.signals.items():
            plot.setVisible(key in result.study.signals)
        self.further.refresh()
        super().refresh()
        self.cards.show_cards(summary_cards(result))
        self.table.show_table(tables.segment_table(result))
        self.lane.update()
        if result.study is self.session.study:  # nothing may jump while an edge is dragged
            self._share_height()
        self._read_out()

    def figures(self) -> list[Figure]:
        """A trend's figure waits for it, which the plot on screen does not."""
        further = {
            self.further.plots[key]: partial(further_chart, key) for key in self.further.shown
        }
        *upper, entropy = self._traces()
        builders: list[Builder] = [*upper, *further.values(), entropy]
        figures = [figure_of("All traces", "overview", builders, None, self._viewport)]
        for figure in super().figures():
            if (view := figure.view) in further:
                own = [further[view]]
                figure = figure_of(figure.title, figure.file_name, own, view, self._viewport)
            figures.append(figure)
        return figures

    def redraw(self, view: ChartView) -> None:
        if not (view in self.further.plots.values() and view.isHidden()):
            super().redraw(view)

    def prepare(self) -> None:
        """Make the usual plots ahead of need, as while a file is being read."""
        for view in self.charts:
            if view not in self.further.plots.values():
                view.prepare()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.session.is_open:
            self._share_height()

    def _traces(self) -> list[Builder]:
        return traces(self.session.result, self._as_intervals.isChecked())

    def _density_at_cursor(self) -> Builder:
        index = self.session.result.intervals.nearest(self.session.cursor_s)

        def build(result: Result) -> Chart:
            """It is kept while segments are dragged, since it does not depend on them."""
            key, kept = (result.leading.fit, result.no_entropy, index), self._density
            if kept is None or kept[0] != key:
                kept = self._density = key, model_charts.density_chart(result, index)
            return kept[1]

        return build

    def _share_height(self) -> None:
        """Give the traces equal heights, and what they leave to the cards, lane and table."""
        plots = [plot for plot in self.along_time if not plot.isHidden()]
        line = self.fontMetrics().height()
        frames = [line + _FRAME + (line + _AXIS) * (plot is self.entropy) for plot in plots]
        spare = self.height() - _AROUND_THE_TRACES - sum(frames) - LEAST_TRACE * len(plots)
        spare -= self.cards.least_height + 2 * line
        self.cards.set_compact(spare < 2 * line)
        spare -= self.cards.height() - self.cards.least_height
        self.lane.fit_rows(1 + spare // line)
        spare -= self.lane.height() - 2 * line
        table_height = self._table_height()
        if not self._table_is_chosen:
            wanted = table_height + (_ROOMY_TRACE - LEAST_TRACE) * len(plots)
            self._shows_table.setChecked(spare >= wanted)
        self.table.setFixedHeight(table_height)
        self.table.setVisible(self._shows_table.isChecked())
        spare -= table_height * self._shows_table.isChecked()
        trace = max(1, LEAST_TRACE + spare // len(plots))
        for plot, frame in zip(plots, frames, strict=True):
            self._along.setStretchFactor(plot, trace + frame)

    def _table_height(self) -> int:
        room = _TABLE_SHARE * self.height() - self.table.height_for_rows(0)
        rows = min(
            room // self.table.verticalHeader().defaultSectionSize(), len(self.table.table.rows)
        )
        return self.table.height_for_rows(int(max(2, rows)))

    def _take_choice(self) -> None:
        """Once the user has folded or unfolded the table, it stays so."""
        self._table_is_chosen = True
        self._share_height()

    def _look_at(self, time_s: float) -> None:
        """A second click shows the whole recording again. A reflex test has its own view."""
        tests = (each for _, each in self.session.result.reflex_tests)
        if test := next(
            (t for t in tests for e in t.examinations if e.headline(t.values).at_s == time_s), None
        ):
            self.manoeuvre_chosen.emit(test.start_s)
        elif self.session.cursor_s == time_s and self._viewport.width <= _CLOSE_VIEW_S:
            self._viewport.show_all()
        else:
            self.session.move_cursor(time_s)
            self._viewport.show(time_s - 2 / 3 * _CLOSE_VIEW_S, _CLOSE_VIEW_S)

    def _follow_cursor(self) -> None:
        self.redraw(self.density)
        self._read_out()

    def _read_out(self, hovered_s: float | None = None) -> None:
        """Under the mouse, or else at the cursor."""
        result, intervals = self.session.result, self.session.result.intervals
        at_s = self.session.cursor_s if hovered_s is None else hovered_s
        if (index := intervals.nearest(at_s)) is None:
            return
        value, entropy = intervals.values[index], result.leading.rate[index]
        beat = intervals.quantity.format(value)
        if intervals.excluded[index]:
            beat += ", excluded,"
        elif result.study.beats:
            beat = f"{60 / value:.0f} bpm, {beat},"
        when = result.study.source.time_text(float(intervals.times_s[index]), intervals.quantity)
        signals = result.study.signals
        shown = self.further.shown
        texts = (
            f"{beat} at {when}",
            *(signals[key].read_out(at_s) if key in signals else "" for key in self.signals),
            *(
                further_read_out(key, result, at_s) if key in shown else ""
                for key in self.further.plots
            ),
            f"{format_number(entropy, 2)} nats" if np.isfinite(entropy) else "",
        )
        for plot, text in zip(self.along_time, texts, strict=True):
            plot.header.read_out(text)
