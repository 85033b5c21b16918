"""Lets pulses stand in for beats, with what the trace shows of each interval."""

from dataclasses import replace

import numpy as np

from spenra.support.arrays import Bools, Floats
from spenra.support.running_ranks import median_filter
from spenra.values.intervals import PAUSE_S
from spenra.values.pulses import Fault, Pulses
from spenra.values.recording import Beats
from spenra.values.spans import Span, merged, overlapping, runs

_INSET_S = 0.02  # so that a span leaves the intervals beside it alone

_HALF_A_LEVEL_S = 0.5  # a level in a pause stands for one second

_NEARBY = 31  # intervals, whose median is the usual one
_SUDDEN = 0.72  # of the usual interval; no sinus rate leaps so at a stroke
_STEADY = 0.08  # the usual step between intervals, as their share; fibrillation has more

_PULSES_BEFORE, _PULSES_AFTER = 10, 4
_SAME_RATE = 0.1
_FAINT = 0.45  # of the pulse pressure before
_BACK_WITHIN_S, _BACK_TO = 8.0, 0.85  # of the systolic pressure before
_USUAL_SYSTOLIC_MMHG = 90.0  # the least; under it, a faint is under way


def beats_of(pulses: Pulses) -> Beats:
    """Each is at the steepest point of its upstroke."""
    times_s = pulses.times_s if pulses.upstrokes_s is None else pulses.upstrokes_s
    is_later = np.diff(times_s, prepend=-np.inf) > 0
    times_s = times_s[is_later]
    follows = (
        np.zeros(len(is_later), bool) if pulses.follows_run_off is None else pulses.follows_run_off
    )
    is_false = (pulses.faults == Fault.ARTEFACT) & (pulses.systolic > np.median(pulses.systolic))
    doubted = _are_in_bursts(np.diff(times_s)) | is_false[is_later][1:] | is_false[is_later][:-1]
    return Beats(
        times_s,
        np.zeros(len(times_s), np.uint8),
        merged(
            (*pulses.spans, *spans_over(times_s, doubted & (np.diff(times_s) < PAUSE_S), "noisy"))
        ),
        end_s=_end_of_a_last_run_off(pulses),
        from_pulses=True,
        unbroken=spans_over(times_s, follows[is_later][1:], ""),
    )


def _end_of_a_last_run_off(pulses: Pulses) -> float | None:
    """Where the trace ends while it drains away, which may be in an asystole."""
    times_s, levels = pulses.usable_resting
    if len(times_s) and times_s[-1] > pulses.times_s[-1] and levels[-1] < pulses.diastolic[-1]:
        return float(times_s[-1]) + _HALF_A_LEVEL_S
    return None


def spans_over(times_s: Floats, intervals: Bools, cause: str) -> tuple[Span, ...]:
    """A span inside each run of these intervals."""
    edges_s = times_s[runs(intervals)].tolist()
    return tuple(Span(start_s + _INSET_S, end_s - _INSET_S, cause) for start_s, end_s in edges_s)


def _are_in_bursts(rr_s: Floats) -> Bools:
    """Runs of far shorter intervals in a steady rhythm, as a tremor makes between the pulses."""
    bursts = np.zeros(len(rr_s), bool)
    if len(rr_s) < _NEARBY:
        return bursts
    usual_s = median_filter(rr_s, _NEARBY, mode="mirror")
    steps_s = median_filter(np.abs(np.diff(rr_s, prepend=rr_s[0])), _NEARBY, mode="mirror")
    for first, end in runs((rr_s < _SUDDEN * usual_s) & (steps_s < _STEADY * usual_s)).tolist():
        # One extra pulse makes two, which the beats' rules know.
        bursts[first:end] = end - first > 2
    return bursts


def with_finger_losses(pulses: Pulses) -> Pulses:
    """Mark where the pulse fades and comes back while its rate never changes.

    After an asystole the first beats are strong or slow, and the pressure climbs for a long while.
    """
    times_s, heights = pulses.times_s, pulses.systolic - pulses.diastolic
    losses = []
    for at in np.flatnonzero(np.diff(times_s) >= PAUSE_S).tolist():
        before, after = slice(at - _PULSES_BEFORE, at), slice(at + 1, at + 1 + _PULSES_AFTER)
        if at < _PULSES_BEFORE or after.stop > len(times_s):
            continue
        level = np.median(pulses.systolic[before])
        soon = pulses.systolic[
            after.start : np.searchsorted(times_s, times_s[at + 1] + _BACK_WITHIN_S)
        ]
        resumed_s = np.diff(times_s[after.start :][: 2 * _PULSES_BEFORE])
        rates = np.median(resumed_s) / np.median(np.diff(times_s[before]))
        is_faint = heights[after][:2].max() < _FAINT * np.median(heights[before])
        comes_back = level >= _USUAL_SYSTOLIC_MMHG and soon.max() >= _BACK_TO * level
        if abs(rates - 1) < _SAME_RATE and is_faint and comes_back:
            losses.append(Span(times_s[at] + _INSET_S, times_s[at + 1] - _INSET_S, "lost"))
    return with_lost(pulses, losses)


def with_lost(pulses: Pulses, losses: list[Span]) -> Pulses:
    """Add stretches in which the cuff had lost the pulse, and exclude its way back from them."""
    losses = [s for s in losses if not _is_held(s, pulses)]
    if not losses:
        return pulses
    faults = pulses.faults.copy()
    for loss in losses:
        first, after, end = np.searchsorted(
            pulses.times_s, (loss.start_s, loss.end_s, loss.end_s + _BACK_WITHIN_S)
        ).tolist()
        level = np.median(pulses.systolic[max(0, first - _PULSES_BEFORE) : first])
        is_back = pulses.systolic[after:end] >= _BACK_TO * level
        if is_back.any():
            faults[first : after + int(is_back.argmax())] = Fault.ARTEFACT
    lost = (replace(loss, cause="lost") for loss in losses)
    return replace(pulses, faults=faults, spans=merged((*pulses.spans, *lost)))


def _is_held(silence: Span, pulses: Pulses) -> bool:
    """Whether the cuff's own doing already explains it."""
    moments_s = np.linspace(silence.start_s, silence.end_s, 9)
    return bool(overlapping(moments_s, moments_s, pulses.spans).mean() > 0.5)
