"""Lets a file's other leads and pulse waves speak where the main lead is unreadable or silent."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spenra.beats.detection.ecg import scan
from spenra.beats.pauses.pulse_wave import pulse_verdict
from spenra.support.arrays import Bools, Floats
from spenra.support.progress import Progress
from spenra.support.running_ranks import median_filter
from spenra.values.intervals import PAUSE_S
from spenra.values.recording import Beats, Label, Signal
from spenra.values.spans import DOUBTFUL, Span, merged, nearest_of, overlapping, without

_CONTEXT_S = 40.0  # around trouble, in which a lead must show that it sees the same beats
_LONG = 1.4  # of the intervals nearby: room for a missed beat
_BEATS_NEARBY = 15
_SAME_BEAT_S = 0.15
_REFRACTORY_S = 0.25

_COMPARED_BEATS = 20  # the nearest that both leads could read
_FEWEST_COMPARED = 5
_AGREEMENT = 0.8
_STEADY_LAG_S = 0.004  # median deviation of the lag between the leads; more would add to RMSSD

_QRS_REACH_S = 0.06
_SMALL = 0.5  # of a lead's usual QRS height
_LARGEST = 4.0  # likewise; an electrode's jumps are larger than any beat
_TOGETHER_S = 1.5  # leads that fail this close in time share a cause, such as one electrode
_MOST_SAMPLES_LOOKED_AT = 2**20
_NEARLY_ALL = 0.9


def with_other_leads(
    beats: Beats,
    lead: Signal,
    lenders: Sequence[Signal],
    witnesses: Sequence[Signal],
    progress: Progress,
) -> Beats:
    """The beats of `lenders` join the series. Those of `witnesses` only refute a pause."""
    others = (*lenders, *witnesses)
    lost = [span for span in beats.spans if span.cause not in DOUBTFUL]
    for index, other in enumerate(others):
        for window in merged(_trouble(beats, _CONTEXT_S), gap_s=2 * _CONTEXT_S):
            progress(f"Checking lead {other.name}", index / len(others))
            seen = scan(other, within_s=(window.start_s, window.end_s))
            before, beats = beats, _with_witness(beats, lead, seen, other, window)
            lost += _losses(before, seen)
            if other in witnesses:
                beats = _merely_refuted(before, beats)
    return _doubting_shared_losses(beats, lost)


def with_pulse_waves(beats: Beats, waves: Sequence[Signal]) -> Beats:
    spans = list(beats.spans)
    readable_s = beats.times_s[_readable(beats.times_s, spans) & (beats.labels != Label.ODD_SHAPE)]
    for silence in _silences(beats) if waves else ():
        recorded = (wave for wave in waves if _was_recorded(wave, silence))
        verdicts = {pulse_verdict(w, readable_s, silence.start_s, silence.end_s) for w in recorded}
        inside = _inner(silence, "")
        if "goes on" in verdicts:
            spans = [*without(spans, [inside], DOUBTFUL), replace(inside, cause="refuted")]
        elif "falters" in verdicts:
            spans.append(replace(inside, cause="noisy"))
        elif "stops" in verdicts:  # that alone confirms nothing, but the signal may not be to blame
            lost = [s for s in spans if s.start_s < inside.end_s and s.end_s > inside.start_s]
            spans += [replace(inside, cause="pulseless")] if lost else []
    return replace(beats, spans=merged(spans))


def _was_recorded(wave: Signal, silence: Span) -> bool:
    """Whether enough of it is there to show a pause. In a recorder's gap no pulse is missed."""
    first, last = (round(time_s * wave.fs) for time_s in (silence.start_s, silence.end_s))
    is_known = np.isfinite(wave.samples[first : min(last, first + _MOST_SAMPLES_LOOKED_AT)])
    return (
        bool(is_known.mean() > _NEARLY_ALL or is_known.sum() >= PAUSE_S * wave.fs)
        if len(is_known)
        else False
    )


def _edges(beats: Beats) -> Floats:
    return np.r_[0.0, beats.times_s, beats.end_s]


def _silences(beats: Beats) -> list[Span]:
    edges = _edges(beats)
    long = np.flatnonzero(np.diff(edges) >= PAUSE_S).tolist()
    return [Span(edges[at].item(), edges[at + 1].item(), "") for at in long]


