"""AF1 (Friesen et al. 1990), the detector that the paper used.

Its constants suit one recording at 250 Hz, so the signal is brought to them: it is resampled to
250 Hz, freed of its baseline, turned so that R points up, and scaled so that a usual QRS complex's
steepest rise is 2. The "maximum" is the usual R height and not the record's largest sample.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from spenra.beats.detection.shapes import vertex
from spenra.support.arrays import Floats
from spenra.support.running_ranks import median_filter

_RATE = 250.0
_STEEPEST = 2.0
_RISE, _FALL, _HEIGHT = 0.5, -0.3, 0.3
_WITHIN = 25  # samples, or 100 ms
_REFRACTORY = 50
_WINDOW = 500  # samples that hold at least one beat


def detect_af1(ecg: Floats, fs: float) -> Floats:
    """Beat times in seconds, each at the vertex of a parabola through its highest samples."""
    smooth = gaussian_filter1d(ecg, 0.004 * fs)
    x = np.interp(np.arange(0, len(ecg) - 1, fs / _RATE), np.arange(len(ecg)), smooth)
    x -= median_filter(x, 151, mode="nearest")
    if _usual_maximum(-x) > _usual_maximum(x):
        x = -x
    slope = np.zeros(len(x))
    slope[1:-1] = x[2:] - x[:-2]
    slope *= _STEEPEST / (_usual_maximum(slope) or np.inf)
    high = x > _HEIGHT * _usual_maximum(x)
    rising, falling = slope > _RISE, slope < _FALL
    rises = np.flatnonzero(rising[:-2] & rising[1:-1] & rising[2:]) + 2
    falls = np.flatnonzero(falling[:-1] & falling[1:])

    peaks: list[float] = []
    for rise, index in zip(rises.tolist(), np.searchsorted(falls, rises).tolist(), strict=True):
        if index == len(falls) or (peaks and rise < peaks[-1] + _REFRACTORY):
            continue
        fall = int(falls[index])
        if fall - rise <= _WITHIN and high[rise : fall + 1].all():
            top = rise + int(x[rise : fall + 1].argmax())
            peaks.append(top + vertex(*x[top - 1 : top + 2]))
    return np.array(peaks) / _RATE


def _usual_maximum(values: Floats) -> float:
    return float(np.median(np.maximum.reduceat(values, np.arange(0, len(values), _WINDOW))))
