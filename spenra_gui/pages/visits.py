"""The part of Compare that sets this study beside another visit."""

from functools import lru_cache, partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QStackedLayout

from spenra import catalogue
from spenra.analysis.result import Result
from spenra.analysis.visits import Visits
from spenra.concepts.chart import Chart
from spenra.display import visit_views
from spenra.display.tables import Table
from spenra_gui.pages.page import Builder, Figure, Live, Page
from spenra_gui.plots.chart_view import ChartView
from spenra_gui.session import Session
from spenra_gui.widgets.basics import button_for, column, label, row, widget_of
from spenra_gui.widgets.elided import ElidedLabel
from spenra_gui.widgets.table_view import TableView


@lru_cache(maxsize=1)  # each of the views asks for its own
def _charts(result: Result, other: Result, is_first: bool) -> list[Chart]:
    """The order is given, since an anonymous export has no dates left to find it by."""
    return visit_views.visit_charts(Visits(result, other) if is_first else Visits(other, result))


class VisitsPanel(Page):
    def __init__(self, session: Session, actions: dict[str, QAction]) -> None:
        super().__init__(session)
        self.table, self.warnings = TableView("Both visits"), label(wrap=True)
        self.warnings.setObjectName("caution")
        self.warnings.setMargin(5)
        self._differences = label(wrap=True, size=1)
        most_charts = len(catalogue.prominent_keys()) + 2  # with the rate and the entropy rate
        self._titles = ElidedLabel(), ElidedLabel()
        self.charts = {ChartView(): Live(partial(self._capture, at)) for at in range(most_charts)}
        invitation = label("Set this test beside another, aligned at the tilt.", size=1.15)
        choose = button_for(actions["other_visit"])
        empty = column(None, row(None, invitation, None), row(None, choose, None), None, spacing=14)
        buttons = (button_for(actions[name]) for name in ("other_visit", "visits_report"))
        plots = column(*((view, 1) for view in self.charts), spacing=3)
        heading = row((column(*self._titles, spacing=0), 1), *buttons)
        filled = column(
            heading,
            self._differences,
            self.warnings,
            (row((plots, 4), (self.table, 7)), 1),
            margin=4,
        )
        self._stack = QStackedLayout(self)
        for layout in (empty, filled):
            self._stack.addWidget(widget_of(layout))

    def refresh(self) -> None:
        visits = self.session.visits
        self._stack.setCurrentIndex(visits is not None)
        if visits is None or self.session.other_visit is None:
            return
        count = len(
            _charts(self.session.result, self.session.other_visit, self.session.is_first_visit)
        )
        for at, view in enumerate(self.charts):
            view.setVisible(at < count)
        super().refresh()
        for title, name, result in zip(self._titles, visit_views.NAMES, visits.both, strict=True):
            title.show_text(f"{name}: {visit_views.visit_title(result)}")
        self._differences.setText(visit_views.visit_differences(visits))
        self.warnings.setText(" ".join(visits.warnings))
        self.warnings.setVisible(bool(visits.warnings))
        summary = visit_views.visit_summary_table(visits, with_verdicts=False)  # the rows have them
        findings = visit_views.visit_findings_table(visits)
        self.table.show_table(Table(summary.header, (*summary.rows, *findings.rows)))

    def figures(self) -> list[Figure]:
        if (other := self.session.other_visit) is None:
            return []
        is_first = self.session.is_first_visit
        return [
            Figure(
                "Both visits",
                "visits",
                lambda result, _: _charts(result, other, is_first),
            )
        ]

    def _capture(self, at: int) -> Builder:
        assert self.session.other_visit is not None
        other, is_first = self.session.other_visit, self.session.is_first_visit
        return lambda result: _charts(result, other, is_first)[: at + 1][-1]
