"""A chart's title and legend, drawn above it so that they never cover the data."""

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from spenra.concepts.chart import Chart
from spenra.values.measures import format_number
from spenra_gui import theme
from spenra_gui.guarding import guarded
from spenra_gui.plots.strokes import COLOUR_SCALE, SYMBOLS, pen_for

_SWATCH, _GAP, _MARGIN, _TOP = 18, 12, 8, 1
_BAR = 60  # pixels, of a colour scale


@guarded
class Header(QWidget):
    """A `tall` one has the legend on a line of its own."""

    def __init__(self, tall: bool) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self.readout = ""
        self._line = self.fontMetrics().height()
        self.setFixedHeight(self._line * (1 + tall) + _TOP)

    def read_out(self, text: str) -> None:
        if text != self.readout:
            self.readout = text
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.chart is None:
            return
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            bold = QFont(self.font())
            bold.setBold(True)
            x = self._write(painter, self.chart.title, _MARGIN, _TOP, bold, "ink")
            x = self._write(painter, self.readout, x + _GAP, _TOP, self.font(), "muted")
            if self.chart.image and self.chart.scale:
                x = self._colour_scale(painter, x, *self.chart.scale)
            entries = [series for series in self.chart.series if series.label and len(series.x)]
            width = self.fontMetrics().horizontalAdvance
            needed = sum(_SWATCH + width(series.label) + _GAP for series in entries)
            top = self.height() - self._line
            x = _MARGIN if top > _TOP else max(x + _GAP, self.width() - needed)
            room = (
                (self.width() - x) / max(1, len(entries))
                if x + needed > self.width() + _GAP
                else None
            )
            for series in entries:
                centre = QPointF(x + _SWATCH / 2 - 2, top + self._line / 2)
                painter.setPen(pen_for(series))
                if series.style in SYMBOLS:
                    self._symbol(painter, centre, series.style, series.colour)
                else:
                    reach = QPointF(0, 6) if series.style == "rule" else QPointF(7, 0)
                    painter.drawLine(centre - reach, centre + reach)
                end = x + room if room else self.width()
                x = _GAP + self._write(
                    painter, series.label, x + _SWATCH, top, self.font(), "muted", end
                )

    def _colour_scale(
        self, painter: QPainter, x: float, unit: str, low: float, high: float
    ) -> float:
        """Returns where it ends."""
        x = self._write(painter, format_number(low, 1), x, _TOP, self.font(), "muted") + 4
        colours = pg.colormap.get(COLOUR_SCALE).getGradient(QPointF(x, 0), QPointF(x + _BAR, 0))
        painter.fillRect(QRectF(x, _TOP + 3, _BAR, self._line - 6), colours)
        text = f"{format_number(high, 1)} {unit}"
        return self._write(painter, text, x + _BAR + 4, _TOP, self.font(), "muted")

    def _write(
        self,
        painter: QPainter,
        text: str,
        x: float,
        top: float,
        font: QFont,
        role: str,
        end: float | None = None,
    ) -> float:
        metrics = QFontMetricsF(font)
        text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, (end or self.width()) - x - 2)
        painter.setFont(font)
        painter.setPen(theme.colour(role))
        painter.drawText(
            QRectF(x, top, self.width(), self._line), Qt.AlignmentFlag.AlignVCenter, text
        )
        return x + metrics.horizontalAdvance(text)

    @staticmethod
    def _symbol(painter: QPainter, centre: QPointF, style: str, role: str) -> None:
        if style in ("crosses", "pluses"):
            for arm in ((3, 3), (3, -3)) if style == "crosses" else ((4, 0), (0, 4)):
                painter.drawLine(centre - QPointF(*arm), centre + QPointF(*arm))
            return
        painter.setBrush(Qt.BrushStyle.NoBrush if style == "rings" else theme.colour(role))
        if style in ("triangles", "low triangles"):
            up = 1 if style == "triangles" else -1
            painter.drawPolygon(
                [centre + QPointF(x, up * y) for x, y in ((0, -4), (4, 3), (-4, 3))]
            )
            return
        radius = {"rings": 4.5, "marks": 2.5}.get(style, 1.5)
        painter.drawEllipse(centre, radius, radius)
