"""What is painted behind a plot: bands, spans, a grid, samples, words and the cursor."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter, QPen

from spenra.concepts.chart import MOST_GRID_LINES, Chart, Range
from spenra.display.labels import (
    PlacedMarker,
    band_labels,
    placed_markers,
    rows_used,
    spaced_captions,
)
from spenra.display.palette import BAND_OPACITY
from spenra_gui import theme
from spenra_gui.guarding import guarded

_MOST_ROWS = 2
_MOST_RULES = 200
_GAP = 3  # pixels between a rule and its label


@guarded
class Backdrop(pg.GraphicsObject):
    """A child of the view box that paints in its pixels, so that text keeps its size."""

    def __init__(self, box: Any, metrics: QFontMetrics, has_lane: bool) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self.cursor_s: float | None = None
        self.highlight: Range | None = None
        self.has_lane = has_lane
        self._box, self._metrics = box, metrics
        self.setParentItem(box)
        self.setZValue(-10)
        box.sigResized.connect(self._resized)

    @property
    def characters(self) -> float:
        """How many fit across."""
        return max(1.0, float(self._box.width()) / self._metrics.horizontalAdvance("n"))

    def markers(self, shown: Range) -> list[PlacedMarker]:
        """Those whose labels stand in the plot itself."""
        markers = self.chart.markers if self.chart and not self.has_lane else ()
        return placed_markers(markers, shown, self.characters, _MOST_ROWS)

    def boundingRect(self) -> QRectF:
        return QRectF(self._box.rect())

    def paint(self, painter: QPainter, *_: Any) -> None:
        if self.chart is None:
            return
        for segment in self.chart.segments:
            self._fill(
                painter, (segment.start_s, segment.end_s), segment.kind, BAND_OPACITY[segment.kind]
            )
            for edge in (segment.start_s, segment.end_s) if segment.kind != "transition" else ():
                self._rule(painter, edge, QPen(theme.colour(segment.kind, 0.45)))
        for span in self.chart.spans:
            self._fill(painter, (span.start_s, span.end_s), "alert", 0.18)
        if self.highlight:
            self._fill(painter, self.highlight, "accent", 0.22)
        if self.chart.grid:
            self._paint_grid(painter, *self.chart.grid)
        self._paint_samples(painter, self.chart)
        self._paint_words(painter, self.chart)
        if self.cursor_s is not None:
            self._rule(painter, self.cursor_s, QPen(theme.colour("accent", 0.55), 2))

    def _pixel(self, x: float) -> float:
        left, right = self._box.state["viewRange"][0]
        return float(min(max((x - left) / (right - left), -0.01), 1.01) * self._box.width())

    def _fill(self, painter: QPainter, span: Range, role: str, opacity: float) -> None:
        start, end = map(self._pixel, span)
        if end > 0 and start < self._box.width():
            area = QRectF(start, 0, max(1.0, end - start), self._box.height())
            painter.fillRect(area, theme.colour(role, opacity))

    def _rule(self, painter: QPainter, x: float, pen: QPen, top: float = 0) -> None:
        painter.setPen(pen)
        painter.drawLine(QLineF(self._pixel(x), top, self._pixel(x), self._box.height()))

    def _paint_grid(self, painter: QPainter, x_step: float, y_step: float | None) -> None:
        (left, right), (bottom, top) = self._box.viewRange()
        width, height = self._box.width(), self._box.height()
        xs = [self._pixel(x) for x in _multiples(left, right, x_step)]
        ys = [(top - y) / (top - bottom) * height for y in _multiples(bottom, top, y_step)]
        painter.setPen(theme.colour("alert", 0.16))
        painter.drawLines(
            [QLineF(x, 0, x, height) for x in xs] + [QLineF(0, y, width, y) for y in ys]
        )

    def _paint_samples(self, painter: QPainter, chart: Chart) -> None:
        line = self._metrics.height()
        for sample, lane in zip(chart.samples, chart.sample_lanes, strict=True):
            start, end = self._pixel(sample.start_s), self._pixel(sample.end_s)
            bar = QRectF(
                start, self._box.height() - (lane + 1) * line, max(2.0, end - start), line - 1
            )
            painter.fillRect(bar, theme.colour("accent", 0.28))
            painter.setPen(theme.colour("ink"))
            if end > 0 and start < self._box.width():
                last_x = self._box.width() - self._metrics.horizontalAdvance(sample.label)
                where = QPointF(
                    min(max(start, 0) + _GAP, last_x), bar.top() + self._metrics.ascent()
                )
                painter.drawText(where, sample.label)

    def _paint_words(self, painter: QPainter, chart: Chart) -> None:
        shown, metrics = tuple(self._box.viewRange()[0]), self._metrics
        self._paint_bands_and_rules(painter, chart, shown)
        markers = self.markers(shown)
        for marker in markers:
            top, x = metrics.height() * marker.row, self._pixel(marker.time_s)
            dotted = QPen(theme.colour("muted"), 1, Qt.PenStyle.DotLine)
            self._rule(painter, marker.time_s, dotted, metrics.height() * rows_used(markers))
            if marker.label:  # in its own row only, so that it crosses no other label
                painter.drawLine(QLineF(x, top, x, top + metrics.height()))
            aside = -_GAP - metrics.horizontalAdvance(marker.label) if marker.to_the_left else _GAP
            painter.setPen(theme.colour("ink"))
            painter.drawText(QPointF(x + aside, top + metrics.ascent()), marker.label)
        painter.setPen(theme.colour("muted"))
        for x, text in spaced_captions(chart.captions, shown, self.characters):
            start = max(0.0, self._pixel(x) - metrics.horizontalAdvance(text) / 2)
            painter.drawText(QPointF(start, metrics.ascent()), text)

    def _paint_bands_and_rules(self, painter: QPainter, chart: Chart, shown: Range) -> None:
        dotted = QPen(theme.colour("muted"), 1, Qt.PenStyle.DotLine)
        in_view = [marker for marker in chart.markers if shown[0] <= marker.time_s <= shown[1]]
        for marker in in_view[:_MOST_RULES] if self.has_lane else ():
            self._rule(painter, marker.time_s, dotted)
        if self.has_lane and chart.band_notes is None:
            return
        painter.setPen(theme.colour("ink"))
        for middle_s, text in band_labels(chart, shown, self.characters):
            start = self._pixel(middle_s) - self._metrics.horizontalAdvance(text) / 2
            painter.drawText(QPointF(start, self._metrics.ascent()), text)

    def _resized(self) -> None:
        self.prepareGeometryChange()


def _multiples(low: float, high: float, step: float | None) -> list[float]:
    if step is None or (high - low) / step > MOST_GRID_LINES:
        return []
    return list(step * np.arange(np.ceil(low / step), high / step))
