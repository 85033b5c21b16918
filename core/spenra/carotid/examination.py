"""Judges a carotid sinus massage: its longest pause, and the fall of the systolic pressure."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from spenra.concepts.coverage import coverage_of
from spenra.concepts.findings import Criterion, Finding
from spenra.concepts.manoeuvres import Episode, Evidence
from spenra.orthostatic.asystole import PAUSES
from spenra.pressure.baseline import format_fall
from spenra.pressure.checked_beats import checked_beats, continuous_pressure, sinus_systoles
from spenra.pressure.resting_level import BASELINE_FROM, BASELINE_TO, resting_level
from spenra.values.intervals import PAUSE_S
from spenra.values.measures import Values
from spenra.values.series import Flag
from spenra.values.spans import Span, without

FALL_MMHG = 50.0

_BASELINE_S = (-15.0, 0.0)  # from its start
_LONGEST_HOLE_S = 4.0  # between pulses. A calibration leaves less, and the fall lasts longer.
_SOURCE = "The usual limits of carotid sinus hypersensitivity."
_CAVEAT = "They were not checked against a guideline, and Spenra was not tried on a real massage."

LONG_PAUSE = Criterion(
    key="carotid_pause",
    name="pause of 3 s on carotid massage",
    short_name="pause of 3 s",
    unit="s",
    limit=PAUSE_S,
    urgency=1,
    definition="No heartbeat for 3 s or more, from the start of the massage until 30 s after it.",
    source=_SOURCE,
    caveat=_CAVEAT,
)
DEEP_FALL = Criterion(
    key="carotid_fall",
    name="fall of 50 mmHg on carotid massage",
    short_name="fall of 50 mmHg",
    unit="mmHg",
    limit=FALL_MMHG,
    urgency=1,
    definition="A systolic pressure 50 mmHg or more under the mean of the 15 s before the massage, "
    "in any sinus beat from its start until 30 s after it.",
    source=_SOURCE,
    caveat=_CAVEAT,
)


def examine(evidence: Evidence, episode: Episode) -> tuple[Values, list[Finding]]:
    """The readings of one massage, and its two findings."""
    of_the_pause, pause = _judge_pause(evidence, episode)
    of_the_fall, fall = _judge_fall(evidence, episode)
    start_s, end_s = episode.watched_s
    noted = [event for event in evidence.events if start_s <= event.time_s <= end_s]
    symptoms = Values.of(
        symptoms_noted=sum("symptom" in event.kinds for event in noted),
        losses_noted=sum("unconscious" in event.kinds for event in noted),
    )
    return of_the_pause | of_the_fall | symptoms, [pause, fall]


def _judge_pause(evidence: Evidence, episode: Episode) -> tuple[Values, Finding]:
    """By the rule for any asystole. Under 3 s, the pause is the longest interval."""
    of_pauses, (asystole,) = PAUSES.examine(evidence, episode)
    finding = replace(asystole, criterion=LONG_PAUSE)
    if math.isfinite(of_pauses["pause_s"]):
        values = Values.of(
            longest_pause_s=of_pauses["pause_s"],
            longest_pause_at_s=of_pauses["pause_at_s"],
            pause_is_verified=of_pauses["asystole_s"] == of_pauses["pause_s"],
            pause_is_open=of_pauses["pause_is_open"],
        )
        return values, finding
    beats, intervals = checked_beats(evidence, *episode.watched_s), evidence.intervals
    flags = intervals.flags[np.searchsorted(intervals.times_s, beats.ends_s)]
    counts = beats.within(*episode.watched_s) & (flags < Flag.PAUSE) & ~beats.is_refuted
    if finding.status != "not_met" or not counts.any():
        return Values(), finding
    longest = int(np.argmax((beats.ends_s - beats.starts_s) * counts))
    length_s = float(beats.ends_s[longest] - beats.starts_s[longest])
    values = Values.of(
        longest_pause_s=length_s,
        longest_pause_at_s=beats.starts_s[longest],
        pause_is_verified=intervals.from_ecg or flags[longest] == Flag.OK,
        pause_is_open=False,
    )
    reason = (
        f"The longest interval was {format_pause(length_s)} s, against a limit of {PAUSE_S:g} s."
    )
    return values, replace(finding, reason=reason, value=length_s)


def format_pause(length_s: float) -> str:
    """Rounded down, so that one just under the limit is not shown as on it."""
    return f"{math.floor(round(100 * length_s, 6)) / 100:.2f}"


def _judge_fall(evidence: Evidence, episode: Episode) -> tuple[Values, Finding]:
    if (pulses := continuous_pressure(evidence)) is None:
        return Values(), DEEP_FALL.not_assessed(
            "There is no continuous pressure on the beats' clock."
        )
    values, (start_s, end_s) = resting_level(evidence, episode, _BASELINE_S), episode.watched_s
    if math.isnan(baseline := values["baseline_sbp_mmhg"]):
        return values, DEEP_FALL.not_assessed("Too few pulses were recorded before the massage.")
    times_s, systolic = sinus_systoles(evidence, start_s, end_s)
    edges = np.r_[start_s, times_s, end_s].tolist()
    holes = [Span(a, b, "") for a, b in pairwise(edges) if b - a > _LONGEST_HOLE_S]
    # An asystole has no pulses, and is no loss of signal.
    pauses = [
        Span(p.start_s, p.end_s + 1, "") for p in evidence.intervals.pauses if p.status == "pause"
    ]
    unseen = [
        *(s for s in without(holes, pauses) if s.duration_s > _LONGEST_HOLE_S / 2),
        *pulses.marked,
    ]
    coverage = coverage_of(
        "pressure", start_s=start_s, end_s=end_s, unseen=unseen, events=evidence.events
    )
    if not len(times_s):
        return values, DEEP_FALL.not_assessed("No pulse was recorded in it.", coverage=coverage)
    lowest = int(systolic.argmin())
    fall = round(float(baseline - systolic[lowest]), 1)
    values |= Values.of(
        sbp_fall_mmhg=fall,
        lowest_sbp_mmhg=systolic[lowest],
        lowest_at_s=times_s[lowest],
        fall_is_at_least=bool(coverage.gaps),
    )
    reason = (
        f"The systolic pressure fell by {format_fall(fall, FALL_MMHG)} mmHg, from "
        f"{baseline:.0f} to {systolic[lowest]:.0f}, against a limit of {FALL_MMHG:g}."
    )
    if fall >= FALL_MMHG:
        return values, DEEP_FALL.met(
            reason, value=fall, at_s=float(times_s[lowest]), coverage=coverage
        )
    hidden = (
        bool(coverage.gaps) or _highest_baseline(evidence, values) - systolic[lowest] >= FALL_MMHG
    )
    return values, DEEP_FALL.not_met(reason, value=fall, coverage=coverage, could_be_hidden=hidden)


def _highest_baseline(evidence: Evidence, values: Values) -> float:
    """Where part of the baseline is missing, its true mean could be that of its highest pulse."""
    from_s, to_s = values[BASELINE_FROM], values[BASELINE_TO]
    times_s, systolic = sinus_systoles(evidence, from_s, to_s)
    is_whole = np.diff(np.r_[from_s, times_s, to_s]).max() <= _LONGEST_HOLE_S / 2
    return -math.inf if is_whole else float(systolic.max())


def cautions(values: Values) -> list[str]:
    """What to know about the readings."""
    told = []
    if values["pause_is_verified"] == 0:
        told.append(
            "No readable ECG shows the longest pause, so a beat may have been missed in it."
        )
    if values["fall_is_at_least"] == 1:
        told.append("Part of the pressure is missing, so the fall may have been deeper.")
    return told
