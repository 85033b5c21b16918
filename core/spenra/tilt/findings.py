"""What the heart rate did in each upright period. These are measurements and no diagnosis."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spenra.hrv.time_domain import rates_over_five_beats
from spenra.support.arrays import Floats
from spenra.support.timecode import format_time
from spenra.tilt.periods import Period, upright_periods
from spenra.tilt.segments import Segments, measured_from
from spenra.values.intervals import PAUSE_S, SAME_BEAT_S, Intervals, Pause, longest_s
from spenra.values.series import Flag
from spenra.values.spans import Span, merged, runs, without

MINUTES = (1, 3, 5, 10)
CRITERION_WITHIN_S, SUSTAINED_S = 600.0, 60
ADULT_RISE_BPM, ADOLESCENT_RISE_BPM = 30.0, 40.0

LEAST_COVERED_PCT = 80.0
"""Of the time that the criterion looks at. With less, a rise could hide in what was not seen."""

_BASELINE_S, _SHORTEST_BASELINE_S = 300.0, 25.0
AT_MINUTE_S = 30.0  # the rate at a minute is that of the seconds leading up to it
_SMOOTHED_S = 10
_REMEMBERED_PERIODS = 12
SLOW_S = 60 / 40
LEEWAY_S = 5.0  # a tilt that was noted as ending at 9:57 is one of 10 minutes


@dataclass(frozen=True)
class Findings:
    """NaN is a value that the data do not give."""

    label: str  # of the period's first segment
    upright_s: float
    supine_hr_bpm: float
    hr_at_minute_bpm: tuple[float, ...]  # one for each of `MINUTES`
    peak_hr_bpm: float  # these five run from the way up until a while after the way down
    lowest_hr_bpm: float
    longest_pause_s: float  # among the confirmed ones
    longest_unverified_s: float
    under_40_bpm_s: float
    sustained_rise_bpm: float
    criterion_bpm: float  # the adult limit where the age is not known
    ratio_30_15: float
    covered_pct: float  # of the first 10 minutes upright, by beats that truly happened
    possible_rise_bpm: float  # the sustained rise if each hole had the higher rate beside it
    age_known: bool
    longest_unseen_s: float  # a stretch in which beats could not be seen, so a pause may hide
    longest_unseen_at_s: float
    suggested: bool  # the period is only suggested by the heart rate
    mean_rise_bpm: float  # the highest mean of a minute, which a brief surge can lift

    @property
    def criterion_met(self) -> bool | None:
        return self.meets(self.criterion_bpm)

    def meets(self, limit_bpm: float) -> bool | None:
        """None where too little was seen to say. A rise that was seen counts, whatever was not."""
        if math.isnan(self.sustained_rise_bpm + limit_bpm):
            return None
        if round(self.sustained_rise_bpm, 1) >= limit_bpm:  # as it is shown
            return True
        could_hide = round(self.possible_rise_bpm, 1) >= limit_bpm
        return None if could_hide or self.covered_pct < LEAST_COVERED_PCT else False

    @property
    def reaches_the_limit_on_average(self) -> bool:
        """Whether a reader of one-minute means would come to the other verdict."""
        return self.criterion_met is False and round(self.mean_rise_bpm, 1) >= self.criterion_bpm

    @property
    def may_hide_a_longer_pause(self) -> bool:
        return round(self.longest_unseen_s, 1) > round(np.nan_to_num(self.longest_pause_s), 1)

    @property
    def cut_short(self) -> bool:
        """Whether the patient lay down before the time that the criterion allows was over."""
        return self.upright_s < CRITERION_WITHIN_S - LEEWAY_S

    def verdict(self, limit_bpm: float) -> str:
        met = self.meets(limit_bpm)
        if met is None:
            return "not assessed"
        if met:
            return "met"
        return f"not met in {format_time(self.upright_s)}" if self.cut_short else "not met"


def criterion_for(age_years: float | None) -> float:
    """The rise in bpm; there is none for children under 12."""
    if age_years is None or age_years >= 20:
        return ADULT_RISE_BPM
    return ADOLESCENT_RISE_BPM if age_years >= 12 else math.nan


def find_all(
    intervals: Intervals, segments: Segments, age_years: float | None, skip_s: float
) -> tuple[Findings, ...]:
    """One for each upright period."""
    return tuple(
        _of_a_period(intervals, period, baseline_of(segments, period, skip_s), age_years)
        for period in upright_periods(segments)
    )


@lru_cache(maxsize=_REMEMBERED_PERIODS)  # a drag moves only one of them
def _of_a_period(
    intervals: Intervals,
    period: Period,
    baseline_s: tuple[float, float] | None,
    age_years: float | None,
) -> Findings:
    heart, baseline = Heart(intervals), math.nan
    if baseline_s and heart.seen_s(*baseline_s) >= _SHORTEST_BASELINE_S:
        baseline = heart.rate(*baseline_s)
    return _findings(heart, period, baseline, age_years)


def baseline_of(segments: Segments, period: Period, skip_s: float) -> tuple[float, float] | None:
    """The last minutes supine."""
    if period.baseline is None:
        return None
    end_s = min(segments[period.baseline].end_s, period.start_s)
    return max(measured_from(segments, period.baseline, skip_s), end_s - _BASELINE_S), end_s


class Heart:
    """Every interval that truly happened, ectopic ones and confirmed pauses included."""

    def __init__(self, intervals: Intervals) -> None:
        self.intervals = intervals
        real = intervals.happened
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

    def seen_s(self, start_s: float, end_s: float) -> float:
        first, last = np.interp((start_s, end_s), self.intervals.beats_s, self._seconds)
        return float(last - first)

    def rate(self, start_s: float, end_s: float) -> float:
        return float(self.rates(np.array([start_s]), np.array([end_s]))[0])


def _findings(heart: Heart, period: Period, baseline: float, age_years: float | None) -> Findings:
    first, start_s, end_s = period.first, period.start_s, period.end_s
    watched = period.watched_s
    judged_s = min(end_s - start_s, CRITERION_WITHIN_S)
    sustained, possible = _sustained_rates(heart, start_s, start_s + judged_s)
    seen = heart.rr_s[heart.intervals.between(*watched)]
    extremes = rates_over_five_beats(seen)
    pauses = heart.intervals.pauses_touching(*watched)
    marks = (start_s + 60 * minute for minute in MINUTES)
    return Findings(
        first.label,
        end_s - start_s,
        baseline,
        tuple(
            heart.rate(t - AT_MINUTE_S, min(t, end_s)) if t <= end_s + LEEWAY_S else math.nan
            for t in marks
        ),
        float(extremes.max()) if len(extremes) else math.nan,
        float(extremes.min()) if len(extremes) else math.nan,
        longest_s(pauses, "pause"),
        longest_s(pauses, "unverified"),
        float(seen[seen > SLOW_S].sum())
        + sum(
            p.duration_s for p in pauses if p.status == "pause" and _is_partial(p, heart.intervals)
        ),
        sustained - baseline,
        criterion_for(age_years),
        _ratio_30_15(heart.intervals, watched[0]) if first.kind == "stand" else math.nan,
        100 * heart.seen_s(start_s, start_s + judged_s) / judged_s if judged_s else 0.0,
        possible - baseline,
        age_years is not None,
        *_longest_unseen(heart.intervals, watched),
        first.suggested,
        _highest_mean_rate(heart, start_s, start_s + judged_s) - baseline,
    )


def _is_partial(pause: Pause, intervals: Intervals) -> bool:
    """Whether it is not among the intervals that happened, being no whole interval."""
    return pause.open or pause.start_s not in intervals.beats_s


def _longest_unseen(intervals: Intervals, watched_s: tuple[float, float]) -> tuple[float, float]:
    """Its length and start. What was detected in unreadable ECG may be no beat at all."""
    unseen = intervals.beats_s[runs((intervals.flags >= Flag.PAUSE) & ~intervals.happened)]
    stretches = [Span(start_s, end_s, "") for start_s, end_s in unseen.tolist()]
    stretches += [
        Span(pause.start_s, pause.end_s, "")
        for pause in intervals.pauses
        if pause.open or pause.status != "pause"
    ]
    beating = [span for span in intervals.spans if span.cause in ("refuted", "calibration")]
    found = [
        (span.end_s - span.start_s, span.start_s)
        for span in without(merged(stretches, SAME_BEAT_S), beating)
        if span.start_s < watched_s[1] and span.end_s > watched_s[0]
    ]
    return max((each for each in found if each[0] >= PAUSE_S), default=(math.nan, math.nan))


def _sustained_rates(heart: Heart, start_s: float, end_s: float) -> tuple[float, float]:
    """The highest rate that every 10 s mean of some minute reaches, so that no spike can lift it.

    First as it was seen, and then with each hole filled by the higher of the rates beside it.
    """
    if end_s - start_s < SUSTAINED_S:
        return math.nan, math.nan
    starts = np.arange(start_s, end_s - _SMOOTHED_S + 0.5)
    rates = heart.rates(starts, starts + _SMOOTHED_S)
    filled = rates.copy()
    for first, last in runs(np.isnan(rates)).tolist():
        filled[first:last] = np.fmax.reduce(rates[max(0, first - 1) : last + 1])
    minutes = sliding_window_view([rates, filled], SUSTAINED_S - _SMOOTHED_S + 1, axis=1)
    seen, possible = np.fmax.reduce(minutes.min(axis=2), axis=1).tolist()
    return seen, possible


def _highest_mean_rate(heart: Heart, start_s: float, end_s: float) -> float:
    starts = np.arange(start_s, end_s - SUSTAINED_S + 0.5)
    return float(np.fmax.reduce(heart.rates(starts, starts + SUSTAINED_S), initial=math.nan))


def _ratio_30_15(intervals: Intervals, stood_s: float) -> float:
    """The longest interval of beats 20–40 over the shortest of 5–25, if all are clean."""
    first = intervals.between(stood_s, math.inf).start
    rr = intervals.usable[first : first + 40]
    return float(rr[19:].max() / rr[4:25].min()) if len(rr) == 40 else math.nan
