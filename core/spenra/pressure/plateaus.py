"""Finds where a finger cuff stops following the pulse to calibrate itself.

It then holds one pressure after another, a beat each. A long diastole or an asystole is flat too,
but is reached by a slow fall, and never by a step up.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, minimum_filter1d

from spenra.support.arrays import Floats
from spenra.values.spans import Span, runs

_FLAT_S = 0.3
_FLAT_MMHG, _FLAT_SHARE = 0.6, 0.025  # or of the pulse pressure, whichever is more
_STEP_S = 0.25
_STEP_MMHG, _STEP_SHARE = 3.0, 0.12
_LONGEST_PLATEAU_S = 3.5
_SHORTEST_CALIBRATION_S = 0.7
_BLOCK_S, _BLOCKS_NEARBY = 2.0, 7  # for the pulse pressure


def find_calibrations(smooth: Floats, fs: float) -> list[Span]:
    size, step = max(3, round(_FLAT_S * fs)) | 1, max(1, round(_STEP_S * fs))
    block = round(_BLOCK_S * fs)
    starts = np.arange(0, len(smooth), block)
    swings = np.maximum.reduceat(smooth, starts) - np.minimum.reduceat(smooth, starts)
    pulse_mmhg = np.repeat(median_filter(swings, _BLOCKS_NEARBY, mode="nearest"), block)[
        : len(smooth)
    ]
    spread = maximum_filter1d(smooth, size) - minimum_filter1d(smooth, size)
    flats = runs(spread < np.maximum(_FLAT_MMHG, _FLAT_SHARE * pulse_mmhg))
    flats = (flats + np.array([-(size // 2), size // 2])).clip(0, len(smooth))
    flats = flats[flats[:, 1] - flats[:, 0] < _LONGEST_PLATEAU_S * fs]
    if not len(flats):
        return []

    first, last = flats[:, 0], flats[:, 1] - 1
    around = np.arange(1, step + 1)
    lowest_before = smooth.take(first[:, None] - around, mode="clip").min(axis=1)
    lowest_after = smooth.take(last[:, None] + around, mode="clip").min(axis=1)
    height = np.maximum(smooth[first] - lowest_before, smooth[last] - lowest_after)
    stepped = height > np.maximum(_STEP_MMHG, _STEP_SHARE * pulse_mmhg[first])

    spans = []
    for group in np.split(np.arange(len(flats)), 1 + np.flatnonzero(first[1:] - last[:-1] > step)):
        start_s, end_s = float(first[group[0]] / fs), float(last[group[-1]] / fs)
        if stepped[group].any() and end_s - start_s >= _SHORTEST_CALIBRATION_S:
            spans.append(Span(start_s, end_s, "calibration"))
    return spans
