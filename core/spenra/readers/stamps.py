"""What time stamps say about a list of intervals.

The intervals are measured, and the stamps mostly are not: they are rounded, or say when a packet
arrived. Either way a stamp lags its beat by a varying time. A dropout shows as a rise in the least
of those lags which is far larger than they vary.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import minimum_filter1d

from spenra.errors import InputError
from spenra.support.arrays import Bools, Floats

_SAME_S = 0.006  # a step of the stamps that is an interval, but for rounding
_EXACT_S = 0.05  # stamps that vary less are the beats' own times
_LEAST_EXACT_HOLE_S, _LEAST_HOLE_S = 0.1, 1.5
_TIMES_THE_JITTER = 2.0
_LOST_ROW = 0.5  # of the usual interval
_ROWS_AHEAD = 301  # a stalled link catches up within these, and two clocks barely drift in them
_ROWS_FOR_A_FLOOR = 40
_FURTHEST_BACK_S = 60.0  # a phone corrects its clock by seconds; more is another recording
_LEAST_SPAN = 0.8  # of the intervals' sum

_TICKS_A_SECOND = (1024, 256, 128, 512, 250, 500, 200, 360, 100, 2000)
_SHORTEST_SPAN_S = 60.0  # in which coarse stamps can tell 1,024 ticks from 1,000
_SAME_RATE = 0.011  # half the difference between those two


@dataclass(frozen=True, eq=False)
class Placing:
    start_s: float  # of the first interval
    holes_s: Floats  # before each interval
    repeated: Bools  # the rows that merely repeat the one before
    marks_starts: bool


def place_intervals(rr_s: Floats, stamps_s: Floats, after_blanks: Bools) -> Placing:
    """A stamp may mark the start or the end of its interval, or when it was received.

    A row with no interval may be a second with no beat, or a lost one. The lag tells which.
    """
    _check_order(stamps_s)
    steps_s = np.diff(stamps_s)
    ends_share, starts_share = (
        np.mean(np.abs(steps_s - rr) < _SAME_S) for rr in (rr_s[1:], rr_s[:-1])
    )
    marks_starts = bool(starts_share > max(ends_share + 0.1, 0.3))
    ends_s = stamps_s + rr_s if marks_starts else stamps_s
    on_a_grid = not np.ptp(np.round((stamps_s - stamps_s[0] + 0.5) % 1, 3))
    exact = np.mean(np.abs(np.diff(ends_s) - rr_s[1:]) < _EXACT_S) > 0.3 and not on_a_grid
    repeated = np.r_[False, (steps_s == 0) & (np.diff(rr_s) == 0)]
    repeated &= max(ends_share, starts_share) > 0.5 and not on_a_grid
    _check_span(rr_s[~repeated], ends_s)

    lags_s = ends_s - np.cumsum(np.where(repeated, 0, rr_s))
    least_ahead_s = minimum_filter1d(
        lags_s, _ROWS_AHEAD, mode="nearest", origin=-(_ROWS_AHEAD // 2)
    )
    last_of_packet = np.r_[steps_s != 0, True]
    jitter_s = _jitter(lags_s[last_of_packet])
    exact = exact and jitter_s < _EXACT_S
    least_s = _LEAST_EXACT_HOLE_S if exact else max(_LEAST_HOLE_S, _TIMES_THE_JITTER * jitter_s)
    rises_s = np.diff(least_ahead_s)
    lost_row = after_blanks[1:] & (rises_s > _LOST_ROW * np.median(rr_s))
    after_holes = 1 + np.flatnonzero((rises_s > least_s) | lost_row)

    holes_s, sections = np.zeros(len(rr_s)), np.split(lags_s, after_holes)
    rows = 1 if exact else _ROWS_FOR_A_FLOOR
    for row, before, after in zip(after_holes, sections, sections[1:], strict=False):
        holes_s[row] = max(_LEAST_EXACT_HOLE_S, after[:rows].min() - before[-rows:].min())
    return Placing(float(sections[0][:_ROWS_AHEAD].min()), holes_s, repeated, marks_starts)


def steps_of_rows(rr_s: Floats, stamps_s: Floats) -> Floats:
    """Each row's interval by the stamps alone. All are NaN unless the stamps time the beats."""
    steps_s = np.diff(stamps_s)
    for own_s in (np.r_[np.nan, steps_s], np.r_[steps_s, np.nan]):
        if np.mean(np.abs(own_s - rr_s)[rr_s > 0] < _SAME_S) > 0.5:
            return own_s
    return np.full(len(rr_s), np.nan)


