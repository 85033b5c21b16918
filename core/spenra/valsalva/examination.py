"""Judges a Valsalva manoeuvre, and says what casts doubt on it."""

import math
from collections.abc import Sequence
from dataclasses import replace

from spenra.concepts.coverage import coverage_of
from spenra.concepts.findings import Criterion, Finding
from spenra.concepts.manoeuvres import Assessment, Episode, Evidence
from spenra.concepts.norms import EWING, EWING_CAVEAT, Norm, by_ewing, judge_low
from spenra.valsalva.mouth import ENOUGH_MMHG, ENOUGH_S, effort
from spenra.valsalva.phases import measure_pressure
from spenra.valsalva.ratio import LONGEST_WITHIN_S, measure_ratio
from spenra.values.measures import Values

_LOWEST_NORMAL, _ABNORMAL_UP_TO = 1.21, 1.10
_LEEWAY_S = 1.0  # of the time after the release

RATIO = Norm(
    key="valsalva_ratio",
    name="Valsalva ratio",
    possible=(1, 3),
    published=by_ewing(_LOWEST_NORMAL, _ABNORMAL_UP_TO),
)
LOW_RATIO = Criterion(
    key="low_valsalva_ratio",
    name="low Valsalva ratio",
    short_name="low Valsalva ratio",
    unit="",
    limit=_LOWEST_NORMAL,
    definition="The longest interval within 30 s after the release, over the shortest from "
    "4 s into the strain until 5 s after the release, is under 1.21 in the best attempt. From "
    "1.11 to 1.20 is borderline.",
    source=EWING,
    caveat=EWING_CAVEAT,
)

_FLAT_TOP = (
    "The pressure did not fall under its baseline in phase II. With such a flat top the ratio is "
    "not to be trusted."
)


def examine(evidence: Evidence, episode: Episode) -> tuple[Values, list[Finding]]:
    """The readings of one attempt, and its finding."""
    values, doubted = measure_ratio(evidence, episode)
    values |= measure_pressure(evidence, episode) | effort(evidence, episode.start_s, episode.end_s)
    coverage = coverage_of(
        "heartbeat",
        start_s=episode.start_s,
        end_s=episode.end_s + LONGEST_WITHIN_S,
        unseen=[span for span in doubted if span.cause != "ectopic"],
        events=evidence.events,
    )
    limit = RATIO.limit_for(evidence.age_years, evidence.sex, evidence.lab_limits)
    assert limit is not None
    finding = judge_low(
        LOW_RATIO,
        RATIO,
        limit,
        value=values["ratio"],
        at_least=values["ratio_at_least"],
        at_s=episode.start_s,
        coverage=coverage,
    )
    doubt = _FLAT_TOP * _has_a_flat_top(values)
    if finding.is_met:  # a poor effort or a short watch can only make a ratio too low
        doubt = doubt or _about_the_effort(values) or _about_the_watch(values)
    if doubt:
        finding = LOW_RATIO.not_assessed(doubt, coverage=coverage)
    return values, [finding]


def _has_a_flat_top(values: Values) -> bool:
    return values["phase_2_early_sbp_mmhg"] >= values["baseline_sbp_mmhg"]


def _about_the_effort(values: Values) -> str:
    if not values["effort_s"] < ENOUGH_S:
        return ""
    return (
        f"The effort was too weak: the mouth pressure reached {ENOUGH_MMHG:g} mmHg for "
        f"{values['effort_s']:.1f} s, and {ENOUGH_S:g} s are needed."
    )


def _about_the_watch(values: Values) -> str:
    if not values["watched_after_s"] < LONGEST_WITHIN_S - _LEEWAY_S:
        return ""
    return f"Only {values['watched_after_s']:.0f} of the 30 s after the release could be watched."


def cautions(values: Values) -> list[str]:
    """What to know about the readings of one attempt."""
    told = [
        _FLAT_TOP * _has_a_flat_top(values),
        _about_the_effort(values),
        _about_the_watch(values),
    ]
    if math.isnan(values["ratio"]):
        told.append(
            "There is no ratio, since beats that are missing or in doubt could hide an extreme."
        )
    elif values["extremes_confirmed"] < 2:
        told.append(
            "No pulses confirm both extreme intervals. One false beat can double the ratio, so "
            "look at those beats."
        )
    if values["late_phase_2_rise_mmhg"] >= 0 and math.isnan(values["phase_2_late_at_s"]):
        told.append("There was no late phase II: the pressure did not recover during the strain.")
    if math.isfinite(longer_s := values["recovery_longer_than_s"]):
        told.append(
            f"The baseline was not regained in the {longer_s:.0f} s that were watched after "
            "phase III."
        )
    if math.isnan(values["baseline_from_s"]):
        told.append("There is no continuous pressure, so the phases were not measured.")
    elif math.isnan(values["baseline_sbp_mmhg"]):
        told.append("Too few pulses lie in the baseline. Drag it to a quiet stretch.")
    return [text for text in told if text]


def best_counts(attempts: Sequence[Assessment]) -> list[Assessment]:
    """Only the attempt with the highest ratio is judged."""

    def merit(attempt: Assessment) -> tuple[bool, float]:
        (finding,) = attempt.findings
        is_judged = finding.status != "not_assessed"
        return is_judged, attempt.values["ratio_at_least"] if is_judged else 0.0

    if not attempts:
        return []
    best = max(attempts, key=merit)
    set_aside = LOW_RATIO.not_applicable("Of several attempts, only the best is judged.")
    settled = [replace(each, findings=(set_aside,)).named(each.label) for each in attempts]
    settled[attempts.index(best)] = _unless_another_may_be_better(best, attempts)
    return settled


def _unless_another_may_be_better(best: Assessment, attempts: Sequence[Assessment]) -> Assessment:
    """A low ratio says so where the ratio of another attempt is not known."""
    (finding,) = best.findings
    unknown = [each.label for each in attempts if math.isnan(each.values["ratio"])]
    if not (finding.is_met and unknown):
        return best
    reason = f"{finding.reason} The ratio of {unknown[0]} is not known, and may have been higher."
    return replace(best, findings=(replace(finding, reason=reason),))
