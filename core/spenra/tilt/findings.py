"""What the heart rate did in each upright period. These are measurements and no diagnosis."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spenra.hrv.time_domain import rates_over_five_beats
from spenra.support.arrays import Floats
from spenra.support.timecode import format_time
from spenra.tilt.segments import UPRIGHT, Segment, Segments, continues, measured_from, supine_before
from spenra.values.intervals import Intervals
from spenra.values.series import Flag

MINUTES = (1, 3, 5, 10)
CRITERION_WITHIN_S = 600.0

_BASELINE_S = 300.0
_AT_MINUTE_S = 30.0  # the rate at a minute is that of the seconds leading up to it
_SUSTAINED_S, _SMOOTHED_S = 60, 10
_AFTERMATH_S = 30.0  # a faint goes on while the table comes down
_SLOW_S = 60 / 40
_LEEWAY_S = 5.0  # a tilt that was noted as ending at 9:57 is one of 10 minutes


@dataclass(frozen=True)
class Findings:
    """NaN is a value that the data do not give."""

    label: str
    upright_s: float
    supine_hr_bpm: float
    hr_at_minute_bpm: tuple[float, ...]  # one for each of `MINUTES`
    peak_hr_bpm: float
    lowest_hr_bpm: float
    longest_pause_s: float  # among the confirmed ones
    longest_unverified_s: float
    under_40_bpm_s: float
    sustained_rise_bpm: float
    criterion_bpm: float
    ratio_30_15: float

    @property
    def criterion_met(self) -> bool | None:
        rise = round(self.sustained_rise_bpm, 1)  # as it is shown
        return None if math.isnan(rise + self.criterion_bpm) else rise >= self.criterion_bpm

    @property
    def cut_short(self) -> bool:
        """Whether the patient lay down before the time that the criterion allows was over."""
        return self.upright_s < CRITERION_WITHIN_S - _LEEWAY_S

    @property
    def verdict(self) -> str:
        if self.criterion_met is None:
            return "not assessed"
        if self.criterion_met:
            return "met"
        if self.cut_short:
            return f"not met in {format_time(self.upright_s)}"
        return "not met"


def criterion_for(age_years: float | None) -> float:
    """The rise in bpm; there is none for children under 12."""
    if age_years is None or age_years >= 20:
        return 30.0
    return 40.0 if age_years >= 12 else math.nan


def find_all(
    intervals: Intervals, segments: Segments, age_years: float | None, skip_s: float
) -> tuple[Findings, ...]:
    """Touching upright segments of one kind, as before and after a drug, are one period."""
    heart = _Heart(intervals)
    found = []
    for at, segment in enumerate(segments):
        if segment.kind not in UPRIGHT or (at and continues(segments[at - 1], segment)):
            continue
        last = at
        while last + 1 < len(segments) and continues(segments[last], segments[last + 1]):
            last += 1
        baseline = math.nan
        if (before := supine_before(segments, at)) is not None:
            end = segments[before].end_s
            baseline = heart.rate(
                max(measured_from(segments, before, skip_s), end - _BASELINE_S), end
            )
        moves = [s for s in segments[max(0, at - 1) : last + 2] if s.kind == "transition"]
        watched = (
            min([segment.start_s, *(s.start_s for s in moves)]),
            max([segments[last].end_s, *(s.end_s for s in moves)]) + _AFTERMATH_S,
        )
        found.append(_findings(heart, segment, segments[last].end_s, watched, baseline, age_years))
    return tuple(found)


class _Heart:
    """Every interval that truly happened, ectopic ones and confirmed pauses included."""

    def __init__(self, intervals: Intervals) -> None:
        self.intervals = intervals
        real = np.isin(intervals.flags, (Flag.OK, Flag.ECTOPIC))
        if intervals.from_ecg:  # the ECG shows that no beat was missed
            real |= np.isin(intervals.flags, (Flag.LONG, Flag.MISSED))
        confirmed = [pause.start_s for pause in intervals.pauses if pause.status == "pause"]
        real |= np.isin(intervals.beats_s[:-1], confirmed)
        self.rr_s = np.where(real, intervals.values, np.nan)
        self._beats = np.r_[0, np.cumsum(real)]
        self._seconds = np.r_[0, np.nancumsum(self.rr_s)]

    def rates(self, starts_s: Floats, ends_s: Floats) -> Floats:
        """NaN where less than half of the time is accounted for."""
        beats, seconds = (
            np.interp(ends_s, self.intervals.beats_s, total)
            - np.interp(starts_s, self.intervals.beats_s, total)
            for total in (self._beats, self._seconds)
        )
        return 60 * beats / np.where(seconds > 0.5 * (ends_s - starts_s), seconds, np.nan)

    def rate(self, start_s: float, end_s: float) -> float:
        return float(self.rates(np.array([start_s]), np.array([end_s]))[0])


def _findings(
    heart: _Heart,
    first: Segment,
    end_s: float,
    watched: tuple[float, float],
    baseline: float,
    age_years: float | None,
) -> Findings:
    start_s = first.start_s
    seen = heart.rr_s[heart.intervals.between(*watched)]
    extremes = rates_over_five_beats(seen)
    pauses = [p for p in heart.intervals.pauses if p.start_s < watched[1] and p.end_s > watched[0]]
    marks = (start_s + 60 * minute for minute in MINUTES)
    return Findings(
        first.label,
        end_s - start_s,
        baseline,
        tuple(
            heart.rate(t - _AT_MINUTE_S, min(t, end_s)) if t <= end_s + _LEEWAY_S else math.nan
            for t in marks
        ),
        float(extremes.max()) if len(extremes) else math.nan,
        float(extremes.min()) if len(extremes) else math.nan,
        max((p.duration_s for p in pauses if p.status == "pause"), default=math.nan),
        max((p.duration_s for p in pauses if p.status == "unverified"), default=math.nan),
        float(seen[seen > _SLOW_S].sum()),
        _sustained_rate(heart, start_s, min(end_s, start_s + CRITERION_WITHIN_S)) - baseline,
        criterion_for(age_years),
        _ratio_30_15(heart.intervals, watched[0]) if first.kind == "stand" else math.nan,
    )


def _sustained_rate(heart: _Heart, start_s: float, end_s: float) -> float:
    """The highest rate that every 10 s mean of some minute reaches. A spike cannot lift it."""
    if end_s - start_s < _SUSTAINED_S:
        return math.nan
    starts = np.arange(start_s, end_s - _SMOOTHED_S + 0.5)
    rates = heart.rates(starts, starts + _SMOOTHED_S)
    held = sliding_window_view(rates, _SUSTAINED_S - _SMOOTHED_S + 1).min(axis=1)
    return float(np.fmax.reduce(held))


def _ratio_30_15(intervals: Intervals, stood_s: float) -> float:
    """The longest interval of beats 20–40 over the shortest of 5–25, if all are clean."""
    first = intervals.between(stood_s, math.inf).start
    rr = intervals.usable[first : first + 40]
    return float(rr[19:].max() / rr[4:25].min()) if len(rr) == 40 else math.nan
