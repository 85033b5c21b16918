"""Classical and delayed orthostatic hypotension, judged on continuous pressure."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from spenra.concepts.coverage import Coverage
from spenra.concepts.findings import Criterion, Finding
from spenra.concepts.manoeuvres import Episode, Evidence
from spenra.pressure.baseline import Baseline, describe_fall, format_fall
from spenra.pressure.criteria import CLASSICAL, CLASSICAL_WITHIN_S, DELAYED, HOLDS_S
from spenra.pressure.falls import NEVER_ABOVE, Falls
from spenra.support.arrays import Bools, Floats
from spenra.support.text import capitalised
from spenra.support.timecode import format_duration, format_time
from spenra.values.spans import Span, runs

_LEAST_COVERED_PCT = 80.0  # many short holes leave too little for a negative
_LEAST_CUT_SHORT_S = 10  # at the limit on lying down; less may be a sway
_BOTH_NEED_S = CLASSICAL_WITHIN_S + HOLDS_S  # to see a fall that begins at 3 minutes hold


@dataclass(frozen=True, kw_only=True)
class DropTimes:
    """How a rapid drop limits the time that is judged. The times are infinite without one."""

    start_s: float = math.inf
    is_in_doubt: bool = False  # signal is missing around it, so it may be no drop or a later one
    slowing_s: float = math.inf  # when the heart slowed


@dataclass(frozen=True, kw_only=True)
class Hypotension:
    """Judges the two criteria in one upright period."""

    seen: Falls
    possible: Falls
    baseline: Baseline
    drop: DropTimes
    unseen: tuple[Span, ...]
    episode: Episode
    evidence: Evidence

    def classical(self) -> Finding:
        """A fall that begins within 3 minutes, and holds for a minute."""
        due_s = self.episode.start_s + CLASSICAL_WITHIN_S
        coverage = self._coverage(self.episode.start_s, _BOTH_NEED_S)
        falls = self.seen.largest_held(self._counted, begun_by_s=due_s)
        if (falls >= self.seen.limits).any():
            return self._met(CLASSICAL, falls, self.seen.begins_s(self._counted), coverage)
        if self._cut_short_from_s <= due_s:
            return self._cut_short(CLASSICAL, coverage)
        if self._judged_s(_BOTH_NEED_S) < HOLDS_S:
            return CLASSICAL.not_assessed(self._why_too_short("a minute"))
        worst = self.possible.largest_held(self._possibly_counted, begun_by_s=due_s)
        return self._not_met(CLASSICAL, falls, worst, coverage, _BOTH_NEED_S)

    def delayed(self, classical: Finding) -> Finding:
        """A fall that begins later, and holds for a minute."""
        if classical.is_met:
            return self._delayed_after(classical)
        # A minute that starts so early can still first reach the limit after 3 minutes.
        from_s = self.episode.start_s + CLASSICAL_WITHIN_S - HOLDS_S / 2
        coverage = self._coverage(from_s, math.inf)
        is_late = self.seen.seconds >= from_s
        falls = self.seen.largest_held(self._counted & is_late)
        if (falls >= self.seen.limits).any():
            return self._met(DELAYED, falls, self.seen.begins_s(self._counted), coverage)
        if self._cut_short_from_s > self.episode.start_s + CLASSICAL_WITHIN_S:
            return self._cut_short(DELAYED, coverage)
        if self._judged_s(math.inf) < _BOTH_NEED_S:
            return DELAYED.not_assessed(self._why_too_short("4 minutes"))
        worst = self.possible.largest_held(self._possibly_counted & is_late)
        return self._not_met(DELAYED, falls, worst, coverage, math.inf)

    def _delayed_after(self, classical: Finding) -> Finding:
        """After a classical fall, only a new one counts, once the pressure has recovered."""
        coverage = self._coverage(self.episode.start_s, math.inf)
        is_down = (self.seen.falls >= NEVER_ABOVE * self.seen.limits[:, None]).any(axis=0)
        is_down |= np.isnan(self.seen.falls[0]) | (self.seen.seconds <= classical.at_s)
        was_down_lately = maximum_filter1d(is_down, HOLDS_S, origin=(HOLDS_S - 1) // 2)
        has_recovered = np.maximum.accumulate(~was_down_lately)
        is_late = self.seen.seconds > self.episode.start_s + CLASSICAL_WITHIN_S
        counted = self._counted & has_recovered & is_late
        falls = self.seen.largest_held(counted)
        if (falls >= self.seen.limits).any():
            return self._met(DELAYED, falls, self.seen.begins_s(counted), coverage)
        if self._judged_s(math.inf) < HOLDS_S:
            return DELAYED.not_assessed(self._why_too_short("4 minutes"))
        worst = self.possible.largest_held(self._possibly_counted & has_recovered & is_late)
        could_be_hidden = (
            bool(coverage.gaps)
            or (has_recovered.any() and (worst >= self.possible.limits).any())
            or classical.value - self.baseline.doubt.max() < classical.limit
        )
        return DELAYED.not_met(
            "The fall began within 3 minutes, so it counts as classical.",
            value=math.nan,
            limit=float(self.seen.limits[0]),
            coverage=coverage,
            could_be_hidden=bool(could_be_hidden),
        )

    @property
    def _counted(self) -> Bools:
        return self.seen.minutes_that_count(self.drop.start_s, self.drop.slowing_s)

    @property
    def _possibly_counted(self) -> Bools:
        if self.drop.is_in_doubt:
            return self.possible.minutes_before(math.inf)
        return self.possible.minutes_that_count(self.drop.start_s, self.drop.slowing_s)

    def _judged_s(self, within_s: float) -> float:
        end_s = min(self.episode.passive_end_s(within_s), self.drop.start_s)
        return end_s - self.episode.start_s

    def _coverage(self, start_s: float, within_s: float) -> Coverage:
        return self.episode.coverage(
            "pressure",
            start_s=start_s,
            end_s=self.episode.start_s + self._judged_s(within_s),
            unseen=self.unseen,
            evidence=self.evidence,
        )

    @property
    def _cut_short_from_s(self) -> float:
        """The start of a fall that lying down ended before it could hold; NaN where none did."""
        ends_by_lying_down = min(self.drop.start_s, self.episode.drug_s) >= self.episode.end_s
        ends_by_lying_down &= math.isinf(self.drop.start_s) and not self.episode.unrecorded_s
        at_limit = self.seen.at_limit
        if not ends_by_lying_down or not at_limit.any():
            return math.nan
        first, end = runs(at_limit)[-1].tolist()
        lasts_to_the_end = len(at_limit) - end < _LEAST_CUT_SHORT_S / 2
        if lasts_to_the_end and end - first >= _LEAST_CUT_SHORT_S:
            return float(self.seen.seconds[first])
        return math.nan

    def _cut_short(self, criterion: Criterion, coverage: Coverage) -> Finding:
        from_s = self._cut_short_from_s
        reason = (
            f"The pressure was down by the limit from {format_time(from_s)}, but the time upright "
            f"ended {format_duration(self.episode.end_s - from_s)} later, before it could hold for "
            "a minute."
        )
        return criterion.suspected(reason, at_s=from_s, coverage=coverage)

    def _why_too_short(self, needed: str) -> str:
        if self.drop.start_s >= self.episode.passive_end_s():
            return self.episode.why_too_short(needed)
        before = format_duration(max(0.0, self.drop.start_s - self.episode.start_s))
        return f"The rapid drop began after {before} upright, and the criterion needs {needed}."

    def _met(
        self, criterion: Criterion, falls: Floats, begins_s: float, coverage: Coverage
    ) -> Finding:
        row = 0 if falls[0] >= self.seen.limits[0] else 1
        upright = format_duration(begins_s - self.episode.start_s)
        reason = (
            f"{capitalised(describe_fall(self.baseline, row, falls[row]))}. The fall began at "
            f"{format_time(begins_s)}, after {upright} upright, and held for a minute or more."
        )
        if any(s.start_s < begins_s <= s.end_s + HOLDS_S / 2 for s in self.unseen):
            reason += " It may have begun earlier, while the signal was missing."
        return criterion.met(
            reason + self._about_the_baseline,
            value=float(falls[row]),
            limit=float(self.seen.limits[row]),
            at_s=begins_s,
            coverage=coverage,
        )

    def _not_met(
        self,
        criterion: Criterion,
        falls: Floats,
        worst: Floats,
        coverage: Coverage,
        within_s: float,
    ) -> Finding:
        fall = max(0.0, float(falls[0])) if np.isfinite(falls[0]) else math.nan
        reason = ""
        if fall >= 0.5:
            limit = self.seen.limits[0]
            reason = (
                f"The largest systolic fall that held for a minute was {format_fall(fall, limit)} "
                f"mmHg, against a limit of {limit:.0f}."
            )
        elif math.isfinite(fall):
            reason = "The systolic pressure did not stay under its supine level for a minute."
        if np.isnan(self.baseline.supine[1]):
            reason += " There is no diastolic pressure, whose fall would count too."
        could_be_hidden = (worst >= self.possible.limits).any() or coverage.pct < _LEAST_COVERED_PCT
        return criterion.not_met(
            (reason + self._about_the_baseline).strip(),
            value=fall,
            limit=float(self.seen.limits[0]),
            coverage=coverage,
            could_be_hidden=bool(could_be_hidden),
            scope=self._scope(within_s),
        )

    def _scope(self, within_s: float) -> str:
        """Say where a drop or a drug ended the time that was judged."""
        passive_end_s = self.episode.passive_end_s(within_s)
        if self.drop.start_s < passive_end_s:
            return "before the drop"
        if self.episode.drug_s == passive_end_s:
            return "before the drug"
        if passive_end_s < self.episode.start_s + CLASSICAL_WITHIN_S:
            return f"in {format_duration(passive_end_s - self.episode.start_s)} upright"
        return ""

    @property
    def _about_the_baseline(self) -> str:
        if self.baseline.by_cuff:
            return " The supine pressure is a cuff's, which may differ from the continuous one."
        return ""
