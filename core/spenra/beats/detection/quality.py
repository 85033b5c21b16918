"""Finds the stretches of an ECG that cannot be read."""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from spenra.beats.detection.candidates import Candidates
from spenra.support.arrays import Bools, Floats, Ints, Singles
from spenra.support.compiling import compiled
from spenra.values.spans import Span, merged, nearest_of, runs

_BLOCK_S = 0.05
_BRIDGED_S = 0.02  # missing samples this short cannot hide a beat
_FLAT_S = 2.0
_RAIL_S = 0.2
_DOUBT_REACH_S = 1.5
_DOUBT = 0.7  # expected wrong decisions within reach
_SAME_COMPLEX_S = 0.15
_CLEAR = 2.0  # log of the height over the noise


def find_dead_spans(ecg: Floats, fs: float) -> tuple[Span, ...]:
    """Missing, saturated and flat stretches."""
    block = max(2, round(_BLOCK_S * fs))
    low, high = np.empty((2, -(-len(ecg) // block)))
    spans = []
    if _block_extremes(np.ascontiguousarray(ecg), block, low, high):
        missing = (runs(np.isnan(ecg)) / fs).tolist()
        spans = [Span(start, end, "missing") for start, end in missing if end - start > _BRIDGED_S]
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


@compiled
def _block_extremes(ecg: Floats, block: int, low: Floats, high: Floats) -> bool:
    """Fills in each block's extremes, or NaN if it has none. Returns whether any is missing."""
    any_missing = False
    for index in range(len(low)):
        lowest, highest = np.inf, -np.inf
        for value in ecg[index * block : (index + 1) * block]:
            lowest = value if value < lowest else lowest
            highest = value if value > highest else highest
            any_missing |= value != value
        known = lowest <= highest
        low[index], high[index] = (lowest, highest) if known else (np.nan, np.nan)
    return any_missing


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


def find_doubtful_spans(candidates: Candidates, odds: Singles, beats: Ints) -> list[Span]:
    """Stretches where noise leaves the detector unsure of several decisions."""
    against = np.exp(-np.abs(odds))
    times, doubt = candidates.times_s, against / (1 + against)
    if len(beats):  # a wide complex has two candidates, and doubt between them changes nothing
        nearest = beats[nearest_of(times[beats], times)]
        same_complex = (np.abs(times[nearest] - times) < _SAME_COMPLEX_S) & (
            nearest != np.arange(len(times))
        )
        doubt[same_complex & (candidates.clarity[nearest] > _CLEAR)] = 0
    total = np.concatenate(([0.0], np.cumsum(doubt)))
    first, last = np.searchsorted(times, (times - _DOUBT_REACH_S, times + _DOUBT_REACH_S))
    doubtful = times[(total[last] - total[first] > _DOUBT) & (doubt > 0.05)]
    return [Span(time - 0.3, time + 0.3, "noisy") for time in doubtful.tolist()]
