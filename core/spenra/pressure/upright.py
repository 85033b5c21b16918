"""Examines the blood pressure of one episode: continuous where there is one, and else by cuff."""

import math
from collections.abc import Sequence

import numpy as np

from spenra.beats.heart import Heart, heart_of
from spenra.concepts.findings import Finding
from spenra.concepts.manoeuvres import Episode, Evidence
from spenra.concepts.readings import AT_MINUTE_S, LEEWAY_S, MINUTES, rate_at_minute, supine_rate
from spenra.pressure.baseline import Baseline, continuous_baseline, cuff_baseline
from spenra.pressure.by_cuff import READING_TAKES_S, CuffReadings
from spenra.pressure.course import (
    MEDIAN_S,
    lowest_between,
    mean_between,
    unseen_spans,
)
from spenra.pressure.criteria import (
    CLASSICAL,
    CLASSICAL_WITHIN_S,
    DELAYED,
    DELAYED_RECOVERY,
    DROP,
    INITIAL,
)
from spenra.pressure.cuff import note_of
from spenra.pressure.drop import AROUND_S, search_for_drops, slows_at_s
from spenra.pressure.drop_finding import judge_drop
from spenra.pressure.falls import seen_and_possible_falls
from spenra.pressure.hypotension import DropTimes, Hypotension
from spenra.pressure.level_steps import level_steps, on_one_level
from spenra.pressure.low_spells import LEVEL_FROM_S, LowSpell
from spenra.pressure.signal import Pressure
from spenra.pressure.standing import judge_initial, judge_recovery
from spenra.support.arrays import Floats
from spenra.support.timecode import format_time
from spenra.values.measures import Values
from spenra.values.pulses import Pulses
from spenra.values.spans import Span, overlapping

_NO_BASELINE = "Too little of a supine pressure was recorded before it."
_ONLY_BY_CUFF = "Cuff readings are too far apart to show it, or to rule it out."
_NOT_ALIGNED = "The pressure is not aligned with the beats and the notes."
_STANDING_ONLY = "It applies to active standing only."
_RATIO_AT_MINUTE = 3


def examine_upright(evidence: Evidence, episode: Episode) -> tuple[Values, list[Finding]]:
    """The readings of an upright period, and the findings of its five criteria."""
    pressure, heart = _pressure_of(evidence), heart_of(evidence.intervals)
    continuous, cuff = pressure.continuous, pressure.cuff
    of_pulses = continuous_baseline(continuous, episode, evidence) if continuous else None
    of_cuff = cuff_baseline(cuff, episode, evidence) if cuff else None
    baseline = of_pulses or of_cuff
    if pressure.is_unaligned and not baseline:
        return Values(), _none_assessed(episode)

    values = Values()
    classical, delayed = (each.not_assessed(_NO_BASELINE) for each in (CLASSICAL, DELAYED))
    drop = DROP.not_assessed(_ONLY_BY_CUFF)
    if continuous:
        values, classical, delayed, drop = _by_pulses(
            continuous, baseline, heart, episode, evidence
        )
    times_s, pressures = _readings_that_count(pressure, episode, evidence)
    if baseline and (len(times_s) or not continuous):
        readings = CuffReadings(
            times_s=times_s, pressures=pressures, baseline=of_cuff or baseline, episode=episode
        )
        by_cuff = _unless_unread(readings.classical(), episode, evidence)
        classical = _the_better_informed(classical, by_cuff)
        by_cuff = _unless_unread(readings.delayed(classical), episode, evidence)
        delayed = _the_better_informed(delayed, by_cuff)
        if not drop.is_met and (found := readings.drop(heart, evidence)):
            values, drop = found

    values |= _course(pressure, baseline, (times_s, pressures), episode, drop)
    values |= _about_the_fall(values, classical, delayed, heart, episode)
    standing = _of_standing(continuous, baseline, episode, evidence, classical)
    return values, [classical, delayed, *standing, drop]


def examine_at_any_time(evidence: Evidence, episode: Episode) -> tuple[Values, list[Finding]]:
    """The mean pressure, and any drop outside the upright periods.

    That is sought only where no period is sure. A suggested tilt may have ended too soon, since a
    faint lowers the rate as lying down does.
    """
    pressure = _pressure_of(evidence)
    values = pressure.quick_measures(episode.outside_reflex_tests())
    if episode.left_out and not episode.provisional:
        return values, [DROP.not_applicable("It is sought only while the patient is upright.")]
    if pressure.continuous is None:
        return values, [DROP.not_assessed(_NOT_ALIGNED if pressure.is_unaligned else _ONLY_BY_CUFF)]
    heart = heart_of(evidence.intervals)
    search = search_for_drops(pressure.continuous, heart, episode)
    of_the_drop, finding = judge_drop(search, pressure.continuous, heart, episode, evidence)
    return values | of_the_drop, [finding]


