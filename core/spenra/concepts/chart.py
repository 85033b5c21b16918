"""A plot as plain data. `spenra_gui` and `spenra.export` each know how to draw one."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from spenra.errors import InputError
from spenra.support.arrays import Floats
from spenra.support.timecode import format_time, time_of_day
from spenra.tilt.samples import Sample, lanes_of
from spenra.tilt.segments import Segments
from spenra.values.spans import Span

Style = Literal[
    "thin",
    "line",
    "bold",
    "dashed",
    "level",
    "area",
    "band",
    "dots",
    "pluses",
    "rings",
    "crosses",
    "triangles",
    "low triangles",
    "marks",
    "rule",
]
Range = tuple[float, float]

MOST_GRID_LINES = 160

_MARGIN = 0.05  # of the data's range, above and below it


class Marker(NamedTuple):
    time_s: float
    label: str
    kept: bool = False  # its label never gives way to another
    kind: str = "note"  # an event's, or "pause" or "finding"; it chooses the icon


@dataclass(frozen=True, eq=False)
class Curve:
    """NaN breaks a line. A "rule" is a vertical line at each `x`.

    A "band" has each `x` twice: with its lower edge, and then with its upper.
    """

    x: Floats
    y: Floats
    style: Style
    colour: str  # a role in the palette
    label: str = ""
    shades: Floats | None = None  # colours the dots on the chart's colour scale

    def same_data(self, other: "Curve") -> bool:
        pairs = (self.x, other.x), (self.y, other.y)
        return self.shades is None and all(np.array_equal(*pair, equal_nan=True) for pair in pairs)


@dataclass(frozen=True, eq=False)
class Image:
    """Values on the chart's colour scale, with the lowest row first. NaN is left blank."""

    values: Floats
    x_range: Range
    y_range: Range


@dataclass(frozen=True, eq=False)
class Chart:
    name: str  # fit for a file name
    title: str
    x_label: str
    y_label: str
    series: tuple[Curve, ...] = ()
    x_kind: Literal["number", "time", "whole"] = "number"
    x_range: Range | None = None
    y_range: Range | None = None
    x_names: tuple[str, ...] = ()  # of the positions 0, 1, …
    segments: Segments = ()
    band_notes: Mapping[str, str] | None = None  # by label, what to write over a band instead
    markers: tuple[Marker, ...] = ()
    samples: tuple[Sample, ...] = ()
    captions: tuple[tuple[float, str], ...] = ()  # along the top, each centred on its `x`
    grid: tuple[float, float | None] | None = None  # its steps along x and y
    clock_s: float | None = None  # the time of day at 0, where the axis gives it
    tilt_s: float | None = None  # where a second axis, of minutes from the tilt, has its 0
    follows_zoom: bool = False  # the vertical scale does
    spans: tuple[Span, ...] = ()
    scale: tuple[str, float, float] | None = None  # the colour scale's label and ends
    image: Image | None = None  # under the curves
    legend: Literal["upper right", "below"] = "upper right"
    message: str = ""  # why the chart is empty
    is_pending: bool = False  # it is empty only until the analysis is complete
    fault: Exception | None = None  # of ours, where that is why

    def y_range_within(self, shown: Range) -> Range | None:
        """The vertical scale that suits a part of the time."""
        if not (self.follows_zoom and self.x_range and shown[1] - shown[0] < self.x_range[1]):
            return self.y_range
        traces = (series for series in self.series if series.style not in ("level", "rule"))
        seen = [series.y[slice(*np.searchsorted(series.x, shown))] for series in traces]
        low = min((np.fmin.reduce(y, initial=np.inf) for y in seen), default=np.inf)
        high = max((np.fmax.reduce(y, initial=-np.inf) for y in seen), default=-np.inf)
        if not (low < high and self.y_range):
            return self.y_range
        low, high = np.clip((low, high), *self.y_range).tolist()
        if not (margin := _MARGIN * (high - low)):
            return self.y_range
        return rounded_out((low - margin, high + margin), 2.0 ** math.ceil(math.log2(margin)))

    @property
    def sample_lanes(self) -> list[int]:
        left, right = self.x_range or (0.0, 0.0)
        return lanes_of(self.samples, right - left)

    def time_label(self, time_s: float, decimals: int) -> str:
        elapsed = format_time(time_s, decimals)
        return (
            elapsed if self.clock_s is None else f"{elapsed} ({time_of_day(self.clock_s + time_s)})"
        )

    def without_annotations(self) -> "Chart":
        """The data, and the shading of the postures."""
        return replace(
            self, band_notes={}, markers=(), spans=(), samples=(), captions=(), tilt_s=None
        )


def rounded_out(extent: Range, step: float) -> Range:
    """So that a small change of the data leaves the scale at rest."""
    return step * math.floor(extent[0] / step), step * math.ceil(extent[1] / step)


def guarded_chart(build: Callable[..., Chart], *arguments: object) -> Chart:
    """The chart, or else an empty one that says why not. One chart must not stop the others."""
    try:
        return build(*arguments)
    except Exception as error:
        return failed_chart(error)


def failed_chart(error: Exception) -> Chart:
    if isinstance(error, InputError):  # such as an ECG whose file has gone
        return Chart("chart", "", "", "", message=str(error))
    message = f"Spenra failed to draw this chart ({type(error).__name__})."
    return Chart("chart", "", "", "", message=message, fault=error)
