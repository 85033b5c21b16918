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
from spenra_gui.widgets.basics import column, configured, row

_WIDTHS = 15, 11, 7, 12  # of the usual four cards, by how many words each has
_VALUE_SIZE = 1.45  # times the usual type
_INSET, _EDGE, _GAP = 9, 1, 3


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
        self._views: tuple[list[_CardView], list[_CardView]] = [], []
        self._rows = row(), row()
        self.setLayout(column(self._rows[0], self._rows[1], spacing=_GAP))
        self._row_count = 1
        self.set_compact(False)

    @property
    def least_height(self) -> int:
        return self._row_count * (3 * self.fontMetrics().height() + 2 * _EDGE + _GAP) - _GAP

    def set_compact(self, compact: bool) -> None:
        """In a low window the values are no larger than the other words."""
        larger = 0 if compact else round((_VALUE_SIZE - 1) * self.fontMetrics().height())
        self.setFixedHeight(self.least_height + self._row_count * larger)

    def show_cards(self, cards: Sequence[Card]) -> None:
        """Show these cards, from left to right. Those of the reflex tests go in a second row."""
        self.shown = cards
        first = [
            card for card in cards if len(cards) <= len(_WIDTHS) or not card.is_of_a_reflex_test
        ]
        rows = first, [card for card in cards if card not in first]
        self._row_count = 1 + bool(rows[1])
        for layout, views, own in zip(self._rows, self._views, rows, strict=True):
            while len(views) < len(own):
                views.append(_CardView())
                views[-1].chosen.connect(self.chosen)
                layout.addWidget(views[-1])
            for at, view in enumerate(views):
                view.show_card(own[at] if at < len(own) else None)
                layout.setStretch(at, _WIDTHS[at] if len(own) == len(_WIDTHS) > at else 1)
