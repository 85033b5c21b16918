"""The two criteria of an active stand: initial orthostatic hypotension, and delayed recovery."""

import math

import numpy as np

from spenra.concepts.findings import Finding
from spenra.concepts.manoeuvres import Episode, Evidence
from spenra.concepts.readings import AT_MINUTE_S, LEEWAY_S
from spenra.pressure import criteria
from spenra.pressure.baseline import Baseline, format_fall
from spenra.pressure.course import MEAN_S, mean_between, pressures_at, unseen_spans
from spenra.pressure.criteria import DELAYED_RECOVERY, INITIAL
from spenra.support.timecode import format_time
from spenra.values.pulses import Pulses

_LONGEST_GAP_S = 2.5  # the deepest part of the first dip lasts only a few beats
_INITIAL_LIMITS = np.array([criteria.INITIAL_SYSTOLIC_MMHG, criteria.INITIAL_DIASTOLIC_MMHG])


def judge_initial(
    pulses: Pulses, baseline: Baseline, episode: Episode, evidence: Evidence
) -> Finding:
    """A fall of over 40 mmHg systolic or 20 diastolic, within 15 s of standing up."""
    start_s, end_s = episode.watched_s[0], episode.start_s + criteria.INITIAL_WITHIN_S
    if episode.drug_s < end_s + MEAN_S / 2:
        return INITIAL.not_assessed(episode.why_too_short("15 s"))
    unseen = unseen_spans(pulses, evidence.duration_s, _LONGEST_GAP_S)
    coverage = episode.coverage(
        "pressure", start_s=start_s, end_s=end_s + MEAN_S / 2, unseen=unseen, evidence=evidence
    )
    seconds = np.arange(math.ceil(start_s), math.floor(end_s) + 1)
    falls = baseline.falls(pressures_at(pulses, seconds))
    deepest = np.fmax.reduce(falls, axis=1)
    for row, which in enumerate(("systolic", "diastolic")):
        if deepest[row] > _INITIAL_LIMITS[row]:
            at_s = float(seconds[np.nanargmax(falls[row])])
            return INITIAL.met(
                f"The {which} pressure fell by {format_fall(deepest[row], _INITIAL_LIMITS[row])} "
                f"mmHg at {format_time(at_s)}, against a limit of {_INITIAL_LIMITS[row]:g}.",
                value=float(deepest[row]),
                limit=float(_INITIAL_LIMITS[row]),
                at_s=at_s,
                coverage=coverage,
            )
    reason = ""
    if math.isfinite(deepest[0]):
        reason = (
            f"Within 15 s the systolic pressure fell by {max(0.0, deepest[0]):.0f} mmHg, against a "
            f"limit of {_INITIAL_LIMITS[0]:g}."
        )
    is_surely_short = (deepest + baseline.doubt <= _INITIAL_LIMITS).all()
    return INITIAL.not_met(
        reason,
        value=float(deepest[0]),
        coverage=coverage,
        could_be_hidden=bool(coverage.gaps) or not is_surely_short,
    )


def judge_recovery(
    pulses: Pulses, baseline: Baseline, episode: Episode, evidence: Evidence, classical: Finding
) -> Finding:
    """A systolic pressure that is still 20 mmHg down at 30 s, and has recovered by 3 minutes."""
    due_s, limit = episode.start_s + criteria.RECOVERY_DUE_S, DELAYED_RECOVERY.limit
    first_s, last_s = due_s - MEAN_S / 2, due_s + MEAN_S / 2
    end_s = episode.passive_end_s(criteria.CLASSICAL_WITHIN_S)
    if end_s < last_s:
        return DELAYED_RECOVERY.not_assessed(episode.why_too_short("30 s"))
    unseen = unseen_spans(pulses, evidence.duration_s, _LONGEST_GAP_S)
    coverage = episode.coverage(
        "pressure", start_s=first_s, end_s=last_s, unseen=unseen, evidence=evidence
    )
    fall = _fall_between(pulses, baseline, first_s, last_s)
    if math.isnan(fall):
        return DELAYED_RECOVERY.not_assessed("There is no pressure at 30 s.", coverage=coverage)
    shown = format_fall(max(0.0, fall), limit)
    at_30_s = f"At 30 s the systolic pressure was {shown} mmHg under supine"
    if fall < limit:
        return DELAYED_RECOVERY.not_met(
            f"{at_30_s}, against a limit of {limit:g}.",
            value=fall,
            coverage=coverage,
            could_be_hidden=bool(coverage.gaps) or fall + baseline.doubt[0] >= limit,
        )

    coverage = episode.coverage(
        "pressure",
        start_s=end_s - AT_MINUTE_S,
        end_s=end_s,
        unseen=unseen_spans(pulses, evidence.duration_s),
        evidence=evidence,
    )
    later = _fall_between(pulses, baseline, max(last_s, end_s - AT_MINUTE_S), end_s)
    if later < limit:
        reason = f"{at_30_s}, and it had recovered by {format_time(end_s)}."
        return DELAYED_RECOVERY.met(reason, value=fall, at_s=due_s, coverage=coverage)
    if math.isnan(later) or end_s < episode.start_s + criteria.CLASSICAL_WITHIN_S - LEEWAY_S:
        reason = f"{at_30_s}. Whether it would have recovered by 3 minutes was not seen."
        return DELAYED_RECOVERY.suspected(reason, at_s=due_s, coverage=coverage)
    reason = f"{at_30_s}, and it had not recovered by 3 minutes."
    if not classical.is_met:  # as in supine hypertension; a longer fall must not look better
        return DELAYED_RECOVERY.suspected(reason, at_s=due_s, coverage=coverage)
    return DELAYED_RECOVERY.not_met(
        f"{reason} That is classical orthostatic hypotension.",
        value=fall,
        coverage=coverage,
        could_be_hidden=bool(coverage.gaps) or later - baseline.doubt[0] < limit,
    )


def _fall_between(pulses: Pulses, baseline: Baseline, start_s: float, end_s: float) -> float:
    """How far the mean systolic pressure of a window lies under supine."""
    return round(float(baseline.supine[0] - mean_between(pulses, start_s, end_s)[0]), 1)