def _inner(silence: Span, cause: str) -> Span:
    return Span(silence.start_s + _SAME_BEAT_S, silence.end_s - _SAME_BEAT_S, cause)


def _trouble(beats: Beats, reach_s: float) -> list[Span]:
    """Around all that another lead could mend or confirm."""
    edges = _edges(beats)
    lengths = np.diff(edges)
    usual = median_filter(lengths, _BEATS_NEARBY, mode="mirror")
    asked = (lengths > _LONG * usual) | (lengths >= PAUSE_S)
    asked[:-1] |= beats.labels == Label.ODD_SHAPE
    stretches = [(edges[at], edges[at + 1]) for at in np.flatnonzero(asked).tolist()]
    stretches += [(span.start_s, span.end_s) for span in beats.spans]
    return [
        Span(max(0.0, float(start - reach_s)), min(edges[-1].item(), float(end + reach_s)), "")
        for start, end in stretches
    ]


def _readable(times_s: Floats, spans: Sequence[Span]) -> Bools:
    return ~overlapping(times_s - _QRS_REACH_S, times_s + _QRS_REACH_S, spans)


def _sizes(lead: Signal, times_s: Floats) -> Floats:
    reach = round(_QRS_REACH_S * lead.fs)
    centres = np.round(times_s * lead.fs).astype(int).tolist()
    cuts = (np.asarray(lead.samples[max(0, at - reach) : at + reach], float) for at in centres)
    return np.array([np.ptp(cut) if len(cut) else np.nan for cut in cuts])


class _Agreement:
    """How well a witness sees the main lead's beats, where both can be read."""

    def __init__(self, beats: Beats, seen: Beats, window: Span) -> None:
        own_s = beats.times_s[(beats.times_s > window.start_s) & (beats.times_s < window.end_s)]
        self._own_s = own_s[_readable(own_s, (*beats.spans, *seen.spans))]
        self._seen_s = seen.times_s
        self._partners = nearest_of(seen.times_s, self._own_s)

    def near(self, trouble: Span) -> tuple[Floats, Floats] | None:
        """The times of the nearest shared beats in each lead, or None where they disagree."""
        if len(self._own_s) < _FEWEST_COMPARED or not len(self._seen_s):
            return None
        distance_s = np.maximum(trouble.start_s - self._own_s, self._own_s - trouble.end_s)
        chosen = np.sort(np.argsort(distance_s)[:_COMPARED_BEATS])
        own_s, partners = self._own_s[chosen], self._partners[chosen]
        shared = np.abs(self._seen_s[partners] - own_s) < _SAME_BEAT_S
        nothing_between = np.diff(partners) == 1
        if shared.mean() < _AGREEMENT or nothing_between.mean() < _AGREEMENT / 2:
            return None
        return own_s[shared], self._seen_s[partners[shared]]


def _with_witness(beats: Beats, lead: Signal, seen: Beats, other: Signal, window: Span) -> Beats:
    agreement = _Agreement(beats, seen, window)
    dropped = np.zeros(len(beats.times_s), bool)
    added_s, added_labels, cleared, rough = [np.empty(0)], [beats.labels[:0]], [], []
    for trouble in _worth_asking(beats, seen, window):
        if not (shared := agreement.near(trouble)):
            continue
        lags_s = shared[0] - shared[1]
        lag_s = float(np.median(lags_s))
        readable = without([trouble], seen.spans)
        theirs = np.flatnonzero(overlapping(seen.times_s, seen.times_s, readable))
        theirs_s = seen.times_s[theirs] + lag_s
        own = np.flatnonzero(overlapping(beats.times_s, beats.times_s, readable))
        own_s = beats.times_s[own]

        in_noise = ~_readable(own_s, beats.spans)
        unseen = own[~in_noise][_in_silence(own_s[~in_noise], seen)]
        if len(unseen):  # P waves, as a rule; an escape beat can be too small for the other lead
            usual = np.median(_sizes(lead, shared[0]))
            dropped[unseen[_sizes(lead, beats.times_s[unseen]) < _SMALL * usual]] = True
        dropped[own[in_noise]] = True

        standing_s = np.r_[-np.inf, beats.times_s[~dropped]]
        new = np.abs(standing_s[nearest_of(standing_s, theirs_s)] - theirs_s) > _REFRACTORY_S
        if new.any():
            sizes = _sizes(other, seen.times_s[theirs[new]]) / np.median(_sizes(other, shared[1]))
            odd_size = (sizes < _SMALL / 2) | (sizes > _LARGEST)
            rough += [Span(t - 0.1, t + 0.1, "noisy") for t in theirs_s[new][odd_size].tolist()]
            new[new] = ~odd_size
        added_s.append(theirs_s[new])
        added_labels.append(seen.labels[theirs[new]])
        cleared += readable
        if np.median(np.abs(lags_s - lag_s)) > _STEADY_LAG_S:
            rough += [Span(t - 0.1, t + 0.1, "noisy") for t in theirs_s[new].tolist()]

    times_s = np.concatenate((beats.times_s[~dropped], *added_s))
    labels = np.concatenate((beats.labels[~dropped], *added_labels))
    order = np.argsort(times_s)
    order = order[np.diff(times_s[order], prepend=-np.inf) > _SAME_BEAT_S]
    borrowed_s = np.concatenate((beats.borrowed_s, *added_s))
    return replace(
        beats,
        times_s=times_s[order],
        labels=labels[order],
        spans=merged((*without(beats.spans, cleared), *rough)),
        borrowed_s=np.intersect1d(borrowed_s, times_s[order]),
    )


