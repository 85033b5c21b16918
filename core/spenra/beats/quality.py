"""Finds the stretches of an ECG that cannot be read."""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d
from scipy.special import expit

from spenra.beats.bands import Traces
from spenra.beats.candidates import Candidates
from spenra.beats.context import unit_rows
from spenra.support.arrays import Bools, Floats, Ints, Singles
from spenra.values.recording import Span
from spenra.values.spans import covered_s, merged, runs

_BLOCK_S = 0.05
_BRIDGED_S = 0.02  # missing samples this short cannot hide a beat
_FLAT_S = 2.0
_RAIL_S = 0.2
_DOUBT_REACH_S = 1.5
_DOUBT = 0.7  # expected wrong decisions within reach
_QUIET_FROM_S = 2.5
_LONGEST_PAUSE_S = 120.0
_REPEATS = 0.85  # a usual beat's correlation with its third-best match
_LOUDEST_HUM, _WIDEST_DRIFT = 0.7, 1.0  # of the QRS height
_LOUD = np.array([1.5, 0.8, 1.5])  # by band, of the QRS height


def find_dead_spans(ecg: Floats, fs: float) -> tuple[Span, ...]:
    """Missing, saturated and flat stretches."""
    missing = runs(np.isnan(ecg)) / fs
    spans = [
        Span(start, end, "missing") for start, end in missing.tolist() if end - start > _BRIDGED_S
    ]
    block = max(2, round(_BLOCK_S * fs))
    starts = np.arange(0, len(ecg), block)
    low, high = np.fmin.reduceat(ecg, starts), np.fmax.reduceat(ecg, starts)
    if np.isnan(low).all():
        return tuple(spans)
    bottom, middle, top = np.nanmin(low), np.nanmedian(low), np.nanmax(high)
    extent = top - bottom
    railed = (low >= top - 0.01 * extent) & (top - middle > 0.25 * extent)
    railed |= (high <= bottom + 0.01 * extent) & (middle - bottom > 0.25 * extent)
    railed |= _square_wave(low, high)
    for cause, mask, shortest in (
        ("saturated", railed, _RAIL_S),
        ("flat", (low == high) & ~railed, _FLAT_S),
    ):
        found = runs(mask) * block / fs
        for start, end in found[found[:, 1] - found[:, 0] >= shortest].tolist():
            spans.append(Span(max(0.0, start - block / fs), end + block / fs, cause))
    return merged(spans, 2 * _BLOCK_S)


def _square_wave(low: Floats, high: Floats) -> Bools:
    """Blocks in a trace that only switches between two levels, as a calibration signal does."""
    size = round(_FLAT_S / _BLOCK_S)
    bottom, top = (
        minimum_filter1d(np.nan_to_num(low), size),
        maximum_filter1d(np.nan_to_num(high), size),
    )
    near = 0.03 * (top - bottom)
    up, down = (uniform_filter1d(1.0 * at, size) for at in (low > top - near, high < bottom + near))
    switching = (up > 0.2) & (down > 0.2) & (up + down > 0.6)
    # A single step, as into saturation, looks the same but only for a moment.
    return maximum_filter1d(minimum_filter1d(switching, 2 * size + 1), 2 * size + 1)


def bridged(ecg: Floats, fs: float, dead: tuple[Span, ...]) -> Floats:
    """The ECG with straight lines across what is dead, so that no edge looks like a beat."""
    unknown = np.isnan(ecg)
    for span in dead:
        unknown[round(span.start_s * fs) : round(span.end_s * fs)] = True
    if unknown.all():
        return np.zeros(len(ecg))
    if not unknown.any():
        return ecg
    filled = ecg.copy()
    filled[unknown] = np.interp(np.flatnonzero(unknown), np.flatnonzero(~unknown), ecg[~unknown])
    return filled


def find_doubtful_spans(candidates: Candidates, odds: Singles) -> list[Span]:
    """Stretches where noise leaves the detector unsure of several decisions."""
    times, doubt = candidates.times_s, expit(-np.abs(odds))
    total = np.concatenate(([0.0], np.cumsum(doubt)))
    first, last = np.searchsorted(times, (times - _DOUBT_REACH_S, times + _DOUBT_REACH_S))
    doubtful = times[(total[last] - total[first] > _DOUBT) & (doubt > 0.05)]
    return [Span(time - 0.3, time + 0.3, "noisy") for time in doubtful.tolist()]


def find_loud_gaps(
    ecg: Floats,
    fs: float,
    traces: Traces,
    candidates: Candidates,
    beats: Ints,
    dead: tuple[Span, ...],
) -> list[Span]:
    """Long stretches without beats that are no pause, since a QRS complex could hide in them."""
    edges = np.concatenate(([0.0], candidates.times_s[beats], [len(traces.shape) / traces.rate]))
    spans = []
    for index in np.flatnonzero(np.diff(edges) >= _QUIET_FROM_S).tolist():
        start, end = edges[index : index + 2].tolist()
        explained = covered_s(span for span in dead if span.start_s < end and span.end_s > start)
        if end - start - explained < _QUIET_FROM_S:
            continue
        nearby = beats[max(0, index - 10) : index + 10]
        if end - start <= _LONGEST_PAUSE_S and _is_rhythm(candidates, nearby):
            inside = slice(round((start + 0.55) * traces.rate), round((end - 0.3) * traces.rate))
            heights = np.median(candidates.heights[:, nearby], axis=1)
            quiet = (traces.envelopes[:, inside].max(axis=1) < _LOUD * heights).all()
            if quiet and _is_steady(ecg, fs, start, end, candidates.times_s[nearby]):
                continue
        spans.append(Span(start + 0.2 * (index > 0), end - 0.2 * (index < len(beats)), "noisy"))
    return spans


def _is_steady(ecg: Floats, fs: float, start_s: float, end_s: float, beats_s: Floats) -> bool:
    """Free of what the bands do not hear: mains hum, and an overloaded amplifier's drift."""

    def around(times_s: Floats) -> Floats:
        index = np.round(times_s[:, None] * fs + np.arange(-0.05 * fs, 0.05 * fs)).astype(int)
        return ecg.take(index, mode="clip")

    height = np.median(np.ptp(around(beats_s), axis=1))
    inside = around(np.arange(start_s + 0.5, end_s - 0.3, 0.1))
    hum, drift = np.median(np.ptp(inside, axis=1)), np.ptp(np.median(inside, axis=1))
    return bool(hum < _LOUDEST_HUM * height and drift < _WIDEST_DRIFT * height)


def _is_rhythm(candidates: Candidates, beats: Ints) -> bool:
    """Whether these are repeats of one complex, and not stray spikes from a loose lead."""
    if len(beats) < 5 or np.median(np.diff(candidates.times_s[beats])) > 2 * _QUIET_FROM_S:
        return False
    outlines = unit_rows(candidates.outlines[beats])
    return bool(np.median(np.sort(outlines @ outlines.T)[:, -4]) > _REPEATS)
