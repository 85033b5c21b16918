"""Orthostatic hypotension and the rapid drop, judged on cuff readings."""

import math
from dataclasses import dataclass

import numpy as np

from spenra.beats.heart import Heart
from spenra.concepts.coverage import Coverage
from spenra.concepts.findings import Criterion, Finding
from spenra.concepts.manoeuvres import Episode, Evidence
from spenra.pressure.baseline import Baseline, describe_fall
from spenra.pressure.criteria import (
    CLASSICAL,
    CLASSICAL_WITHIN_S,
    DELAYED,
    DROP,
    DROP_BY_MMHG,
    HOLDS_S,
    SUSTAINED_S,
)
from spenra.pressure.drop import AROUND_S
from spenra.pressure.drop_finding import circumstances
from spenra.pressure.low_spells import low_limit
from spenra.pressure.measures import format_pressure
from spenra.support.arrays import Bools, Floats
from spenra.support.timecode import format_duration, format_time
from spenra.values.measures import Values
from spenra.values.spans import Span, covered_s

READING_TAKES_S = 30.0

_CLASSICAL_BY_S = CLASSICAL_WITHIN_S + READING_TAKES_S
_VOUCHES_FOR_S = 70.0  # on either side; readings are taken at 1 and 3 minutes, give or take
_LONGEST_UNREAD_S = 330.0  # later on they are taken every 5 minutes


