"""Judges the response to deep breathing."""

import math
from collections.abc import Sequence

import numpy as np

from spenra.concepts.coverage import coverage_of
from spenra.concepts.findings import Criterion, Finding
from spenra.concepts.manoeuvres import Episode, Evidence
from spenra.concepts.norms import EWING, EWING_CAVEAT, Limit, Norm, by_ewing, judge_low
from spenra.deep_breathing.cycles import FEWEST_CYCLES, cycle_edges_s, cycles_between
from spenra.pressure.checked_beats import checked_beats
from spenra.values.measures import Values

_NORMAL_BPM, _ABNORMAL_BPM = 15.0, 10.0
_EI_BY_AGE = {
    20: 1.17, 25: 1.15, 30: 1.13, 35: 1.12, 40: 1.10, 45: 1.08, 50: 1.07, 55: 1.06, 60: 1.04,
    65: 1.03, 70: 1.02,
}  # fmt: skip
_OLDEST_IN_THE_TABLE = 75
_IN_A_ROW = 5
_PACED_PER_MIN = (4.5, 8.0)  # outside it the swing is smaller, and the limits do not hold


def _ei_by_age(age_years: float | None) -> Limit | None:
    if age_years is None or not min(_EI_BY_AGE) <= int(age_years) <= _OLDEST_IN_THE_TABLE:
        return None
    from_age = max(age for age in _EI_BY_AGE if age <= age_years)
    return Limit(_EI_BY_AGE[from_age], "the table by age in the World Journal of Diabetes")


RANGE = Norm(
    key="deep_breathing_bpm",
    name="heart-rate range in deep breathing",
    unit="bpm",
    decimals=1,
    possible=(1, 40),
    published=by_ewing(_NORMAL_BPM, _ABNORMAL_BPM),
)
EI = Norm(key="ei_ratio", name="E:I ratio", possible=(1, 2), published=_ei_by_age)

LOW_RANGE = Criterion(
    key="low_deep_breathing_range",
    name="low heart-rate range in deep breathing",
    short_name="low range",
    unit="bpm",
    limit=_NORMAL_BPM,
    definition="The highest less the lowest rate of each breath is under 15 bpm on average, at "
    "six breaths a minute. Over 10 bpm is borderline.",
    source=EWING,
    caveat=EWING_CAVEAT,
)
LOW_EI = Criterion(
    key="low_ei_ratio",
    name="low E:I ratio",
    short_name="low E:I",
    unit="",
    limit=math.nan,
    definition="The longest over the shortest interval of each deep breath is on average under "
    "the lowest normal value for the patient's age, from 1.17 at 20 years to 1.02 at 75.",
    source="A table by age in a review in the World Journal of Diabetes.",
    caveat="A lab's own limits take its place.",
)


def examine(evidence: Evidence, episode: Episode) -> tuple[Values, list[Finding]]:
    """The means of the breaths that have no ectopic or doubted beat."""
    edges_s, by_channel = cycle_edges_s(evidence, episode)
    from_s, to_s = float(edges_s[0]), float(edges_s[-1])
    beats = checked_beats(evidence, from_s, to_s)
    cycles = cycles_between(edges_s, beats, evidence.duration_s)
    is_whole = np.array([cycle.is_whole for cycle in cycles])
    values = Values.of(
        cycles=len(cycles),
        cycles_used=is_whole.sum(),
        breaths_per_min=60 * len(cycles) / (to_s - from_s) if by_channel else math.nan,
    )
    for number, cycle in enumerate((cycle for cycle in cycles if cycle.is_whole), 1):
        values |= Values.of(
            **{
                f"cycle_{number}_highest_bpm": 60 / cycle.shortest_s,
                f"cycle_{number}_highest_at_s": cycle.shortest_at_s,
                f"cycle_{number}_lowest_bpm": 60 / cycle.longest_s,
                f"cycle_{number}_lowest_at_s": cycle.longest_at_s,
            }
        )
    unseen = [span for span in beats.doubted(from_s, to_s) if span.cause != "ectopic"]
    coverage = coverage_of(
        "heartbeat", start_s=from_s, end_s=to_s, unseen=unseen, events=evidence.events
    )
    findings = []
    for key, criterion, norm, swings, none in (
        ("hr_range_bpm", LOW_RANGE, RANGE, [cycle.range_bpm for cycle in cycles], 0.0),
        ("ei_ratio", LOW_EI, EI, [cycle.ratio for cycle in cycles], 1.0),
    ):
        whole = np.where(is_whole, swings, np.nan)
        mean = float(np.nanmean(whole)) if is_whole.sum() >= FEWEST_CYCLES else math.nan
        values |= Values.of(**{key: mean, f"best_five_{key}": _best_in_a_row(whole.tolist())})
        limit = norm.limit_for(evidence.age_years, evidence.sex, evidence.lab_limits)
        if doubt := _about_the_pace(values) or _about_the_age(limit, evidence.age_years):
            findings.append(criterion.not_assessed(doubt, coverage=coverage))
            continue
        assert limit is not None
        # A breath that is not whole swung at least as far as its trusted beats show.
        at_least = float(np.mean(np.nan_to_num(swings, nan=none))) if is_whole.any() else math.nan
        findings.append(
            judge_low(
                criterion,
                norm,
                limit,
                value=mean,
                at_least=at_least,
                at_s=episode.start_s,
                coverage=coverage,
            )
        )
    return values, findings


def _best_in_a_row(swings: Sequence[float]) -> float:
    """The highest mean of five whole breaths that follow one another."""
    means = (np.mean(swings[at : at + _IN_A_ROW]) for at in range(len(swings) - _IN_A_ROW + 1))
    return float(max((mean for mean in means if math.isfinite(mean)), default=math.nan))


def _about_the_pace(values: Values) -> str:
    per_min = values["breaths_per_min"]
    if math.isnan(per_min) or _PACED_PER_MIN[0] <= per_min <= _PACED_PER_MIN[1]:
        return ""
    return f"The patient took {per_min:.0f} breaths a minute, and the limits are for six."


def _about_the_age(limit: Limit | None, age_years: float | None) -> str:
    if limit:
        return ""
    if age_years is None:
        return "Its limit depends on the patient's age, which is not known."
    return "The table of limits runs from 20 to 75 years."


def cautions(values: Values) -> list[str]:
    """What to know about the readings."""
    told = [_about_the_pace(values)]
    if (left_out := values["cycles"] - values["cycles_used"]) > 0:
        told.append(
            f"Of {values['cycles']:.0f} breaths, {left_out:.0f} had an ectopic, doubtful or "
            f"missing beat and {'was' if left_out == 1 else 'were'} left out."
        )
    if math.isnan(values["breaths_per_min"]):
        told.append("No breathing channel shows the breaths, so they are taken to be 10 s long.")
    return [text for text in told if text]
