"""Finds where the pressure steps to another level as the device calibrates. That is no fall."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from spenra.support.arrays import Floats
from spenra.values.pulses import Pulses
from spenra.values.recording import Event
from spenra.values.spans import Span

_NEAR_S, _FAR_S = 8.0, 45.0  # on each side
_NOTE_LEEWAY_S = 3.0  # between a note of a calibration and its step
_FEWEST_PULSES = 4
_NOTED_STEP_MMHG = np.array([10.0, 0.0])  # systolic and diastolic
_PLAIN_STEP_MMHG = np.array([18.0, 9.0])  # at one of the cuff's own, which come every minute
_LEVEL_WITHIN = 0.35  # of the step; a pressure that was or goes on moving is the patient's
_SAME_RATE = 0.1


@dataclass(frozen=True, order=True)
class LevelStep:
    """The pulses from `end_s` on are `by_mmhg` higher than those until `start_s`."""

    start_s: float
    end_s: float
    by_mmhg: float


@lru_cache(maxsize=2)  # a drag asks again at each step
def level_steps(pulses: Pulses, events: tuple[Event, ...]) -> tuple[LevelStep, ...]:
    """At the calibrations that are noted, and at those that the trace shows."""
    noted_s = (event.time_s for event in events if "calibration" in event.kinds)
    places = [(Span(s - _NOTE_LEEWAY_S, s + _NOTE_LEEWAY_S, ""), _NOTED_STEP_MMHG) for s in noted_s]
    places += [(span, _PLAIN_STEP_MMHG) for span in pulses.spans if span.cause == "calibration"]
    is_known = np.isfinite(pulses.usable[0])
    rows = np.array([*pulses.usable[:2], np.diff(pulses.times_s, prepend=np.nan)])[:, is_known]
    steps = (_step_at(pulses.times_s[is_known], rows, span, least) for span, least in places)
    return tuple(sorted(filter(None, steps)))


def _step_at(times_s: Floats, rows: Floats, span: Span, least_mmhg: Floats) -> LevelStep | None:
    """`rows` are the systolic and diastolic pressure and the interval."""
    before_s, after_s = span.start_s, span.end_s
    edges_s = (before_s - _FAR_S, before_s - _NEAR_S, before_s, after_s, after_s + _NEAR_S)
    edges = np.searchsorted(times_s, (*edges_s, after_s + _FAR_S))
    windows = [rows[:, edges[at] : edges[at + 1]] for at in (0, 1, 3, 4)]
    if min(window.shape[1] for window in windows) < _FEWEST_PULSES:
        return None
    step = np.median(windows[2][:2], axis=1) - np.median(windows[1][:2], axis=1)
    if abs(step[0]) < least_mmhg[0] or np.sign(step[0]) * step[1] < least_mmhg[1]:
        return None
    long_before, before, after, long_after = (np.median(window, axis=1) for window in windows)
    drift_mmhg = max(abs(before[0] - long_before[0]), abs(long_after[0] - after[0]))
    is_level = drift_mmhg < _LEVEL_WITHIN * abs(step[0])
    has_same_rate = not abs(long_after[2] / long_before[2] - 1) > _SAME_RATE
    return LevelStep(before_s, after_s, float(step[0])) if is_level and has_same_rate else None


@lru_cache(maxsize=2)
def on_one_level(pulses: Pulses, until_s: float) -> Pulses:
    """Without the pulses after a step, which cannot be compared with a baseline before it."""
    return pulses.mark(until_s, float(pulses.times_s[-1]) + 1)
