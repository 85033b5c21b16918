"""How each style of series looks on screen, and how a long one is thinned to the pixels."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QPainterPath, QPen
from PySide6.QtWidgets import QGraphicsPathItem

from spenra.concepts.chart import Chart, Curve
from spenra.support.arrays import Floats
from spenra.values.spans import runs
from spenra_gui import theme

SYMBOLS = {
    "dots": ("o", 3.5),
    "pluses": ("+", 6),
    "marks": ("o", 7),
    "crosses": ("x", 9),
    "triangles": ("t1", 9),
    "low triangles": ("t", 9),
    "rings": ("o", 15),
}
COLOUR_SCALE = "viridis"

_WIDTHS = {"bold": 2.4, "dashed": 2.0, "area": 1.8, "rings": 2.0, "crosses": 1.4, "level": 1.4}
_SHADES = 32


def pen_for(series: Curve) -> QPen:
    style = Qt.PenStyle.DashLine if series.style in ("dashed", "level") else Qt.PenStyle.SolidLine
    # A width is in device pixels. Dense traces stay one pixel wide, which draws far faster.
    scale = QGuiApplication.primaryScreen().devicePixelRatio()
    width = _WIDTHS[series.style] * scale if series.style in _WIDTHS else 1.0
    return pg.mkPen(theme.colour(series.colour), width=width, style=style)


class Band(QGraphicsPathItem):
    def __init__(self, role: str) -> None:
        super().__init__()
        self.setPen(Qt.PenStyle.NoPen)
        self.setBrush(theme.colour(role, 0.2))
        self.setCacheMode(self.CacheMode.DeviceCoordinateCache)

    def fill(self, x: Floats, y: Floats) -> None:
        x, low, high = x[::2], y[::2], y[1::2]
        path = QPainterPath()
        for start, end in runs(np.isfinite(low + high)).tolist():
            around_x = np.r_[x[start:end], x[start:end][::-1]]
            around_y = np.r_[high[start:end], low[start:end][::-1]]
            path.addPath(pg.arrayToQPath(around_x, around_y, finiteCheck=False))
        self.setPath(path)


def item_for(series: Curve, chart: Chart) -> Any:
    """A pyqtgraph item that takes `setData(x, y)`, or a `Band`."""
    if series.style in SYMBOLS:
        symbol, size = SYMBOLS[series.style]
        brush = pg.mkBrush(
            theme.colour(series.colour, 0.6 if series.style in ("dots", "pluses") else 1.0)
        )
        if series.style == "rings":
            return pg.ScatterPlotItem(
                symbol=symbol, size=size, pen=pen_for(series), brush=None, antialias=True
            )
        return pg.ScatterPlotItem(symbol=symbol, size=size, pen=None, brush=brush, antialias=True)
    if series.style == "band":
        return Band(series.colour)
    curve = pg.PlotCurveItem(
        pen=pen_for(series), antialias=True, connect="pairs" if series.style == "rule" else "finite"
    )
    # While a segment is dragged only the bands change, and the curves are then not drawn again.
    curve.setCacheMode(curve.CacheMode.DeviceCoordinateCache)
    if series.style == "area":
        curve.setFillLevel(0)
        curve.setBrush(theme.colour(series.colour, 0.2))
    if series.style == "bold":
        curve.setSegmentedLineMode("on")  # Qt strokes a long, thick path very slowly
    return curve


def shade_brushes(shades: Floats, low: float, high: float) -> list[Any]:
    brushes = [
        pg.mkBrush(*rgb)
        for rgb in pg.colormap.get(COLOUR_SCALE).getLookupTable(nPts=_SHADES).tolist()
    ]
    steps = ((shades - low) / (high - low) * _SHADES).astype(int).clip(0, _SHADES - 1)
    return [brushes[step] for step in steps]


def thinned(series: Curve, left: float, right: float, pixels: int) -> tuple[Floats, Floats]:
    """The part of a series along time that is in view, with about a point a pixel."""
    first, last = np.searchsorted(series.x, (left, right))
    shown = slice(max(0, first - 2), last + 2)  # a band's points come in twos
    x, y = series.x[shown], series.y[shown]
    if len(x) <= 2 * pixels:
        return x, y
    step = (right - left) / pixels
    edges = step * np.arange(np.floor(left / step), np.ceil(right / step) + 1)
    starts = np.unique(np.r_[0, np.searchsorted(x, edges[edges <= x[-1]])])
    low, high = np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)
    if series.style in ("bold", "dashed"):
        return x[starts], (low + high) / 2
    return np.repeat(x[starts], 2), np.column_stack((low, high)).ravel()
