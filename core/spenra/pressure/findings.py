"""What the pressure did in an upright period. These are measurements and no diagnosis."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter, minimum_filter1d

from spenra.pressure.collapse import Collapse
from spenra.pressure.course import MEAN_S, course_of, mean_between
from spenra.support.arrays import Bools, Floats
from spenra.tilt.findings import AT_MINUTE_S, LEEWAY_S, MINUTES, Findings
from spenra.tilt.periods import Period
from spenra.values.pulses import Pulses

SYSTOLIC_FALL_MMHG, DIASTOLIC_FALL_MMHG = 20.0, 10.0
HIGH_SUPINE_MMHG, FALL_FROM_HIGH_MMHG = 160.0, 30.0
BEGINS_WITHIN_S, HOLDS_S = 180.0, 60
INITIAL_SYSTOLIC_MMHG, INITIAL_DIASTOLIC_MMHG, INITIAL_WITHIN_S = 40.0, 20.0, 15.0

_NEVER_ABOVE = 0.5  # of the limit; pressure sways by more than a just-sufficient fall exceeds it
_LEAST_SEEN = 0.8
_CUFF_LEEWAY_S = 30.0  # a reading takes about so long


@dataclass(frozen=True)
class PressureFindings:
    """NaN is a value, and None a verdict, that the data do not give."""

    supine_sbp_mmhg: float
    supine_dbp_mmhg: float
    sbp_at_minute_mmhg: tuple[float, ...]  # one for each of `MINUTES`
    dbp_at_minute_mmhg: tuple[float, ...]
    lowest_sbp_mmhg: float
    lowest_dbp_mmhg: float  # at the same moment
    lowest_at_s: float
    classical_met: bool | None
    delayed_met: bool | None
    fall_begins_s: float  # of the one that meets either criterion
    initial_met: bool | None  # None also on a tilt table
    rate_for_pressure_bpm_mmhg: float
    collapse: Collapse | None


def pressure_findings(
    pulses: Pulses,
    period: Period,
    rates: Findings,
    baseline_s: tuple[float, float] | None,
    collapse: Collapse | None,
) -> PressureFindings:
    """`baseline_s` is the same stretch as the heart rate's."""
    supine = mean_between(pulses, *baseline_s)[:2] if baseline_s else np.full(2, np.nan)
    systolic_limit = FALL_FROM_HIGH_MMHG if supine[0] >= HIGH_SUPINE_MMHG else SYSTOLIC_FALL_MMHG
    limits = np.array([systolic_limit, DIASTOLIC_FALL_MMHG])
    by_cuff = pulses.origin == "cuff"
    if by_cuff:
        times_s, values = pulses.times_s, pulses.usable[:2]
    else:
        course = course_of(pulses)
        times_s, values = (
            np.arange(float(len(course.systolic))),
            np.array([course.systolic, course.diastolic]),
        )
    falls = np.round(supine[:, None] - values, 1)  # as they are shown
    upright = (times_s >= period.start_s) & (times_s <= period.end_s)
    find = _cuff_verdicts if by_cuff else _verdicts
    classical, delayed, begins_s = find(
        times_s[upright], falls[:, upright] / limits[:, None], period, collapse
    )

    at_minutes = np.array([_at_minute(pulses, period, minute) for minute in MINUTES])
    watched = (
        (times_s >= period.watched_s[0]) & (times_s <= period.watched_s[1]) & np.isfinite(values[0])
    )
    lowest = [math.nan] * 3
    if watched.any():
        at = np.flatnonzero(watched)[values[0, watched].argmin()]
        lowest = [*values[:, at].tolist(), float(times_s[at])]
    third = MINUTES.index(3)
    fall = float(supine[0] - at_minutes[third, 0])
    rise = rates.hr_at_minute_bpm[third] - rates.supine_hr_bpm
    return PressureFindings(
        float(supine[0]),
        float(supine[1]),
        tuple(at_minutes[:, 0].tolist()),
        tuple(at_minutes[:, 1].tolist()),
        lowest[0],
        lowest[1],
        lowest[2],
        classical,
        delayed,
        begins_s,
        None if by_cuff else _initial(times_s, falls, period),
        rise / fall if classical and fall > 0 else math.nan,
        collapse,
    )


