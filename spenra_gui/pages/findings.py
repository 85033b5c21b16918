"""The part of Compare that lists every reading and finding, with the reason for each verdict."""

from PySide6.QtWidgets import QPlainTextEdit

from spenra.display.cards import finding_cards
from spenra.display.findings_table import findings_table
from spenra.display.summary import about_missing_signals
from spenra_gui.pages.page import Page
from spenra_gui.session import Session
from spenra_gui.widgets.basics import column, row
from spenra_gui.widgets.table_view import TableView

_NO_FINDINGS = "Findings need a tilt or a stand. Choose Mark tilt."


class FindingsPanel(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.tables = TableView("Findings"), TableView("More findings")
        self.reasons = QPlainTextEdit(readOnly=True)
        self.reasons.setAccessibleName("The reasons for the verdicts")
        tables = row(*((table, 1) for table in self.tables))
        self.setLayout(column((tables, 3), (self.reasons, 2), margin=4))

    def refresh(self) -> None:
        """The table stands in two halves, unless several periods need the width."""
        assessments = self.session.result.assessments
        tests = [each for _, each in self.session.result.reflex_tests]  # they have their own view
        table = findings_table([each for each in assessments if each not in tests])
        sections = [table] if len(table.header) > 2 else table.in_two()
        for at, view in enumerate(self.tables):
            view.setVisible(at < len(sections) and bool(table.rows))
            if at < len(sections):
                view.show_table(sections[at])
        sentences = [text for card in finding_cards(assessments) for text in card.sentences]
        sentences += about_missing_signals(assessments)
        if not (self.session.result.upright or tests):
            sentences.append(_NO_FINDINGS)
        self.reasons.setPlainText("\n".join(sentences))
