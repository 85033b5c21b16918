"""Draws charts with matplotlib, as SVG, PDF or PNG."""

import io
import math
import textwrap
import threading
import warnings
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import get_registered_canvas_class
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator

from spenra.concepts.chart import Chart, Curve, Image, failed_chart
from spenra.display.palette import LIGHT
from spenra.export.annotations import Room, annotate
from spenra.export.lane import Lane
from spenra.support.text import printable
from spenra.support.timecode import tick_decimals, tick_step

_MM = 1 / 25.4
_POINTS_PER_INCH = 72
_CHARACTER_MM = 1.35
_SWATCH = 6  # characters that a legend's entry takes beside its words
_AXIS_MM = 17
_PAD_MM = 0.9  # around each chart
_BETWEEN_MM, _UNDER_MM, _LEGEND_ROW_MM = 3.2, 10.5, 3.4  # ticks and labels; the last chart's axis
_STRIP_MM = 22.0
_LOWEST_MM = 8.0  # of a trace, however small a figure is asked for
_LOCK = threading.Lock()  # matplotlib's settings are global
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
_SETTINGS: Any = {
    "font.family": "DejaVu Sans",
    "font.size": 7,
    "text.parse_math": False,
    "text.usetex": False,
    "pdf.fonttype": 42,
    "svg.hashsalt": "spenra",
    "axes.edgecolor": LIGHT["muted"],
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 7.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # nothing is above the axes, and the search for it is slow
    "axes.formatter.useoffset": False,
    "legend.fontsize": 6.5,
    "legend.frameon": False,
    "legend.borderaxespad": 0.1,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.4,
    "agg.path.chunksize": 5000,
}
_POINTS = {"linestyle": "none", "markeredgewidth": 0}
_STYLES: dict[str, dict[str, Any]] = {
    "thin": {"linewidth": 0.35},
    "line": {"linewidth": 0.6},
    "bold": {"linewidth": 1.4},
    "dashed": {"linewidth": 1.4, "linestyle": (0, (3, 1.2))},
    "level": {"linewidth": 0.8, "linestyle": (0, (4, 2))},
    "area": {"linewidth": 1.2},
    "dots": _POINTS | {"marker": "o", "markersize": 1.8, "alpha": 0.6},
    "pluses": _POINTS | {"marker": "+", "markersize": 2.6, "markeredgewidth": 0.45, "alpha": 0.8},
    "marks": _POINTS | {"marker": "o", "markersize": 3.5},
    "crosses": _POINTS | {"marker": "x", "markersize": 3.5, "markeredgewidth": 0.8},
    "triangles": _POINTS | {"marker": "^", "markersize": 4},
    "low triangles": _POINTS | {"marker": "v", "markersize": 4},
    "rings": _POINTS
    | {"marker": "o", "markersize": 8, "markeredgewidth": 1.3, "fillstyle": "none"},
}

Drawer = Callable[[Sequence[Chart], float, float], str]
"""From charts, and a width and a height in mm, to an SVG."""


def render(
    charts: Sequence[Chart],
    file_type: str,
    width_mm: float,
    height_mm: float,
    dpi: float = 300,
    *,
    simulated: bool = False,
) -> bytes:
    """Several charts are stacked on one shared axis. Where that fails, the figure says so."""
    size_mm = width_mm, height_mm
    try:
        return _rendered(charts, file_type, size_mm, dpi, simulated)
    except Exception as error:
        return _rendered([failed_chart(error)], file_type, size_mm, dpi, simulated)


def stack_height_mm(charts: Sequence[Chart], width_mm: float, trace_mm: float) -> float:
    """The height of a figure in which each of these charts gets at least `trace_mm`."""
    lane = Lane.over(charts, _characters(width_mm))
    named = {series.label for chart in charts for series in chart.series if series.label}
    legend_mm = _LEGEND_ROW_MM * math.ceil(len(named) / _legend_columns(named, width_mm))
    lane_mm = lane.outer_height_mm + _BETWEEN_MM if lane else 0.0
    return len(charts) * (trace_mm + _BETWEEN_MM) + lane_mm + legend_mm + _UNDER_MM


def strip_height_mm(charts: Sequence[Chart]) -> float:
    """The height for a few seconds of waveforms across a page."""
    return _STRIP_MM * (1 + len(charts))


def _characters(width_mm: float) -> float:
    return (width_mm - _AXIS_MM) / _CHARACTER_MM


def _legend_columns(labels: Collection[str], width_mm: float) -> int:
    """All in one row where they fit."""
    if sum(len(label) + _SWATCH for label in labels) < width_mm / _CHARACTER_MM:
        return max(1, len(labels))
    return max(2, int(width_mm / 35))


def _rendered(
    charts: Sequence[Chart],
    file_type: str,
    size_mm: tuple[float, float],
    dpi: float,
    simulated: bool,
) -> bytes:
    with laid_out(charts, file_type, size_mm, dpi, simulated) as figure:
        content = io.BytesIO()
        figure.savefig(content, format=file_type, dpi=dpi, metadata=_UNDATED[file_type])
    return content.getvalue()


