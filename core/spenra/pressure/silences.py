"""What the trace does between two pulses that are far apart.

It may run off smoothly, as it does when the heart waits. Or the cuff shuts off and starts again,
which says nothing of the heart.
"""

import numpy as np

from spenra.support.arrays import Bools, Floats, Ints
from spenra.values.intervals import PAUSE_S
from spenra.values.spans import Span, overlapping, runs

_OFF_MMHG, _OFF_S = 3.0, 1.0  # a cuff that is let down reads about zero
_SHORTEST_STAIRS_S, _LEAST_CLIMB_MMHG = 8.0, 25.0  # a calibration is briefer, or climbs less
_SETTLED_S = 1.0  # after a systole, from when the trace is a level and no longer a pulse

_LONG_S = 1.2  # a shorter interval is never asked about
_PAST_THE_NOTCH_S = 0.5  # after systole
_LARGEST_BUMP, _BUMP_MMHG = 0.1, 1.5  # of the pulse; a beat that was missed leaves more


def find_restarts(smooth: Floats, fs: float, peaks: Ints, unreadable: list[Span]) -> list[Span]:
    """Where the cuff is off, or climbs in steps to find the pressure again."""
    restarts = []
    for silence in _silences(peaks / fs, len(smooth) / fs):
        first, last = round(silence.start_s * fs), round(silence.end_s * fs)
        own = [s for s in unreadable if s.start_s < silence.end_s and s.end_s > silence.start_s]
        held = [span for span in own if span.cause == "calibration"]
        at_zero = (first + runs(smooth[first:last] < _OFF_MMHG)) / fs
        off = [Span(a, b, "") for a, b in at_zero.tolist() if b - a >= _OFF_S]
        off += [span for span in own if span.cause == "missing" and held]
        if held and held[-1].end_s - held[0].start_s >= _SHORTEST_STAIRS_S:
            off += _stairs(smooth, fs, held)
        if off:
            start_s = min(span.start_s for span in off)
            restarts.append(Span(start_s, max(span.end_s for span in (*off, *held)), "restart"))
    return restarts


def _stairs(smooth: Floats, fs: float, held: list[Span]) -> list[Span]:
    """The plateaus that follow each other closely and climb. An earlier lone one is not of them."""
    first = len(held) - 1
    while first and held[first].start_s - held[first - 1].end_s < 2 * PAUSE_S:
        first -= 1
    stairs = Span(held[first].start_s, held[-1].end_s, "")
    levels = smooth[round(stairs.start_s * fs) : round(stairs.end_s * fs)]
    climbs = (levels - np.minimum.accumulate(levels)).max() >= _LEAST_CLIMB_MMHG
    return [stairs] if climbs and stairs.duration_s >= _SHORTEST_STAIRS_S else []


def _silences(times_s: Floats, end_s: float) -> list[Span]:
    edges_s = np.r_[0.0, times_s, end_s]
    long = np.flatnonzero(np.diff(edges_s) >= PAUSE_S).tolist()
    return [Span(float(edges_s[at]), float(edges_s[at + 1]), "") for at in long]


def resting_levels(smooth: Floats, fs: float, peaks: Ints, unreadable: list[Span]) -> Floats:
    """The time and the level of each readable second of a pause, in two rows."""
    found = []
    for silence in _silences(peaks / fs, len(smooth) / fs):
        # Counted back from the next upstroke, since the last second is the lowest.
        starts_s = np.arange(silence.end_s - 1.3, silence.start_s + _SETTLED_S, -1.0)[::-1]
        is_clear = ~overlapping(starts_s - _SETTLED_S / 2, starts_s + 1.5, unreadable)
        is_a_pause = silence.start_s > 0 and is_clear.sum() >= min(len(starts_s), PAUSE_S)
        for start_s in starts_s[is_clear].tolist() if is_a_pause else ():
            second = smooth[round(start_s * fs) : round((start_s + 1) * fs)]
            level = second.min() if start_s == starts_s[-1] else np.median(second)
            found.append((start_s + 0.5, float(level)))
    return np.array(found).reshape(-1, 2).T


def follow_a_run_off(
    smooth: Floats, fs: float, feet: Ints, peaks: Ints, unreadable: list[Span]
) -> Bools:
    """Which pulses end a long interval in which the pressure only drained away."""
    follow = np.zeros(len(peaks), bool)
    is_clear = ~overlapping(peaks[:-1] / fs, peaks[1:] / fs, unreadable)
    for at in np.flatnonzero(is_clear & (np.diff(peaks) >= _LONG_S * fs)).tolist():
        between = smooth[peaks[at] + round(_PAST_THE_NOTCH_S * fs) : peaks[at + 1]]
        between = between[: int(between.argmin()) + 1]
        ends_at_its_foot = len(between) > (peaks[at + 1] - peaks[at]) - 2 * _PAST_THE_NOTCH_S * fs
        bump = (between - np.minimum.accumulate(between)).max()
        largest = max(_BUMP_MMHG, _LARGEST_BUMP * (smooth[peaks[at]] - smooth[feet[at]]))
        follow[at + 1] = ends_at_its_foot and bump < largest and between[0] - between[-1] > bump
    return follow
