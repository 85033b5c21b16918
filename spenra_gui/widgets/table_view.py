"""Shows a `Table` of finished text."""

import html
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QFont, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QApplication, QTableView

from spenra.display.tables import Table
from spenra.support.text import as_no_formula
from spenra_gui.guarding import guarded
from spenra_gui.widgets.basics import configured

Index = QModelIndex | QPersistentModelIndex

_ROLE = Qt.ItemDataRole
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_PADDING = 14


@guarded
class _Model(QAbstractTableModel):
    table = Table((), ())
    header: tuple[str, ...] = ()
    aligned = _RIGHT  # all columns but the first

    def rowCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return len(self.table.rows)

    def columnCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return len(self.header)

    def data(self, index: Index, role: int = _ROLE.DisplayRole) -> Any:
        if role == _ROLE.DisplayRole:
            return "".join(self.table.rows[index.row()][index.column() : index.column() + 1])
        if role == _ROLE.TextAlignmentRole:
            return self._alignment(index.column())
        if role == _ROLE.FontRole and len(self.table.rows[index.row()]) == 1:
            font = QFont()
            font.setBold(True)
            return font
        if role == _ROLE.ToolTipRole:
            return _tip(self.table.tips, index.row()) or _tip(
                self.table.header_tips, index.column()
            )
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _ROLE.DisplayRole
    ) -> Any:
        if orientation == Qt.Orientation.Vertical or section >= len(self.header):
            return None
        if role == _ROLE.TextAlignmentRole:
            return self._alignment(section)
        if role == _ROLE.ToolTipRole:
            return _tip(self.table.header_tips, section)
        return self.header[section] if role == _ROLE.DisplayRole else None

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        return _LEFT if column in (0, *self.table.word_columns) else self.aligned


def _copied(cell: str) -> str:
    """A tab or a new line inside it would start another cell."""
    return as_no_formula(" ".join(cell.replace("−", "-").split()))


def _tip(tips: tuple[str, ...], at: int) -> str | None:
    return f"<p>{html.escape(tips[at])}</p>" if at < len(tips) and tips[at] else None


@guarded
class TableView(QTableView):
    """Columns are as wide as their text, and share what is left over."""

    def __init__(self, name: str, *, of_words: bool = False) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        configured(self, tabKeyNavigation=False, accessibleName=name)
        self._model = _Model(self)
        self._model.aligned = _LEFT if of_words else _RIGHT
        self._needed: list[int] = []
        self.setModel(self._model)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setMinimumSectionSize(10)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 3)

    @property
    def table(self) -> Table:
        return self._model.table

    def show_table(self, table: Table) -> None:
        old, model = self.table, self._model
        if table == old:
            return
        reshaped = table.header != old.header or len(table.rows) != len(old.rows)
        if reshaped:
            model.beginResetModel()
        model.table = table
        model.header = tuple(title.replace(" (", "\n(") for title in table.header)
        width = self.fontMetrics().horizontalAdvance
        needed = []
        for at, title in enumerate(model.header):
            cells = sorted((row[at] for row in table.rows if at < len(row)), key=len)[-4:]
            needed.append(_PADDING + max(map(width, (*title.split("\n"), *cells))))
        self._needed = needed if reshaped else list(map(max, needed, self._needed))  # no jitter
        if reshaped:
            model.endResetModel()
        self._share_width()
        for at in () if reshaped else range(len(table.rows)):
            if table.rows[at] != old.rows[at]:
                self.viewport().update(
                    0, self.rowViewportPosition(at), self.width(), self.rowHeight(at)
                )

    def height_for_rows(self, rows: int) -> int:
        return (
            self.horizontalHeader().sizeHint().height()
            + rows * self.verticalHeader().defaultSectionSize()
            + 4
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy):
            super().keyPressEvent(event)
            return
        chosen = sorted(index.row() for index in self.selectionModel().selectedRows())
        rows = [self.table.rows[at] for at in chosen] or self.table.rows
        lines = ("\t".join(map(_copied, row)) for row in (self.table.header, *rows))
        QApplication.clipboard().setText("\n".join(lines))

    def _share_width(self) -> None:
        spare = max(0, self.viewport().width() - sum(self._needed)) // max(1, len(self._needed))
        for at, width in enumerate(self._needed):
            self.setColumnWidth(at, width + spare)