@contextmanager
def laid_out(
    charts: Sequence[Chart],
    file_type: str,
    size_mm: tuple[float, float],
    dpi: float,
    simulated: bool,
) -> Iterator[Figure]:
    """The figure, ready to be saved for as long as our settings are in force."""
    width_mm, height_mm = size_mm
    with (
        _LOCK,
        mpl.rc_context(_SETTINGS),
        warnings.catch_warnings(action="ignore", category=UserWarning),
    ):
        layout = ConstrainedLayoutEngine(h_pad=_PAD_MM * _MM, hspace=0)
        dots_per_inch = dpi if file_type == "png" else _POINTS_PER_INCH
        figure = Figure((width_mm * _MM, height_mm * _MM), dots_per_inch, layout=layout)
        get_registered_canvas_class(file_type)(figure)  # so that the layout measures text as drawn
        entries = _draw_stack(figure, charts, width_mm, height_mm)
        entries = list({label: (line, label) for line, label in entries}.values())
        if entries:
            across = _legend_columns([label for _, label in entries], width_mm)
            figure.legend(*zip(*entries, strict=True), loc="outside lower center", ncols=across)
        figure.align_ylabels()
        if simulated:
            figure.suptitle("Simulated data", x=0.99, ha="right", size=6.5, color=LIGHT["muted"])
        layout.execute(figure)
        figure.set_layout_engine(None)  # or saving would draw it all twice
        yield figure


def _draw_stack(
    figure: Figure, charts: Sequence[Chart], width_mm: float, height_mm: float
) -> list[tuple[Any, str]]:
    """Returns the legend entries that belong under the figure."""
    lane = Lane.over(charts, _characters(width_mm))
    trace_mm = max(_LOWEST_MM, (height_mm - stack_height_mm(charts, width_mm, 0)) / len(charts))
    heights = ([lane.height_mm] if lane else []) + [trace_mm] * len(charts)
    stack = list(
        figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    )
    titled = [len(charts) == 1 or chart.name == "ecg" for chart in charts]
    if lane:
        over = stack.pop(0)
        lane.draw(over)
        if titled[0]:
            over.set_title(printable(charts[0].title), pad=4 if charts[0].tilt_s is None else 14)
        # The lane has the first chart's title, and names its postures.
        titled[0], charts = False, [replace(charts[0], band_notes={}), *charts[1:]]
    rules_s = [marker.time_s for marker in lane.markers if marker.label] if lane else []
    room, entries = Room(_characters(width_mm), trace_mm), []
    for axes, chart, has_title in zip(stack, charts, titled, strict=True):
        entries += _draw(axes, chart, room, titled=has_title)
        annotate(axes, chart, room, rules_s)
    stack[-1].set_xlabel(charts[-1].x_label)
    return entries


def _draw(axes: Axes, chart: Chart, room: Room, *, titled: bool) -> list[tuple[Any, str]]:
    """Returns the legend entries that belong under the figure, clear of the data."""
    characters = room.characters
    if titled and chart.title:
        axes.set_title(printable(chart.title), pad=16 if chart.segments else 4)
    axes.set_ylabel(printable(chart.y_label))
    if chart.message:
        axes.text(
            0.5,
            0.5,
            textwrap.fill(printable(chart.message), max(12, int(0.8 * characters))),
            transform=axes.transAxes,
            ha="center",
            va="center",
            color=LIGHT["muted"],
        )
        axes.set_yticks([])
    if chart.image and chart.scale:
        _draw_image(axes, chart.image, *chart.scale)
    labelled = [
        (_plot(axes, series, chart), printable(series.label))
        for series in chart.series
        if len(series.x)
    ]
    if chart.x_range:
        axes.set_xlim(chart.x_range)
    if y_range := chart.y_range_within(axes.get_xlim()):
        axes.set_ylim(y_range)
    labelled = [pair for pair in labelled if pair[1]]
    if labelled and chart.legend != "below":
        wide = sum(len(label) + _SWATCH for _, label in labelled) < characters
        axes.legend(
            *zip(*labelled, strict=True), loc=chart.legend, ncols=len(labelled) if wide else 1
        )
    if chart.x_kind == "number":
        axes.xaxis.set_major_locator(
            MaxNLocator(max(3, int(characters / (11 if chart.scale else 6))), steps=[1, 2, 5, 10])
        )
    if chart.x_names:
        axes.set_xticks(range(len(chart.x_names)), chart.x_names)
    if chart.x_kind == "whole":
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    if chart.x_kind == "time":
        step = tick_step(
            float(np.ptp(axes.get_xlim())), characters / (9 if chart.clock_s is None else 19)
        )
        axes.xaxis.set_major_locator(MultipleLocator(step))
        axes.xaxis.set_major_formatter(
            FuncFormatter(lambda t, _: chart.time_label(t, tick_decimals(step)))
        )
    return labelled if chart.legend == "below" else []


def _draw_image(axes: Axes, image: Image, label: str, low: float, high: float) -> None:
    extent = (*image.x_range, *image.y_range)
    drawn = axes.imshow(
        image.values, aspect="auto", origin="lower", extent=extent, vmin=low, vmax=high, zorder=1.5
    )
    axes.figure.colorbar(drawn, cax=axes.inset_axes((1.01, 0, 0.012, 1)), label=label)


def _plot(axes: Axes, series: Curve, chart: Chart) -> Any:
    colour = LIGHT[series.colour]
    if series.style == "rule":
        return axes.vlines(
            series.x, 0, 0.78, colour, transform=axes.get_xaxis_transform(), linewidth=0.7
        )
    if series.shades is not None and chart.scale:
        label, low, high = chart.scale
        dots = axes.scatter(series.x, series.y, 4, series.shades, vmin=low, vmax=high, linewidths=0)
        axes.figure.colorbar(dots, ax=axes, label=label)
        return dots
    if series.style == "band":
        edges = series.y[::2], series.y[1::2]
        return axes.fill_between(series.x[::2], *edges, color=colour, alpha=0.2, linewidth=0)
    if series.style == "area":
        axes.fill_between(series.x, series.y, color=colour, alpha=0.2, linewidth=0)
    return axes.plot(series.x, series.y, color=colour, **_STYLES[series.style])[0]
