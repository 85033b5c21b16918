"""The Compare view: any two segments or samples, the findings, and another visit."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QTabWidget

from spenra.analysis.result import Result, Summary
from spenra.analysis.visits import Visits, compare_across
from spenra.concepts.chart import Chart
from spenra.display import pair_charts, tables
from spenra.export.vocabulary import is_known_note
from spenra_gui.pages.findings import FindingsPanel
from spenra_gui.pages.minutes import MinutesPanel
from spenra_gui.pages.page import Builder, Figure, Live, Page
from spenra_gui.pages.visits import VisitsPanel
from spenra_gui.plots.chart_view import ChartView
from spenra_gui.session import Session
from spenra_gui.widgets.basics import column, configured, label, row, widget_of
from spenra_gui.widgets.table_view import TableView


class Compare(Page):
    def __init__(self, session: Session, actions: dict[str, QAction]) -> None:
        super().__init__(session)
        self.first, self.second = (
            configured(QComboBox(), accessibleName="From"),
            configured(QComboBox(), accessibleName="To"),
        )
        self.measures = TableView("Measures")
        self.findings = FindingsPanel(session)
        self.minutes = MinutesPanel(session)
        self.note = label(muted=True, wrap=True)
        self.visits = VisitsPanel(session, actions)
        self._chosen = False
        self._places: tuple[int, ...] = ()
        for box in (self.first, self.second):
            box.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            box.activated.connect(self._choose)
        builders = (
            pair_charts.distribution_chart,
            pair_charts.spectrum_chart,
            pair_charts.poincare_chart,
        )
        self.charts = {ChartView(tall_header=True): self.chart_of_pair(build) for build in builders}
        distribution, spectrum, poincare = self.charts
        plots = column((distribution, 3), (spectrum, 3), (poincare, 4), spacing=3)
        pickers = row(label("Change from"), (self.first, 1), label("to"), (self.second, 1))
        numbers = column(pickers, (self.measures, 1), self.note)
        self.tabs = QTabWidget()
        self.tabs.addTab(widget_of(row((numbers, 3), (plots, 2), margin=4)), "Measures")
        self.tabs.addTab(self.findings, "Findings")
        self.tabs.addTab(self.minutes, "By the minute")
        self.tabs.addTab(self.visits, "Two visits")
        self.setLayout(column(self.tabs))
        self.setFocusProxy(self.first)
        session.opened.connect(self._forget)

    def chart_of_pair(
        self, build: Callable[[Result, Sequence[Summary], pair_charts.Owners], Chart]
    ) -> Live:
        def capture() -> Builder:
            places, other = self._places, self.session.other_visit
            return lambda result: build(result, *_pair_at(places, result, other))

        return Live(capture)

    def follow_segments(self) -> None:
        """Keep the same two chosen while segments come and go."""
        result = self.session.result
        labels = [summary.label for summary, _ in _offered(result, self.session.other_visit)]
        wanted = [box.currentText() for box in (self.first, self.second)]
        if not (self._chosen and set(wanted) <= set(labels)):
            self._chosen, usual = False, result.usual_pair
            wanted = [usual[0].label, usual[-1].label]
        for box, text in zip((self.first, self.second), wanted, strict=True):
            if [box.itemText(at) for at in range(box.count())] != labels:
                box.clear()
                box.addItems(labels)
            box.setCurrentIndex(labels.index(text))
        self._places = tuple(labels.index(text) for text in dict.fromkeys(wanted))

    def refresh(self) -> None:
        self.follow_segments()
        super().refresh()
        self._show_measures()

    def figures(self) -> list[Figure]:
        shown = self.tabs.currentWidget()
        return shown.figures() if isinstance(shown, Page) else super().figures()

    def _show_measures(self) -> None:
        result, visits = self.session.result, self.session.visits
        pair, owners = _pair_at(self._places, result, self.session.other_visit)
        change = compare_across(owners[0], pair[0], owners[1], pair[1]) if len(pair) == 2 else None
        measures, notes = result.measures, [tables.pool_note(pair)]
        if visits and self.session.other_visit in owners:
            measures = visits.measures
            notes += [_about_the_order(owners), *visits.warnings]
        self.measures.show_table(tables.measure_table(measures, pair, change, grouped=True))
        notes += [notice.message for summary in pair for notice in summary.notices]
        notes += (
            [*change.warnings, tables.INTERVAL_NOTE]
            if change
            else ["Choose two to see the change."]
        )
        self.note.setText(" ".join((*notes, "† marks an extension of the paper's method.")).strip())

    def _choose(self) -> None:
        self._chosen = True
        self.refresh()

    def _forget(self) -> None:
        self._chosen = False


def _about_the_order(owners: Sequence[Result]) -> str:
    """The user chooses from what to what, and may have chosen to go back in time."""
    if len(set(owners)) == 2 and Visits(owners[0], owners[1]).order == "backwards":
        return "This change runs backwards in time, from the later visit to the earlier."
    return ""


def _pair_at(
    places: Sequence[int], result: Result, other: Result | None
) -> tuple[list[Summary], list[Result]]:
    """By position and not by label, since an export may have changed the labels."""
    offered = _offered(result, other)
    return [offered[at][0] for at in places], [offered[at][1] for at in places]


def _offered(result: Result, other: Result | None) -> list[tuple[Summary, Result]]:
    """Each with the result that it is of."""

    def summaries(own: Result) -> list[Summary]:
        return [*own.shown_pools, *own.segments, *own.samples, own.whole]

    offered = [(summary, result) for summary in summaries(result)]
    for number, summary in enumerate(summaries(other) if other else (), 1):
        assert other is not None
        hidden = (result.study.anonymous or other.study.anonymous) and not (
            summary is other.whole or is_known_note(summary.label)
        )
        name = f"Span {number}" if hidden else summary.label
        offered.append((replace(summary, label=f"Other visit, {name}", members=()), other))
    return offered
