"""The part of Compare that lists the test minute by minute."""

from spenra.display.minute_table import MINUTE_NOTE, minute_table
from spenra_gui.pages.page import Page
from spenra_gui.session import Session
from spenra_gui.widgets.basics import column, label
from spenra_gui.widgets.table_view import TableView


class MinutesPanel(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.table = TableView("By the minute")
        self.setLayout(column((self.table, 1), label(MINUTE_NOTE, muted=True, wrap=True), margin=4))

    def refresh(self) -> None:
        self.table.show_table(minute_table(self.session.result)[0])
