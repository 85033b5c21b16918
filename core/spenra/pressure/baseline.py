"""The supine pressure, and the falls from it that count as orthostatic hypotension."""

from dataclasses import dataclass

import numpy as np

from spenra.beats.heart import SHORTEST_BASELINE_S
from spenra.concepts.coverage import coverage_of
from spenra.concepts.manoeuvres import Episode, Evidence
from spenra.pressure import criteria
from spenra.pressure.course import mean_between, pressures_at, unseen_spans
from spenra.pressure.level_steps import level_steps
from spenra.support.arrays import Floats
from spenra.values.pulses import Pulses

_LONGEST_CYCLE_S = 2.0  # that one pulse can vouch for
_AS_SHOWN_MMHG = 0.1  # falls are compared to one decimal


@dataclass(frozen=True, eq=False, kw_only=True)
class Baseline:
    """Each array has the systolic and the diastolic value, in mmHg."""

    supine: Floats
    doubt: Floats  # by which it could differ, given what is missing of it
    hypertension_mmhg: float  # the supine systolic pressure from which a larger fall is needed
    by_cuff: bool = False

    @property
    def limits(self) -> Floats:
        """The falls that count."""
        return np.array([self._systolic_limit(self.supine[0]), criteria.DIASTOLIC_FALL_MMHG])

    @property
    def lowest_limits(self) -> Floats:
        """The smallest falls that could count, had all of the baseline been seen."""
        possible = self.supine[0] + self.doubt[0] * np.linspace(-1, 1, 9)
        return np.array([min(map(self._systolic_limit, possible)), criteria.DIASTOLIC_FALL_MMHG])

    def _systolic_limit(self, supine_mmhg: float) -> float:
        if supine_mmhg >= self.hypertension_mmhg:
            return criteria.FALL_IN_HYPERTENSION_MMHG
        if supine_mmhg < criteria.CLEARLY_ABOVE_FLOOR_MMHG:
            return criteria.SYSTOLIC_FALL_MMHG
        to_under_the_floor = round(supine_mmhg - criteria.FLOOR_MMHG + _AS_SHOWN_MMHG, 1)
        limit = max(to_under_the_floor, criteria.LEAST_FALL_TO_FLOOR_MMHG)
        return float(min(limit, criteria.SYSTOLIC_FALL_MMHG))

    def falls(self, pressures: Floats) -> Floats:
        """How far each column of systolic and diastolic pressure lies under it."""
        return np.round(self.supine[:, None] - pressures, 1)


def continuous_baseline(pulses: Pulses, episode: Episode, evidence: Evidence) -> Baseline | None:
    """The mean of the settled minutes supine, where at least 25 s of them have pulses.

    It is taken from after any step in level before the patient is upright.
    """
    if episode.baseline_s is None:
        return None
    start_s, end_s = episode.baseline_s
    steps = level_steps(pulses, evidence.events)
    start_s = max([start_s, *(step.end_s for step in steps if step.start_s < episode.start_s)])
    known_s = pulses.times_s[np.isfinite(pulses.usable[0])]
    cycles_s = np.diff(known_s[(known_s > start_s) & (known_s <= end_s)])
    if cycles_s[cycles_s <= _LONGEST_CYCLE_S].sum() < SHORTEST_BASELINE_S:
        return None
    unseen = unseen_spans(pulses, evidence.duration_s)
    seen = coverage_of("", start_s=start_s, end_s=end_s, unseen=unseen, events=())
    means = pressures_at(pulses, np.arange(int(start_s), int(end_s)))
    spread = np.nan_to_num(np.fmax.reduce(means, axis=1) - np.fmin.reduce(means, axis=1))
    return Baseline(
        supine=mean_between(pulses, start_s, end_s),
        doubt=(1 - seen.pct / 100) * spread,
        hypertension_mmhg=criteria.SUPINE_HYPERTENSION.within(evidence),
    )


def cuff_baseline(cuff: Pulses, episode: Episode, evidence: Evidence) -> Baseline | None:
    """The mean of the readings supine. They are too few to skip any for settling."""
    if episode.rest_s is None:
        return None
    start_s, end_s = episode.rest_s
    supine = mean_between(cuff, np.nextafter(start_s, -np.inf), end_s)
    if np.isnan(supine[0]):
        return None
    return Baseline(
        supine=supine,
        doubt=np.zeros(2),
        hypertension_mmhg=criteria.SUPINE_HYPERTENSION.within(evidence),
        by_cuff=True,
    )


def format_fall(fall_mmhg: float, limit_mmhg: float) -> str:
    """In whole mmHg, unless that would hide on which side of the limit it lies."""
    is_close = round(fall_mmhg) == round(limit_mmhg) and fall_mmhg != round(fall_mmhg)
    return f"{fall_mmhg:.1f}" if is_close else f"{fall_mmhg:.0f}"


def describe_fall(baseline: Baseline, row: int, fall_mmhg: float) -> str:
    """Say how far the systolic (row 0) or diastolic pressure fell, and against which limit."""
    limit = baseline.limits[row]
    which = ("systolic", "diastolic")[row]
    shown = format_fall(fall_mmhg, limit)
    if row == 0 and limit <= fall_mmhg < criteria.SYSTOLIC_FALL_MMHG:
        return f"the {which} pressure fell by {shown} mmHg, to under {criteria.FLOOR_MMHG:g}"
    return f"the {which} pressure fell by {shown} mmHg, against a limit of {limit:.0f}"
