"""The finding of a rapid blood pressure drop, and the readings around one."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spenra.beats.heart import Heart
from spenra.concepts.coverage import Coverage
from spenra.concepts.faint import RATE_LAGS_S, before_loss_s, fall_pct, longest_of, peak_before_bpm
from spenra.concepts.findings import Finding
from spenra.concepts.manoeuvres import Episode, Evidence
from spenra.concepts.readings import format_range, supine_rate
from spenra.pressure.course import course_of, lowest_between, unseen_spans
from spenra.pressure.criteria import DROP
from spenra.pressure.drop import AROUND_S, DropSearch, rate_lead_s
from spenra.pressure.low_spells import LEVEL_FROM_S, LowSpell, levels, low_limit
from spenra.pressure.measures import format_pressure
from spenra.support.arrays import Floats
from spenra.support.text import in_a_list
from spenra.support.timecode import format_duration, format_time
from spenra.values.measures import Values
from spenra.values.pulses import Pulses
from spenra.values.spans import Span, overlapping, without

_STEEPEST_MMHG_A_S = 5.0  # a faint's pressure falls and returns more slowly than this


def judge_drop(
    search: DropSearch, pulses: Pulses, heart: Heart, episode: Episode, evidence: Evidence
) -> tuple[Values, Finding]:
    """Report the deepest drop, or say on what evidence there was none."""
    unseen = unseen_spans(pulses, evidence.duration_s)
    start_s, end_s = episode.watched_s[0], episode.watched_end_s(evidence.duration_s)
    coverage = episode.coverage(
        "pressure",
        start_s=start_s,
        end_s=end_s,
        unseen=without(unseen, episode.left_out),
        evidence=evidence,
    )
    steady = course_of(pulses).steady_systolic
    if search.drops:
        deepest = min(search.drops, key=lambda spell: steady[spell.lowest_at_s])
        values = _readings(deepest, pulses, heart, episode, evidence)
        return values, _naming_reflex_tests(drop_found(values, coverage), deepest, episode)
    if search.steps:
        step = search.steps[0]
        reason = (
            f"The systolic pressure stepped down to {steady[step.lowest_at_s]:.0f} mmHg at "
            f"{format_time(step.start_s)} with no slowing of the heart. That may be a moved hand "
            "or cuff."
        )
        return Values(), DROP.suspected(reason, at_s=step.start_s, coverage=coverage)
    reason = ""
    if search.sustained:
        reason = "The pressure was low, but the patient stayed upright with it for over 3 minutes."
    if search.heart_was_unseen:
        reason = (
            "The pressure was low for a while, and too little of the heart rate was recorded then "
            "to tell whether it slowed."
        )
        return Values(), DROP.not_assessed(reason, coverage=coverage)
    could_be_hidden = any(_could_hide_a_drop(gap, pulses) for gap in coverage.gaps)
    could_be_hidden |= _is_low_from_an_unknown_level(pulses, unseen, start_s, end_s)
    finding = DROP.not_met(
        reason, value=math.nan, coverage=coverage, could_be_hidden=could_be_hidden
    )
    return Values(), finding


def drop_found(values: Values, coverage: Coverage) -> Finding:
    """Word a drop from its readings."""
    lowest = format_pressure(values["drop_lowest_sbp_mmhg"], values["drop_lowest_dbp_mmhg"])
    when = format_time(values["drop_start_s"])
    if values["drop_since_drug_s"] > 0:
        when += f", {format_duration(values['drop_since_drug_s'])} after the drug"
    is_pulseless = values["drop_lowest_sbp_mmhg"] == values["drop_lowest_dbp_mmhg"]
    reason = (
        f"It began at {when}, and the pressure reached {lowest} mmHg at "
        f"{format_time(values['drop_lowest_at_s'])}{', with no pulse' * is_pulseless}."
    )
    if math.isfinite(values["drop_lowest_hr_at_least_bpm"]):
        rate = format_range(values["drop_lowest_hr_at_least_bpm"], values["drop_lowest_hr_bpm"])
        reason += f" The lowest heart rate in it was {rate} bpm (five beats, pauses included)."
    if values["drop_under_40_bpm_at_most_s"] > 0:
        slow = format_range(values["drop_under_40_bpm_s"], values["drop_under_40_bpm_at_most_s"])
        reason += f" The rate was under 40 bpm for {slow} s of it."
    return DROP.met(
        reason,
        value=values["drop_lowest_sbp_mmhg"],
        limit=float(low_limit(values["drop_level_before_mmhg"])),
        at_s=values["drop_start_s"],
        coverage=coverage,
    )


def _naming_reflex_tests(found: Finding, spell: LowSpell, episode: Episode) -> Finding:
    """A fall that outlasts a reflex test is still a drop, but the test may have set it off."""
    tests = [
        span.cause
        for span in episode.provoking
        if span.start_s < spell.lowest_at_s and spell.start_s < span.end_s
    ]
    if not tests:
        return found
    overlap = f"The fall overlaps {in_a_list(tests)}, and such a test can lower the pressure."
    return replace(found, reason=f"{found.reason} {overlap}")


def _readings(
    spell: LowSpell, pulses: Pulses, heart: Heart, episode: Episode, evidence: Evidence
) -> Values:
    until_s = int(spell.lowest_at_s + AROUND_S) - 1
    lowest_at_s, systolic, diastolic = lowest_between(pulses, spell.start_s, until_s)
    values = Values.of(
        drop_start_s=spell.start_s,
        drop_lowest_at_s=lowest_at_s,
        drop_lowest_sbp_mmhg=systolic,
        drop_lowest_dbp_mmhg=diastolic,
        drop_level_before_mmhg=spell.level_mmhg,
        drop_rate_lead_s=rate_lead_s(heart, spell),
    )
    return values | circumstances(values, spell.lowest_at_s + AROUND_S, heart, episode, evidence)


def circumstances(
    drop: Values, until_s: float, heart: Heart, episode: Episode, evidence: Evidence
) -> Values:
    """What the heart did in a drop, and how long after the tilt and the last drug it began."""
    start_s = drop["drop_start_s"]
    lowest_at_s = drop["drop_lowest_at_s"]
    # A suggested tilt ends where the rate falls, which in a faint is too soon.
    lying_from_s = math.inf if episode.provisional else episode.lying_from_s
    slowest = heart.slowest_before_lying(
        start_s, until_s, max(lying_from_s, lowest_at_s + RATE_LAGS_S), supine_rate(heart, episode)
    )
    peak_bpm = peak_before_bpm(heart, start_s, lowest_at_s, min(episode.start_s, start_s))
    asystole = longest_of(heart.intervals.pauses_touching(start_s, until_s), "pause")
    drugs_s = [event.time_s for event in evidence.events if "drug" in event.kinds]
    earlier_s = [at_s for at_s in drugs_s or [episode.drug_s] if at_s < lowest_at_s]
    return Values.of(
        **{f"drop_{key}": value for key, value in slowest.numbers.items()},
        drop_peak_hr_bpm=peak_bpm,
        drop_rate_fall_pct=fall_pct(peak_bpm, slowest["lowest_hr_bpm"]),
        drop_pause_before_loss_s=before_loss_s(asystole, evidence.events),
        drop_since_tilt_s=math.nan if episode.kind == "remainder" else start_s - episode.start_s,
        drop_since_drug_s=start_s - max(earlier_s, default=math.nan),
    )


def _could_hide_a_drop(gap: Span, pulses: Pulses) -> bool:
    """Whether the pressure had time to become low, and to return, while it was not seen."""
    known = np.isfinite(pulses.usable[0])
    times_s, systolic = pulses.times_s[known], pulses.usable[0][known]
    after = int(np.searchsorted(times_s, (gap.start_s + gap.end_s) / 2))
    beside = [at for at in (after - 1, after) if 0 <= at < len(times_s)]
    if not beside:
        return True
    moments_s = np.linspace(gap.start_s, gap.end_s, 21)[:, None]
    reach_mmhg = _STEEPEST_MMHG_A_S * np.abs(moments_s - times_s[beside])
    lowest_mmhg = (systolic[beside] - reach_mmhg).max(axis=1).min()
    return bool(lowest_mmhg < low_limit(systolic[beside].max()))


def _is_low_from_an_unknown_level(
    pulses: Pulses, unseen: Sequence[Span], start_s: float, end_s: float
) -> bool:
    """Whether the pressure is low at a time when the minutes before it were not all seen."""
    steady, level = course_of(pulses).steady_systolic, levels(pulses)
    seconds = np.arange(max(0, int(start_s)), min(len(steady), int(end_s)))
    low = seconds[steady[seconds] < low_limit(np.nan_to_num(level[seconds]))]
    low_s: Floats = low.astype(np.float64)
    is_unknown = np.isnan(level[low]) | overlapping(low_s - LEVEL_FROM_S, low_s, unseen)
    return bool(is_unknown.any())