def _pressure_of(evidence: Evidence) -> Pressure:
    pressure = evidence.signals[Pressure.key]
    assert isinstance(pressure, Pressure)
    return pressure


def _none_assessed(episode: Episode) -> list[Finding]:
    does_not_apply = () if episode.kind == "stand" else (INITIAL, DELAYED_RECOVERY)
    return [
        each.not_applicable(_STANDING_ONLY)
        if each in does_not_apply
        else each.not_assessed(_NOT_ALIGNED)
        for each in (CLASSICAL, DELAYED, INITIAL, DELAYED_RECOVERY, DROP)
    ]


def _unless_unread(by_cuff: Finding, episode: Episode, evidence: Evidence) -> Finding:
    """A reading that could not be read is often the lowest, so it leaves a negative open."""
    from_s, to_s = episode.start_s, episode.passive_end_s(CLASSICAL_WITHIN_S + READING_TAKES_S)
    if by_cuff.criterion is DELAYED:
        from_s, to_s = to_s, episode.passive_end_s()
    for event in evidence.events if by_cuff.status == "not_met" else ():
        note = note_of(event)
        if note.is_in_doubt and not note.has_reading and from_s < event.time_s <= to_s:
            reason = f"The cuff reading at {format_time(event.time_s)} could not be read."
            return by_cuff.criterion.not_assessed(reason)
    return by_cuff


def _by_pulses(
    pulses: Pulses, baseline: Baseline | None, heart: Heart, episode: Episode, evidence: Evidence
) -> tuple[Values, Finding, Finding, Finding]:
    """The drop's readings, and the findings of classical and delayed hypotension and the drop."""
    if baseline is None:
        search = search_for_drops(pulses, heart, episode)
        values, drop = judge_drop(search, pulses, heart, episode, evidence)
        return (
            values,
            CLASSICAL.not_assessed(_NO_BASELINE),
            DELAYED.not_assessed(_NO_BASELINE),
            drop,
        )
    level = _until_a_step(pulses, episode, evidence)
    seen, possible = seen_and_possible_falls(level, baseline, episode, evidence)
    search = search_for_drops(pulses, heart, episode, held=seen.sustained())
    values, drop = judge_drop(search, pulses, heart, episode, evidence)
    unseen = unseen_spans(pulses, evidence.duration_s)
    passive_drops = [spell for spell in search.drops if spell.low_from_s < episode.drug_s]
    hypotension = Hypotension(
        seen=seen,
        possible=possible,
        baseline=baseline,
        drop=_drop_times(passive_drops, unseen, heart, episode),
        unseen=unseen_spans(level, evidence.duration_s),
        episode=episode,
        evidence=evidence,
    )
    classical = hypotension.classical()
    return values, classical, hypotension.delayed(classical), drop


def _until_a_step(pulses: Pulses, episode: Episode, evidence: Evidence) -> Pulses:
    """Those that can be compared with the baseline."""
    steps = (s for s in level_steps(pulses, evidence.events) if s.start_s >= episode.start_s)
    return on_one_level(pulses, step.start_s) if (step := next(steps, None)) else pulses


def _drop_times(
    drops: Sequence[LowSpell], unseen: Sequence[Span], heart: Heart, episode: Episode
) -> DropTimes:
    """When the first drop began, and whether all of the signal might have shown none."""
    if not drops:
        return DropTimes()
    first = drops[0]
    until_s = min(first.low_until_s + AROUND_S, episode.end_s)
    slowing_s = slows_at_s(heart, first, until_s, surely=True)
    gaps = [s for s in unseen if s.end_s > first.start_s - LEVEL_FROM_S and s.start_s < until_s]
    gaps += [
        s
        for s in heart.without_a_rate
        if first.start_s - AROUND_S < s.end_s and s.start_s < until_s - 1
    ]
    way_down_is_unsure = any(gap.start_s < first.low_from_s + MEDIAN_S for gap in gaps)
    may_have_passed = bool(gaps) or episode.unrecorded_s > 0
    is_in_doubt = way_down_is_unsure or (may_have_passed and math.isinf(slowing_s))
    return DropTimes(start_s=first.start_s, is_in_doubt=is_in_doubt, slowing_s=slowing_s)


def _readings_that_count(
    pressure: Pressure, episode: Episode, evidence: Evidence
) -> tuple[Floats, Floats]:
    """The times and values of the cuff readings in an episode, where no pulse speaks instead."""
    if (cuff := pressure.cuff) is None:
        return np.empty(0), np.empty((2, 0))
    start_s, end_s = episode.watched_s
    counts = (cuff.times_s > start_s) & (cuff.times_s <= end_s) & np.isfinite(cuff.usable[0])
    if pressure.continuous:
        unseen = unseen_spans(pressure.continuous, evidence.duration_s)
        counts &= overlapping(cuff.times_s, cuff.times_s, unseen)
    return cuff.times_s[counts], cuff.usable[:2, counts]


