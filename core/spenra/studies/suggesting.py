"""Suggests the postures from the heart rate and, where there is one, the pressure."""

from spenra.pressure.collapse import find_collapse
from spenra.tilt.segments import Segments, with_edge_moved
from spenra.tilt.suggestion import suggest_segments
from spenra.values.intervals import Intervals
from spenra.values.pulses import Pulses

_SLOWS_BEFORE_S = 240.0  # a collapse, by which the heart may have begun to slow


def suggested_postures(intervals: Intervals, pulses: Pulses | None, duration_s: float) -> Segments:
    """A faint slows the heart as lying down does, so a tilt is taken on to the lowest pressure."""
    segments = suggest_segments(intervals, duration_s)
    collapse = find_collapse(pulses, intervals, None, ()) if pulses and segments else None
    if collapse is None:
        return segments
    for at, segment in enumerate(segments):
        cut_short = collapse.start_s - _SLOWS_BEFORE_S <= segment.end_s < collapse.lowest_at_s
        if segment.kind == "tilt" and cut_short:
            return with_edge_moved(segments, at, "end", collapse.lowest_at_s)
    return segments