@dataclass(frozen=True, eq=False, kw_only=True)
class CuffReadings:
    """The readings that count in one upright period."""

    times_s: Floats
    pressures: Floats  # systolic and diastolic, one a row
    baseline: Baseline
    episode: Episode

    def classical(self) -> Finding:
        """A low reading within 3 minutes, unless the next one is normal."""
        early = self._is_passive & (self._upright_s <= _CLASSICAL_BY_S)
        end_s = self.episode.passive_end_s(CLASSICAL_WITHIN_S)
        coverage = self._coverage(self.episode.start_s, end_s)
        if (found := early & self._is_low & ~self._next_is_normal).any():
            return self._met(CLASSICAL, int(found.argmax()), coverage)
        if end_s - self.episode.start_s < HOLDS_S:
            return CLASSICAL.not_assessed(self.episode.why_too_short("a minute"))
        if not early.any():
            reason = "No cuff reading was taken in the first 3 minutes upright."
            return CLASSICAL.not_assessed(reason)
        ends_too_soon = self.times_s[early].max() + _VOUCHES_FOR_S < end_s
        return self._not_met(CLASSICAL, early, coverage, could_be_hidden=ends_too_soon)

    def delayed(self, classical: Finding) -> Finding:
        """A later low reading, where the next one is low too or the patient stands on."""
        late = self._is_passive & (self._upright_s > _CLASSICAL_BY_S)
        from_s, end_s = self.episode.start_s + CLASSICAL_WITHIN_S, self.episode.passive_end_s()
        coverage = self._coverage(from_s, end_s)
        is_new = np.ones(len(late), bool)
        if classical.is_met:
            has_recovered = ~self._is_low & (self.times_s > classical.at_s)
            is_new = np.maximum.accumulate(has_recovered)
        if (found := late & is_new & self._is_low & ~self._next_is_normal).any():
            first = int(found.argmax())
            if found.sum() > 1 or min(end_s, self.episode.end_s) - self.times_s[first] >= HOLDS_S:
                return self._met(DELAYED, first, coverage)
            reason = f"{self._describe(first)} No later reading shows whether that held."
            return DELAYED.suspected(reason, at_s=float(self.times_s[first]), coverage=coverage)
        if classical.is_met:
            reason = "The fall began within 3 minutes, so it counts as classical."
            return DELAYED.not_met(reason, value=math.nan, coverage=coverage, could_be_hidden=False)
        if end_s - from_s < HOLDS_S:
            return DELAYED.not_assessed(self.episode.why_too_short("4 minutes"))
        if not late.any():
            return DELAYED.not_assessed("No cuff reading was taken after 3 minutes upright.")
        unread_s = np.diff(np.r_[from_s, self.times_s[late], end_s]).max()
        return self._not_met(DELAYED, late, coverage, could_be_hidden=unread_s > _LONGEST_UNREAD_S)

    def drop(self, heart: Heart, evidence: Evidence) -> tuple[Values, Finding] | None:
        """A last reading so low that it ended the tilt. Readings can never rule a drop out."""
        level = self.baseline.supine[0]
        systolic = self.pressures[0]
        is_deep = (systolic < low_limit(level)) & (level - systolic >= DROP_BY_MMHG)
        upright = np.flatnonzero(self.times_s <= self.episode.end_s)
        normal = upright[~is_deep[upright]]
        deep = np.flatnonzero(is_deep & (np.arange(len(is_deep)) > max(normal, default=-1)))
        if not len(deep):
            return None
        start_s = float(self.times_s[deep[0]])
        if min(self.episode.end_s, self.episode.drug_s) - start_s >= SUSTAINED_S:
            return None
        lowest = int(deep[systolic[deep].argmin()])
        at_s = float(self.times_s[lowest])
        values = Values.of(
            drop_start_s=start_s,
            drop_lowest_at_s=at_s,
            drop_lowest_sbp_mmhg=systolic[lowest],
            drop_lowest_dbp_mmhg=self.pressures[1, lowest],
            drop_level_before_mmhg=level,
        )
        values |= circumstances(values, at_s + AROUND_S, heart, self.episode, evidence)
        finding = DROP.met(
            f"The cuff read {format_pressure(*self.pressures[:, lowest])} mmHg at "
            f"{format_time(at_s)}. When the fall began, and how deep it went, is not known.",
            value=float(systolic[lowest]),
            limit=float(low_limit(level)),
            at_s=start_s,
            coverage=self._coverage(self.episode.start_s, self.episode.end_s),
        )
        return values, finding

    @property
    def _upright_s(self) -> Floats:
        return self.times_s - self.episode.start_s

    @property
    def _is_passive(self) -> Bools:
        return (self._upright_s > 0) & (
            self.times_s <= min(self.episode.end_s, self.episode.drug_s)
        )

    @property
    def _falls(self) -> Floats:
        return self.baseline.falls(self.pressures)

    @property
    def _is_low(self) -> Bools:
        return np.logical_or(*(self._falls >= self.baseline.limits[:, None]))

    @property
    def _next_is_normal(self) -> Bools:
        is_normal = self._is_passive & ~self._is_low
        return np.r_[is_normal[1:], False][: len(is_normal)]

    def _coverage(self, start_s: float, end_s: float) -> Coverage:
        """A reading covers the half minute that it takes."""
        if end_s <= start_s:
            return Coverage(pct=0.0)
        taken = [
            Span(max(start_s, at_s - READING_TAKES_S), min(end_s, at_s), "")
            for at_s in self.times_s.tolist()
            if start_s < at_s < end_s + READING_TAKES_S
        ]
        pct = 100 * covered_s(taken) / (end_s - start_s)
        return Coverage(pct=pct, caveat="The pressure between and after the readings is not known.")

    def _row_that_fell(self, at: int) -> int:
        """Of a low reading: the systolic one where that reached its limit, else the diastolic."""
        return 0 if self._falls[0, at] >= self.baseline.limits[0] else 1

    def _describe(self, at: int) -> str:
        row = self._row_that_fell(at)
        return (
            f"The cuff read {format_pressure(*self.pressures[:, at])} mmHg at "
            f"{format_time(self.times_s[at])}, after {format_duration(self._upright_s[at])} "
            f"upright, so {describe_fall(self.baseline, row, self._falls[row, at])}."
        )

    def _met(self, criterion: Criterion, at: int, coverage: Coverage) -> Finding:
        row = self._row_that_fell(at)
        reason = self._describe(at)
        if not self._is_passive[at + 1 :].any():
            reason += " No later reading shows whether that held."
        return criterion.met(
            reason,
            value=float(self._falls[row, at]),
            limit=float(self.baseline.limits[row]),
            at_s=float(self.times_s[at]),
            coverage=coverage,
        )

    def _not_met(
        self, criterion: Criterion, judged: Bools, coverage: Coverage, *, could_be_hidden: bool
    ) -> Finding:
        count, fall = int(judged.sum()), max(0.0, float(self._falls[0, judged].max()))
        readings = "the one cuff reading" if count == 1 else f"the lowest of {count} cuff readings"
        reason = f"By {readings}, {describe_fall(self.baseline, 0, fall)}."
        if (self._is_low & judged).any():
            reason = "One cuff reading was low, but the next was normal."
        if np.isnan(self._falls[1, judged]).all():
            reason += " There is no diastolic pressure, whose fall would count too."
            could_be_hidden = True
        is_cut_by_drug = self.episode.drug_s < self.episode.end_s and (
            criterion is DELAYED or self.episode.drug_s < self.episode.start_s + CLASSICAL_WITHIN_S
        )
        return criterion.not_met(
            reason,
            value=fall,
            limit=float(self.baseline.limits[0]),
            coverage=coverage,
            could_be_hidden=could_be_hidden,
            scope="before the drug" if is_cut_by_drug else "",
        )