def _jitter(lags_s: Floats) -> float:
    """By how much the lag falls again within a few rows. After a dropout it never does."""
    rows = _ROWS_FOR_A_FLOOR + 1
    falls_s = lags_s - minimum_filter1d(lags_s, rows, mode="nearest", origin=-(rows // 2))
    return float(np.quantile(falls_s, 0.9))


def _check_order(stamps_s: Floats) -> None:
    back = np.flatnonzero(stamps_s[1:] < np.maximum.accumulate(stamps_s)[:-1] - _FURTHEST_BACK_S)
    if len(back):
        raise InputError(
            f"The times go backwards at interval {back[0] + 2:,}, from {stamps_s[back[0]]:g} s to "
            f"{stamps_s[back[0] + 1]:g} s."
        )


def _check_span(rr_s: Floats, ends_s: Floats) -> None:
    first_packet_s = rr_s[ends_s == ends_s[0]].sum()
    total_s, span_s = rr_s.sum() - first_packet_s, np.ptp(ends_s)
    if len(rr_s) > 10 and span_s < _LEAST_SPAN * total_s - 2 * _LEAST_HOLE_S:
        raise InputError(
            f"The intervals add up to {total_s:,.0f} s, but their times span only {span_s:,.0f} s. "
            "The times may be in another unit, or this is a resampled curve, and not one row a "
            "beat."
        )


def ticks_a_second(values: Floats, stamps_s: Floats) -> int | None:
    """Where the stamps show that the intervals count ticks of a clock, and not milliseconds."""
    known = (values > 0) & np.isfinite(stamps_s)
    values, stamps_s = values[known], stamps_s[known]
    if len(values) < 10 or (values % 1).any():
        return None
    steps_s = np.diff(stamps_s)
    for intervals in (values[1:], values[:-1]):
        low, middle, high = np.percentile(steps_s / intervals, (25, 50, 75))
        if high - low < _SAME_RATE * middle / 2:
            return _nearest_rate(1 / middle)
    rate = _coarse_rate(values, stamps_s)
    return _nearest_rate(rate) if rate else None


def _coarse_rate(values: Floats, stamps_s: Floats) -> float | None:
    """By the slope of straight lines through the stretches between dropouts."""
    last_of_packet = np.r_[np.diff(stamps_s) != 0, True]
    ticks, stamps_s = np.cumsum(values)[last_of_packet], stamps_s[last_of_packet]
    if len(ticks) < 10:
        return None
    usual = np.median(np.diff(stamps_s) / np.diff(ticks))
    surplus_s = np.diff(stamps_s) - usual * np.diff(ticks)
    limit_s = max(_LEAST_HOLE_S, -_TIMES_THE_JITTER * np.quantile(surplus_s, 0.05))
    stretch = np.r_[0, np.cumsum(np.abs(surplus_s) > limit_s)]
    sizes = np.bincount(stretch)
    ticks, stamps_s = (x - (np.bincount(stretch, x) / sizes)[stretch] for x in (ticks, stamps_s))
    if np.ptp(stamps_s) < _SHORTEST_SPAN_S:
        return None
    return float(ticks @ ticks / (ticks @ stamps_s))


def _nearest_rate(measured: float) -> int | None:
    nearest = min((1000, *_TICKS_A_SECOND), key=lambda rate: abs(rate / measured - 1))
    return nearest if nearest != 1000 and abs(nearest / measured - 1) < _SAME_RATE else None
