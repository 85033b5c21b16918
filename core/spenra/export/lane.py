"""The lane over a stack of traces, in which the postures are named and the notes stand."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from spenra.concepts.chart import Chart
from spenra.display.labels import PlacedMarker, band_labels, markers_on, placed_markers, rows_used
from spenra.display.palette import LIGHT, MARKER_COLOURS
from spenra.export.annotations import LINE_MM, SIZE_PT, shade_postures
from spenra.support.text import printable
from spenra.support.timecode import tick_step
from spenra.values.measures import format_number

_MOST_ROWS = 5
_TILT_AXIS_MM = 4.0
_TICK_CHARACTERS = 9
_SHAPES = {
    "unconscious": "v",
    "conscious": "^",
    "pause": "s",
    "finding": "s",
    "drug": "P",
    "symptom": "D",
}


@dataclass(frozen=True)
class Lane:
    chart: Chart  # the first of the stack
    markers: list[PlacedMarker]
    characters: float

    @classmethod
    def over(cls, charts: Sequence[Chart], characters: float) -> "Lane | None":
        """None where there is nothing to put in it."""
        first, markers = charts[0], markers_on(charts)
        if first.x_range is None or not (markers or first.tilt_s is not None):
            return None
        return cls(
            first, placed_markers(markers, first.x_range, characters, _MOST_ROWS), characters
        )

    @property
    def rows(self) -> int:
        return max(1, bool(self.chart.segments) + rows_used(self.markers))

    @property
    def height_mm(self) -> float:
        return LINE_MM * (self.rows + 0.3)

    @property
    def outer_height_mm(self) -> float:
        return self.height_mm + _TILT_AXIS_MM * (self.chart.tilt_s is not None)

    def draw(self, axes: Axes) -> None:
        assert self.chart.x_range is not None
        axes.set(xlim=self.chart.x_range, ylim=(self.rows + 0.15, -0.15), yticks=[])
        axes.spines[:].set_visible(False)
        axes.tick_params(bottom=False)
        shade_postures(axes, self.chart)
        for middle, text in band_labels(self.chart, self.chart.x_range, self.characters):
            axes.text(
                middle,
                0.5,
                printable(text),
                ha="center",
                va="center",
                size=SIZE_PT,
                color=LIGHT["muted"],
            )
        for marker in self.markers:
            if marker.label:
                self._draw_marker(axes, marker)
        if self.chart.tilt_s is not None:
            self._draw_tilt_axis(axes, self.chart.tilt_s)

    def _draw_marker(self, axes: Axes, marker: PlacedMarker) -> None:
        place = marker.time_s, bool(self.chart.segments) + marker.row + 0.5
        colour = LIGHT[MARKER_COLOURS.get(marker.kind, "muted")]
        shape = _SHAPES.get(marker.kind, "o")
        axes.plot(*place, shape, color=colour, markersize=3.6, markeredgewidth=0, clip_on=False)
        text = axes.annotate(
            printable(marker.label),
            place,
            (-3.5 if marker.to_the_left else 3.5, 0),
            textcoords="offset points",
            ha="right" if marker.to_the_left else "left",
            va="center",
            size=SIZE_PT,
            annotation_clip=False,
        )
        text.set_in_layout(False)

    def _draw_tilt_axis(self, axes: Axes, tilt_s: float) -> None:
        left, right = axes.get_xlim()
        step_s = max(60.0, tick_step(right - left, self.characters / _TICK_CHARACTERS))
        steps = np.arange(math.ceil((left - tilt_s) / step_s), (right - tilt_s) // step_s + 1)
        top = axes.secondary_xaxis("top")
        top.set_ticks(tilt_s + step_s * steps, [format_number(n * step_s / 60, 0) for n in steps])
        top.tick_params(labelsize=SIZE_PT, pad=1, length=2)
        axes.text(
            -0.012,
            1,
            "Minutes\nfrom tilt",
            transform=axes.transAxes,
            ha="right",
            va="center",
            size=SIZE_PT,
        )
