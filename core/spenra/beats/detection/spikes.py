"""Pacemaker spikes: deflections too brief for any heart muscle."""

import numpy as np

from spenra.beats.detection.candidates import Candidates
from spenra.beats.detection.shapes import samples_around
from spenra.support.arrays import Bools, Floats, Ints
from spenra.support.running_ranks import median_filter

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

_BLUNTED_SPIKE_S = 0.011  # half of its width, after a tape recorder or a 100 Hz filter
_AROUND_S, _SPIKE_WITHIN_S = 0.25, (-0.18, 0.04)  # from the beat
_QUIET_S, _COMPLEX_S = (-0.06, -0.018), (0.015, 0.13)  # from the spike
_SHARP_SHARE = 0.4  # of the spike's height, that is so brief
_SMALLEST_SPIKE, _QUIET, _OF_THE_COMPLEX = 0.06, 0.15, 0.2  # of the complex's height
_SMALL_ABOVE_NOISE = 8.0
_WIDE_SHARE = 0.35  # of the time after the spike, for which the complex stays so high
_SLOPE_S, _SLOWEST_SLOPE_S = 0.011, 0.023  # its height over its steepest slope is at least this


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
    is_tall = (tallest > _TALL_SPIKE * np.ptp(slow, axis=1)) & (tallest > _ABOVE_NOISE * noise)
    return is_tall | _open_a_wide_complex(ecg, fs, beats_s)


def _open_a_wide_complex(ecg: Floats, fs: float, beats_s: Floats) -> Bools:
    """Which beats are a blunted spike out of a quiet line, and then a ventricle's slow complex.

    A narrow QRS complex is as sharp, but is soon over. A bundle branch block has no sharp start.
    """
    whole, slow = _cut(ecg, fs, beats_s, -_AROUND_S, _AROUND_S, _BLUNTED_SPIKE_S)
    brief, rows = np.abs(whole - slow), np.arange(len(beats_s))
    first, last = (round((_AROUND_S + time_s) * fs) for time_s in _SPIKE_WITHIN_S)
    at = first + brief[:, first:last].argmax(axis=1)

    def beside(from_s: float, to_s: float) -> Floats:
        offsets = np.arange(round(from_s * fs), round(to_s * fs))
        return np.take_along_axis(slow, at[:, None] + offsets, axis=1)

    before = beside(*_QUIET_S)
    level = np.median(before, axis=1)
    complex_ = beside(*_COMPLEX_S)
    after = np.abs(complex_ - level[:, None])
    spike, height = brief[rows, at], np.abs(whole[rows, at] - level)
    tallest = np.maximum(height, after.max(axis=1))
    is_sharp = spike > np.maximum(_SHARP_SHARE * height, _SMALLEST_SPIKE * tallest)
    is_sharp &= spike > _SMALL_ABOVE_NOISE * np.median(np.abs(np.diff(whole, axis=1)), axis=1)
    is_wide = np.mean(after > _OF_THE_COMPLEX * tallest[:, None], axis=1) > _WIDE_SHARE
    step = round(_SLOPE_S * fs)
    steepest = np.abs(complex_[:, step:] - complex_[:, :-step]).max(axis=1) * fs / step
    is_wide &= after.max(axis=1) > _SLOWEST_SLOPE_S * steepest
    return is_sharp & is_wide & (np.ptp(before, axis=1) < _QUIET * tallest)


def _cut(
    ecg: Floats, fs: float, times_s: Floats, from_s: float, to_s: float, brief_s: float
) -> tuple[Floats, Floats]:
    """The trace around each time, one a row: as it is, and without what is so brief."""
    offsets = np.arange(round(from_s * fs), round(to_s * fs))
    whole = samples_around(ecg, fs, times_s, offsets)
    size = 2 * round(brief_s * fs) + 1
    padded = np.pad(whole, ((0, 0), (size, size)), "edge")  # SciPy is far quicker along one row
    return whole, median_filter(padded.ravel(), size).reshape(padded.shape)[:, size:-size]
