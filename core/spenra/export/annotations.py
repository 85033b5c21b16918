"""What a figure has besides its data: bands, spans, a grid, samples, markers and captions."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.text import Text
from matplotlib.ticker import MultipleLocator

from spenra.concepts.chart import MOST_GRID_LINES, Chart
from spenra.display.labels import band_labels, spaced_captions, with_room
from spenra.display.palette import BAND_OPACITY, LIGHT
from spenra.support.text import printable

LINE_MM = 2.7
SIZE_PT = 6.2
# A curve that reaches the top passes behind a caption, not through its letters.
_CAPTION_BACKING = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 0.5}


class Room(NamedTuple):
    characters: float  # across the axes
    height_mm: float


def annotate(axes: Axes, chart: Chart, room: Room, rules_s: Sequence[float]) -> None:
    """`rules_s` are the times of the markers, whose labels stand in the lane."""
    shown, place = axes.get_xlim(), axes.get_xaxis_transform()
    line = LINE_MM / max(room.height_mm, 4 * LINE_MM)  # as a share of the height

    def write(x: float, y: float, text: str, across: str, up: str = "top") -> Text:
        return axes.text(x, y, printable(text), transform=place, ha=across, va=up, size=SIZE_PT)

    _shade(axes, chart)
    for middle, text in band_labels(chart, shown, room.characters):
        write(middle, 1.02, text, "center", "bottom")
    for x, text in spaced_captions(chart.captions, shown, room.characters):
        write(x, 0.99, text, "center").set_bbox(_CAPTION_BACKING)
    for time_s in rules_s:
        axes.axvline(time_s, color=LIGHT["muted"], linewidth=0.4, linestyle=":", zorder=1)
    lanes = chart.sample_lanes
    for sample, lane in zip(chart.samples, lanes, strict=True):
        start, end = max(shown[0], sample.start_s), min(shown[1], sample.end_s)
        if start < end:
            bar = [(start, end - start)], (lane * line, 0.9 * line)
            axes.broken_barh(*bar, transform=place, color=LIGHT["accent"], alpha=0.25, linewidth=0)
            late = start > (shown[0] + 3 * shown[1]) / 4
            write(
                end if late else start,
                lane * line,
                f" {sample.label} ",
                "right" if late else "left",
                "bottom",
            )
    above = bool(chart.captions)
    axes.set_ylim(with_room(axes.get_ylim(), line * (max(lanes, default=-1) + 1), line * above))
    axes.set_xlim(shown)


def shade_postures(axes: Axes, chart: Chart) -> None:
    left, right = axes.get_xlim()
    for segment in chart.segments:
        start, end = max(left, segment.start_s), min(right, segment.end_s)
        if start < end:
            opacity = BAND_OPACITY[segment.kind]
            axes.axvspan(
                start, end, color=LIGHT[segment.kind], alpha=opacity, linewidth=0, zorder=0
            )


def _shade(axes: Axes, chart: Chart) -> None:
    shade_postures(axes, chart)
    if spans := [(span.start_s, span.end_s - span.start_s) for span in chart.spans]:
        place = axes.get_xaxis_transform()
        axes.broken_barh(
            spans, (0, 1), transform=place, color=LIGHT["alert"], alpha=0.18, linewidth=0
        )
    if chart.grid:
        for axis, step in zip((axes.xaxis, axes.yaxis), chart.grid, strict=True):
            low, high = axis.get_view_interval()
            if step and (high - low) / step < MOST_GRID_LINES:
                axis.set_minor_locator(MultipleLocator(step))
                axis.grid(True, "both", color=LIGHT["alert"], alpha=0.16, linewidth=0.3)
        axes.tick_params(which="minor", length=0)
