"""The heart rate as it truly was, with ectopic beats and asystoles, for the findings."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from spenra.hrv.time_domain import EXTREME_BEATS, rates_over_five_beats
from spenra.support.arrays import Floats
from spenra.values.intervals import PAUSE_S, SAME_BEAT_S, Intervals, Pause, longest_s
from spenra.values.measures import Values
from spenra.values.series import Flag
from spenra.values.spans import Span, merged, runs, without

SLOW_S = 60 / 40  # a longer interval is a rate under 40 bpm
SHORTEST_BASELINE_S = 25.0  # of signal; a few breaths and two 10 s waves

_FAINT_SHARE = 0.75  # of the supine rate; lying down brings the rate a little under it
_LEAST_SEEN_SHARE = 0.5  # of a window, for it to have a rate


class Heart:
    """Every interval that truly happened."""

    def __init__(self, intervals: Intervals) -> None:
        self.intervals = intervals
        self.rr_s = np.where(intervals.happened, intervals.values, np.nan)
        self._beats_so_far = np.r_[0, np.cumsum(intervals.happened)]
        self._seconds_so_far = np.r_[0, np.nancumsum(self.rr_s)]

    def rates(self, starts_s: Floats, ends_s: Floats) -> Floats:
        """The mean rate of each window in bpm; NaN where less than half of it was seen."""
        beats = self._between(self._beats_so_far, starts_s, ends_s)
        seconds = self._between(self._seconds_so_far, starts_s, ends_s)
        is_seen = (seconds > _LEAST_SEEN_SHARE * (ends_s - starts_s)) & (seconds > 0)
        return 60 * beats / np.where(is_seen, seconds, np.nan)

    def rate(self, start_s: float, end_s: float) -> float:
        """The mean rate of one window."""
        return float(self.rates(np.array([start_s]), np.array([end_s]))[0])

    def seen_s(self, start_s: float, end_s: float) -> float:
        """How much of a window lies under intervals that happened."""
        return float(self._between(self._seconds_so_far, np.array(start_s), np.array(end_s)))

    def _between(self, so_far: Floats, starts_s: Floats, ends_s: Floats) -> Floats:
        beats_s = self.intervals.beats_s
        return np.interp(ends_s, beats_s, so_far) - np.interp(starts_s, beats_s, so_far)

    def peak_bpm(self, start_s: float, end_s: float) -> float:
        """The fastest rate over five beats."""
        rates = rates_over_five_beats(self.rr_s[self.intervals.between(start_s, end_s)])
        return float(max(rates, default=math.nan))

    def slowest(self, start_s: float, end_s: float) -> Values:
        """How slow the heart was in a window. This is the one rule for each of these figures.

        Those named `at_least` and `at_most` hold if every unverified pause is real.
        """
        pauses = self.intervals.pauses_touching(start_s, end_s)
        certain = [pause for pause in pauses if pause.status == "pause"]
        possible = [pause for pause in pauses if pause.status != "signal_loss"]
        lowest_bpm, slow_s = self._lowest_rate_and_slow_time(start_s, end_s, certain)
        at_least_bpm, at_most_s = self._lowest_rate_and_slow_time(start_s, end_s, possible)
        slow_s += sum(pause.slow_by_witness_s for pause in pauses if pause not in certain)
        at_most_s += sum(pause.slow_by_witness_s for pause in pauses if pause not in possible)
        return Values.of(
            lowest_hr_bpm=lowest_bpm,
            lowest_hr_at_least_bpm=at_least_bpm,
            under_40_bpm_s=slow_s,
            under_40_bpm_at_most_s=at_most_s,
            longest_pause_s=longest_s(pauses, "pause"),
            longest_unverified_s=longest_s(pauses, "unverified"),
        )

    def slowest_before_lying(
        self, start_s: float, end_s: float, lying_from_s: float, supine_bpm: float
    ) -> Values:
        """The same, but the lowest rate is not that of a heart which only rests again.

        The time after lying down counts where a faint goes on in it: where the rate is under
        40 bpm, or well under the supine one.
        """
        values = self.slowest(start_s, end_s)
        if lying_from_s >= end_s:
            return values
        lying = self.slowest(lying_from_s, end_s)
        is_slow = lying["lowest_hr_at_least_bpm"] < _FAINT_SHARE * supine_bpm
        if is_slow or lying["under_40_bpm_at_most_s"] > 0:
            upright_bpm = self.slowest(start_s, lying_from_s)["lowest_hr_at_least_bpm"]
            is_later = not upright_bpm <= values["lowest_hr_at_least_bpm"]
            return values | Values.of(lowest_hr_is_lying=is_later)
        upright = self.slowest(start_s, lying_from_s)
        keys = "lowest_hr_bpm", "lowest_hr_at_least_bpm"
        return values | Values.of(**{key: upright[key] for key in keys})

    def _lowest_rate_and_slow_time(
        self, start_s: float, end_s: float, pauses: Sequence[Pause]
    ) -> tuple[float, float]:
        """Count these pauses in full, whether or not a beat closes them."""
        seen_s = self.rr_s[self.intervals.between(start_s, end_s)]
        rates = rates_over_five_beats(seen_s).tolist()
        rates += [self._rate_ending_with(pause) for pause in pauses]
        slow_s = float(seen_s[(seen_s > SLOW_S) & (seen_s < PAUSE_S)].sum())
        slow_s += sum(pause.duration_s for pause in pauses)
        return min(rates, default=math.nan), slow_s

    def _rate_ending_with(self, pause: Pause) -> float:
        """The rate over a pause and the four intervals that were last seen before it."""
        earlier_s = self.rr_s[self.intervals.between(-math.inf, pause.start_s)]
        last_s = earlier_s[np.isfinite(earlier_s)][1 - EXTREME_BEATS :]
        return float(60 * (len(last_s) + 1) / (last_s.sum() + pause.duration_s))

    @cached_property
    def without_a_rate(self) -> list[Span]:
        """The stretches of 3 s or more in which the intervals are not known."""
        return self._long_stretches(self._spans_of(~self.intervals.happened), ("calibration",))

    @cached_property
    def without_beats(self) -> list[Span]:
        """The stretches of 3 s or more in which no beat could be seen, so an asystole could hide.

        What was detected in unreadable ECG may be no beat at all.
        """
        intervals = self.intervals
        stretches = self._spans_of((intervals.flags >= Flag.PAUSE) & ~intervals.happened)
        stretches += [
            Span(pause.start_s, pause.end_s, "")
            for pause in intervals.pauses
            if pause.open or pause.status != "pause"
        ]
        return self._long_stretches(stretches, ("refuted", "calibration"))

    def _spans_of(self, unknown: np.ndarray) -> list[Span]:
        """The time under these intervals, and all time before the first beat and after the last."""
        beats_s = self.intervals.beats_s
        spans = [Span(start_s, end_s, "") for start_s, end_s in beats_s[runs(unknown)].tolist()]
        first_s, last_s = float(beats_s[0]), float(beats_s[-1])
        return [Span(-math.inf, first_s, ""), *spans, Span(last_s, math.inf, "")]

    def _long_stretches(self, stretches: list[Span], harmless: tuple[str, ...]) -> list[Span]:
        beating = [span for span in self.intervals.spans if span.cause in harmless]
        left = without(merged(stretches, SAME_BEAT_S), beating)
        return [span for span in left if span.duration_s >= PAUSE_S]


@lru_cache(maxsize=2)  # a drag asks again at each step
def heart_of(intervals: Intervals) -> Heart:
    """The heart of a series of intervals."""
    return Heart(intervals)
