"""The part of Compare that lists every reading and finding, with the reason for each verdict."""

from PySide6.QtWidgets import QPlainTextEdit

from spenra.analysis.result import Result
from spenra.concepts.chart import Chart
from spenra.display.cards import finding_cards
from spenra.display.findings_table import findings_table
from spenra.display.summary import about_missing_signals
from spenra.display.traces import manoeuvre_charts
from spenra_gui.pages.page import Builder, Live, Page
from spenra_gui.plots.chart_view import ChartView
from spenra_gui.session import Session
from spenra_gui.widgets.basics import column, row
from spenra_gui.widgets.table_view import TableView

_NO_FINDINGS = "Findings need a tilt or a stand. Choose Mark tilt."


class FindingsPanel(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.tables = TableView("Findings"), TableView("More findings")
        self.close_view = ChartView(tall_header=True)
        self.reasons = QPlainTextEdit(readOnly=True)
        self.reasons.setAccessibleName("The reasons for the verdicts")
        self.charts = {self.close_view: Live(self._close_view_at_cursor)}
        tables = row(*((table, 1) for table in self.tables))
        below = row((self.reasons, 3), (self.close_view, 2))
        self.setLayout(column((tables, 3), (below, 2), margin=4))

    def refresh(self) -> None:
        """The table stands in two halves, unless several periods need the width."""
        assessments = self.session.result.assessments
        self.close_view.setVisible(any(each.manoeuvre.chart for each in assessments))
        super().refresh()
        table = findings_table(assessments)
        sections = [table] if len(table.header) > 2 else table.in_two()
        for at, view in enumerate(self.tables):
            view.setVisible(at < len(sections) and bool(table.rows))
            if at < len(sections):
                view.show_table(sections[at])
        sentences = [text for card in finding_cards(assessments) for text in card.sentences]
        sentences += about_missing_signals(assessments)
        if not self.session.result.upright:
            sentences.append(_NO_FINDINGS)
        self.reasons.setPlainText("\n".join(sentences))

    def _close_view_at_cursor(self) -> Builder:
        cursor_s = self.session.cursor_s

        def build(result: Result) -> Chart:
            starts_s = [each.start_s for each in result.assessments if each.manoeuvre.chart]
            if not starts_s:
                return Chart("manoeuvre", "", "", "", message="No manoeuvre has a close view.")
            nearest = min(range(len(starts_s)), key=lambda at: abs(starts_s[at] - cursor_s))
            return manoeuvre_charts(result)[nearest]

        return build
