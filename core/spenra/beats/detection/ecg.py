"""Beats and unreadable spans of a whole ECG, found a chunk at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from spenra.beats.detection import quality
from spenra.beats.detection.af1 import detect_af1
from spenra.beats.detection.bands import filter_bands
from spenra.beats.detection.beatless_stretches import Stretch, with_silences_judged
from spenra.beats.detection.candidates import find_candidates
from spenra.beats.detection.networks import trained_networks
from spenra.beats.detection.review import reviewed_beats
from spenra.beats.detection.shapes import aligned, odd_shapes
from spenra.errors import InputError
from spenra.support.arrays import Bools, Floats, as_samples
from spenra.support.progress import Progress, silent
from spenra.support.running_ranks import median_filter
from spenra.values.recording import DETECTORS, Beats, Detector, Label, Signal
from spenra.values.spans import Span, covered_s, merged, overlapping

LOWEST_FS = 50.0

_CHUNK_S, _MARGIN_S = 1200.0, 70.0
_MOST_SAMPLES = 2_500_000  # in a chunk
_SHORTEST_S = 1.0
_SAME_BEAT_S = 0.12
_ODD_BEAT_LEAN = 0.3  # an odd QRS with one deflection a third larger is timed by that one
_EXCERPTS, _EXCERPT_S = 8, 30.0


@dataclass(frozen=True, eq=False)
class _Found:
    """The beats of one chunk, timed at both polarities."""

    peaks_s: Floats
    lean: Floats  # log of the upward over the downward deflection
    odd: Bools
    clarity: Floats  # log of the QRS height over the noise
    spans: tuple[Span, ...]


def detect_beats(ecg: ArrayLike, fs: float, *, method: Detector = "default") -> Floats:
    """Find the heartbeats in one lead of an ECG.

    Parameters
    ----------
    ecg
        The samples, at either polarity and in any unit. NaN marks a missing one.
    fs
        The sampling rate in Hz, of 50 or more.
    method
        `"default"`, or `"af1"` for the detector that the paper used.

    Returns
    -------
    ndarray
        The times of the R peaks in seconds from the first sample, placed between samples. No beat
        is placed in a flat, saturated or missing stretch.

    Examples
    --------
    >>> import numpy as np, spenra
    >>> time_s = np.arange(0, 20, 1 / 250)
    >>> spikes = np.exp(-(((time_s % 0.8 - 0.4) / 0.015) ** 2))
    >>> noise = np.random.default_rng(0).normal(0, 0.01, len(time_s))
    >>> spenra.detect_beats(spikes + noise, fs=250)[:3].round(2).tolist()
    [0.4, 1.2, 2.0]
    """
    return scan_samples(ecg, fs, method)[1].times_s


def scan_samples(ecg: ArrayLike, fs: float, method: Detector = "default") -> tuple[Signal, Beats]:
    """Check a caller's samples, and give them as a lead with its beats."""
    samples = as_samples(ecg, "The ECG")
    if not isinstance(fs, Real):
        raise InputError(f"The sampling rate must be a number, not {fs!r}.")
    lead = Signal("ECG", float(fs), samples)
    return lead, scan(lead, method)


def scan(
    lead: Signal,
    method: Detector = "default",
    progress: Progress = silent,
    within_s: tuple[float, float] | None = None,
) -> Beats:
    if method not in DETECTORS:
        raise InputError(f"The detector must be one of {', '.join(DETECTORS)}, not {method!r}.")
    if not LOWEST_FS <= lead.fs < np.inf:
        raise InputError(
            f"A sampling rate of {lead.fs:g} Hz cannot show a QRS complex. "
            f"At least {LOWEST_FS:g} Hz is needed."
        )
    start_s, end_s = within_s or (0.0, lead.duration_s)
    end_s = min(end_s, lead.duration_s)
    if end_s - start_s < _SHORTEST_S:
        return Beats(np.empty(0), np.empty(0, np.uint8), from_ecg=True, end_s=end_s)
    chunks = int(np.ceil((end_s - start_s) / min(_CHUNK_S, _MOST_SAMPLES / lead.fs)))
    edges = np.linspace(start_s, end_s, chunks + 1).tolist()
    parts = []
    for index in range(chunks):
        progress("Finding beats", index / chunks)
        parts.append(_scan_chunk(lead, edges[index], edges[index + 1], _MARGIN_S, method))
    peaks = np.concatenate([part.peaks_s for part in parts], axis=1)
    lean, odd = (
        np.concatenate([part.lean for part in parts]),
        np.concatenate([part.odd for part in parts]),
    )
    upward_peaks_s, downward_peaks_s = peaks
    has_own_side = odd & (np.abs(lean) > _ODD_BEAT_LEAN)
    upward = np.where(has_own_side, lean > 0, _upward(lean))
    times = np.where(upward, upward_peaks_s, downward_peaks_s)
    order = np.argsort(times)
    order = order[np.diff(times[order], prepend=-np.inf) > _SAME_BEAT_S]
    labels = np.where(odd[order], Label.ODD_SHAPE, Label.UNKNOWN).astype(np.uint8)
    spans = merged((span for part in parts for span in part.spans), gap_s=1.5)
    return Beats(times[order], labels, spans, from_ecg=True, end_s=end_s)


