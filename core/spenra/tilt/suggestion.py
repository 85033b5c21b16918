"""Suggests upright spans from the heart rate, where no event says when they were."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from spenra.support.arrays import Bools, Floats
from spenra.support.running_ranks import median_filter
from spenra.tilt.segments import Segment, Segments, arranged
from spenra.values.intervals import Intervals
from spenra.values.spans import runs

_LONGEST_TEST_S = 3 * 3600  # over more, a rise is as likely to be daily life
_LEAST_RISE_BPM = 7.0
_TIMES_SUPINE_SPREAD = 4.5
_FASTEST_SUPINE_BPM = 120.0
_SETTLED = slice(25, 105)  # seconds from an edge
_SHORTEST_S = 75
_SD_PER_MAD = 1.4826
_SLOWEST_RESPONSE_S = 25
_SHORTEST_SUPINE_S = 60
_LONGEST_REST_S = 1200  # before a tilt; only a clear step is taken for one that comes later
_FIRST_MINUTES_S = 300  # upright, in which the first rise is judged
_LEAST_FIRST_RISE_BPM, _TIMES_OPENING_SPREAD = 9.0, 3.5
_HINT_SHARE = 0.4  # of those two, where a later rise shows that there was a test
_STAYS_UP = 0.85  # the share of the first minutes above the halfway rate
_LIES_DOWN_S = 90  # a shorter fall is a sway, unless the recording ends with it


def suggest_segments(intervals: Intervals, duration_s: float, start_s: float = 0.0) -> Segments:
    """Spans where the rate steps up, stays up and stands clear of how it wanders at rest."""
    known = np.isfinite(intervals.usable)
    if not 3 * _SHORTEST_S < duration_s - start_s < _LONGEST_TEST_S or known.sum() < 100:
        return ()
    seconds = start_s + np.arange(int(duration_s - start_s))
    rate = 60 / np.interp(seconds, intervals.times_s[known], intervals.usable[known])
    level = median_filter(uniform_filter1d(rate, 10), 31, mode="nearest")
    spans = _clear_steps(level)
    first = _first_rise(level, spans[0][0] if spans else None)
    if first and first[0] > _LONGEST_REST_S:
        earlier = _first_rise(level, first[0])
        first = (earlier[0], first[1]) if earlier and earlier[0] <= _LONGEST_REST_S else None
    if first:
        later = [span for span in spans if span[0] > first[1]]
        ends = [first[1], *(end for start, end in spans if start <= first[1])]
        spans = [(first[0], max(ends)), *later]
    if not spans:
        return ()
    segments, since = [], start_s
    for start, end in spans:
        segments.append(Segment("supine", since, start_s + start, suggested=True))
        since = duration_s if end == len(level) else start_s + end
        segments.append(Segment("tilt", start_s + start, since, suggested=True))
    return arranged([*segments, Segment("supine", since, duration_s, suggested=True)], duration_s)


def _spread(level: Floats) -> float:
    """A standard deviation that a few odd seconds do not move."""
    return float(_SD_PER_MAD * np.median(np.abs(level - np.median(level))))


def _clear_steps(level: Floats) -> list[tuple[int, int]]:
    """The raised spans, if they stand clear of all the rest."""
    spans = _raised_spans(level)
    supine = np.ones(len(level), bool)
    for start, end, _ in spans:
        supine[max(0, start - _SETTLED.start) : end + _SETTLED.start] = False
    if not spans or np.median(level[supine]) > _FASTEST_SUPINE_BPM:
        return []
    if np.median([rise for *_, rise in spans]) < _TIMES_SUPINE_SPREAD * _spread(level[supine]):
        return []
    return [(start, end) for start, end, _ in spans]


def _first_rise(level: Floats, later_start: int | None) -> tuple[int, int] | None:
    """The span that begins where the rate first leaves the level that the recording opens with.

    A long tilt is often a modest rise and then, with a drug or before a faint, a larger one.
    """
    latest = len(level) - _SHORTEST_S if later_start is None else later_start - _SHORTEST_S
    share = 1.0 if later_start is None else _HINT_SHARE
    sums = np.r_[0, np.cumsum(level)]
    at = np.arange(_SHORTEST_SUPINE_S, max(latest, 0))
    ends = np.minimum(at + _FIRST_MINUTES_S, len(level))
    rises = (sums[ends] - sums[at]) / (ends - at) - sums[at] / at
    for first, last in runs(rises >= share * _LEAST_FIRST_RISE_BPM).tolist():
        step = _best_step(level[: ends[first]], int(at[first]), int(at[last - 1]))
        opening, upright = level[:step], level[step : step + _FIRST_MINUTES_S]
        supine_bpm = np.median(opening)
        rise = np.median(upright) - supine_bpm
        halfway = supine_bpm + rise / 2
        if (
            supine_bpm <= _FASTEST_SUPINE_BPM
            and rise >= share * max(_LEAST_FIRST_RISE_BPM, _TIMES_OPENING_SPREAD * _spread(opening))
            and (upright > halfway).mean() >= _STAYS_UP
        ):
            raised = median_filter(level > halfway, 2 * _LIES_DOWN_S + 1, mode="nearest")
            down = np.flatnonzero(~raised[step + _SHORTEST_S :])
            end = step + _SHORTEST_S + int(down[0]) if len(down) else len(level)
            return _onset(level > halfway - rise / 4, step), end
    return None


def _best_step(level: Floats, earliest: int, latest: int) -> int:
    """Where two constant levels fit best."""
    at = np.arange(earliest, min(latest + 1, len(level)))
    below = np.cumsum(level.mean() - level)[at - 1]
    return int(at[(below / np.sqrt(at * (len(level) - at))).argmax()])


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
