"""The breathing rate from a belt, an impedance or a flow, in any unit and at either polarity."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from spenra.breathing.windows import (
    FASTEST_PER_MIN,
    PER_MIN,
    SLOWEST_PER_MIN,
    WAVE_HZ,
    WINDOW_S,
    counted_rate,
    in_windows,
    power_by_rate,
    rises_s,
    window_centres_s,
    without_drift,
)
from spenra.readers.lazy_signals import block_means
from spenra.support.arrays import Floats
from spenra.support.progress import Progress
from spenra.values.recording import Signal
from spenra.values.spans import runs

LOWEST_FS = 2.0  # slower samples are a monitor's own rate, and no waveform

_SMOOTHING_S = 0.12  # the SD, after the mean of each step; it takes out most of the heart's ripple
_MOST_IRREGULAR = 0.35  # the SD of the breaths' lengths over their mean; noise has more
_LEAST_SPANNED_S = WINDOW_S / 2  # from the first breath of a window to its last
_NEAR_SHARE = 0.3  # of the counted rate
_LEAST_POWER_SHARE = 0.5  # that lies so near; noise has less
_LIKE_THE_HEART = 0.06  # of the heart rate; so near to it, the wave may be the heart's own ripple
_MOST_MISSING_SHARE = 0.02  # of a window; a longer hole could hide a breath
_STUCK_S = 10.0  # no sensor on a person holds one value for so long


def breathing_wave(channel: Signal, progress: Progress) -> Floats:
    """The channel at `WAVE_HZ`, smoothed and less its drift. NaN is missing or stuck signal."""
    progress("Measuring the breathing", 0.0)
    means = block_means(channel, WAVE_HZ)
    times_s = np.arange(len(means)) / WAVE_HZ
    for first, end in runs(np.diff(means) == 0).tolist():
        if end - first >= _STUCK_S * WAVE_HZ:
            means[first : end + 1] = np.nan
    is_known = np.isfinite(means)
    if not is_known.any():
        return means
    bridged = np.interp(times_s, times_s[is_known], means[is_known])
    wave = without_drift(gaussian_filter1d(bridged, _SMOOTHING_S * WAVE_HZ))
    return np.where(is_known, wave, np.nan)


def _stands_out(rate: float, power: Floats) -> bool:
    """From white noise, and from a drift, whose power lies at the slowest rates."""
    is_near = np.abs(PER_MIN - rate) <= _NEAR_SHARE * rate
    weighed = power, power * PER_MIN
    return all(own[is_near].sum() >= _LEAST_POWER_SHARE * own.sum() for own in weighed)


def rates_from_wave(wave: Floats, beats_s: Floats) -> Floats:
    """The breaths a minute in each window; NaN where they are irregular or may be noise."""
    centres_s = window_centres_s(len(wave) / WAVE_HZ)
    rates = np.full(len(centres_s), np.nan)
    if not len(centres_s):
        return rates
    filled = np.nan_to_num(wave)
    breaths_s, windows, power = rises_s(filled), in_windows(wave), power_by_rate(in_windows(filled))
    for at, centre_s in enumerate(centres_s.tolist()):
        edges_s = centre_s - WINDOW_S / 2, centre_s + WINDOW_S / 2
        own_s = breaths_s[slice(*np.searchsorted(breaths_s, edges_s))]
        rate, irregularity = counted_rate(own_s)
        if not (SLOWEST_PER_MIN <= rate <= FASTEST_PER_MIN and irregularity <= _MOST_IRREGULAR):
            continue
        (heart_bpm,) = np.diff(np.searchsorted(beats_s, edges_s)) * 60 / WINDOW_S
        if (
            np.isnan(windows[at]).mean() <= _MOST_MISSING_SHARE
            and np.ptp(own_s) >= _LEAST_SPANNED_S
            and _stands_out(rate, power[at])
            and abs(rate - heart_bpm) > _LIKE_THE_HEART * heart_bpm
        ):
            rates[at] = rate
    return rates
