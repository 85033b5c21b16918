"""Suggests upright spans from the heart rate, where no event says when they were."""

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from spenra.support.arrays import Bools, Floats
from spenra.tilt.segments import Segment, Segments, arranged
from spenra.values.intervals import Intervals
from spenra.values.spans import runs

_LONGEST_TEST_S = 3 * 3600  # over more, a rise is as likely to be daily life
_LEAST_RISE_BPM = 7.0
_TIMES_SUPINE_SPREAD = 4.5
_FASTEST_SUPINE_BPM = 120.0
_SETTLED = slice(25, 105)  # seconds from an edge
_SHORTEST_S = 75
_SLOWEST_RESPONSE_S = 25


def suggest_segments(intervals: Intervals, duration_s: float) -> Segments:
    """Spans where the rate steps up, stays up and stands clear of how it wanders at rest."""
    known = np.isfinite(intervals.usable)
    if not 3 * _SHORTEST_S < duration_s < _LONGEST_TEST_S or known.sum() < 100:
        return ()
    seconds = np.arange(int(duration_s))
    rate = 60 / np.interp(seconds, intervals.times_s[known], intervals.usable[known])
    level = median_filter(uniform_filter1d(rate, 10), 31, mode="nearest")
    spans = _raised_spans(level)
    supine = np.ones(len(level), bool)
    for start, end, _ in spans:
        supine[max(0, start - _SETTLED.start) : end + _SETTLED.start] = False
    if not spans or np.median(level[supine]) > _FASTEST_SUPINE_BPM:
        return ()
    spread = 1.4826 * np.median(np.abs(level[supine] - np.median(level[supine])))
    if np.median([rise for *_, rise in spans]) < _TIMES_SUPINE_SPREAD * spread:
        return ()
    segments, since = [], 0.0
    for start, end, _ in spans:
        segments.append(Segment("supine", since, start, suggested=True))
        since = duration_s if end == len(level) else end
        segments.append(Segment("tilt", start, since, suggested=True))
    return arranged([*segments, Segment("supine", since, duration_s, suggested=True)], duration_s)


def _raised_spans(level: Floats) -> list[tuple[int, int, float]]:
    """The start, end and rise of each. Edges are where the rate begins to change."""
    settled = median_filter(level, _SETTLED.stop - _SETTLED.start + 1, mode="nearest")
    reach = (_SETTLED.start + _SETTLED.stop) // 2
    index = np.arange(len(level))
    before, after = (
        settled.take(index - reach, mode="clip"),
        settled.take(index + reach, mode="clip"),
    )
    spans: list[tuple[int, int, float]] = []
    for first, last in runs(after - before > _LEAST_RISE_BPM).tolist():
        steepest = first + int((after - before)[first:last].argmax())
        if steepest < (spans[-1][1] if spans else 0):
            continue
        halfway = (before[steepest] + after[steepest]) / 2
        raised = runs(median_filter(level > halfway, 61, mode="nearest"))
        for start, end in raised[
            (raised[:, 0] <= steepest + reach) & (raised[:, 1] > steepest + reach)
        ]:
            if end - start >= _SHORTEST_S and start >= (spans[-1][1] if spans else 0) + 60:
                rise = float(after[steepest] - before[steepest])
                start = _onset(level > halfway - rise / 4, start)
                end = end if end == len(level) else _onset(level < halfway + rise / 4, end)
                spans.append((int(start), int(end), rise))
    return spans


def _onset(changed: Bools, halfway_at: int) -> int:
    """Go back from the halfway point for as long as the rate had already begun to change."""
    earliest = max(1, halfway_at - _SLOWEST_RESPONSE_S)
    unchanged = np.flatnonzero(~changed[earliest:halfway_at])
    return earliest + (int(unchanged[-1]) + 1 if len(unchanged) else 0)
