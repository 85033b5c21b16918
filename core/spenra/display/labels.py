"""Places the words on a chart along time, so that none is cut and none overlaps another.

Lengths are counted in characters, of which `characters` fit across the view.
"""

from collections.abc import Sequence
from typing import NamedTuple

from spenra.concepts.chart import Chart, Marker, Range
from spenra.tilt.segments import UPRIGHT, Segment
from spenra.values.intervals import STATUS_NAMES, Pause

_LONGEST_LABEL = 44
_MOST_ASIDE = 1.0  # characters; further, and a caption would seem to be its neighbour's
_LEAST_FOR_DATA = 0.35  # of the height
_ICON = 2.5  # characters, with the space after it
_PAUSE_NAMES = STATUS_NAMES | {"unverified": "Possible asystole"}
_FIRST_KINDS = ("unconscious", "pause", "drug", "finding", "symptom", "conscious")


class PlacedMarker(NamedTuple):
    time_s: float
    label: str  # empty where it gave way
    row: int = 0  # from the top
    to_the_left: bool = False
    kind: str = "note"


def pause_label(pause: Pause) -> str:
    return f"{_PAUSE_NAMES[pause.status]} {pause.length_text} s"


def markers_on(charts: Sequence[Chart]) -> list[Marker]:
    """Those of charts that share an axis, each once."""
    return list(dict.fromkeys(marker for chart in charts for marker in chart.markers))


def placed_markers(
    markers: Sequence[Marker], shown: Range, characters: float, most_rows: int
) -> list[PlacedMarker]:
    """Those in view, each with an icon at its time and its label on one side.

    Where there is no room for all labels, those that matter most get it. A crowd of plain notes is
    thinned to one a character.
    """
    left, right = shown
    per_second = characters / (right - left)
    rows: list[list[Range]] = [[] for _ in range(most_rows)]
    crowded: set[int] = set()
    placed: list[PlacedMarker] = []

    def place(marker: Marker, at: float) -> PlacedMarker:
        label, reach = first_words(marker.label), _ICON / 2
        to_the_right = at - reach, at + reach + len(label) + 1
        to_the_left = at - reach - len(label) - 1, at + reach
        for row in range(most_rows if marker.kept else 1):
            for wanted in (to_the_right, to_the_left):
                is_inside = wanted[0] >= -reach and wanted[1] <= characters + reach
                if is_inside and _is_free(wanted, rows[row]):
                    rows[row].append(wanted)
                    return PlacedMarker(
                        marker.time_s, label, row, wanted is to_the_left, marker.kind
                    )
        return PlacedMarker(marker.time_s, "", kind=marker.kind)

    for marker in sorted(markers, key=_precedence):
        at = (marker.time_s - left) * per_second
        if 0 <= at <= characters and (marker.kept or int(at) not in crowded):
            crowded.add(int(at))
            placed.append(place(marker, at))
    return placed


def _precedence(marker: Marker) -> tuple[bool, int]:
    kinds = (*_FIRST_KINDS, marker.kind)
    return not marker.kept, kinds.index(marker.kind)


def rows_used(placed: Sequence[PlacedMarker]) -> int:
    return max((marker.row + 1 for marker in placed if marker.label), default=0)


def band_labels(chart: Chart, shown: Range, characters: float) -> list[tuple[float, str]]:
    """The middle and the text of each. Upright bands come first, and may spread over others."""
    left, right = shown
    per_second = characters / (right - left)
    taken: list[Range] = []
    labels = []
    for segment in sorted(chart.segments, key=lambda segment: segment.kind not in UPRIGHT):
        start, end = max(left, segment.start_s), min(right, segment.end_s)
        for text in _choices(chart, segment) if start < end else ():
            half = (len(text) + 1) / 2
            if segment.kind not in UPRIGHT and (end - start) * per_second < half:
                continue  # it would stand mostly over another posture
            middle = min(max(((start + end) / 2 - left) * per_second, half), characters - half)
            if _is_free((middle - half, middle + half), taken):
                taken.append((middle - half, middle + half))
                labels.append((left + middle / per_second, text))
                break
    return labels


def spaced_captions(
    captions: Sequence[tuple[float, str]], shown: Range, characters: float
) -> list[tuple[float, str]]:
    """Those that fit, each where it is to be centred. One may give way a little to the last."""
    per_unit, free_from = characters / (shown[1] - shown[0]), -1.0
    fitting: list[tuple[float, str]] = []
    for x, text in captions:
        middle, half = (x - shown[0]) * per_unit, len(text) / 2
        aside = max(0.0, free_from - (middle - half))
        most_aside = _MOST_ASIDE if fitting else 0.0  # the first has only the edge beside it
        if aside <= most_aside and middle + aside + half <= characters:
            free_from = middle + aside + half + 0.5
            fitting.append((x + aside / per_unit, text))
    return fitting


def with_room(y_range: Range, below: float, above: float) -> Range:
    """So that these shares of the height are clear of the data."""
    whole = (y_range[1] - y_range[0]) / max(1 - below - above, _LEAST_FOR_DATA)
    spare = whole - (y_range[1] - y_range[0])
    share_below = below / (below + above) if below else 0.0
    return y_range[0] - spare * share_below, y_range[1] + spare * (1 - share_below)


def _choices(chart: Chart, segment: Segment) -> list[str]:
    if chart.band_notes is not None:
        return [chart.band_notes[segment.label]] if segment.label in chart.band_notes else []
    doubt = "?" if segment.suggested else ""
    names = () if segment.kind == "transition" else (segment.label, segment.kind.capitalize())
    return [name + doubt for name in names if len(name) <= _LONGEST_LABEL]


def _is_free(wanted: Range, taken: Sequence[Range]) -> bool:
    return not any(wanted[0] < end and start < wanted[1] for start, end in taken)


def first_words(label: str) -> str:
    if len(label) <= _LONGEST_LABEL:
        return label
    return label[:_LONGEST_LABEL].rsplit(" ", 1)[0] + " …"
