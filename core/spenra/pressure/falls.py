"""The fall of continuous pressure from supine, at each second of an upright period."""

import math
from functools import cached_property

import numpy as np
from scipy.ndimage import median_filter, minimum_filter1d

from spenra.concepts.manoeuvres import Episode, Evidence
from spenra.pressure.baseline import Baseline
from spenra.pressure.course import MEAN_S, pressures_at, unseen_spans
from spenra.pressure.criteria import CLASSICAL_WITHIN_S, HOLDS_S, SUSTAINED_S
from spenra.support.arrays import Bools, Floats
from spenra.values.pulses import Pulses
from spenra.values.spans import Span, overlapping, runs

NEVER_ABOVE = 0.5  # of the limit; pressure sways by more than a just-sufficient fall exceeds it


class Falls:
    """Rows are systolic and diastolic, and columns the seconds of the passive phase."""

    def __init__(self, seconds: np.ndarray, falls: Floats, limits: Floats) -> None:
        self.seconds, self.falls, self.limits = seconds, falls, limits

    @cached_property
    def held(self) -> Floats:
        """The largest fall that holds for the minute that starts at each second.

        A fall holds where the minute's median reaches it, and no second is short of half of it.
        """
        ahead = {"size": HOLDS_S, "origin": -(HOLDS_S // 2), "mode": "constant", "cval": -np.inf}
        rows = np.nan_to_num(self.falls, nan=-np.inf, posinf=np.inf, neginf=-np.inf)
        if rows.shape[1] < HOLDS_S:
            return np.full(rows.shape, -np.inf)
        medians = np.array([median_filter(row, **ahead) for row in rows])
        return np.minimum(medians, minimum_filter1d(rows, **ahead) / NEVER_ABOVE)

    @property
    def at_limit(self) -> Bools:
        """The seconds at which either pressure is down by its limit."""
        return np.logical_or(*(self.falls >= self.limits[:, None]))

    def sustained(self, until_s: float = math.inf) -> list[Span]:
        """Where one minute after another holds, for 3 minutes or more, before a moment."""
        holds = (self.held >= self.limits[:, None]).any(axis=0) & self.minutes_before(until_s)
        spans = [
            Span(float(self.seconds[first]), float(self.seconds[end - 1] + HOLDS_S), "")
            for first, end in runs(holds).tolist()
        ]
        return [span for span in spans if span.duration_s >= SUSTAINED_S]

    def minutes_before(self, until_s: float) -> Bools:
        """The seconds at which a minute starts that is over by a moment."""
        return self.seconds + HOLDS_S <= until_s + 1

    def minutes_that_count(self, drop_s: float, slowing_s: float) -> Bools:
        """Those before a drop, and those of a fall that was stood for 3 minutes, drop or not."""
        counted = self.minutes_before(drop_s)
        for span in self.sustained(slowing_s):
            counted |= (self.seconds >= span.start_s) & self.minutes_before(span.end_s)
        return counted

    def largest_held(self, counted: Bools, begun_by_s: float = math.inf) -> Floats:
        """Each row's largest fall that holds in a counted minute, and has begun by a moment."""
        early = np.where(self.seconds <= begun_by_s, self.falls, -np.inf)
        reached_in_time = np.fmax.accumulate(early[:, ::-1], axis=1)[:, ::-1]
        held = np.where(counted, np.fmin(self.held, reached_in_time), -np.inf)
        return held.max(axis=1, initial=-np.inf)

    def begins_s(self, counted: Bools) -> float:
        """When the first fall that holds in a counted minute reaches its limit, or NaN."""
        moments_s = []
        for held, falls, limit in zip(self.held, self.falls, self.limits, strict=True):
            if len(minutes := np.flatnonzero(counted & (held >= limit))):
                at = minutes[0] + int((falls[minutes[0] :] >= limit).argmax())
                moments_s.append(float(self.seconds[at]))
        return min(moments_s, default=math.nan)


def seen_and_possible_falls(
    pulses: Pulses, baseline: Baseline, episode: Episode, evidence: Evidence
) -> tuple[Falls, Falls]:
    """The falls as they were seen, and at their worst wherever the signal is missing."""
    end_s = max(episode.passive_end_s(), episode.passive_end_s(CLASSICAL_WITHIN_S + HOLDS_S))
    end_s = min(end_s, episode.drug_s - MEAN_S / 2)  # so that no mean reaches past the drug
    seconds = np.arange(math.ceil(episode.start_s), max(0, math.floor(end_s) + 1))
    falls = baseline.falls(pressures_at(pulses, seconds))
    unseen = unseen_spans(pulses, evidence.duration_s)
    means_from_s: Floats = seconds.astype(np.float64) - MEAN_S / 2
    is_missing = overlapping(means_from_s, means_from_s + MEAN_S, unseen) | np.isnan(falls)
    worst = np.where(is_missing, np.inf, falls + baseline.doubt[:, None])
    return Falls(seconds, falls, baseline.limits), Falls(seconds, worst, baseline.lowest_limits)
