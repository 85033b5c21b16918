"""Suggests the postures from the heart rate and, where there is one, the pressure."""

from spenra.concepts.manoeuvres import Evidence, Timeline
from spenra.orthostatic.manoeuvres import REMAINDER
from spenra.pressure.examination import AT_ANY_TIME
from spenra.tilt.segments import Segments, with_edge_moved
from spenra.tilt.suggestion import suggest_segments

_SLOWS_BEFORE_S = 240.0  # a rapid drop, by which the heart may have begun to slow


def suggested_postures(evidence: Evidence, start_s: float = 0.0) -> Segments:
    """A faint slows the heart as lying down does, so a tilt is taken on to the lowest pressure."""
    segments = suggest_segments(evidence.intervals, evidence.duration_s, start_s)
    if not segments or AT_ANY_TIME.signal not in evidence.signals:
        return segments
    unmarked = Timeline(segments=(), events=(), duration_s=evidence.duration_s, skip_s=0.0)
    (whole,) = REMAINDER.episodes(unmarked)
    values, _ = AT_ANY_TIME.examine(evidence, whole)
    drop_s, lowest_at_s = values["drop_start_s"], values["drop_lowest_at_s"]
    for at, segment in enumerate(segments):
        if segment.kind == "tilt" and drop_s - _SLOWS_BEFORE_S <= segment.end_s < lowest_at_s:
            return with_edge_moved(segments, at, "end", lowest_at_s)
    return segments
