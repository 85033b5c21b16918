"""The breathing rate from an ECG.

Each breath turns the heart a little, moves the electrodes and changes the rate. Which of these
shows best differs from person to person, so seven traces of them vote.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import uniform_filter1d

from spenra.beats.detection.ecg import scan_samples
from spenra.breathing.windows import (
    PER_MIN,
    STEP_S,
    WAVE_HZ,
    WINDOW_S,
    counted_rate,
    in_windows,
    power_by_rate,
    rises_s,
    window_centres_s,
    without_drift,
)
from spenra.support.arrays import Bools, Floats
from spenra.support.progress import Progress, silent
from spenra.support.running_ranks import median_filter
from spenra.values.recording import Beats, Label, Signal
from spenra.values.spans import overlapping

_WINDOWS_AT_ONCE = 24  # five minutes, in which the shape of the QRS complex has one usual form
_MARGIN_S = 10.0  # that is read on each side of them
_QRS_OFFSETS_S = np.arange(-0.064, 0.065, 0.008)
_SMOOTHING_S = 0.02  # one period of 50 Hz hum
_BASELINE_AFTER_S, _BASELINE_S = 0.05, 0.5  # the middle and the width of a beat's own level
_USUAL_BEATS = 15  # whose median is a trace's local level
_WILDEST = 5.0  # median deviations from that level
_EARLY_SHARE = 0.75  # of the usual interval; such a beat says more of its timing than of a breath
_LONGEST_HOLE_S = 3.0  # between two beats that count
_LEAST_COVERED_S = 0.85 * WINDOW_S

_NEAR_PER_MIN = 2.0  # the half-width of a peak
_LEAST_LEAD = 0.15  # of the power, by which the peak must beat any other rate
_MOST_OF_THE_HEART_RATE = 0.43  # beats cannot show a rate near half of their own
_AGREEING_PER_MIN = 3.0  # the count and the spectrum


@dataclass(frozen=True, eq=False)
class BreathingRate:
    """What `breathing_rate` returns."""

    times_s: Floats
    per_minute: Floats


def breathing_rate(ecg: ArrayLike, fs: float) -> BreathingRate:
    """Estimate the breathing rate from one lead of an ECG.

    Parameters
    ----------
    ecg
        The samples, at either polarity and in any unit. NaN marks a missing one.
    fs
        The sampling rate in Hz, of 50 or more.

    Returns
    -------
    BreathingRate
        `.times_s` holds the centres of 60 s windows, 10 s apart. `.per_minute` holds the breaths a
        minute in each, and NaN where that is unsure. Both are empty for less than a minute of ECG.

    Examples
    --------
    >>> import numpy as np, spenra
    >>> time_s = np.arange(0, 80, 1 / 250)
    >>> spikes = np.exp(-(((time_s % 0.8 - 0.4) / 0.015) ** 2))
    >>> noise = np.random.default_rng(0).normal(0, 0.01, len(time_s))
    >>> ecg = spikes * (1 + 0.1 * np.sin(2 * np.pi * time_s / 4)) + noise
    >>> spenra.breathing_rate(ecg, fs=250).per_minute.round().tolist()
    [15.0, 15.0, 15.0]
    """
    lead, beats = scan_samples(ecg, fs)
    return BreathingRate(window_centres_s(lead.duration_s), rates_from_ecg(lead, beats))


def rates_from_ecg(lead: Signal, beats: Beats, progress: Progress = silent) -> Floats:
    """The breaths a minute in each window of the lead; NaN where that is unsure."""
    centres_s = window_centres_s(lead.duration_s)
    rates = np.full(len(centres_s), np.nan)
    is_usual = _are_usual(beats)
    for first in range(0, len(centres_s), _WINDOWS_AT_ONCE):
        progress("Measuring the breathing", first / len(centres_s))
        own = slice(first, first + _WINDOWS_AT_ONCE)
        rates[own] = _rates_at(centres_s[own], lead, beats.times_s, is_usual)
    return rates


def _are_usual(beats: Beats) -> Bools:
    """The sinus beats in readable ECG, less those on either side of an early one."""
    times_s = beats.times_s
    if len(times_s) < _USUAL_BEATS:
        return np.zeros(len(times_s), bool)
    before_s = np.diff(times_s, prepend=2 * times_s[0] - times_s[1])
    is_early = before_s < _EARLY_SHARE * median_filter(before_s, _USUAL_BEATS, mode="mirror")
    is_odd = is_early | np.isin(beats.labels, (Label.ECTOPIC, Label.ODD_SHAPE))
    is_odd |= overlapping(times_s, times_s, beats.spans) | np.isin(times_s, beats.borrowed_s)
    return ~(is_odd | np.r_[True, is_odd[:-1]])


def _rates_at(centres_s: Floats, lead: Signal, beats_s: Floats, is_usual: Bools) -> Floats:
    start_s, end_s = (
        centres_s[0] - WINDOW_S / 2 - _MARGIN_S,
        centres_s[-1] + WINDOW_S / 2 + _MARGIN_S,
    )
    near = np.arange(*np.searchsorted(beats_s, (start_s, end_s)))
    usual = near[is_usual[near]]
    if len(usual) < 2 * _USUAL_BEATS:
        return np.full(len(centres_s), np.nan)
    times_s = beats_s[usual]
    traces = np.vstack((_shape_traces(lead, times_s), times_s - beats_s[usual - 1]))
    grid_s = start_s + np.arange(round((end_s - start_s) * WAVE_HZ)) / WAVE_HZ
    waves = without_drift(np.array([np.interp(grid_s, times_s, _tamed(x)) for x in traces]))
    margin = round(_MARGIN_S / STEP_S)
    windows = in_windows(waves)[:, margin:-margin]

    by_spectrum = _voted_rates(power_by_rate(windows))
    edges_s = np.array([centres_s - WINDOW_S / 2, centres_s + WINDOW_S / 2])
    (heart_bpm,) = np.diff(np.searchsorted(beats_s, edges_s), axis=0) * 60 / WINDOW_S
    is_sure = (by_spectrum < _MOST_OF_THE_HEART_RATE * heart_bpm) & _are_covered(times_s, edges_s)
    # Where the rate changes within a minute, the spectrum shows only its deeper, slower breaths.
    by_count = np.full(len(centres_s), np.nan)
    for at in np.flatnonzero(is_sure).tolist():
        by_count[at] = counted_rate(rises_s(_shared_wave(windows[:, at])))[0]
    is_sure &= np.abs(by_count - by_spectrum) <= _AGREEING_PER_MIN
    return np.where(is_sure, (by_count + by_spectrum) / 2, np.nan)


def _are_covered(times_s: Floats, edges_s: Floats) -> Bools:
    steps_s = np.diff(times_s)
    so_far_s = np.r_[0, np.cumsum(steps_s * (steps_s <= _LONGEST_HOLE_S))]
    before_s, after_s = np.interp(edges_s, times_s, so_far_s)
    return after_s - before_s >= _LEAST_COVERED_S


def _shape_traces(lead: Signal, beats_s: Floats) -> Floats:
    """At each beat: its height, steepest rise and fall, two main changes of shape, and baseline."""
    first = max(0, int((beats_s[0] - 1) * lead.fs))
    ecg = np.asarray(lead.samples[first : int((beats_s[-1] + 1) * lead.fs)], np.float64)
    is_known = np.isfinite(ecg)
    area = np.r_[0, np.cumsum(np.where(is_known, ecg - ecg[is_known.argmax()], 0.0))]
    area_s = (first - 0.5 + np.arange(len(area))) / lead.fs

    def mean_around(times_s: Floats, width_s: float) -> Floats:
        before, after = (np.interp(times_s + side * width_s / 2, area_s, area) for side in (-1, 1))
        return (after - before) / (width_s * lead.fs)

    complexes = mean_around(beats_s[:, None] + _QRS_OFFSETS_S, _SMOOTHING_S)
    slopes = np.diff(complexes, axis=1)
    baseline = mean_around(beats_s + _BASELINE_AFTER_S, _BASELINE_S)
    sizes = np.ptp(complexes, axis=1), slopes.max(axis=1), slopes.min(axis=1)
    return np.vstack((*sizes, _main_changes(complexes), baseline))


def _main_changes(complexes: Floats) -> Floats:
    """The first two principal components of how the complexes differ from those around them."""
    slope = _QRS_OFFSETS_S / np.linalg.norm(_QRS_OFFSETS_S)
    levelled = complexes - complexes.mean(axis=1, keepdims=True)
    levelled -= np.outer(levelled @ slope, slope)
    changes = levelled - uniform_filter1d(levelled, 2 * _USUAL_BEATS + 1, axis=0)
    directions = np.linalg.eigh(changes.T @ changes)[1][:, -2:]
    return (levelled @ directions).T


def _tamed(trace: Floats) -> Floats:
    level = median_filter(trace, _USUAL_BEATS, mode="mirror")
    reach = _WILDEST * median_filter(np.abs(trace - level), 4 * _USUAL_BEATS + 1, mode="mirror")
    return trace.clip(level - reach, level + reach)


def _voted_rates(power: Floats) -> Floats:
    """From the power by trace, window and rate. A trace with a clearer peak has more votes."""
    # Every trace has more noise at slow rates, and the intervals have the waves of the pressure.
    power = power * np.sqrt(PER_MIN)
    shares = power / power.sum(axis=2, keepdims=True).clip(np.finfo(float).tiny)
    is_near = np.abs(PER_MIN[:, None] - PER_MIN) <= _NEAR_PER_MIN
    votes = (shares @ is_near).max(axis=2, keepdims=True) + np.finfo(float).eps
    voted = (shares * votes).sum(axis=0) / votes.sum(axis=0)
    peaks = voted @ is_near
    best = peaks.argmax(axis=1)
    is_a_rival = np.abs(PER_MIN - PER_MIN[best, None]) > 2 * _NEAR_PER_MIN
    is_clear = peaks.max(axis=1) - (peaks * is_a_rival).max(axis=1) >= _LEAST_LEAD
    moments = (voted * is_near[best]) @ PER_MIN
    return moments / np.where(is_clear, peaks.max(axis=1), np.nan)


def _shared_wave(traces: Floats) -> Floats:
    """What the traces of one window have in common: their first principal component."""
    centred = traces - traces.mean(axis=1, keepdims=True)
    scaled = centred / centred.std(axis=1, keepdims=True).clip(np.finfo(float).tiny)
    return np.linalg.eigh(scaled @ scaled.T)[1][:, -1] @ scaled
