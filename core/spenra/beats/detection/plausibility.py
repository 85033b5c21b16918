"""Checks that what was read as an ECG looks like one, whatever it is called."""

import numpy as np

from spenra.support.arrays import Floats
from spenra.support.spectra import mean_power
from spenra.values.recording import Beats, Signal

_MOST_BEATS = 60
_FEWEST_BEATS = 5
_REACH_S = 0.3
_SLOPE_S = 0.016
# Of 208 real leads, the widest has 0.086 s and the flattest 5.5. A usual pulse has 0.15 s and 4.
_SLOWEST_QRS_S = 0.095  # its height over its steepest slope
_LEAST_PEAKEDNESS = 4.9  # the beat's height over its mean distance from its baseline
_FASTEST_BPM = 220.0

_IDLE_WINDOW_S = 5.0  # on either side of a beat
_IDLE_LEVELS = 3  # that one flickering bit gives, with a neighbour
_MOST_FLIPS_A_SECOND = 12.0  # a pulse for each beat flips twice a beat
_MOST_IRREGULAR = 0.3  # the usual step between intervals, as their share; fibrillation has less
_MAINS_HZ, _QRS_HZ = (49.0, 61.0), (5.0, 20.0)
_HUM_OVER_QRS, _QRS_OVER_NOISE = 100.0, 1.5  # ratios of power


def doubt_about(lead: Signal, beats: Beats) -> str:
    """Why this may be no ECG, or be read at the wrong rate; or nothing."""
    reach = round(_REACH_S * lead.fs)
    centres = np.round(beats.times_s * lead.fs).astype(int)
    centres = centres[(centres >= reach) & (centres < len(lead.samples) - reach)]
    middle = len(centres) // 2  # neighbours, which are read from disk at one go
    chosen = centres[max(0, middle - _MOST_BEATS // 2) : middle + _MOST_BEATS // 2]
    rows = np.array([lead.samples[at - reach : at + reach] for at in chosen.tolist()], float)
    rows = rows[np.isfinite(rows).all(axis=1)] if len(rows) else rows
    if len(rows) < _FEWEST_BEATS:
        return ""
    rows -= np.median(rows, axis=1, keepdims=True)
    usual = np.median(rows, axis=0)
    step = max(1, round(_SLOPE_S * lead.fs))
    slopes = (usual[step:] - usual[:-step]) * lead.fs / step
    height = np.ptp(usual)
    if height > _SLOWEST_QRS_S * min(slopes.max(), -slopes.min()):
        return (
            "its beats are too wide for QRS complexes. It may be a pulse wave or a pressure, or "
            f"be sampled faster than {lead.fs:g} Hz"
        )
    if height < _LEAST_PEAKEDNESS * np.mean(np.abs(usual - np.median(usual))):
        return "it has no sharp complexes with rest between. It may be a pulse wave, or movement"
    if 60 / np.median(np.diff(beats.times_s)) > _FASTEST_BPM:
        return (
            f"it beats over {_FASTEST_BPM:g} times a minute. Check that {lead.fs:g} Hz is its rate"
        )
    return ""


def is_idle_input(lead: Signal, beats_s: Floats) -> bool:
    """Whether it only flips a bit or hums, wherever beats were found in it.

    A line that marks each beat with a pulse also has two levels, but keeps a heart's rhythm.
    """
    size = round(_IDLE_WINDOW_S * lead.fs)
    starts = np.round(np.quantile(beats_s, (0.1, 0.3, 0.5, 0.7, 0.9)) * lead.fs).astype(int)
    windows = [
        np.asarray(lead.samples[max(0, at - size) : at + size], float) for at in starts.tolist()
    ]
    windows = [window[np.isfinite(window)] for window in windows]
    intervals_s = np.diff(beats_s)
    usual_s = np.median(intervals_s)
    is_a_rhythm = 60 / usual_s < _FASTEST_BPM and (
        np.median(np.abs(np.diff(intervals_s))) < _MOST_IRREGULAR * usual_s
    )
    has_few_levels = all(len(np.unique(window)) <= _IDLE_LEVELS for window in windows)
    is_busy = all(
        np.count_nonzero(np.diff(w)) > _MOST_FLIPS_A_SECOND * len(w) / lead.fs for w in windows
    )
    if has_few_levels and (is_busy or not is_a_rhythm):
        return True
    return all(_is_only_hum(window, lead.fs) for window in windows)


def _is_only_hum(window: Floats, fs: float) -> bool:
    """Whether the band of the QRS complex holds no more than the noise above it does."""
    if len(window) < fs or fs < 2.5 * _MAINS_HZ[1]:
        return False
    hz, power = np.fft.rfftfreq(round(fs), 1 / fs), mean_power(window, round(fs))
    mains = power[(hz >= _MAINS_HZ[0]) & (hz <= _MAINS_HZ[1])].max()
    qrs = power[(hz >= _QRS_HZ[0]) & (hz <= _QRS_HZ[1])].mean()
    floor = np.median(power[hz > _MAINS_HZ[1]])
    return bool(mains > _HUM_OVER_QRS * qrs and qrs < _QRS_OVER_NOISE * floor + 1e-9 * mains)
