"""From beats and the user's edits to the interval series, with its exclusions and pauses."""

from dataclasses import replace

import numpy as np

from spenra.beats.classification.ectopy import judge_intervals
from spenra.beats.classification.rules import rules_for
from spenra.beats.classification.swings import allow_swings
from spenra.beats.pauses.listing import find_pauses
from spenra.beats.pauses.slowings import SHORTEST_RUN, find_slowings
from spenra.support.arrays import Bools, Floats
from spenra.values.intervals import PAUSE_S, SAME_BEAT_S, Edits, Intervals
from spenra.values.recording import Beats, Label
from spenra.values.series import RR, Flag
from spenra.values.spans import nearest_of, overlapping


def clean(beats: Beats, edits: Edits) -> Intervals:
    """Pauses are set aside first, so that no artefact rule can explain one away."""
    edited = edited_beats(beats, edits)
    times, labels = edited.times_s, edited.labels
    starts, ends = times[:-1], times[1:]
    rr = np.round(ends - starts, 9)  # equal intervals stay equal, wherever they lie
    gaps = [span for span in beats.spans if span.cause == "gap"]
    unreadable = [span for span in beats.spans if span.cause != "gap"]
    gap, unclear, marked = (overlapping(starts, ends, s) for s in (gaps, unreadable, edits.marked))
    long = rr >= PAUSE_S

    judged = np.where(gap | unclear | marked | long, np.nan, rr)
    shapes = None if edited.shapes is None else edited.shapes[1:]
    odd = labels[1:] == Label.ODD_SHAPE
    flags, found = judge_intervals(judged, odd, shapes, rules_for(edits.strictness))
    if edits.swings:
        allow_swings(flags, found, rr, odd, overlapping(starts, ends, edits.swings))
    unbroken = overlapping(starts + rr / 2, starts + rr / 2, beats.unbroken)
    slowings = [] if beats.from_ecg else find_slowings(times, judged, flags, edits, unbroken)
    for slowing in slowings:
        if slowing.count >= SHORTEST_RUN:
            first = int(np.searchsorted(times, slowing.start_s))
            flags[first : first + slowing.count] = Flag.OK if slowing.real else Flag.MISSED
            found[first - 1 : first + slowing.count] = False

    accepted = among(times, edits.accepted_s)
    stated = ((labels == Label.ECTOPIC) | among(times, edits.ectopic_s)) & ~accepted
    ectopic = stated.copy()
    ectopic[1:] |= found & ~accepted[1:]
    misread = (flags == Flag.EXTRA) | ((flags == Flag.MISSED) & (not beats.from_ecg))
    flags[(_beside(ectopic) & ~misread) | _beside(stated)] = Flag.ECTOPIC
    flags[unclear] = Flag.UNREADABLE
    flags[_beside(accepted) & ~_beside(ectopic)] = Flag.OK
    flags[marked] = Flag.MARKED
    flags[long] = Flag.PAUSE
    flags[gap] = Flag.GAP

    return Intervals(
        RR,
        times,
        rr,
        flags,
        spans=tuple(sorted((*beats.spans, *edits.marked))),
        step=beats.step_s,
        pauses=find_pauses(times, beats, edits),
        from_ecg=beats.from_ecg,
        edits=edits,
        ectopic_s=times[ectopic],
        slowings=tuple(slowings),
    )


def edited_beats(beats: Beats, edits: Edits) -> Beats:
    """Nothing is known of the shape of a beat that the user added, so it counts as usual."""
    added = np.unique(edits.added_s)
    kept = ~among(beats.times_s, (*edits.deleted_s, *edits.added_s))
    times = np.concatenate((beats.times_s[kept], added))
    order = np.argsort(times, kind="stable")

    def rearranged(per_beat: np.ndarray, usual: np.ndarray | int) -> np.ndarray:
        filling = np.broadcast_to(usual, (len(added), *per_beat.shape[1:])).astype(per_beat.dtype)
        return np.concatenate((per_beat[kept], filling))[order]

    shapes, groups = beats.shapes, beats.groups
    return replace(
        beats,
        times_s=times[order],
        labels=rearranged(beats.labels, Label.UNKNOWN),
        shapes=None if shapes is None else rearranged(shapes, np.median(shapes, axis=0)),
        groups=None if groups is None else rearranged(groups, 0),
    )


def among(times_s: Floats, chosen_s: tuple[float, ...]) -> Bools:
    if not chosen_s:
        return np.zeros(len(times_s), bool)
    ordered_s = np.sort(chosen_s)
    return np.abs(ordered_s[nearest_of(ordered_s, times_s)] - times_s) < SAME_BEAT_S


def _beside(beats: Bools) -> Bools:
    """The intervals on both sides of these beats."""
    return beats[:-1] | beats[1:]