def _at_minute(pulses: Pulses, period: Period, minute: int) -> Floats:
    time_s = period.start_s + 60 * minute
    if time_s > period.end_s + LEEWAY_S:
        return np.full(2, np.nan)
    after_s = _CUFF_LEEWAY_S if pulses.origin == "cuff" else 0.0
    return mean_between(pulses, time_s - AT_MINUTE_S, min(time_s + after_s, period.end_s))[:2]


def _verdicts(
    times_s: Floats, depths: Floats, period: Period, collapse: Collapse | None
) -> tuple[bool | None, bool | None, float]:
    """`depths` are the falls over their limits, at each second upright."""
    starts = [_first_sustained(depth) for depth in depths if len(depth) >= HOLDS_S]
    begins_s = min((float(times_s[at]) for at in starts if at is not None), default=math.nan)
    if begins_s - period.start_s <= BEGINS_WITHIN_S:
        return True, False, begins_s

    def was_seen(until_s: float) -> bool:
        seen = np.isfinite(depths[0, times_s <= until_s]).sum()
        return bool(seen >= max(HOLDS_S, _LEAST_SEEN * (until_s - period.start_s)))

    classical = (
        False if was_seen(min(period.end_s, period.start_s + BEGINS_WITHIN_S + HOLDS_S)) else None
    )
    if begins_s + HOLDS_S <= (collapse.start_s if collapse else math.inf):
        return classical, True, begins_s
    long_enough = period.end_s - period.start_s >= BEGINS_WITHIN_S + HOLDS_S
    return classical, False if long_enough and was_seen(period.end_s) else None, math.nan


def _first_sustained(depth: Floats) -> int | None:
    """Where a minute begins that is at the limit for most of its time, and never far above it."""
    depth = np.nan_to_num(depth, nan=-np.inf)
    ahead = {"size": HOLDS_S, "origin": -(HOLDS_S // 2), "mode": "constant", "cval": -np.inf}
    holds: Bools = median_filter(depth, **ahead) >= 1
    holds &= minimum_filter1d(depth, **ahead) >= _NEVER_ABOVE
    if not holds.any():
        return None
    first = int(holds.argmax())
    return first + int((depth[first:] >= 1).argmax())


def _cuff_verdicts(
    times_s: Floats, depths: Floats, period: Period, collapse: Collapse | None
) -> tuple[bool | None, bool | None, float]:
    """A fall holds if the next reading upright is low too, or if a minute follows with none."""
    known = np.isfinite(depths[0])
    read_s, low = times_s[known], np.fmax(*depths[:, known]) >= 1
    last_holds = len(read_s) > 0 and period.end_s - read_s[-1] >= HOLDS_S
    begins_s = float(min(read_s[low & np.r_[low[1:], last_holds][: len(low)]], default=math.nan))
    early = read_s - period.start_s <= BEGINS_WITHIN_S + _CUFF_LEEWAY_S
    if begins_s - period.start_s <= BEGINS_WITHIN_S + _CUFF_LEEWAY_S:
        return True, False, begins_s
    # A low reading just before lying down may be a faint, or a fall that would have held.
    in_doubt = len(low) > 0 and low[-1] and math.isnan(begins_s)
    in_time = early & (read_s - period.start_s >= HOLDS_S - _CUFF_LEEWAY_S)
    classical = False if in_time.any() and not (in_doubt and early[-1]) else None
    return classical, None if early.all() or in_doubt else not math.isnan(begins_s), begins_s


def _initial(times_s: Floats, falls: Floats, period: Period) -> bool | None:
    early = (times_s >= period.watched_s[0]) & (times_s <= period.start_s + INITIAL_WITHIN_S)
    if period.first.kind != "stand":
        return None
    limits = np.array([[INITIAL_SYSTOLIC_MMHG], [INITIAL_DIASTOLIC_MMHG]])
    if (falls[:, early] > limits).any():
        return True
    return False if np.isfinite(falls[0, early]).sum() >= INITIAL_WITHIN_S - MEAN_S / 2 else None
