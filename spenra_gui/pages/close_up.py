"""The Close-up view: three minutes around a faint, and what its class would rest on."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QScrollArea, QStackedLayout

from spenra import catalogue
from spenra.analysis.faints import Faint, faints_of
from spenra.analysis.result import Result
from spenra.concepts.chart import Chart, Range
from spenra.display import faint_views
from spenra.display.pressure_parts import explains, pressure_parts_chart
from spenra.display.rate_chart import rate_chart
from spenra.display.strips import strip_chart, strip_charts
from spenra.display.traces import signal_chart
from spenra_gui.pages.page import Figure, Page
from spenra_gui.plots.event_lane import MOST_ROWS, EventLane
from spenra_gui.plots.segment_plot import segment_plot
from spenra_gui.plots.time_plot import TimePlot
from spenra_gui.plots.viewport import Viewport
from spenra_gui.session import Session
from spenra_gui.widgets.basics import button_for, column, configured, label, row, widget_of
from spenra_gui.widgets.word_table import WordTable

_NARROWEST_S, _WIDEST_STRIP_S = 5.0, 180.0
_SIDE_LINES = 25  # the width of the tables, in heights of a line
_NOTHING = (
    "There is nothing to look at closely. This view shows a loss of consciousness or a symptom "
    "that was noted, and an asystole or a rapid blood pressure drop that was found."
)


class CloseUp(Page):
    def __init__(self, session: Session, actions: dict[str, QAction]) -> None:
        super().__init__(session)
        self.viewport = Viewport(self, _NARROWEST_S)
        self._strip_view = Viewport(self, 1.0, _WIDEST_STRIP_S)
        self._faints: list[Faint] = []
        self._framed: Faint | None = None
        self.rate = segment_plot(session, self.viewport, x_title=False)
        self.signals = {
            key: segment_plot(session, self.viewport, x_title=False)
            for key in catalogue.prominent_keys()
        }
        self.parts = segment_plot(session, self.viewport, x_title=False)
        self.strip = TimePlot(session, self._strip_view, x_title=False)
        self.lane = EventLane(session, [self.rate, *self.signals.values(), self.parts])
        self.charts = {
            self.rate: rate_chart,
            **{plot: partial(signal_chart, key) for key, plot in self.signals.items()},
            self.parts: pressure_parts_chart,
            self.strip: self._strip_chart,
        }
        self.choice = configured(QComboBox(), accessibleName="Event")
        self.choice.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.basis, self.symptoms, classes = WordTable(), WordTable(), WordTable()
        self.note = label(muted=True, wrap=True)
        classes.show_table(faint_views.VASIS_CLASSES)
        about_classes = label(faint_views.VASIS_NOTE, muted=True, wrap=True)
        self.classes = widget_of(column(classes, about_classes, spacing=10))
        words = QScrollArea(widgetResizable=True)
        parts = self.basis, self.note, self.symptoms, self.classes
        words.setWidget(widget_of(column(*parts, None, margin=6, spacing=10)))
        words.setFixedWidth(_SIDE_LINES * self.fontMetrics().height())
        plots = column(self.choice, self.lane, *((plot, 1) for plot in self.charts), spacing=2)
        buttons = row(*(button_for(actions[name]) for name in ("add_event", "conclusion")))
        filled = row((plots, 1), column((words, 1), buttons), margin=4)
        add = row(None, button_for(actions["add_event"]), None)
        nothing = configured(label(_NOTHING, wrap=True), margin=40)
        self._stack = QStackedLayout(self)
        for layout in (column(None, nothing, add, None), filled):
            self._stack.addWidget(widget_of(layout))
        self.strip.wheel_pans = True
        self.strip.clicked.connect(session.move_cursor)
        self._strip_view.changed.connect(lambda: self.redraw(self.strip))
        self.choice.activated.connect(self._choose)
        session.opened.connect(self._forget)
        self.setFocusProxy(self.rate)

    def refresh(self) -> None:
        result = self.session.result
        self._faints = faints_of(result)
        self._stack.setCurrentIndex(bool(self._faints))
        if not self._faints:
            self._framed = None
            return
        faint = self._frame()
        self.choice.clear()
        self.choice.addItems([faint_views.faint_title(each, result) for each in self._faints])
        self.choice.setCurrentIndex(self._faints.index(faint))
        for key, plot in self.signals.items():
            plot.setVisible(key in result.study.signals)
        self.parts.setVisible(explains(result, faint.shown_s))
        self.strip.setVisible(bool(result.study.lead or result.study.prominent_waves))
        super().refresh()
        self.lane.fit_rows(MOST_ROWS - 1)
        self.basis.show_table(faint_views.basis_table(faint, result))
        self.classes.setVisible(not faint_views.is_in_a_reflex_test(faint, result))
        self.note.setText(faint_views.timing_note(faint, result))
        self.symptoms.show_table(faint_views.symptom_table(result))

    def figures(self) -> list[Figure]:
        if not self._faints:
            return []

        def close_up(result: Result, shown: Range | None) -> Sequence[Chart]:
            return faint_views.close_up_charts(
                result, shown or (0.0, result.study.source.duration_s)
            )

        def strip(result: Result, shown: Range | None) -> Sequence[Chart]:
            return strip_charts(result, shown or (0.0, result.study.source.duration_s), "")

        view, strip_view = self.viewport, self._strip_view
        return [
            Figure("Close-up", "close-up", close_up, self.rate, (view.left, view.right)),
            Figure("Strip", "strip", strip, self.strip, (strip_view.left, strip_view.right)),
        ]

    def _frame(self) -> Faint:
        """Keep the view where it is while an edit leaves the faint in it."""
        view, framed = self.viewport, self._framed
        in_view = [each for each in self._faints if framed and view.left <= each.at_s <= view.right]
        if framed and in_view:
            self._framed = min(in_view, key=lambda each: abs(each.at_s - framed.at_s))
            return self._framed
        return self._look_at(self._faints[0])

    def _look_at(self, faint: Faint) -> Faint:
        self._framed, duration_s = faint, self.session.study.source.duration_s
        spans_s = faint.shown_s, faint_views.strip_span(faint, duration_s)
        for view, (start_s, end_s) in zip((self.viewport, self._strip_view), spans_s, strict=True):
            view.reset(duration_s)
            view.show(start_s, end_s - start_s)
        self.session.move_cursor(faint.at_s)
        return faint

    def _choose(self, at: int) -> None:
        self._look_at(self._faints[at])
        self.refresh()

    def _strip_chart(self, result: Result) -> Chart:
        return strip_chart(result, 0, (self._strip_view.left, self._strip_view.right))

    def _forget(self) -> None:
        self._framed = None
