"""Builds beats from a list of intervals or of times."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import minimum_filter1d

from spenra.errors import InputError
from spenra.readers import limits
from spenra.support.arrays import Bools, Codes, Floats, Ints
from spenra.values.recording import Beats, Label, Span
from spenra.values.spans import runs

NORMAL_SYMBOLS = frozenset("NLRB")
ECTOPIC_SYMBOLS = frozenset("AaJSVrFejnE/f")
BEAT_SYMBOLS = NORMAL_SYMBOLS | ECTOPIC_SYMBOLS | frozenset("Q?")

_EXACT_S = 0.05  # stamps that stray less than this are beat times
_LATE_S = 1.5  # stamps that fall behind by this much, and stay behind, show a dropout
_STAMPS_COMPARED = 15


@dataclass(frozen=True, eq=False)
class BeatList:
    beats: Beats
    warnings: tuple[str, ...] = ()


def label_of(symbol: str) -> Label:
    if symbol in NORMAL_SYMBOLS:
        return Label.NORMAL
    return Label.ECTOPIC if symbol in ECTOPIC_SYMBOLS else Label.UNKNOWN


def from_times(times_s: Floats, labels: Codes, step_s: float | None = None) -> BeatList:
    """NaN is a beat whose time is lost, so the interval across it is a gap."""
    limits.check_beats(len(times_s))
    rows = np.flatnonzero(np.isfinite(times_s))
    _check_order(times_s[rows], rows, 0.0)
    after_loss = np.diff(rows, prepend=-1) > 1
    new = np.diff(times_s[rows], prepend=-np.inf) > 1e-6
    times = times_s[rows[new]]
    warnings = () if new.all() else (f"{np.sum(~new)} repeated beat times were read once.",)
    return BeatList(
        Beats(times, labels[rows[new]], _gaps(times, after_loss[new][1:]), step_s), warnings
    )


def from_intervals(
    rr_s: Floats, stamps_s: Floats | None = None, labels: Codes | None = None
) -> BeatList:
    """Intervals follow one another, but for the holes that their time stamps show.

    A stamp may mark the start or the end of its interval, or only when it was received. A label is
    that of the beat that ends the interval.
    """
    limits.check_beats(len(rr_s))
    known = rr_s > 1e-6
    if not known.any():
        raise InputError("The file holds no interval above zero.")
    labels = np.zeros(len(rr_s), np.uint8) if labels is None else labels
    if stamps_s is not None and np.isfinite(stamps_s[known]).sum() > 1:
        known &= np.isfinite(stamps_s)
        rows = np.flatnonzero(known)
        _check_order(stamps_s[rows], rows, _LATE_S)
        start, holes, repeated = _holes_by_stamps(rr_s[rows], stamps_s[rows])
        rows, holes = rows[~repeated], holes[~repeated]
        consequence = "were skipped"
    else:
        rows, start = np.flatnonzero(known), 0.0
        holes = (np.diff(rows, prepend=-1) - 1) * np.median(rr_s[rows])
        holes[0] = 0
        consequence = "became gaps of one usual interval each, so later times are approximate"
    steps = np.column_stack((holes, rr_s[rows])).ravel()
    is_gap = np.arange(len(steps)) % 2 == 0
    ends = np.column_stack((np.zeros_like(rows), labels[rows])).ravel()[steps > 0]
    times = start + np.r_[0, np.cumsum(steps[steps > 0].astype(np.longdouble))].astype(np.float64)
    beats = Beats(times, np.r_[0, ends].astype(np.uint8), _gaps(times, is_gap[steps > 0]))

    warnings = []
    if skipped := len(rr_s) - len(rows):
        warnings.append(
            f"{skipped:,} rows hold no usable interval, or repeat one, and {consequence}."
        )
    if stamps_s is not None and abs(drift := stamps_s[rows[-1]] - times[-1]) > 5 + rr_s[rows[-1]]:
        warnings.append(
            f"The intervals add up to {abs(drift):.0f} s "
            f"{'less' if drift > 0 else 'more'} than the "
            "time stamps do. Check that events and segments lie where they should."
        )
    return BeatList(beats, tuple(warnings))


def _holes_by_stamps(rr: Floats, stamps: Floats) -> tuple[float, Floats, Bools]:
    """When the first interval starts, the hole before each, and the rows that repeat the last."""
    steps = np.diff(stamps)
    at_start = (
        np.mean(np.abs(steps - rr[:-1]) < 0.003) > np.mean(np.abs(steps - rr[1:]) < 0.003) + 0.1
    )
    ends = stamps + rr * at_start
    surplus = np.r_[0, np.diff(ends) - rr[1:]]
    if np.quantile(-surplus, 0.9) < _EXACT_S and np.mean(np.abs(surplus) < _EXACT_S) > 0.3:
        holes = np.where(surplus > 2 * _EXACT_S, surplus, 0)
        return ends[0] - rr[0], holes, np.r_[False, (steps == 0) & (np.diff(rr) == 0)]

    if len(rr) > 10 and ends[-1] - ends[0] < 0.8 * rr[1:].sum():
        raise InputError(
            f"The intervals add up to {rr[1:].sum():,.0f} s, but their times span only "
            f"{ends[-1] - ends[0]:,.0f} s. The times may be in another "
            "unit, or this is a resampled "
            "curve, and not one row a beat."
        )
    lag, size = np.cumsum(surplus), _STAMPS_COMPARED
    behind = minimum_filter1d(lag, size, mode="nearest", origin=size // 2)
    ahead = minimum_filter1d(lag, size, mode="nearest", origin=-(size // 2))
    holes = np.zeros(len(rr))
    for first, last in runs(np.r_[False, ahead[1:] - behind[:-1] > _LATE_S]).tolist():
        rises = np.diff(np.r_[behind[first - 1], ahead[first:last]])
        holes[first:last] = np.where(rises > _LATE_S, rises, 0)
    return ends[0] - rr[0], holes, np.zeros(len(rr), bool)


def _check_order(times: Floats, rows: Ints, slack: float) -> None:
    back = np.flatnonzero(times[1:] < np.maximum.accumulate(times)[:-1] - slack)
    if len(back):
        raise InputError(
            f"The times go backwards at data row {rows[back[0] + 1] + 1:,}, from "
            f"{times[back[0]]:g} s to {times[back[0] + 1]:g} s."
        )


def _gaps(times: Floats, is_gap: Bools) -> tuple[Span, ...]:
    starts, ends = times[:-1][is_gap].tolist(), times[1:][is_gap].tolist()
    return tuple(Span(start, end, "gap") for start, end in zip(starts, ends, strict=True))
