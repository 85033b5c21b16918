"""What the heart rate did in an upright period: its readings, and what is said of them."""

import math
from functools import partial

import numpy as np

from spenra.beats.heart import heart_of
from spenra.concepts.findings import Finding
from spenra.concepts.manoeuvres import Episode, Evidence, Examination, Headline, Reading, Section
from spenra.concepts.norms import Norm, by_ewing
from spenra.concepts.readings import (
    MINUTES,
    duration,
    format_range,
    marked_after_drug,
    ranged,
    rate_at_minute,
)
from spenra.hrv.time_domain import rate_measures
from spenra.orthostatic.tachycardia import TACHYCARDIA, judge_tachycardia
from spenra.values.intervals import Intervals
from spenra.values.measures import NO_VALUE, Values, format_number

_WITH_MOVES = "from the way up until 30 s after lying down"
_30_15 = Norm(key="ratio_30_15", name="30:15 ratio", possible=(1, 2), published=by_ewing(1.04, 1.0))
_RATIO_BEATS = 40  # after standing up; the ratio looks at no later one


def _examine(evidence: Evidence, episode: Episode) -> tuple[Values, list[Finding]]:
    heart = heart_of(evidence.intervals)
    values, finding = judge_tachycardia(heart, episode, evidence)
    supine_bpm = values["supine_hr_bpm"]
    values |= heart.slowest_before_lying(*episode.watched_s, episode.lying_from_s, supine_bpm)
    values |= Values.of(
        upright_s=episode.end_s - episode.start_s,
        peak_hr_bpm=heart.peak_bpm(*episode.watched_s),
        **{f"hr_at_{minute}_min_bpm": rate_at_minute(heart, episode, minute) for minute in MINUTES},
    )
    if episode.drug_s < episode.end_s:
        values |= Values.of(passive_s=max(0.0, episode.drug_s - episode.start_s))
    if episode.kind == "stand":
        values |= Values.of(ratio_30_15=_ratio_30_15(evidence.intervals, episode.watched_s[0]))
        if limit := _30_15.limit_for(evidence.age_years, evidence.sex, evidence.lab_limits):
            is_published = limit == _30_15.published(evidence.age_years)
            values |= Values.of(normal_30_15=limit.lowest_normal, is_30_15_by_ewing=is_published)
    return values, [finding]


def _ratio_30_15(intervals: Intervals, stood_s: float) -> float:
    """The longest interval of beats 20 to 40 over the shortest of 5 to 25, if all are usable."""
    first = intervals.between(stood_s, math.inf).start
    rr_s = intervals.usable[first : first + _RATIO_BEATS]
    if len(rr_s) < _RATIO_BEATS:
        return math.nan
    return float(rr_s[19:].max() / rr_s[4:25].min())


def _30_15_cell(values: Values) -> str:
    ratio = format_number(values["ratio_30_15"], 2)
    if math.isnan(values["ratio_30_15"] + values["normal_30_15"]):
        return ratio
    whose = "Ewing" if values["is_30_15_by_ewing"] else "this lab"
    return f"{ratio} (normal from {values['normal_30_15']:.2f}, by {whose})"


def _headline(values: Values) -> Headline:
    supine, rise = values["supine_hr_bpm"], values["sustained_rise_bpm"]
    after_drug = ""
    if math.isfinite(later := values["rise_after_drug_bpm"]):
        after_drug = (
            f"After the drug, the highest sustained heart rate was {supine + later:.0f} bpm "
            f"({format_number(later, 1, signed=True)} from supine)."
        )
    if math.isnan(rise):
        return Headline(
            title="Heart rate supine (bpm)",
            value=format_number(supine, 0),
            after_drug=after_drug,
            severity=-math.inf,
        )
    return Headline(
        title="Heart rate, supine → sustained (bpm)",
        value=f"{supine:.0f} → {supine + rise:.0f} ({format_number(rise, 1, signed=True)})",
        after_drug=after_drug,
        severity=rise,
    )


def _minute_cell(minute: int, values: Values) -> str:
    return marked_after_drug(format_number(values[f"hr_at_{minute}_min_bpm"], 0), values, minute)


