"""Lets pulses show that a stretch without beats was lost signal, and no asystole.

Only pulses that are known to be in step with the beats may do so. Those of another moment, or of
another patient, go on through any asystole.
"""

from dataclasses import replace

import numpy as np

from spenra.support.arrays import Floats
from spenra.values.intervals import PAUSE_S
from spenra.values.pulses import Pulses
from spenra.values.recording import Beats
from spenra.values.spans import Span, merged

_INSET_S = 0.02  # so that the span leaves the beats at its ends alone
_FEWEST_PULSES = 10
_STEADY = 1.7  # of the usual time between pulses

_BEATS_BESIDE = 60  # on each side of a stretch, whose intervals the pulses must follow
_FEWEST_COMPARED = 30
_DELAYS_S = np.arange(0.0, 2.01, 0.1)  # from a beat to its systole; an analogue output adds 1 s
_LEAST_LIKENESS = 0.7  # the correlation of the two series of intervals
_RIVAL_OFFSETS_S = np.arange(3.0, 300.0, 0.25)  # at which the pulses would be out of step
_CLEARLY_BETTER = 0.5  # of the unexplained variance at the best of those


def with_pauses_refuted(beats: Beats, pulses: Pulses, *, has_own_clock: bool) -> Beats:
    """Mark each stretch without beats through which pulses that are in step go on steadily.

    A mark that earlier rules made with pulses that are not in step is taken away.
    """
    if beats.from_pulses or pulses.origin == "cuff" or len(pulses.times_s) < _FEWEST_PULSES:
        return beats
    is_placed = pulses.aligned != "unknown"
    spans = list(beats.spans)
    for at in np.flatnonzero(np.diff(beats.times_s) >= PAUSE_S).tolist():
        start_s, end_s = beats.times_s[at : at + 2].tolist()
        go_on = _go_on_through(pulses.times_s, start_s, end_s)
        if not go_on and not has_own_clock:
            continue
        mark = Span(start_s + _INSET_S, end_s - _INSET_S, "refuted")
        nearby_s = beats.times_s[max(0, at - _BEATS_BESIDE) : at + _BEATS_BESIDE + 2]
        if not has_own_clock or (go_on and is_placed and _are_in_step(pulses.times_s, nearby_s)):
            spans.append(mark)
        elif mark in spans:
            spans.remove(mark)
    return beats if set(spans) == set(beats.spans) else replace(beats, spans=merged(spans))


def _go_on_through(pulses_s: Floats, start_s: float, end_s: float) -> bool:
    first, last = np.searchsorted(pulses_s, (start_s, end_s))
    nearby_s = np.diff(pulses_s[max(0, first - _FEWEST_PULSES) : last + _FEWEST_PULSES])
    between_s = np.diff(np.r_[start_s, pulses_s[first:last], end_s])
    return bool(between_s.max() < min(PAUSE_S, _STEADY * np.median(nearby_s)))


def _are_in_step(pulses_s: Floats, beats_s: Floats) -> bool:
    """Whether the pulses follow these beats' intervals, and clearly better than at other times.

    A steady delay would prove nothing, since at a flat rate every offset gives one.
    """
    own = _likeness(pulses_s, beats_s, _DELAYS_S).max()
    rival = _likeness(pulses_s, beats_s, np.r_[-_RIVAL_OFFSETS_S, _RIVAL_OFFSETS_S]).max()
    return bool(own >= _LEAST_LIKENESS and 1 - own**2 < _CLEARLY_BETTER * (1 - rival**2) - 1e-6)


def _likeness(pulses_s: Floats, beats_s: Floats, delays_s: Floats) -> Floats:
    """For each delay, the correlation of each interval with the pulse interval so much later."""
    intervals_s = np.diff(beats_s)
    usual = intervals_s < _STEADY * np.median(intervals_s)
    if usual.sum() < _FEWEST_COMPARED:
        return np.zeros(len(delays_s))
    middles_s = (beats_s[:-1] + intervals_s / 2)[usual]
    places = np.searchsorted(pulses_s, middles_s + delays_s[:, None]) - 1
    pulse_intervals_s = np.diff(pulses_s).take(places, mode="clip")
    # A pulse that a calibration hides must not outweigh all the others.
    ours = intervals_s[usual] - intervals_s[usual].mean()
    theirs = pulse_intervals_s - np.median(pulse_intervals_s, axis=1, keepdims=True)
    theirs = np.where(np.abs(theirs) > 2 * np.abs(ours).max(), 0.0, theirs)
    theirs -= theirs.mean(axis=1, keepdims=True)
    sizes = np.linalg.norm(theirs, axis=1) * np.linalg.norm(ours)
    return (theirs @ ours / np.where(sizes > 1e-9, sizes, np.inf)).clip(0, 1)
