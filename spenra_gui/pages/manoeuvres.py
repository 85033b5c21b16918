"""The Manoeuvres view: one reflex test up close, with marks that can be dragged."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QScrollArea

from spenra import catalogue
from spenra.analysis.result import Result
from spenra.concepts.chart import Chart, Range
from spenra.concepts.manoeuvres import Assessment
from spenra.concepts.reflex_tests import RATE, Mark, ReflexTest
from spenra.display import reflex_views
from spenra.errors import InputError
from spenra.studies.markings import markings_of, with_marking
from spenra.values.markings import END, START, Marking
from spenra_gui.pages.page import Builder, Figure, Live, Page
from spenra_gui.plots.event_lane import EventLane
from spenra_gui.plots.time_plot import Handle, TimePlot
from spenra_gui.plots.viewport import Viewport
from spenra_gui.session import Session
from spenra_gui.widgets.basics import button_for, column, configured, label, row, widget_of
from spenra_gui.widgets.word_table import WordTable

_NARROWEST_S = 5.0
_SIDE_LINES = 25  # the width of the table, in heights of a line
_HINT = "Drag a green line to move it. A Valsalva's phases and baseline can be dragged too."


class Manoeuvres(Page):
    refused = Signal(str)

    def __init__(self, session: Session, actions: dict[str, QAction]) -> None:
        super().__init__(session)
        self.viewport = Viewport(self, _NARROWEST_S)
        self._chosen: tuple[str, float] | None = None  # a test's kind and start
        further = (
            key for test in catalogue.reflex_tests().values() for key in test.further_signals
        )
        keys = dict.fromkeys((RATE, *catalogue.prominent_keys(), *further))
        self.plots = {key: TimePlot(session, self.viewport, x_title=False) for key in keys}
        self.lane = EventLane(session, list(self.plots.values()))
        for key, plot in self.plots.items():
            self.charts[plot] = Live(partial(self._builder_of, key))
            plot.handle_near = partial(self._handle_near, key)
            plot.clicked.connect(session.move_cursor)
        self.choice = configured(QComboBox(), accessibleName="Manoeuvre")
        self.choice.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.readings, self.sentences = WordTable(), label(wrap=True)
        words = QScrollArea(widgetResizable=True)
        parts = self.readings, self.sentences, label(_HINT, muted=True, wrap=True)
        words.setWidget(widget_of(column(*parts, None, margin=6, spacing=10)))
        words.setFixedWidth(_SIDE_LINES * self.fontMetrics().height())
        self.confirm, edit, delete = (
            button_for(actions[f"{verb}_manoeuvre"]) for verb in ("confirm", "edit", "delete")
        )
        plots = column(self.choice, self.lane, *((plot, 1) for plot in self.charts), spacing=2)
        self.setLayout(
            row((plots, 1), column((words, 1), row(self.confirm, edit, delete)), margin=4)
        )
        self.choice.activated.connect(
            lambda at: self.look_at(session.result.reflex_tests[at][1].start_s)
        )
        session.opened.connect(self._forget)
        self.setFocusProxy(self.plots[RATE])

    @property
    def marking(self) -> Marking | None:
        """That of the test on show."""
        own = (
            each
            for each in markings_of(self.session.study)
            if (each.kind, each.start_s) == self._chosen
        )
        return next(own, None)

    def look_at(self, time_s: float) -> None:
        """Show the test that is nearest to a time."""
        result = self.session.result
        test, each = min(result.reflex_tests, key=lambda pair: abs(pair[1].start_s - time_s))
        self._chosen = test.kind, each.start_s
        start_s, end_s = reflex_views.shown_s(test, each, result)
        self.viewport.reset(result.study.source.duration_s)
        self.viewport.show(start_s, end_s - start_s)
        self.session.move_cursor(start_s)
        self.refresh()

    def refresh(self) -> None:
        result = self.session.result
        if not result.reflex_tests:
            return
        test, each = self._on_show(result)
        if self._chosen is None or not self.viewport.left <= each.start_s <= self.viewport.right:
            self.look_at(each.start_s)
            return
        if result.study is self.session.study:  # and not a drag's
            self._chosen = test.kind, each.start_s
        self.choice.clear()
        self.choice.addItems([reflex_views.reflex_title(own) for _, own in result.reflex_tests])
        self.choice.setCurrentIndex(result.reflex_tests.index((test, each)))
        for key, plot in self.plots.items():
            plot.setVisible(key in reflex_views.trace_keys(test, result))
        super().refresh()
        self.lane.fit_rows(1)
        self.readings.show_table(reflex_views.reflex_table(each))
        self.sentences.setText("\n\n".join(reflex_views.reflex_sentences(each)))
        self.confirm.setVisible(each.provisional)

    def figures(self) -> list[Figure]:
        chosen, view = self._chosen, self.viewport

        def build(result: Result, shown: Range | None) -> Sequence[Chart]:
            return reflex_views.reflex_charts(*_nearest(chosen, result), result, shown)

        return [Figure("Manoeuvre", "manoeuvre", build, self.plots[RATE], (view.left, view.right))]

    def _on_show(self, result: Result) -> tuple[ReflexTest, Assessment]:
        return _nearest(self._chosen, result)

    def _builder_of(self, key: str) -> Builder:
        return lambda result: reflex_views.reflex_chart(key, *self._on_show(result), result)

    def _handle_near(self, key: str, time_s: float, reach_s: float) -> Handle | None:
        if (marking := self.marking) is None:
            return None
        test, each = self._on_show(self.session.result)
        marks = [Mark(START, key, each.start_s), Mark(END, key, each.end_s), *test.marks(each)]
        mark = min(
            (own for own in marks if own.trace == key), key=lambda own: abs(own.time_s - time_s)
        )
        if abs(mark.time_s - time_s) > reach_s:
            return None
        move = partial(self._move, marking, mark.name)
        drop = partial(self.session.edit, "move the mark")
        return Handle(
            mark.time_s, partial(move, self.session.preview, False), partial(move, drop, True)
        )

    def _move(
        self, marking: Marking, name: str, apply: Callable[..., None], is_last: bool, to_s: float
    ) -> None:
        study = self.session.study
        try:
            markings = with_marking(study, marking, marking.with_mark(name, round(to_s, 1)))
        except InputError as error:
            markings = study.markings
            if is_last:
                self.refused.emit(str(error))
        apply(markings=markings)

    def _forget(self) -> None:
        self._chosen = None


def _nearest(chosen: tuple[str, float] | None, result: Result) -> tuple[ReflexTest, Assessment]:
    kind, start_s = chosen or ("", 0.0)
    return min(
        result.reflex_tests, key=lambda pair: (pair[0].kind != kind, abs(pair[1].start_s - start_s))
    )