def _lowest_cell(values: Values) -> str:
    text = format_range(values["lowest_hr_at_least_bpm"], values["lowest_hr_bpm"])
    return f"{text}, after lying down" if values["lowest_hr_is_lying"] == 1 else text


def _signed_cell(key: str, values: Values) -> str:
    return format_number(values[key], 1, signed=True)


_SUPINE = Reading(
    key="supine_hr_bpm",
    name="Supine",
    unit="bpm",
    meaning="The mean rate over up to five minutes of the supine segment before.",
)
_BY_MINUTE = {
    f"{minute} min": Reading(
        key=f"hr_at_{minute}_min_bpm",
        name=f"At {minute} min",
        unit="bpm",
        meaning=f"The mean rate over the 30 s up to minute {minute} upright.",
        show=partial(_minute_cell, minute),
    )
    for minute in MINUTES
}
_LOWEST = Reading(
    key="lowest_hr_at_least_bpm",
    name="Lowest",
    unit="bpm",
    meaning="The slowest rate over five beats, from the way up until lying down, and for 30 s more "
    "if a faint goes on. An asystole counts, and an unverified pause makes it a range.",
    show=_lowest_cell,
)
_READINGS = (
    duration("upright_s", name="Time upright"),
    duration("passive_s", name="Time before the drug"),
    _SUPINE,
    *_BY_MINUTE.values(),
    Reading(
        key="peak_hr_bpm",
        name="Peak, with the return",
        unit="bpm",
        meaning=f"The fastest rate over five beats, {_WITH_MOVES}.",
    ),
    _LOWEST,
    ranged(
        "under_40_bpm_s",
        "under_40_bpm_at_most_s",
        name="Time under 40 bpm",
        unit="s",
        meaning=f"The time in intervals longer than 1.5 s, {_WITH_MOVES}. An unverified pause "
        "makes it a range.",
    ),
    Reading(
        key="ratio_30_15",
        name="30:15 ratio",
        show=_30_15_cell,
        meaning="On standing, the longest interval of beats 20 to 40 over the shortest of beats 5 "
        "to 25 (Ziegler et al. 1992).",
        optional=True,
    ),
    Reading(
        key="covered_pct",
        name="Signal coverage",
        unit="%",
        meaning="The share of the first 10 minutes upright, before any drug, that has beats.",
    ),
    Reading(
        key="sustained_rise_bpm",
        name="Sustained rise",
        unit="bpm",
        meaning="The largest rise from supine that held for a minute, in that time.",
        show=partial(_signed_cell, "sustained_rise_bpm"),
    ),
    Reading(
        key="rise_after_drug_bpm",
        name="Sustained rise after the drug",
        unit="bpm",
        meaning="The same after the drug, where it meets no criterion.",
        show=partial(_signed_cell, "rise_after_drug_bpm"),
        optional=True,
    ),
)

UPRIGHT_RATE = Examination(
    key="rate",
    topic="Heart rate",
    sections=(Section("Heart rate", (*_READINGS, TACHYCARDIA)),),
    examine=_examine,
    headline=_headline,
    norms=(_30_15,),
)


def _examine_the_mean(evidence: Evidence, episode: Episode) -> tuple[Values, list[Finding]]:
    intervals, rests = evidence.intervals, episode.outside_reflex_tests()
    parts = (intervals.usable[intervals.between(rest.start_s, rest.end_s)] for rest in rests)
    return Values.of(mean_hr_bpm=rate_measures(np.concatenate(list(parts)))["mean_hr_bpm"]), []


def _mean_headline(values: Values) -> Headline:
    mean = format_number(values["mean_hr_bpm"], 0)
    return Headline(
        title="Mean heart rate (bpm)",
        value=mean,
        detail="No tilt or stand is marked",
        sentence="" if mean == NO_VALUE else f"The mean heart rate was {mean} bpm.",
    )


MEAN_RATE = Examination(
    key="rate", topic="Heart rate", sections=(), examine=_examine_the_mean, headline=_mean_headline
)
