"""Draws a finger pressure whose pulses have given heights."""

import numpy as np

from spenra.support.arrays import Floats

TRANSIT_S, RISE_S = 0.18, 0.11  # from the R peak to the foot, and from there to systole

_RUNOFF_S = 0.3
_DICROTIC_AT_S, _DICROTIC_WIDTH_S, _DICROTIC = 0.28, 0.05, 0.12  # of the pulse pressure


def draw_pulses(
    beats_s: Floats, systolic: Floats, diastolic: Floats, duration_s: float, fs: float
) -> Floats:
    """The noise-free trace in mmHg. A pulse's diastolic pressure is that just before it."""
    time_s, feet_s = np.arange(round(duration_s * fs)) / fs, beats_s + TRANSIT_S
    pulse = (np.searchsorted(feet_s, time_s, side="right") - 1).clip(0)
    since_s = (time_s - feet_s[pulse]).clip(0)
    low, high = diastolic[pulse], systolic[pulse]
    rising = low + (high - low) * (1 - np.cos(np.pi * since_s / RISE_S)) / 2

    def left(after_s: Floats) -> Floats:
        """Of the pulse pressure, so long after systole."""
        dicrotic = _DICROTIC * np.exp(-(((after_s - _DICROTIC_AT_S) / _DICROTIC_WIDTH_S) ** 2) / 2)
        return 1 / (1 + (after_s / (_RUNOFF_S / 2)) ** 2) ** 0.5 + dicrotic

    length_s = np.diff(feet_s, append=duration_s + 1)[pulse] - RISE_S
    next_low = np.r_[diastolic[1:], diastolic[-1]][pulse]
    share = (left((since_s - RISE_S).clip(0)) - left(length_s)) / (1 - left(length_s))
    return np.where(since_s < RISE_S, rising, next_low + (high - next_low) * share)