def _worth_asking(beats: Beats, seen: Beats, window: Span) -> list[Span]:
    """The trouble in this window that the witness sees otherwise, or that is unreadable."""
    own_s = np.r_[-np.inf, beats.times_s]
    new_s = seen.times_s[
        np.abs(own_s[nearest_of(own_s, seen.times_s)] - seen.times_s) > _SAME_BEAT_S
    ]
    news = [*beats.spans, *_silences(seen), *(Span(t, t, "") for t in new_s.tolist())]
    troubles = merged(_trouble(beats, _REFRACTORY_S))
    starts_s, ends_s = np.array([(t.start_s, t.end_s) for t in troubles]).reshape(-1, 2).T
    asked = overlapping(starts_s, ends_s, news) & overlapping(starts_s, ends_s, [window])
    return [troubles[at] for at in np.flatnonzero(asked).tolist()]


def _in_silence(times_s: Floats, seen: Beats) -> Bools:
    """Which lie in a long stretch for which the witness has no beat."""
    silences = [_inner(silence, "") for silence in _silences(seen)]
    return overlapping(times_s, times_s, silences)


def _losses(beats: Beats, seen: Beats) -> list[Span]:
    """The witness's lost spans that follow directly on a beat that both leads saw."""
    lost = []
    for span in seen.spans:
        last_s = seen.times_s[seen.times_s < span.start_s + _SAME_BEAT_S][-_FEWEST_COMPARED:]
        if span.cause in DOUBTFUL or len(last_s) < _FEWEST_COMPARED or not len(beats.times_s):
            continue
        partners_s = beats.times_s[nearest_of(beats.times_s, last_s)]
        if np.mean(np.abs(partners_s - last_s) < _SAME_BEAT_S) >= _AGREEMENT:
            lost.append(span)
    return lost


def _merely_refuted(before: Beats, mended: Beats) -> Beats:
    """The main lead's own beats, with what the witness showed about their silences."""
    spans = list(before.spans)
    for silence in _silences(before):
        inside = _inner(silence, "refuted")
        first, last = np.searchsorted(mended.times_s, (inside.start_s, inside.end_s))
        between_s = np.diff(np.r_[silence.start_s, mended.times_s[first:last], silence.end_s])
        if first == last:
            cleared = without([inside], mended.spans)
            spans = without(spans, cleared)
        else:
            spans.append(inside if between_s.max() < PAUSE_S else replace(inside, cause="noisy"))
    return replace(before, spans=merged(spans))


def _doubting_shared_losses(beats: Beats, lost: Sequence[Span]) -> Beats:
    """Where one lead falls silent just as another is lost, one electrode may be behind both."""

    def is_shared(silence: Span) -> bool:
        return any(
            abs(span.start_s - silence.start_s) < _TOGETHER_S < span.end_s - silence.start_s
            for span in lost
        )

    doubted = [_inner(silence, "noisy") for silence in _silences(beats) if is_shared(silence)]
    return replace(beats, spans=merged((*beats.spans, *without(doubted, beats.spans))))