def best_first(leads: Sequence[Signal], progress: Progress = silent) -> list[Signal]:
    """First the lead that is most readable, and then clearest, in excerpts across the record."""

    def merit(index: int) -> float:
        progress("Choosing the best lead", index / len(leads))
        lead = leads[index]
        if lead.fs < LOWEST_FS or lead.duration_s < _SHORTEST_S:
            return -np.inf
        length = min(_EXCERPT_S, lead.duration_s)
        count = min(_EXCERPTS, int(lead.duration_s // length))
        total = 0.0
        for start in np.linspace(0, lead.duration_s - length, count).tolist():
            found = _scan_chunk(lead, start, start + length, 0.0, "default")
            if len(found.odd):
                readable = 1 - covered_s(found.spans) / length
                total += readable * (1 + 0.2 * float(np.median(found.clarity)))
        return total / count

    if len(leads) == 1:
        return list(leads)
    return [leads[index] for index in sorted(range(len(leads)), key=merit, reverse=True)]


def _scan_chunk(lead: Signal, start: float, end: float, margin: float, method: Detector) -> _Found:
    first = max(0, round((start - margin) * lead.fs))
    offset = first / lead.fs
    ecg = np.asarray(lead.samples[first : round((end + margin) * lead.fs)], dtype=np.float64)
    if np.isinf(ecg).any():
        ecg = np.where(np.isinf(ecg), np.nan, ecg)
    dead = quality.find_dead_spans(ecg, lead.fs)
    ecg = quality.bridged(ecg, lead.fs, dead)
    traces = filter_bands(ecg, lead.fs)
    candidates = find_candidates(traces)
    in_dead = overlapping(candidates.times_s - 0.05, candidates.times_s + 0.05, dead)
    beats, odds = reviewed_beats(ecg, lead.fs, traces, candidates, trained_networks(), in_dead)
    unreadable = with_silences_judged(Stretch(ecg, lead.fs, traces, candidates, beats), dead)
    unreadable += quality.find_doubtful_spans(candidates, odds, beats)

    peaks = np.array([aligned(traces, side) for side in candidates.peaks_s[:, beats]])
    sizes = candidates.peak_sizes[:, beats]
    lean, clarity = np.log(sizes[0] / sizes[1]), candidates.clarity[beats]
    odd = odd_shapes(traces, np.where(_upward(lean), *peaks))
    if method == "af1":
        times = detect_af1(ecg, lead.fs)
        peaks = np.tile(times[~overlapping(times - 0.05, times + 0.05, dead)], (2, 1))
        lean = clarity = np.zeros(peaks.shape[1])
        odd = lean > 0
    # A beat at a seam is taken by both chunks, and `scan` keeps one.
    own = (peaks[0] + offset > start - 0.05) & (peaks[0] + offset < end + 0.05)
    spans = (
        Span(max(start, span.start_s + offset), min(end, span.end_s + offset), span.cause)
        for span in unreadable
    )
    inside = tuple(span for span in spans if span.start_s < span.end_s)
    return _Found(peaks[:, own] + offset, lean[own], odd[own], clarity[own], inside)


def _upward(lean: Floats) -> Bools:
    """Which beats to time by their upward peak.

    R and S are often alike in size, and hopping between them would add tens of milliseconds. So the
    record's usual side holds unless the other is clearly larger, for a stretch or in one beat.
    """
    if not len(lean):
        return lean > 0
    usual = np.median(lean) >= 0
    along = lean if usual else -lean
    trend = median_filter(along, 21, mode="mirror")
    clear = (trend < -0.5) | (trend > -0.1)
    last_clear = np.maximum.accumulate(np.where(clear, np.arange(len(lean)), 0))
    kept = trend[last_clear] >= -0.5
    return np.where(np.abs(along) > 0.7, along > 0, kept) == usual
