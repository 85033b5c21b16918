"""The POTS heart-rate criterion: a sustained rise of the rate within 10 minutes upright."""

import math
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spenra.beats.heart import Heart
from spenra.concepts.coverage import Coverage, coverage_of
from spenra.concepts.findings import STATUS_WORDS, Criterion, Finding
from spenra.concepts.manoeuvres import Episode, Evidence
from spenra.concepts.readings import LEEWAY_S, supine_rate
from spenra.support.arrays import Floats
from spenra.support.timecode import format_duration
from spenra.values.measures import Values, format_number
from spenra.values.spans import overlapping

ADULT_RISE_BPM, ADOLESCENT_RISE_BPM = 30.0, 40.0
ADOLESCENT_FROM_YEARS, ADULT_FROM_YEARS = 12, 20
WITHIN_S = 600.0

_SUSTAINED_S = 60
_SMOOTHED_S = 10  # evens out breathing and the 10 s wave
_LEAST_COVERED_PCT = 80.0  # many short holes leave too little for a negative

TACHYCARDIA = Criterion(
    key="orthostatic_tachycardia",
    name="POTS heart-rate criterion",
    short_name="POTS heart-rate criterion",
    unit="bpm",
    limit=ADULT_RISE_BPM,
    definition="A rise of 30 bpm or more from supine, or 40 at ages 12 to 19, that every 10 s mean "
    "of one minute reaches, within 10 minutes upright. There is no limit under the age of 12. A "
    "diagnosis of postural tachycardia syndrome (POTS) also needs symptoms, and no orthostatic "
    "hypotension.",
    source="Consensus statement (Freeman et al. 2011).",
    caveat="The source was not read in the original, and the hold of one minute is our reading of "
    "“sustained”.",
    names_a_criterion=True,
    passive_only=True,
)


def limit_for(age_years: float | None) -> float:
    """The rise in bpm. It is the adult's where the age is not known, and NaN for a child."""
    if age_years is None or age_years >= ADULT_FROM_YEARS:
        return ADULT_RISE_BPM
    if age_years >= ADOLESCENT_FROM_YEARS:
        return ADOLESCENT_RISE_BPM
    return math.nan


def judge_tachycardia(heart: Heart, episode: Episode, evidence: Evidence) -> tuple[Values, Finding]:
    """Measure the sustained rise, and judge it by the limit for the patient's age."""
    start_s, end_s = episode.start_s, max(episode.start_s, episode.passive_end_s(WITHIN_S))
    supine_bpm = supine_rate(heart, episode)
    rates = _ten_second_rates(heart, start_s, end_s)
    sustained_bpm, from_s = _highest_held(rates)
    possible_bpm, _ = _highest_held(_at_their_highest(rates, start_s, heart))
    coverage = episode.coverage(
        "heartbeat", start_s=start_s, end_s=end_s, unseen=heart.without_a_rate, evidence=evidence
    )
    if end_s > start_s:
        coverage = replace(coverage, pct=100 * heart.seen_s(start_s, end_s) / (end_s - start_s))
    values = Values.of(
        supine_hr_bpm=supine_bpm,
        sustained_rise_bpm=sustained_bpm - supine_bpm,
        sustained_from_s=start_s + from_s,
        possible_rise_bpm=possible_bpm - supine_bpm + _baseline_doubt_bpm(heart, episode),
        mean_rise_bpm=_highest_mean(heart, start_s, end_s) - supine_bpm,
        criterion_bpm=limit_for(evidence.age_years),
        age_known=evidence.age_years is not None,
        covered_pct=coverage.pct,
        judged_s=end_s - start_s,
    )
    if episode.drug_s < episode.end_s:
        later = _ten_second_rates(heart, max(start_s, episode.drug_s), episode.end_s)
        values |= Values.of(rise_after_drug_bpm=_highest_held(later)[0] - supine_bpm)

    finding = _judge(values, values["criterion_bpm"], episode, coverage)
    if_young = _judge(values, ADOLESCENT_RISE_BPM, episode, coverage)
    if evidence.age_years is None and if_young.status != finding.status:
        finding = _with_both_ages(finding, if_young)
    return values | Values.of(met_at_12_to_19=if_young.is_met), finding


