"""Builds beats from a list of intervals or of times."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from spenra.errors import InputError
from spenra.readers import limits
from spenra.readers.stamps import place_intervals, steps_of_rows
from spenra.support.arrays import Bools, Codes, Floats, Ints
from spenra.values.recording import Beats, Label
from spenra.values.spans import Span

NORMAL_SYMBOLS = frozenset("NLRB")
ECTOPIC_SYMBOLS = frozenset("AaJSVrFejnE/f")
BEAT_SYMBOLS = NORMAL_SYMBOLS | ECTOPIC_SYMBOLS | frozenset("Q?")


@dataclass(frozen=True, eq=False)
class BeatList:
    beats: Beats
    warnings: tuple[str, ...] = ()
    shift_s: float = 0.0  # that was taken off the stamps, so that the first beat is at 0
    beats_of_rows_s: Floats | None = None  # the beat that each row of intervals describes


def label_of(symbol: str) -> Label:
    if symbol in NORMAL_SYMBOLS:
        return Label.NORMAL
    return Label.ECTOPIC if symbol in ECTOPIC_SYMBOLS else Label.UNKNOWN


def are_beat_symbols(texts: Iterable[str], rows: int) -> bool:
    """Whether a column holds WFDB's symbols, most of which are those of a normal beat."""
    return sum(text in NORMAL_SYMBOLS for text in texts) > 0.5 * rows


def from_times(times_s: Floats, labels: Codes, step_s: float | None = None) -> BeatList:
    """NaN is a beat whose time is lost, so the interval across it is a gap."""
    limits.check_beats(len(times_s))
    rows = np.flatnonzero(np.isfinite(times_s))
    _check_order(times_s[rows], rows)
    after_loss = np.diff(rows, prepend=-1) > 1
    new = np.diff(times_s[rows], prepend=-np.inf) > 1e-6
    times = times_s[rows[new]]
    warnings = () if new.all() else (f"{np.sum(~new)} repeated beat times were read once.",)
    return BeatList(
        Beats(times, labels[rows[new]], _gaps(times, after_loss[new][1:]), step_s), warnings
    )


def from_intervals(
    rr_s: Floats,
    stamps_s: Floats | None = None,
    labels: Codes | None = None,
    from_zero: bool = False,
    are_beats: Bools | None = None,
) -> BeatList:
    """Intervals follow one another, but for the holes that their time stamps show.

    A stamp may mark the start or the end of its interval, or only when it was received. A label is
    that of the beat that ends the interval. `are_beats` are the rows that show a beat in another
    way, as by its pressure.
    """
    limits.check_beats(len(rr_s))
    if not (rr_s > 1e-6).any():
        raise InputError("The file holds no interval above zero.")
    from_stamps = np.zeros(len(rr_s), bool)
    if stamps_s is not None and are_beats is not None:
        steps_s = steps_of_rows(rr_s, stamps_s)
        from_stamps = are_beats & ~(rr_s > 1e-6) & (steps_s > 0)
        rr_s = np.where(from_stamps, steps_s, rr_s)
    known = rr_s > 1e-6
    labels = np.zeros(len(rr_s), np.uint8) if labels is None else labels
    shift_s, marks_ends = 0.0, False
    if stamps_s is not None and np.isfinite(stamps_s[known]).sum() > 1:
        stamps_s = _filled(stamps_s, np.where(known, rr_s, 0))
        rows = np.flatnonzero(known)
        placing = place_intervals(rr_s[rows], stamps_s[rows], np.diff(rows, prepend=rows[0]) > 1)
        rows, holes = rows[~placing.repeated], placing.holes_s[~placing.repeated]
        start = 0.0 if from_zero else max(0.0, placing.start_s)
        shift_s, marks_ends = placing.start_s - start, not placing.marks_starts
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
    is_unmeasured = np.column_stack((np.ones_like(rows, bool), from_stamps[rows])).ravel()
    beats = Beats(times, np.r_[0, ends].astype(np.uint8), _gaps(times, is_unmeasured[steps > 0]))

    warnings = []
    if from_stamps.any():
        warnings.append(
            f"{from_stamps.sum():,} beats have a time and a pressure but no interval. Their "
            "intervals are excluded."
        )
    if skipped := len(rr_s) - len(rows):
        warnings.append(
            f"{skipped:,} rows hold no usable interval, or repeat one, and {consequence}."
        )
    if (
        stamps_s is not None
        and abs(drift := stamps_s[rows[-1]] - shift_s - times[-1]) > 5 + rr_s[rows[-1]]
    ):
        warnings.append(
            f"The intervals add up to {abs(drift):.0f} s "
            f"{'less' if drift > 0 else 'more'} than the "
            "time stamps do, so events and segments may be out of place."
        )
    beats_of_rows_s = np.full(len(rr_s), np.nan)
    beats_of_rows_s[rows] = (times[1:] if marks_ends else times[:-1])[~is_gap[steps > 0]]
    return BeatList(beats, tuple(warnings), shift_s, beats_of_rows_s)


def _filled(stamps_s: Floats, rr_s: Floats) -> Floats:
    """An interval with no stamp follows directly on the one before."""
    stamped, sums_s = np.flatnonzero(np.isfinite(stamps_s)), np.cumsum(rr_s)
    last = stamped[(np.searchsorted(stamped, np.arange(len(rr_s)), side="right") - 1).clip(0)]
    return stamps_s[last] + (sums_s - sums_s[last])


def _check_order(times: Floats, rows: Ints) -> None:
    back = np.flatnonzero(times[1:] < np.maximum.accumulate(times)[:-1])
    if len(back):
        raise InputError(
            f"The times go backwards at data row {rows[back[0] + 1] + 1:,}, from "
            f"{times[back[0]]:g} s to {times[back[0] + 1]:g} s."
        )


def _gaps(times: Floats, is_gap: Bools) -> tuple[Span, ...]:
    starts, ends = times[:-1][is_gap].tolist(), times[1:][is_gap].tolist()
    return tuple(Span(start, end, "gap") for start, end in zip(starts, ends, strict=True))
