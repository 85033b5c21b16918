"""The summary over the Overview: a card for each result."""

import html
import math
from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QFont, QFontMetricsF, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from spenra.display.summary import Card
from spenra_gui import theme
from spenra_gui.guarding import guarded
from spenra_gui.widgets.basics import configured, row

_MOST_CARDS = 4
_WIDTHS = 10, 11, 8, 12  # by how many words each has
_VALUE_SIZE = 1.45  # times the usual type
_INSET = 9


@guarded
class _CardView(QFrame):
    """It is painted whole, since labels would lay the window out again at each step of a drag."""

    chosen = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        configured(self, objectName="card")
        self.card: Card | None = None
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(round((2 + _VALUE_SIZE) * self.fontMetrics().height()) + 8)

    def show_card(self, card: Card | None) -> None:
        self.setVisible(card is not None)
        if card and card.sentence != (self.card and self.card.sentence):
            self.setToolTip(f"<p>{html.escape(card.sentence)}</p>" if card.sentence else "")
            self.setAccessibleName(card.sentence)
            shapes = Qt.CursorShape
            self.setCursor(
                shapes.ArrowCursor if math.isnan(card.at_s) else shapes.PointingHandCursor
            )
        if card != self.card:
            self.card = card
            self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.card and not math.isnan(self.card.at_s):
            self.chosen.emit(self.card.at_s)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.card is None:
            return
        lines = (
            (self.card.title, 1.0, "muted"),
            (self.card.value, _VALUE_SIZE, "alert" if self.card.stands_out else "ink"),
            (" · ".join(self.card.details), 1.0, "ink"),
        )
        top, room = 4.0, self.width() - 2 * _INSET
        with QPainter(self) as painter:
            for text, size, role in lines:
                font = QFont(self.font())
                font.setBold(size > 1)
                font.setPointSizeF(font.pointSizeF() * size)
                if (needed := QFontMetricsF(font).horizontalAdvance(text)) > room > 0:
                    font.setPointSizeF(
                        font.pointSizeF() * 0.97 * room / needed
                    )  # smaller, but whole
                height = size * self.fontMetrics().height()
                painter.setFont(font)
                painter.setPen(theme.colour(role))
                painter.drawText(
                    QRectF(_INSET, top, self.width(), height), Qt.AlignmentFlag.AlignVCenter, text
                )
                top += height


class Cards(QWidget):
    chosen = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self.shown: Sequence[Card] = ()
        self._views = [_CardView() for _ in range(_MOST_CARDS)]
        self._row = row(*((view, 1) for view in self._views))
        self.setLayout(self._row)
        for view in self._views:
            view.chosen.connect(self.chosen)

    def show_cards(self, cards: Sequence[Card]) -> None:
        self.shown = cards
        for at, view in enumerate(self._views):
            view.show_card(cards[at] if at < len(cards) else None)
            self._row.setStretch(at, _WIDTHS[at] if len(cards) == _MOST_CARDS else 1)
