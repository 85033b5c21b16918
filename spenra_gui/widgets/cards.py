"""The summary over the Overview: a card for each result."""

import html
import math
from collections.abc import Sequence

from PySide6.QtCore import QRect, QRectF, Qt, Signal
from PySide6.QtGui import QFont, QFontMetricsF, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from spenra.display.cards import Card
from spenra_gui import theme
from spenra_gui.guarding import guarded
from spenra_gui.icons import paint_icon
from spenra_gui.widgets.basics import configured, row

_WIDTHS = 15, 11, 7, 12  # of the usual four cards, by how many words each has
_VALUE_SIZE = 1.45  # times the usual type
_INSET, _EDGE = 9, 1


@guarded
class _CardView(QFrame):
    """It is painted whole, since labels would lay the window out again at each step of a drag."""

    chosen = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        configured(self, objectName="card")
        self.card: Card | None = None
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def show_card(self, card: Card | None) -> None:
        self.setVisible(card is not None)
        if card and card.sentences != (self.card and self.card.sentences):
            self.setToolTip("".join(f"<p>{html.escape(text)}</p>" for text in card.sentences))
            self.setAccessibleName(" ".join(card.sentences))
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
        line = self.fontMetrics().height()
        lines = (
            (self.card.title, 1.0, "muted"),
            (
                self.card.value,
                max(1.0, (self.height() - 2 * _EDGE) / line - 2),
                "alert" if self.card.stands_out else "ink",
            ),
            (self.card.full_verdict, 1.0, "ink"),
        )
        top = float(_EDGE)
        with QPainter(self) as painter:
            if self.card.provisional:
                painter.setPen(QPen(theme.colour("muted"), 1, Qt.PenStyle.DashLine))
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
            for at, (text, size, role) in enumerate(lines):
                left, height = _INSET, size * line
                if at == 1 and self.card.stands_out:  # a mark, for those who do not see the red
                    mark = QRect(left, round(top + (height - line) / 2), line, line)
                    paint_icon(painter, "triangle-alert", "alert", mark)
                    left += line + 4
                room = self.width() - left - _INSET
                font = QFont(self.font())
                font.setBold(at == 1)
                font.setItalic(self.card.provisional)
                font.setPointSizeF(font.pointSizeF() * size)
                if (needed := QFontMetricsF(font).horizontalAdvance(text)) > room > 0:
                    font.setPointSizeF(
                        font.pointSizeF() * 0.97 * room / needed
                    )  # smaller, but whole
                painter.setFont(font)
                painter.setPen(theme.colour(role))
                painter.drawText(
                    QRectF(left, top, self.width(), height), Qt.AlignmentFlag.AlignVCenter, text
                )
                top += height


class Cards(QWidget):
    chosen = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self.shown: Sequence[Card] = ()
        self._views: list[_CardView] = []
        self._row = row()
        self.setLayout(self._row)
        self.least_height = 3 * self.fontMetrics().height() + 2 * _EDGE
        self.set_compact(False)

    def set_compact(self, compact: bool) -> None:
        """In a low window the values are no larger than the other words."""
        larger = 0 if compact else round((_VALUE_SIZE - 1) * self.fontMetrics().height())
        self.setFixedHeight(self.least_height + larger)

    def show_cards(self, cards: Sequence[Card]) -> None:
        """Show these cards, from left to right."""
        self.shown = cards
        while len(self._views) < len(cards):
            self._views.append(_CardView())
            self._views[-1].chosen.connect(self.chosen)
            self._row.addWidget(self._views[-1])
        for at, view in enumerate(self._views):
            view.show_card(cards[at] if at < len(cards) else None)
            is_usual = len(cards) == len(_WIDTHS) > at
            self._row.setStretch(at, _WIDTHS[at] if is_usual else 1)
