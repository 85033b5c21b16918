"""Tells a jolt of the hand from a lone beat, where the trace has long been without a pulse."""

from itertools import pairwise

import numpy as np

from spenra.support.arrays import Bools, Floats, Ints
from spenra.values.intervals import PAUSE_S
from spenra.values.spans import Span, overlapping

_APART_S = 2.5  # from the waves on both sides, for a few waves to stand alone
_LONGEST_S = 6.0  # of such a group, as the jerks of a faint make; a longer one is a rhythm
_FEWEST_PULSES = 0.25  # of its waves; among many, one may look like a pulse by chance
_MODEL_PULSES = 7  # the last before the silence, which show what a pulse looks like
_BEFORE_S, _AFTER_S = 0.2, 0.3  # around the peak; the shape that is compared
_RUN_OFF_S = (0.4, 0.9)  # after the peak

_LEAST_LIKENESS = 0.85  # correlation; real lone beats have over 0.9
_SLOWEST_RISE = 2.0  # of the model's time to rise; real lone beats have up to 1.7
_LEAST_RUN_OFF = 0.04  # of its height; the blood that a beat ejects takes seconds to drain
_TALLEST, _TALL_MMHG = 2.5, 60.0  # of the model's height; a beat after a long rest is strong


def are_jolts(smooth: Floats, fs: float, peaks: Ints, held: list[Span]) -> Bools:
    """Which waves stand alone in a pause, and lack a pulse's shape or its run-off.

    `held` is where the cuff calibrates itself, which also leaves waves standing alone.
    """
    times_s, jolts = peaks / fs, np.zeros(len(peaks), bool)
    gaps_s = np.diff(times_s)
    is_silent = (gaps_s >= _APART_S) & ~_is_mostly_held(times_s, held)
    silences = np.flatnonzero(is_silent).tolist()
    for before, after in pairwise(silences):
        own = np.arange(before + 1, after + 1)
        is_brief = np.ptp(times_s[own]) <= _LONGEST_S
        if is_brief and max(gaps_s[before], gaps_s[after]) >= PAUSE_S:
            model = np.flatnonzero(~jolts[: before + 1])[-_MODEL_PULSES:]
            free = own[~overlapping(times_s[own], times_s[own] + _AFTER_S, held)]  # and no step
            jolts[own] = not (len(free) and _holds_a_pulse(smooth, fs, peaks, free, model))
    return jolts


def _is_mostly_held(times_s: Floats, held: list[Span]) -> Bools:
    thirds_s = [times_s[:-1] + share * np.diff(times_s) for share in (1 / 3, 2 / 3)]
    is_brief = np.diff(times_s) < 2 * PAUSE_S
    return is_brief & (overlapping(thirds_s[0], thirds_s[1], held))


def _holds_a_pulse(smooth: Floats, fs: float, peaks: Ints, own: Ints, model: Ints) -> bool:
    def around(chosen: Ints, from_s: float, to_s: float) -> Floats:
        offsets = np.arange(round(from_s * fs), round(to_s * fs))
        return smooth.take(peaks[chosen, None] + offsets, mode="clip")

    def heights_and_rises(chosen: Ints) -> tuple[Floats, Floats]:
        way_up = around(chosen, -2 * _BEFORE_S, 1 / fs)
        heights = smooth[peaks[chosen]] - way_up.min(axis=1)
        return heights, heights / np.diff(way_up, axis=1).max(axis=1)

    heights, rises = heights_and_rises(own)
    usual_height, usual_rise = map(np.median, heights_and_rises(model))
    if heights.max() > max(_TALLEST * usual_height, _TALL_MMHG):
        return False
    shapes = around(model, -_BEFORE_S, _AFTER_S)
    shapes = (shapes - shapes.mean(axis=1, keepdims=True)) / np.ptp(shapes, axis=1, keepdims=True)
    likeness = np.corrcoef(np.median(shapes, axis=0), around(own, -_BEFORE_S, _AFTER_S))[0, 1:]
    left = np.median(around(own, *_RUN_OFF_S), axis=1) - (smooth[peaks[own]] - heights)
    is_like = (likeness >= _LEAST_LIKENESS) & (rises <= _SLOWEST_RISE * usual_rise)
    return bool(np.mean(is_like & (left >= _LEAST_RUN_OFF * heights)) >= _FEWEST_PULSES)
