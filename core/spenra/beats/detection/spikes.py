"""Pacemaker spikes: deflections too brief for any heart muscle."""

import numpy as np
from scipy.ndimage import median_filter

from spenra.beats.detection.candidates import Candidates
from spenra.beats.detection.shapes import samples_around
from spenra.support.arrays import Bools, Floats, Ints

LOWEST_FS = 200.0  # below it, a spike and a narrow QRS complex look alike

_LONGEST_SPIKE_S = 0.008  # with the ringing that the recorder's filters add
_REACH_S = 0.06
_T_WAVE_S = 0.35  # a paced beat whose QRS complex this lead hides still shows one
_LEFT_OF_A_SPIKE = 0.3  # of its height, once all that is so brief has been removed
_IMPULSE = 2.0  # the highest band over the lowest; it is 2.5 for a pure impulse
_SMALL = 0.5  # of the larger beats, in the lowest band

_BEFORE_QRS_S, _IN_QRS_S = 0.3, 0.02  # an atrial spike leads by up to 0.3 s
_TALL_SPIKE = 0.3  # of the QRS height
_ABOVE_NOISE = 12.0
_SHARPEST_QRS_S = 0.004  # no notch of a QRS complex is briefer


def lone_spikes(ecg: Floats, fs: float, candidates: Candidates, beats: Ints) -> Ints:
    """Those of the beats that are a spike with no QRS complex under it."""
    low, _, high = candidates.heights[:, beats]
    asked = beats[(high > _IMPULSE * low) & (low < _SMALL * np.percentile(low, 75))]
    if fs < LOWEST_FS or not len(asked):
        return beats[:0]
    whole, slow = _cut(ecg, fs, candidates.times_s[asked], -_REACH_S, _T_WAVE_S, _LONGEST_SPIKE_S)
    return asked[np.ptp(slow, axis=1) < _LEFT_OF_A_SPIKE * np.ptp(whole, axis=1)]


def follow_spikes(ecg: Floats, fs: float, beats_s: Floats) -> Bools:
    """Which beats have a spike well before their peak, or an abrupt one on the way up to it."""
    if fs < LOWEST_FS or not len(beats_s):
        return np.zeros(len(beats_s), bool)
    whole, slow = _cut(ecg, fs, beats_s, -_BEFORE_QRS_S, _REACH_S, _SHARPEST_QRS_S)
    brief = np.abs(whole - slow)[:, : round((_BEFORE_QRS_S - _IN_QRS_S) * fs)]
    noise = np.percentile(np.abs(np.diff(whole, axis=1)), 50, axis=1)
    tallest = brief.max(axis=1)
    return (tallest > _TALL_SPIKE * np.ptp(slow, axis=1)) & (tallest > _ABOVE_NOISE * noise)


def _cut(
    ecg: Floats, fs: float, times_s: Floats, from_s: float, to_s: float, brief_s: float
) -> tuple[Floats, Floats]:
    """The trace around each time, one a row: as it is, and without what is so brief."""
    offsets = np.arange(round(from_s * fs), round(to_s * fs))
    whole = samples_around(ecg, fs, times_s, offsets)
    size = 2 * round(brief_s * fs) + 1
    padded = np.pad(whole, ((0, 0), (size, size)), "edge")  # SciPy is far quicker along one row
    return whole, median_filter(padded.ravel(), size).reshape(padded.shape)[:, size:-size]
