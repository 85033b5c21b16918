"""The power spectrum of the intervals and its bands."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from spenra.hrv.autoregression import power_between
from spenra.hrv.resampling import RATE_HZ, resampled, stretches
from spenra.support.arrays import Floats
from spenra.support.spectra import mean_power
from spenra.values.measures import Values

SpectralMethod = Literal["welch", "lomb", "ar"]
SPECTRAL_METHODS: tuple[SpectralMethod, ...] = get_args(SpectralMethod)

BANDS = {"vlf": (0.0, 0.04, 240.0), "lf": (0.04, 0.15, 120.0), "hf": (0.15, 0.4, 60.0)}
"""The edges of each band in Hz, and the unbroken seconds that it needs."""
LONGEST_WINDOW_S = 300.0

_POINTS = 4000  # of a transform, which puts the band edges on the grid
_HERTZ = np.arange(501) * RATE_HZ / _POINTS


@dataclass(frozen=True, eq=False)
class Spectrum:
    hertz: Floats
    density: Floats  # ms²/Hz


def frequency_measures(
    times_s: Floats, rr_s: Floats, method: SpectralMethod
) -> tuple[Values, Spectrum | None]:
    """Each band averages the stretches that are long enough for it, weighted by their lengths.

    Those must hold half of the time, or the band would speak for only a part.
    """
    estimate = {"welch": _welch, "lomb": _lomb_scargle, "ar": _autoregressive}[method]
    lengths, densities = [], []
    for part in stretches(times_s, rr_s):
        length = times_s[part[-1]] - times_s[part[0]] + 2 * rr_s[part[0]]
        if length >= BANDS["hf"][2]:
            lengths.append(length)
            densities.append(estimate(times_s[part], 1000 * rr_s[part]))

    measured: dict[str, float | None] = {}
    for band, (low, high, needed) in BANDS.items():
        weights = [length * (length >= needed) for length in lengths]
        measured[f"{band}_ms2"] = measured[f"{band}_peak_hz"] = None
        if sum(weights) > 0.5 * np.nansum(rr_s):
            inside = slice(*np.searchsorted(_HERTZ, (low - 1e-9, high + 1e-9)))
            density = np.average(densities, axis=0, weights=weights)[inside]
            measured[f"{band}_ms2"] = power = float(np.trapezoid(density, _HERTZ[inside]))
            measured[f"{band}_peak_hz"] = (
                _HERTZ[inside][density.argmax()] if power > 1e-9 else math.nan
            )
    lf, hf = measured["lf_ms2"], measured["hf_ms2"]
    if lf is None or hf is None:
        ratios = dict.fromkeys(("lf_nu", "hf_nu", "lf_hf"))
    else:
        hf = hf if hf > 1e-9 else math.nan
        ratios = {"lf_nu": 100 * lf / (lf + hf), "hf_nu": 100 * hf / (lf + hf), "lf_hf": lf / hf}
    spectrum = Spectrum(_HERTZ, np.average(densities, axis=0, weights=lengths)) if lengths else None
    return Values.of(**measured, **ratios), spectrum


def _window_count(length_s: float) -> int:
    """As few half-overlapping windows as cover the whole stretch, so that no tail is dropped."""
    return max(1, math.ceil(2 * length_s / LONGEST_WINDOW_S - 1))


def _welch(times_s: Floats, rr_ms: Floats) -> Floats:
    even = resampled(times_s, rr_ms)[1]
    half = len(even) // (_window_count(len(even) / RATE_HZ) + 1)
    power = mean_power(even, 2 * half, _POINTS)[: len(_HERTZ)]
    return power * np.where(_HERTZ > 0, 2, 1) / RATE_HZ


def _autoregressive(times_s: Floats, rr_ms: Floats) -> Floats:
    """The mean density around each point of the grid."""
    edges_hz = np.r_[0, _HERTZ + _HERTZ[1] / 2]
    return power_between(resampled(times_s, rr_ms)[1], edges_hz / RATE_HZ) / np.diff(edges_hz)


def _lomb_scargle(times_s: Floats, rr_ms: Floats) -> Floats:
    from scipy.signal import lombscargle

    edges = np.linspace(times_s[0], times_s[-1] + 1e-6, _window_count(np.ptp(times_s)) + 2)
    densities = []
    for first, last in zip(*np.searchsorted(times_s, (edges[:-2], edges[2:])), strict=True):
        times, values = times_s[first:last], rr_ms[first:last]
        power = lombscargle(times - times[0], values - values.mean(), 2 * np.pi * _HERTZ[1:])
        densities.append(np.r_[0, 2 * power * np.ptp(times) / (len(times) - 1)])
    return np.mean(densities, axis=0)
