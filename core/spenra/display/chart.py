"""A plot as plain data. `spenra_gui` and `spenra.export` each know how to draw one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from spenra.errors import InputError
from spenra.support.arrays import Floats
from spenra.tilt.segments import Segment, Segments
from spenra.values.recording import Event
from spenra.values.spans import Span

Style = Literal[
    "thin",
    "line",
    "bold",
    "dashed",
    "area",
    "band",
    "dots",
    "pluses",
    "rings",
    "crosses",
    "triangles",
    "marks",
    "rule",
]
Range = tuple[float, float]

_LONGEST_MARKER = 32
_ABBREVIATIONS = {"Supine": "Sup", "Stand": "St", "Tilt": "T", "Other": "O"}


@dataclass(frozen=True, eq=False)
class Series:
    """NaN breaks a line. A "rule" is a vertical line at each `x`.

    A "band" has each `x` twice: with its lower edge, and then with its upper.
    """

    x: Floats
    y: Floats
    style: Style
    colour: str  # a role in the palette
    label: str = ""
    shades: Floats | None = None  # colours the dots on the chart's colour scale


@dataclass(frozen=True, eq=False)
class Chart:
    name: str  # fit for a file name
    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...] = ()
    x_kind: Literal["number", "time", "whole"] = "number"
    x_range: Range | None = None
    y_range: Range | None = None
    x_names: tuple[str, ...] = ()  # of the positions 0, 1, …
    segments: Segments = ()
    band_notes: Mapping[str, str] | None = None  # by label, what to write over a band instead
    markers: tuple[Event, ...] = ()
    spans: tuple[Span, ...] = ()
    scale: tuple[str, float, float] | None = None  # the colour scale's label and ends
    legend: Literal["upper right", "upper left", "below"] = "upper right"
    message: str = ""  # why the chart is empty
    fault: Exception | None = None  # of ours, where that is why

    def same_data(self, other: "Chart") -> bool:
        ours, theirs = ([a for s in chart.series for a in (s.x, s.y)] for chart in (self, other))
        same = (np.array_equal(a, b, equal_nan=True) for a, b in zip(ours, theirs, strict=True))
        return len(ours) == len(theirs) and self.scale is None and all(same)

    def band_text(self, segment: Segment, room: float) -> str:
        """What stands over a band that has room for so many characters."""
        if self.band_notes is None:
            return _band_label(segment, room)
        note = self.band_notes.get(segment.label, "")
        return (
            note if len(note) <= 2 * room else ""
        )  # it may spread over the supine bands beside it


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


def _band_label(segment: Segment, room: float) -> str:
    """The label, shortened to `room` characters. Transitions go unlabelled."""
    label = f"{segment.label}?" if segment.suggested else segment.label
    stem, _, number = label.partition(" ")
    short = _ABBREVIATIONS.get(stem, "")
    choices = [
        label,
        *([f"{short} {number}", short + number] if short else [label[: int(room) - 1] + "…"]),
    ]
    fitting = next((choice for choice in choices if len(choice) <= room), "")
    return fitting if segment.kind != "transition" and room >= 2 else ""


def spaced_markers(
    markers: Sequence[Event], left: float, right: float, characters: float
) -> list[Event]:
    """Those in view, with each label cut to the room before the next one that keeps its label.

    `characters` is how many fit across the view. A crowd of markers is thinned to one a character.
    """
    per_second = characters / (right - left)
    slots = {int(m.time_s * per_second): m for m in reversed(markers) if left <= m.time_s <= right}
    shown = sorted(slots.values())
    taken: list[tuple[float, float]] = []
    labels = {}
    for marker in (
        m for m in markers if slots.get(int(m.time_s * per_second)) is m
    ):  # the first have priority
        start = marker.time_s
        if not any(low <= start < high for low, high in taken):
            room = (
                int((min([right, *(low for low, _ in taken if low > start)]) - start) * per_second)
                - 1
            )
            room = min(room, _LONGEST_MARKER)
            if room >= min(len(marker.label), 6):
                labels[marker] = (
                    marker.label if len(marker.label) <= room else marker.label[: room - 1] + "…"
                )
                taken.append((start, start + (len(labels[marker]) + 1) / per_second))
    return [Event(marker.time_s, labels.get(marker, "")) for marker in shown]
