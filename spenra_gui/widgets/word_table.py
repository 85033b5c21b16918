"""A small table whose cells wrap, for a panel or a form."""

import html

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from spenra.display.tables import Table


class WordTable(QLabel):
    """It is hidden while it has no rows."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.RichText, wordWrap=True)
        self.table = Table((), ())
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)

    def show_table(self, table: Table) -> None:
        def line(cells: tuple[str, ...], tag: str) -> str:
            sides = (
                "left" if at in (0, *table.word_columns) else "right" for at in range(len(cells))
            )
            pairs = zip(sides, map(html.escape, cells), strict=True)
            return (
                f"<tr>{''.join(f'<{tag} align={side}>{text}</{tag}>' for side, text in pairs)}</tr>"
            )

        self.table = table
        lines = line(table.header, "th") + "".join(line(cells, "td") for cells in table.rows)
        self.setText(f"<table width=100% cellspacing=0 cellpadding=2>{lines}</table>")
        self.setHidden(not table.rows)