def _judge(values: Values, limit_bpm: float, episode: Episode, coverage: Coverage) -> Finding:
    supine, rise = values["supine_hr_bpm"], values["sustained_rise_bpm"]
    if values["judged_s"] < _SUSTAINED_S:
        return replace(TACHYCARDIA.not_assessed(episode.why_too_short("a minute")), limit=limit_bpm)
    if math.isnan(supine):
        reason = "Too little of a supine baseline was recorded before it."
        return replace(TACHYCARDIA.not_assessed(reason, coverage=coverage), limit=limit_bpm)
    if math.isnan(rise):
        reason = "No whole minute upright has a heart rate."
        return replace(TACHYCARDIA.not_assessed(reason, coverage=coverage), limit=limit_bpm)
    measured = (
        f"The heart rate went from {supine:.0f} bpm supine to a sustained {supine + rise:.0f} bpm "
        f"({format_number(rise, 1, signed=True)})"
    )
    if math.isnan(limit_bpm):
        finding = TACHYCARDIA.not_assessed(
            f"{measured}. There is no limit under the age of 12.", coverage=coverage
        )
        return replace(finding, value=rise, limit=limit_bpm)
    reason = f"{measured}, against a limit of +{limit_bpm:g}."
    if _reaches(rise, limit_bpm):
        at_s = values["sustained_from_s"]
        return TACHYCARDIA.met(reason, value=rise, limit=limit_bpm, at_s=at_s, coverage=coverage)
    if _reaches(values["mean_rise_bpm"], limit_bpm):
        reason += (
            f" The highest mean of a minute was {values['mean_rise_bpm']:+.1f}, but that did not "
            "hold throughout."
        )
    could_be_hidden = (
        _reaches(values["possible_rise_bpm"], limit_bpm) or coverage.pct < _LEAST_COVERED_PCT
    )
    return TACHYCARDIA.not_met(
        reason,
        value=rise,
        limit=limit_bpm,
        coverage=coverage,
        could_be_hidden=could_be_hidden,
        scope=_scope(episode, values["judged_s"]),
    )


def _reaches(rise_bpm: float, limit_bpm: float) -> bool:
    """Compare the rise as it is shown, so that no report says that 30.0 is under 30."""
    return round(rise_bpm, 1) >= limit_bpm


def _scope(episode: Episode, judged_s: float) -> str:
    """Say where less than the 10 minutes counted, since that cannot rule out a later rise."""
    if judged_s >= WITHIN_S - LEEWAY_S:
        return ""
    if episode.drug_s < episode.end_s:
        return f"in the {format_duration(judged_s)} before the drug"
    return f"in {format_duration(judged_s)} upright"


def _with_both_ages(for_an_adult: Finding, if_young: Finding) -> Finding:
    reason = (
        f"{for_an_adult.reason} The age is not known; at 12 to 19 years the limit is "
        f"+{ADOLESCENT_RISE_BPM:g}, and the criterion is {STATUS_WORDS[if_young.status]}."
    )
    return replace(for_an_adult, reason=reason, scope="if 20 or older")


def _baseline_doubt_bpm(heart: Heart, episode: Episode) -> float:
    """How much lower the supine rate could be, given how it varies and what is missing of it."""
    if episode.baseline_s is None:
        return math.nan
    start_s, end_s = episode.baseline_s
    seen = coverage_of("", start_s=start_s, end_s=end_s, unseen=heart.without_a_rate, events=())
    rates = _ten_second_rates(heart, start_s, end_s)
    known = rates[np.isfinite(rates)]
    return (1 - seen.pct / 100) * float(np.ptp(known)) if len(known) else 0.0


def _ten_second_rates(heart: Heart, start_s: float, end_s: float) -> Floats:
    """The mean rate of the 10 s that follow each second."""
    starts_s = np.arange(start_s, end_s - _SMOOTHED_S + 0.5)
    return heart.rates(starts_s, starts_s + _SMOOTHED_S)


def _at_their_highest(rates: Floats, start_s: float, heart: Heart) -> Floats:
    """The same rates, but without bound in each window that lacks part of its beats."""
    starts_s = start_s + np.arange(len(rates), dtype=np.float64)
    is_partial = overlapping(starts_s, starts_s + _SMOOTHED_S, heart.without_a_rate)
    return np.where(is_partial | np.isnan(rates), np.inf, rates)


def _highest_held(rates: Floats) -> tuple[float, float]:
    """The highest rate that every 10 s mean of some minute reaches, and that minute's start."""
    in_a_minute = _SUSTAINED_S - _SMOOTHED_S + 1
    if len(rates) < in_a_minute:
        return math.nan, math.nan
    held = sliding_window_view(rates, in_a_minute).min(axis=1)
    if np.isnan(held).all():
        return math.nan, math.nan
    return float(np.nanmax(held)), float(np.nanargmax(held))


def _highest_mean(heart: Heart, start_s: float, end_s: float) -> float:
    """The highest mean of a minute, which a brief surge can lift."""
    starts_s = np.arange(start_s, end_s - _SUSTAINED_S + 0.5)
    return float(np.fmax.reduce(heart.rates(starts_s, starts_s + _SUSTAINED_S), initial=math.nan))
