"""Waves that come with every beat at one delay: T waves, P waves, and the early beat of bigeminy.

Noise hides the outline of a single wave, so each is judged on the median of many beats.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from spenra.beats.detection.candidates import Candidates
from spenra.beats.detection.context import unit_rows
from spenra.beats.detection.networks import choose
from spenra.beats.detection.shapes import samples_around
from spenra.support.arrays import Bools, Floats, Ints

_BEATS_AT_ONCE = 24
_LEAST_SHARE = 0.3  # of those beats must have a suspect beside them, or the median is not taken
_FEWEST_SUSPECTS = 3
_WINDOW_S = (-0.45, 1.0)  # around each beat
_BASELINE_S = (-0.3, -0.08)
_SMOOTHING_S = 0.008
_QRS_REACH_S = 0.07
_WAVE_REACH_S = 0.1
_AFTERMATH_S = 0.3  # in which a complex has its own T wave

_EARLIEST_T_S, _LATEST_T_S = 0.2, 0.6  # of its peak; the latter is a long QT at a slow rate
_LONGEST_QT = 0.45  # to its peak, over the root of the interval, as Bazett corrects it
_ALIKE = 0.7  # the correlation of a whole beat with the median one
_NARROWEST_T_S = 0.14  # at half height; the ventricular beats of MIT-BIH and svdb reach 0.10
_WIDEST_T_S = 0.3
_OWN_T_WAVE = 0.2  # of a wave's height, swinging the other way after it
_LONGER_AFTER = 1.25  # a wave taken for a beat parts each interval into a short and a long one

_EARLIEST_P_S = 0.32  # a paced atrium can lead by this much
_TALLEST_P = 0.45  # of the QRS height
_LARGER_QRS = 1.5  # than the P wave before it, in the lowest band

_COUPLING_S = (0.33, 0.6)  # peaked T waves come earlier
_WIDEST_COUPLED_S = 0.11
_SMALLEST_COUPLED = 0.6  # of the QRS height
_ABRUPT_ONSET = 0.8  # of the slope of its end; a T wave sets in more slowly than it ends
_COUPLED_BANDS = np.array([0.9, 0.3])  # of the QRS height in the two lower bands
_CLEAR = 1.8  # log of the height over the noise


@dataclass(frozen=True)
class _Wave:
    """A deflection of the median beat."""

    delay_s: float
    width_s: float  # at half height
    height: float  # over that of the QRS complex
    onset: float  # its steepest rise over its steepest fall
    swing_back: float  # beyond the baseline afterwards, over its own height


def t_waves(ecg: Floats, fs: float, candidates: Candidates, beats: Ints) -> tuple[Bools, Ints]:
    """Where broad T waves were taken for beats: which candidates they are, and their own beats."""
    times = candidates.times_s[beats]
    since, until = np.diff(times, prepend=-np.inf), np.diff(times, append=np.inf)
    low, _, high = candidates.heights[:, beats]
    suspect = (since < _LATEST_T_S) & (until > _LONGER_AFTER * since)
    suspect &= since < _LONGEST_QT * np.sqrt(since + until)
    suspect &= (high < np.roll(high, 1)) & (low < _LARGER_QRS * np.roll(low, 1))
    waves, owners = np.zeros(len(candidates.times_s), bool), [beats[:0]]
    for anchors_s, delay_s in _stretches(times[~suspect], times[suspect], since[suspect]):
        wave = _median_wave(ecg, fs, anchors_s, delay_s)
        if (
            _NARROWEST_T_S <= wave.width_s < _WIDEST_T_S
            and abs(wave.swing_back) < _OWN_T_WAVE
            and wave.onset < 1
            and wave.height > _TALLEST_P
            and wave.delay_s > _EARLIEST_T_S
        ):
            owners.append(_lookalikes(ecg, fs, candidates, anchors_s, wave.delay_s))
            centres_s = candidates.times_s[owners[-1]] + wave.delay_s
            waves |= _near(candidates.times_s, centres_s, wave.width_s)
    return waves, np.concatenate(owners)


def p_waves(ecg: Floats, fs: float, candidates: Candidates, beats: Ints) -> Bools:
    """Which candidates are P waves or atrial spikes, where such were taken for beats."""
    times, low = candidates.times_s[beats], candidates.heights[0, beats]
    until = np.diff(times, append=np.inf)
    suspect = (until < _EARLIEST_P_S) & (np.roll(low, -1) > _LARGER_QRS * low)
    waves = np.zeros(len(candidates.times_s), bool)
    for anchors_s, delay_s in _stretches(times[~suspect], times[suspect], -until[suspect]):
        wave = _median_wave(ecg, fs, anchors_s, delay_s)
        if wave.height < _TALLEST_P:
            waves |= _near(candidates.times_s, anchors_s + delay_s, _WAVE_REACH_S)
    return waves


def coupled_beats(ecg: Floats, fs: float, candidates: Candidates, beats: Ints) -> Ints:
    """Early beats that were taken for T waves, since one follows every sinus beat."""
    times = candidates.times_s
    before = beats[(np.searchsorted(times[beats], times) - 1).clip(0)]
    since = times - times[before]
    large = candidates.heights[:2] > _COUPLED_BANDS[:, None] * candidates.heights[:2, before]
    suspect = large.all(axis=0) & (candidates.clarity > _CLEAR)
    suspect &= (since > _COUPLING_S[0]) & (since < _COUPLING_S[1])
    suspect[beats] = False

    coupled = np.zeros(len(times), bool)
    for anchors_s, delay_s in _stretches(times[beats], times[suspect], since[suspect]):
        wave = _median_wave(ecg, fs, anchors_s, delay_s)
        if (
            wave.delay_s > _COUPLING_S[0]
            and wave.width_s <= _WIDEST_COUPLED_S
            and wave.height > _SMALLEST_COUPLED
            and wave.onset > _ABRUPT_ONSET
            and wave.swing_back > _OWN_T_WAVE
        ):
            coupled |= suspect & _near(times, anchors_s + wave.delay_s, _WAVE_REACH_S)
    return np.flatnonzero(coupled)


def _stretches(
    anchors_s: Floats, suspects_s: Floats, delays_s: Floats
) -> Iterator[tuple[Floats, float]]:
    """Runs of beats that often have a suspect beside them, each with the suspects' usual delay."""
    if not len(suspects_s) or not len(anchors_s):
        return
    count = max(1, len(anchors_s) // _BEATS_AT_ONCE)
    edges = np.linspace(0, len(anchors_s), count + 1).astype(int)
    firsts = np.searchsorted(suspects_s, anchors_s[edges[:-1]] + _WINDOW_S[0])
    lasts = np.searchsorted(suspects_s, anchors_s[edges[1:] - 1] + _LATEST_T_S)
    often = lasts - firsts >= np.maximum(_FEWEST_SUSPECTS, _LEAST_SHARE * np.diff(edges))
    for at in np.flatnonzero(often).tolist():
        yield (
            anchors_s[edges[at] : edges[at + 1]],
            float(np.median(delays_s[firsts[at] : lasts[at]])),
        )


def _windows(ecg: Floats, fs: float, times_s: Floats) -> tuple[Floats, Floats]:
    """The time from the centre, and the smoothed trace around each time, from its own baseline."""
    offsets = np.arange(round(_WINDOW_S[0] * fs), round(_WINDOW_S[1] * fs))
    at_s = offsets / fs
    windows = samples_around(ecg, fs, times_s, offsets)
    resting = (at_s > _BASELINE_S[0]) & (at_s < _BASELINE_S[1])
    windows = windows - np.median(windows[:, resting], axis=1, keepdims=True)
    return at_s, gaussian_filter1d(windows, _SMOOTHING_S * fs, axis=1)


def _lookalikes(
    ecg: Floats, fs: float, candidates: Candidates, anchors_s: Floats, t_wave_s: float
) -> Ints:
    """The candidates that look like these beats, T wave and all, chosen or not."""
    spacing_s = np.median(np.diff(anchors_s))
    bounds_s = anchors_s[0] - 1.5 * spacing_s, anchors_s[-1] + 1.5 * spacing_s
    asked = np.arange(*np.searchsorted(candidates.times_s, bounds_s))
    at_s, known = _windows(ecg, fs, anchors_s)
    compared = (at_s > _BASELINE_S[0]) & (at_s < t_wave_s + 2 * _WAVE_REACH_S)
    rows = np.vstack((np.median(known, axis=0), _windows(ecg, fs, candidates.times_s[asked])[1]))
    from scipy.signal import detrend  # it takes half a second to load, and is seldom needed

    rows = unit_rows(detrend(rows[:, compared], axis=1))
    merits = (rows[1:] @ rows[0] - _ALIKE).astype(np.float32)
    return asked[choose(candidates.times_s[asked], merits, t_wave_s + _WAVE_REACH_S)]


def _median_wave(ecg: Floats, fs: float, anchors_s: Floats, delay_s: float) -> _Wave:
    at_s, windows = _windows(ecg, fs, anchors_s)
    beat = np.median(windows, axis=0)
    around = np.flatnonzero(np.abs(at_s - delay_s) < _WAVE_REACH_S)
    peak = around[np.abs(beat[around]).argmax()]
    qrs_height = np.ptp(beat[np.abs(at_s) < _QRS_REACH_S])
    if not beat[peak] or not qrs_height:
        return _Wave(delay_s, 0.0, 0.0, 0.0, 0.0)
    upright = beat / beat[peak]
    below_half = np.r_[0, np.flatnonzero(upright < 0.5), len(beat)]
    width = below_half[below_half > peak].min() - below_half[below_half < peak].max()
    slopes, reach = np.gradient(upright), round(_WAVE_REACH_S * fs)
    rise, fall = slopes[max(0, peak - reach) : peak + 1].max(), -slopes[peak : peak + reach].min()
    return _Wave(
        delay_s=float(at_s[peak]),
        width_s=float(width / fs),
        height=float(abs(beat[peak]) / qrs_height),
        onset=float(rise / fall) if fall > 0 else 0.0,
        swing_back=float(-upright[peak : peak + round(_AFTERMATH_S * fs)].min()),
    )


def _near(times_s: Floats, centres_s: Floats, reach_s: float) -> Bools:
    begun = np.searchsorted(centres_s - reach_s, times_s)
    return begun > np.searchsorted(centres_s + reach_s, times_s)