def _the_better_informed(by_pulses: Finding, by_cuff: Finding) -> Finding:
    """Cuff readings can add a fall. They give a negative only where no pulse was seen at all."""
    if by_pulses.is_met:
        return by_pulses
    if by_cuff.weight > by_pulses.weight and by_cuff.stands_out:
        return by_cuff
    if by_pulses.status == "not_assessed" and by_pulses.covered_pct < 1 and not by_pulses.suspected:
        return by_cuff
    return by_pulses


def _of_standing(
    pulses: Pulses | None,
    baseline: Baseline | None,
    episode: Episode,
    evidence: Evidence,
    classical: Finding,
) -> list[Finding]:
    criteria = INITIAL, DELAYED_RECOVERY
    if episode.kind != "stand":
        return [each.not_applicable(_STANDING_ONLY) for each in criteria]
    if pulses is None:
        return [each.not_assessed(_ONLY_BY_CUFF) for each in criteria]
    if baseline is None:
        return [each.not_assessed(_NO_BASELINE) for each in criteria]
    pulses = _until_a_step(pulses, episode, evidence)
    return [
        judge_initial(pulses, baseline, episode, evidence),
        judge_recovery(pulses, baseline, episode, evidence, classical),
    ]


def _course(
    pressure: Pressure,
    baseline: Baseline | None,
    readings: tuple[Floats, Floats],
    episode: Episode,
    drop: Finding,
) -> Values:
    """The pressure supine, at each minute, at its lowest, and at its lowest after a drug.

    The time after lying down counts only where a drop goes on into it.
    """
    supine = baseline.supine if baseline else np.full(2, np.nan)
    values = Values.of(supine_sbp_mmhg=supine[0], supine_dbp_mmhg=supine[1])
    for minute in MINUTES:
        systolic, diastolic = _at_minute(pressure, episode, minute)
        values |= Values.of(
            **{f"sbp_at_{minute}_min_mmhg": systolic, f"dbp_at_{minute}_min_mmhg": diastolic}
        )
    times_s, pressures = readings
    start_s, end_s = episode.watched_s
    if not drop.is_met:
        end_s = min(end_s, episode.lying_from_s)
        times_s, pressures = times_s[times_s <= end_s], pressures[:, times_s <= end_s]
    if pressure.continuous:
        after_drug_s = min(end_s, max(start_s, episode.drug_s + 1))
        lowest = [lowest_between(pressure.continuous, s, end_s) for s in (start_s, after_drug_s)]
        at_s, *levels = np.array(lowest).T
        times_s, pressures = np.r_[times_s, at_s], np.hstack((pressures, np.array(levels)))
    if np.isnan(pressures[0]).all():
        return values
    at = int(np.nanargmin(pressures[0]))
    values |= Values.of(
        lowest_sbp_mmhg=pressures[0, at],
        lowest_dbp_mmhg=pressures[1, at],
        lowest_at_s=times_s[at],
        lowest_is_lying=times_s[at] > episode.lying_from_s,
    )
    if episode.drug_s < episode.end_s:
        lowest = np.fmin.reduce(pressures[0, times_s > episode.drug_s], initial=np.nan)
        values |= Values.of(
            after_drug_lowest_sbp_mmhg=lowest, fall_after_drug_mmhg=supine[0] - lowest
        )
    return values


def _at_minute(pressure: Pressure, episode: Episode, minute: int) -> Floats:
    time_s = episode.start_s + 60 * minute
    mean = np.full(2, np.nan)
    if time_s > episode.end_s + LEEWAY_S:
        return mean
    if pressure.continuous:
        mean = mean_between(pressure.continuous, time_s - AT_MINUTE_S, min(time_s, episode.end_s))
    if pressure.cuff and np.isnan(mean[0]):
        end_s = min(time_s + READING_TAKES_S, episode.end_s)
        mean = mean_between(pressure.cuff, time_s - AT_MINUTE_S, end_s)
    return mean


def _about_the_fall(
    values: Values, classical: Finding, delayed: Finding, heart: Heart, episode: Episode
) -> Values:
    """When a sustained fall began, and ΔHR/ΔSBP where it is a classical one."""
    begins_s = min((each.at_s for each in (classical, delayed) if each.is_met), default=math.nan)
    fall_mmhg = values["supine_sbp_mmhg"] - values[f"sbp_at_{_RATIO_AT_MINUTE}_min_mmhg"]
    is_passive = episode.start_s + 60 * _RATIO_AT_MINUTE <= episode.drug_s
    ratio = math.nan
    if classical.is_met and fall_mmhg > 0 and is_passive:
        rise_bpm = rate_at_minute(heart, episode, _RATIO_AT_MINUTE) - supine_rate(heart, episode)
        ratio = rise_bpm / fall_mmhg
    return Values.of(fall_begins_s=begins_s, rate_for_pressure_bpm_mmhg=ratio)
