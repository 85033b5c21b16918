"""Pressure at every second, as the findings and the plots read it."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from spenra.support.arrays import Floats, Ints
from spenra.support.running_ranks import median_filter
from spenra.values.pulses import Pulses
from spenra.values.spans import Span, merged, runs

MEAN_S, MEDIAN_S = 5, 9
BRIEF_GAP_S = 8.0  # a calibration leaves less, and it is bridged by the pulses on either side

_LONGEST_BRIDGE_S = 15  # a calibration is shorter


@dataclass(frozen=True, eq=False)
class Course:
    """Entry `i` is centred on second `i`. NaN is where no pulse was seen for long."""

    systolic: Floats  # means over `MEAN_S`
    diastolic: Floats
    steady_systolic: Floats  # medians over `MEDIAN_S`, which no stray pulse moves


@lru_cache(maxsize=2)  # a drag asks again at each step
def course_of(pulses: Pulses) -> Course:
    """Smooth the pulses to one value a second."""
    seconds = np.arange(max(1.0, pulses.times_s.max(initial=0) + 1))
    systolic, diastolic = (_means(pulses.times_s, values, seconds) for values in pulses.usable[:2])
    known = np.isfinite(pulses.usable[0])
    steady = np.full(len(seconds), np.nan)
    if known.any():
        each_second = np.interp(seconds, pulses.times_s[known], pulses.usable[0][known])
        steady = median_filter(each_second, MEDIAN_S, mode="mirror")
    return Course(systolic, diastolic, np.where(np.isfinite(systolic), steady, np.nan))


def _means(times_s: Floats, values: Floats, seconds: Floats) -> Floats:
    known = np.isfinite(values)
    first, last = np.searchsorted(times_s[known], (seconds - MEAN_S / 2, seconds + MEAN_S / 2))
    sums = np.r_[0, np.cumsum(values[known])]
    means = (sums[last] - sums[first]) / np.where(last > first, last - first, np.nan)
    for start, end in runs(np.isnan(means)).tolist():
        if start > 0 and end < len(means) and end - start <= _LONGEST_BRIDGE_S:
            means[start:end] = np.linspace(means[start - 1], means[end], end - start + 2)[1:-1]
    return means


def mean_between(pulses: Pulses, start_s: float, end_s: float) -> Floats:
    """The mean systolic and diastolic pressure of a window; NaN where there is none."""
    own = pulses.usable[:2, slice(*np.searchsorted(pulses.times_s, (start_s, end_s), side="right"))]
    counts = np.isfinite(own).sum(axis=1)
    return np.nansum(own, axis=1) / np.where(counts, counts, np.nan)


def lowest_between(pulses: Pulses, start_s: float, end_s: float) -> tuple[float, float, float]:
    """When the pressure was lowest, and its systolic and diastolic value; NaN where none was seen.

    It is a 5 s mean of pulses, or the floor of the trace in a pause, where the two are one.
    """
    seconds = np.arange(math.ceil(start_s), math.floor(end_s) + 1)
    means = [seconds, *pressures_at(pulses, seconds)]
    times_s, levels = pulses.usable_resting
    floors = np.array([times_s, levels, levels])[:, (times_s >= start_s) & (times_s <= end_s)]
    seen = np.hstack((np.array(means), floors))
    if np.isnan(seen[1]).all():
        return math.nan, math.nan, math.nan
    at_s, systolic, diastolic = seen[:, np.nanargmin(seen[1])].tolist()
    return at_s, systolic, diastolic


def pressures_at(pulses: Pulses, seconds: Ints) -> Floats:
    """The systolic and the diastolic course at whole seconds; NaN at those outside it."""
    course = course_of(pulses)
    inside = (seconds >= 0) & (seconds < len(course.systolic))
    rows = [row.take(seconds, mode="clip") for row in (course.systolic, course.diastolic)]
    return np.where(inside, rows, np.nan)


@lru_cache(maxsize=4)  # a drag asks again at each step
def unseen_spans(
    pulses: Pulses, duration_s: float, longest_gap_s: float = BRIEF_GAP_S
) -> tuple[Span, ...]:
    """Where there is no usable pulse for longer than a gap, or the user has excluded them."""
    known_s = pulses.times_s[np.isfinite(pulses.usable[0])]
    edges_s = np.r_[0.0, known_s[(known_s > 0) & (known_s < duration_s)], duration_s]
    longest_s = np.full(len(edges_s) - 1, longest_gap_s)
    longest_s[-1] = min(longest_gap_s, MEAN_S / 2)  # no later pulse bridges the last gap
    at = np.flatnonzero(np.diff(edges_s) > longest_s)
    gaps = [Span(float(edges_s[each]), float(edges_s[each + 1]), "") for each in at]
    marked = (Span(span.start_s, span.end_s, "") for span in pulses.marked)
    return merged((*gaps, *marked, Span(duration_s, math.inf, "")))
