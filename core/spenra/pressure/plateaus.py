"""Finds where a finger cuff stops following the pulse to calibrate itself.

It then holds one pressure after another, a beat each. A long diastole or an asystole is nearly
flat too, but it drifts, and has no steps. Taking one for a calibration would hide a pause.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from spenra.support.arrays import Floats, Ints
from spenra.support.running_ranks import median_filter
from spenra.values.spans import Span, runs

_FLAT_S = 0.3  # the runoff of a slow pulse holds shorter flats
_FLAT_MMHG, _FLAT_SHARE = 0.6, 0.025  # or of the pulse pressure, whichever is more
_FLICKER = 1.4  # a held pressure flickers by one step of the recorder, and resampling overshoots
_COARSEST_MMHG = 1.0  # no recorder takes larger steps
_STEPS_TRIED = 30_000  # spread over the trace; the smallest is surely among so many
_DRIFT = 2.0  # a whole plateau may span this many times what counts as flat
_STEP_S = 0.25
_STEP_MMHG, _STEP_SHARE = 3.0, 0.12
_LONGEST_PLATEAU_S = 3.5
_SHORTEST_CALIBRATION_S = 0.7
_BLOCK_S, _BLOCKS_NEARBY = 2.0, 7  # for the pulse pressure


def resolution_of(samples: Floats) -> float:
    """The smallest step that the recorder takes, in mmHg."""
    stride = 1 + len(samples) // _STEPS_TRIED
    with np.errstate(invalid="ignore"):  # an infinite sample is a missing one
        steps = np.abs(samples[1::stride] - samples[:-1:stride])
    return float(steps.min(where=steps > 0, initial=_COARSEST_MMHG))


def find_calibrations(smooth: Floats, fs: float, resolution_mmhg: float) -> list[Span]:
    pulse_mmhg = _pulse_pressure(smooth, fs)
    flat_mmhg = np.maximum(max(_FLAT_MMHG, _FLICKER * resolution_mmhg), _FLAT_SHARE * pulse_mmhg)
    first, last = _level_stretches(smooth, fs, flat_mmhg)
    if not len(first):
        return []

    step = max(1, round(_STEP_S * fs))
    step_mmhg = np.maximum(_STEP_MMHG, _STEP_SHARE * pulse_mmhg[first])
    around = np.arange(1, step + 1)
    lowest_before = smooth.take(first[:, None] - around, mode="clip").min(axis=1)
    lowest_after = smooth.take(last[:, None] + around, mode="clip").min(axis=1)
    raised = np.maximum(smooth[first] - lowest_before, smooth[last] - lowest_after) > step_mmhg
    held_alone = raised & (last - first >= _SHORTEST_CALIBRATION_S * fs)

    adjoining = first[1:] - last[:-1] <= step
    stairs = adjoining & (np.abs(smooth[first[1:]] - smooth[last[:-1]]) > step_mmhg[1:])
    held = held_alone | np.r_[stairs, False] | np.r_[False, stairs]

    spans = []
    for group in np.split(np.arange(len(first)), 1 + np.flatnonzero(~adjoining)):
        if len(plateaus := group[held[group]]):
            start_s, end_s = float(first[plateaus[0]] / fs), float(last[plateaus[-1]] / fs)
            if end_s - start_s >= _SHORTEST_CALIBRATION_S:
                spans.append(Span(start_s, end_s, "calibration"))
    return spans


def _pulse_pressure(smooth: Floats, fs: float) -> Floats:
    """The usual swing near each sample."""
    block = round(_BLOCK_S * fs)
    starts = np.arange(0, len(smooth), block)
    swings = np.maximum.reduceat(smooth, starts) - np.minimum.reduceat(smooth, starts)
    return np.repeat(median_filter(swings, _BLOCKS_NEARBY, mode="nearest"), block)[: len(smooth)]


def _level_stretches(smooth: Floats, fs: float, flat_mmhg: Floats) -> tuple[Ints, Ints]:
    """The first and the last sample of each that could be a plateau."""
    size = max(3, round(_FLAT_S * fs)) | 1
    spread = maximum_filter1d(smooth, size) - minimum_filter1d(smooth, size)
    flats = runs(spread < flat_mmhg) + np.array([-(size // 2), size // 2 - 1])
    first, last = flats.clip(0, len(smooth) - 1).T
    level = np.abs(smooth[last] - smooth[first]) < _DRIFT * flat_mmhg[first]
    level &= last - first < _LONGEST_PLATEAU_S * fs
    return first[level], last[level]
