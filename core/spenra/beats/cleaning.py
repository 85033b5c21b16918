"""From beats and the user's edits to the interval series, with its exclusions and pauses."""

import numpy as np

from spenra.beats.artefacts import classify
from spenra.support.arrays import Bools, Codes, Floats
from spenra.values.intervals import PAUSE_S, SAME_BEAT_S, Edits, Intervals, Pause, PauseStatus
from spenra.values.recording import Beats, Label, Span
from spenra.values.series import RR, Flag
from spenra.values.spans import overlapping

_PAUSE_EDGE_S = 0.4  # trouble this close to a bounding beat hides no other beat


def clean(beats: Beats, edits: Edits) -> Intervals:
    """Pauses are set aside first, so that no artefact rule can explain one away."""
    times, labels = _edited(beats, edits)
    starts, ends = times[:-1], times[1:]
    rr = np.round(ends - starts, 9)  # equal intervals stay equal, wherever they lie
    gaps = [span for span in beats.spans if span.cause == "gap"]
    unreadable = [span for span in beats.spans if span.cause != "gap"]
    gap, unclear, marked = (overlapping(starts, ends, s) for s in (gaps, unreadable, edits.marked))
    long = rr >= PAUSE_S

    judged = np.where(gap | unclear | marked | long, np.nan, rr)
    flags = classify(judged, labels[1:] == Label.ODD_SHAPE)
    flags[_beside(labels == Label.ECTOPIC)] = Flag.ECTOPIC
    flags[unclear] = Flag.UNREADABLE
    flags[_beside(_among(times, edits.accepted_s))] = Flag.OK
    flags[marked] = Flag.MARKED
    flags[long] = Flag.PAUSE
    flags[gap] = Flag.GAP

    pauses = _pauses(starts[long], rr[long], (*unreadable, *edits.marked), beats.from_ecg, edits)
    spans = tuple(sorted((*beats.spans, *edits.marked)))
    return Intervals(RR, times, rr, flags, spans, beats.step_s, pauses, beats.from_ecg, edits)


def _edited(beats: Beats, edits: Edits) -> tuple[Floats, Codes]:
    added = np.unique(edits.added_s)
    kept = ~_among(beats.times_s, (*edits.deleted_s, *edits.added_s))
    times = np.concatenate((beats.times_s[kept], added))
    labels = np.concatenate((beats.labels[kept], np.zeros(len(added), np.uint8)))
    order = np.argsort(times, kind="stable")
    return times[order], labels[order]


def _among(times: Floats, chosen: tuple[float, ...]) -> Bools:
    return overlapping(times - SAME_BEAT_S, times + SAME_BEAT_S, [Span(t, t, "") for t in chosen])


def _beside(beats: Bools) -> Bools:
    """The intervals on both sides of these beats."""
    return beats[:-1] | beats[1:]


def _pauses(
    starts: Floats, lengths: Floats, unreadable: tuple[Span, ...], from_ecg: bool, edits: Edits
) -> tuple[Pause, ...]:
    lost = overlapping(starts + _PAUSE_EDGE_S, starts + lengths - _PAUSE_EDGE_S, unreadable)
    pauses = []
    for start, length, hidden in zip(starts.tolist(), lengths.tolist(), lost, strict=True):
        rulings = [status for time, status in edits.rulings if start < time < start + length]
        found: PauseStatus = "signal_loss" if hidden else "pause" if from_ecg else "unverified"
        pauses.append(Pause(start, length, rulings[-1] if rulings else found, bool(rulings)))
    return tuple(pauses)
