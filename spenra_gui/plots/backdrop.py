"""What is painted behind and over a time plot: posture bands, bad spans, markers and the cursor."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from spenra.display.chart import Chart, Range, spaced_markers
from spenra.display.palette import BAND_OPACITY
from spenra_gui import theme
from spenra_gui.guarding import guarded


@guarded
class Backdrop(pg.GraphicsObject):
    """A child of the view box that paints in its pixels, so that text keeps its size."""

    def __init__(self, box: Any) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self.cursor_s: float | None = None
        self.highlight: Range | None = None
        self._box = box
        self.setParentItem(box)
        self.setZValue(-10)
        box.sigResized.connect(self._resized)

    def boundingRect(self) -> QRectF:
        return QRectF(self._box.rect())

    def paint(self, painter: QPainter, *_: Any) -> None:
        if self.chart is None:
            return
        (left, right), area = self._box.viewRange()[0], self.boundingRect()

        def pixel(time_s: float) -> float:
            return min(max((time_s - left) / (right - left), -0.01), 1.01) * area.width()

        def fill(start_s: float, end_s: float, role: str, opacity: float) -> None:
            if end_s > left and start_s < right:
                width = max(1.0, pixel(end_s) - pixel(start_s))
                painter.fillRect(
                    QRectF(pixel(start_s), 0, width, area.height()), theme.colour(role, opacity)
                )

        def rule(time_s: float, pen: QPen, top: float = 0) -> None:
            painter.setPen(pen)
            painter.drawLine(QLineF(pixel(time_s), top, pixel(time_s), area.height()))

        for segment in self.chart.segments:
            fill(segment.start_s, segment.end_s, segment.kind, BAND_OPACITY[segment.kind])
            for edge in (segment.start_s, segment.end_s) if segment.kind != "transition" else ():
                rule(edge, QPen(theme.colour(segment.kind, 0.45)))
        for span in self.chart.spans:
            fill(span.start_s, span.end_s, "alert", 0.18)
        if self.highlight:
            fill(*self.highlight, "accent", 0.22)
        metrics = painter.fontMetrics()
        characters = area.width() / metrics.horizontalAdvance("n")
        for marker in spaced_markers(self.chart.markers, left, right, characters):
            rule(
                marker.time_s,
                QPen(theme.colour("muted"), 1, Qt.PenStyle.DotLine),
                0 if marker.label else metrics.height(),
            )
            painter.drawText(QPointF(pixel(marker.time_s) + 3, metrics.ascent()), marker.label)
        if self.cursor_s is not None:
            rule(self.cursor_s, QPen(theme.colour("accent", 0.55), 3))

    def _resized(self) -> None:
        self.prepareGeometryChange()
