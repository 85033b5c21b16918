"""What a pressure or a finger's pulse wave says about a stretch in which the ECG shows no beat."""

from typing import Literal

import numpy as np
from scipy.ndimage import gaussian_filter1d

from spenra.beats.detection.context import unit_rows
from spenra.support.arrays import Floats
from spenra.values.intervals import PAUSE_S
from spenra.values.recording import Signal

Verdict = Literal["goes on", "falters", "stops", "unknown"]

_RATE_HZ = 50.0
_SMOOTHING_S = 0.03
_CONTEXT_S = 60.0
_FEWEST_BEATS, _MOST_BEATS = 6, 30
_LONGEST_LAG_S = 1.4  # from a QRS complex to its upstroke, with a monitor's own delay
_BEFORE_S, _AFTER_S = 0.2, 0.3  # an upstroke, for comparing pulses
_COUPLED = 0.8  # the median correlation of the beats' pulses with their own median
_ALIKE = 0.75
_SIZES = (0.35, 3.0)  # of the usual pulse
_STILL = 0.3  # of the usual upstroke's slope
_APART_S = 0.3
_MUCH_OF_THE_TIME = 0.4  # movement makes a few waves that look like pulses
_STEADY = 1.7  # of the usual interval, and the longest between pulses that go on


def pulse_verdict(wave: Signal, beats_s: Floats, start_s: float, end_s: float) -> Verdict:
    """A wave counts only if it followed the beats nearby, so a loose sensor says nothing."""
    distance_s = np.maximum(start_s - beats_s, beats_s - end_s)
    nearest = np.argsort(distance_s)[:_MOST_BEATS]
    nearby_s = np.sort(beats_s[nearest[distance_s[nearest] < _CONTEXT_S]])
    from_s = max(0.0, start_s - _CONTEXT_S - _BEFORE_S)
    slope = _slope(wave, from_s, end_s + _CONTEXT_S + _LONGEST_LAG_S + _AFTER_S)
    if len(nearby_s) < _FEWEST_BEATS or not len(slope):
        return "unknown"

    def around(times_s: Floats, before_s: float, after_s: float) -> Floats:
        offsets = np.arange(-round(before_s * _RATE_HZ), round(after_s * _RATE_HZ))
        index = np.round((times_s - from_s) * _RATE_HZ).astype(int)[:, None] + offsets
        return slope.take(index, mode="clip")

    lag_s = np.median(around(nearby_s, 0, _LONGEST_LAG_S), axis=0).argmax() / _RATE_HZ
    pulses = around(nearby_s + lag_s, _BEFORE_S, _AFTER_S)
    usual = np.median(pulses, axis=0)
    direction = unit_rows(usual[None])[0]
    if usual.max() <= 0 or np.median(unit_rows(pulses) @ direction) < _COUPLED:
        return "unknown"

    asked_s = np.arange(start_s + _APART_S, end_s - _APART_S, 1 / _RATE_HZ)
    inside = around(asked_s + lag_s, _BEFORE_S, _AFTER_S)
    sizes = inside @ direction / (usual @ direction)
    fitting = (unit_rows(inside) @ direction > _ALIKE) & (sizes > _SIZES[0]) & (sizes < _SIZES[1])
    from scipy.signal import find_peaks  # it takes half a second to load, and is seldom needed

    found_s = asked_s[find_peaks(sizes * fitting, distance=_APART_S * _RATE_HZ)[0]]
    steady_s = min(PAUSE_S, _STEADY * np.median(np.diff(nearby_s)))
    between_s = np.diff(np.r_[start_s, found_s, end_s])
    pulsing_share = between_s[between_s < steady_s].sum() / (end_s - start_s)
    if len(found_s) >= 2 and pulsing_share > _MUCH_OF_THE_TIME:
        return "goes on" if between_s.max() < steady_s else "falters"
    # The last beat's pulse may come late, and the next one's upstroke reaches back.
    later = inside[round(_LONGEST_LAG_S * _RATE_HZ) : -round(_APART_S * _RATE_HZ)]
    return "stops" if np.ptp(later) > 0 and later.max() < _STILL * usual.max() else "unknown"


def _slope(wave: Signal, from_s: float, to_s: float) -> Floats:
    """At `_RATE_HZ`, and zero where samples are missing."""
    samples = np.asarray(wave.samples[round(from_s * wave.fs) : round(to_s * wave.fs)], float)
    if len(samples) < 2:
        return np.empty(0)
    steps = np.nan_to_num(np.diff(samples), nan=0.0, posinf=0.0, neginf=0.0)
    smooth = gaussian_filter1d(steps, _SMOOTHING_S * wave.fs)
    at = np.arange(0, len(smooth), wave.fs / _RATE_HZ)
    return np.interp(at, np.arange(len(smooth)), smooth)
