"""The Compare view: any two segments side by side, and the orthostatic findings."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QComboBox, QTabWidget

from spenra.analysis.result import Result, Summary
from spenra.display import pair_charts, tables
from spenra.display.chart import Chart
from spenra.display.findings_table import all_findings_table, findings_note, has_findings
from spenra_gui.pages.page import Builder, Live, Page
from spenra_gui.plots.chart_view import ChartView
from spenra_gui.session import Session
from spenra_gui.widgets.basics import column, configured, label, row, widget_of
from spenra_gui.widgets.table_view import TableView


class Compare(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.first, self.second = (
            configured(QComboBox(), accessibleName="From"),
            configured(QComboBox(), accessibleName="To"),
        )
        self.measures, self.findings = TableView("Measures"), TableView("Orthostatic findings")
        self.note, self._criterion = label(muted=True, wrap=True), label(muted=True, wrap=True)
        self._chosen = False
        self._places: tuple[int, ...] = ()
        for box in (self.first, self.second):
            box.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            box.activated.connect(self._choose)
        pickers = row(label("Change from"), (self.first, 1), label("to"), (self.second, 1))
        self.tabs = QTabWidget()
        self.tabs.addTab(
            widget_of(column(pickers, (self.measures, 1), self.note, margin=4)), "Measures"
        )
        self.tabs.addTab(
            widget_of(column((self.findings, 1), self._criterion, margin=4)), "Orthostatic findings"
        )
        builders = (
            pair_charts.distribution_chart,
            pair_charts.spectrum_chart,
            pair_charts.poincare_chart,
        )
        self.charts = {ChartView(tall_header=True): self.chart_of_pair(build) for build in builders}
        top, *below = self.charts
        plots = column((top, 1), (row(*((view, 1) for view in below)), 1))
        self.setLayout(row((self.tabs, 1), (plots, 1), margin=6))
        session.opened.connect(self._forget)

    def chart_of_pair(self, build: Callable[[Result, Sequence[Summary]], Chart]) -> Live:
        def capture() -> Builder:
            places = self._places
            return lambda result: build(result, _pair_at(places, result))

        return Live(capture)

    def follow_segments(self) -> None:
        """Keep the same two chosen while segments come and go."""
        result = self.session.result
        labels = [summary.label for summary in _offered(result)]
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
        result = self.session.result
        pair = _pair_at(self._places, result)
        change = result.change_within(pair)
        self.measures.show_table(tables.measure_table(result.measures, pair, change, grouped=True))
        notes = [tables.pool_note(pair), *(text for summary in pair for text in summary.warnings)]
        notes += (
            [*change.warnings, tables.INTERVAL_NOTE]
            if change
            else ["Choose two segments to see the change."]
        )
        self.note.setText(" ".join((*notes, "† marks an extension of the paper's method.")).strip())
        self.findings.show_table(all_findings_table(result))
        self._criterion.setText(
            findings_note(result)
            if has_findings(result)
            else "Findings need a tilt or stand segment."
        )

    def _choose(self) -> None:
        self._chosen = True
        self.refresh()

    def _forget(self) -> None:
        self._chosen = False


def _pair_at(places: Sequence[int], result: Result) -> list[Summary]:
    """By position and not by label, since an export may have changed the labels."""
    offered = _offered(result)
    return [offered[at] for at in places]


def _offered(result: Result) -> list[Summary]:
    return [*result.shown_pools, *result.segments, *result.samples, result.whole]
