"""Draws a `Chart` with pyqtgraph."""

import html
import re
from functools import cached_property
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QSizePolicy

from spenra.concepts.chart import Chart, Curve, Range
from spenra.display.labels import rows_used, with_room
from spenra.support.arrays import Floats
from spenra.support.timecode import tick_decimals, tick_step
from spenra.values.measures import format_number
from spenra_gui import theme
from spenra_gui.guarding import guarded
from spenra_gui.plots import strokes
from spenra_gui.plots.backdrop import Backdrop
from spenra_gui.plots.header import Header
from spenra_gui.widgets.basics import column, configured, label

_LEAST_PIXELS = 40
_LABEL_OVERHANG = 4  # pixels; a number that reaches further beyond its axis would be cut
_OF_MANY_DECIMALS = ("cv", "negentropy", "flow", "multiscale")
_MOST_TICKS = 10  # on a vertical axis


def _y_label(chart: Chart) -> str:
    """A chart along time is low, and its title stands over it, so the unit is enough."""
    unit = re.search(r"\((.+)\)$", chart.y_label)
    return unit[1] if unit and chart.x_kind == "time" else chart.y_label


@guarded
class _Axis(pg.AxisItem):
    kind = "number"
    chart: Chart | None = None

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        time_pixels = 64 if self.chart is None or self.chart.clock_s is None else 140
        room = size / {"time": time_pixels, "whole": 22}.get(
            self.kind, 17 if self.orientation == "left" else 42
        )
        if self.kind == "time":
            return [(tick_step(high - low, room), 0)]
        room = min(room, _MOST_TICKS) if self.orientation == "left" else room
        least = max((high - low) / max(room, 2.5), 1.0 if self.kind == "whole" else 1e-12)
        power = 10 ** np.floor(np.log10(least))
        return [(next(power * step for step in (1, 2, 5, 10) if power * step >= least), 0)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self.kind == "time" and self.chart:
            return [self.chart.time_label(value, tick_decimals(spacing)) for value in values]
        decimals = max(0, -int(np.floor(np.log10(spacing) + 1e-9)))
        return [format_number(value, decimals) for value in values]


@guarded
class ChartView(QFrame):
    """The plot itself ignores the mouse; this frame, and its subclasses, handle it."""

    clicked = Signal(float)
    plot_resized = Signal()

    def __init__(
        self, *, tall_header: bool = False, x_axis: bool = True, x_title: bool = True
    ) -> None:
        super().__init__()
        configured(self, objectName="card", focusPolicy=Qt.FocusPolicy.ClickFocus)
        self.chart: Chart | None = None
        self.header = Header(tall_header)
        self.has_lane = False  # over it, which then names the postures and the markers
        self.message = label(muted=True, wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setContentsMargins(60, 0, 16, 20)
        self.message.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._column = column(self.header, margin=1, spacing=0)
        self._column.setAlignment(self.header, Qt.AlignmentFlag.AlignTop)
        self.setLayout(self._column)
        self.message.setParent(self)  # outside the layout, where its wrapping would skew the sizes
        self.setMinimumSize(150, 80)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._x_axis, self._x_title = x_axis, x_title
        self._items: list[Any] = []
        self._look: object = None
        self._colour_bar: Any = None
        self._picture: Any = None

    @cached_property
    def plot(self) -> Any:
        """It is made when it is first needed, since most are in views that are opened later."""
        axes = {side: _Axis(side) for side in ("left", "bottom")}
        plot = pg.PlotWidget(axisItems=axes, enableMenu=False)
        plot.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        plot.setAcceptDrops(False)
        plot.hideButtons()
        axes["left"].setStyle(hideOverlappingLabels=_LABEL_OVERHANG)
        plot.plotItem.layout.setContentsMargins(2, 4, 12, 2 if self._x_title else 0)
        plot.showAxis("bottom", self._x_axis)
        plot.getViewBox().disableAutoRange()
        self._column.addWidget(plot, 1)
        plot.show()
        self._column.activate()
        self.message.raise_()
        # This comes last, since it asks for the plot.
        plot.getViewBox().sigResized.connect(self._follow_size)
        return plot

    @property
    def box(self) -> Any:
        return self.plot.plotItem.vb

    @cached_property
    def backdrop(self) -> Backdrop:
        return Backdrop(self.box, self.fontMetrics(), self.has_lane)

    def prepare(self) -> Backdrop:
        """Make the plot ahead of need, as while a file is being read."""
        return self.backdrop

    def show_chart(self, chart: Chart) -> None:
        earlier, self.chart = self.chart, chart
        self.header.chart = self.backdrop.chart = self.plot.getAxis("bottom").chart = chart
        self.backdrop.update()
        self.setAccessibleName(chart.title)
        self.header.update()
        self.message.setText(chart.message)
        look = (
            theme.colour("ink").name(),
            (chart.x_label, chart.y_label, chart.x_kind, chart.x_names, chart.scale),
            (bool(chart.message), chart.y_range is None),
            [(series.style, series.colour) for series in chart.series],
        )
        if look != self._look:
            self._look = look
            self._restyle(chart)
            earlier = None
        if chart.image or self._picture:
            self._show_image(chart)
        ranges = self.box.viewRange()
        self._set_ranges(chart)
        self._feed(earlier if ranges == self.box.viewRange() else None)

    def x_at(self, position: QPointF) -> float:
        scene = self.plot.mapToScene(self.plot.mapFromParent(position.toPoint()))
        return float(self.box.mapSceneToView(scene).x())

    def position_of(self, x: float) -> QPointF:
        """Halfway up the plot, in this widget's coordinates."""
        scene = self.box.mapViewToScene(QPointF(x, float(np.mean(self.box.viewRange()[1]))))
        return QPointF(self.plot.mapToParent(self.plot.mapFromScene(scene)))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(self.x_at(event.position()))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.message.setGeometry(self.rect())

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange and getattr(self, "chart", None) and self.chart:
            self.show_chart(self.chart)
        super().changeEvent(event)

    def _set_ranges(self, chart: Chart) -> None:
        self._look_at(chart.x_range or (0, 1), self._y_range(chart, chart.x_range or (0, 1)))

    def _y_range(self, chart: Chart, shown: Range) -> Range:
        """With room for the words above the data, and for the samples below."""
        line = self.fontMetrics().height() / max(_LEAST_PIXELS, self.box.height())
        above = rows_used(self.backdrop.markers(shown)) + bool(chart.captions)
        below = max(chart.sample_lanes, default=-1) + 1
        return with_room(chart.y_range_within(shown) or (0, 1), line * below, line * above)

    def _follow_size(self) -> None:
        if self.chart:
            self._set_ranges(self.chart)
            self.plot_resized.emit()

    def _look_at(self, x_range: Range, y_range: Range) -> None:
        if self.box.viewRange() != [list(x_range), list(y_range)]:
            self.box.setRange(xRange=x_range, yRange=y_range, padding=0)

    def _points(self, series: Curve) -> tuple[Floats, Floats]:
        return series.x, series.y

    def _feed(self, drawn: Chart | None = None) -> None:
        """A series that is as it was in the chart already `drawn` is left alone."""
        assert self.chart is not None
        for at, (item, series) in enumerate(zip(self._items, self.chart.series, strict=True)):
            if drawn and series.same_data(drawn.series[at]):
                continue
            x, y = self._points(series)
            if series.style == "band":
                item.fill(x, y)
            elif series.style == "rule":
                item.setData(np.repeat(x, 2), np.tile(self.box.viewRange()[1], len(x)))
            elif series.shades is not None and self.chart.scale:
                item.setData(
                    x, y, brush=strokes.shade_brushes(series.shades, *self.chart.scale[1:])
                )
            elif series.style in strokes.SYMBOLS:
                item.setData(x[np.isfinite(y)], y[np.isfinite(y)])
            else:  # a dense trace gains nothing from smoothing, which is slow
                item.setData(
                    x,
                    y,
                    antialias=series.style == "bold" or len(x) < 600 or self.chart.name == "ecg",
                )

    def _restyle(self, chart: Chart) -> None:
        self.plot.setBackground(theme.colour("paper"))
        for side, title in (("left", _y_label(chart)), ("bottom", chart.x_label)):
            axis, shown = self.plot.getAxis(side), side == "left" or self._x_axis
            is_titled = shown and (side == "left" or self._x_title)
            axis.kind = chart.x_kind if side == "bottom" else "number"
            axis.enableAutoSIPrefix(False)
            axis.setLabel(
                html.escape(title) if is_titled else None, color=theme.colour("muted").name()
            )
            axis.setPen(theme.colour("faint"))
            axis.setTextPen(theme.colour("muted"))
            numbered = chart.x_range if side == "bottom" else chart.y_range
            axis.setStyle(showValues=shown and bool(numbered), tickLength=4, maxTickLevel=0)
        if chart.x_names:
            self.plot.getAxis("bottom").setTicks([list(enumerate(chart.x_names))])
        lines = 4.3 if chart.name in _OF_MANY_DECIMALS else 3.7
        self.plot.getAxis("left").setWidth(round(lines * self.fontMetrics().height()))
        for item in self._items:
            self.box.removeItem(item)
        self._items = [strokes.item_for(series, chart) for series in chart.series]
        for item in self._items:
            self.box.addItem(item, ignoreBounds=True)
        if chart.scale and not chart.image:  # whose bar would put its time axis out of line
            self._show_colour_bar(*chart.scale)

    def _show_image(self, chart: Chart) -> None:
        if self._picture is None:
            self._picture = pg.ImageItem(axisOrder="row-major", colorMap=strokes.COLOUR_SCALE)
            self._picture.setZValue(-1)
            self.box.addItem(self._picture, ignoreBounds=True)
        self._picture.setVisible(chart.image is not None)
        if chart.image and chart.scale:
            (left, right), (low, high) = chart.image.x_range, chart.image.y_range
            self._picture.setImage(chart.image.values, levels=chart.scale[1:])
            self._picture.setRect(left, low, right - left, high - low)

    def _show_colour_bar(self, title: str, low: float, high: float) -> None:
        if self._colour_bar is None:
            self._colour_bar = pg.ColorBarItem(
                width=8, colorMap=strokes.COLOUR_SCALE, interactive=False
            )
            self.plot.plotItem.layout.addItem(self._colour_bar, 2, 5)
            self.plot.plotItem.layout.setContentsMargins(2, 4, 0, 2)
        self._colour_bar.setLevels((low, high))
        axis = self._colour_bar.axis
        axis.setTextPen(theme.colour("muted"))
        axis.setPen(theme.colour("faint"))
        ticks = {round(at, 1) for at in np.linspace(low, high, 5).tolist()}
        axis.setTicks([[(at, format_number(at, 1)) for at in ticks if low <= at <= high]])
        axis.setWidth(round(2.8 * self.fontMetrics().height()))
        self.header.readout = f"({title})"
