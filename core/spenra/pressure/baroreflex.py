"""How far the interval answers a change of systolic pressure, and how much that pressure varies.

Each function takes, for every interval, the time of its end, its length and the systolic pressure
within it. NaN is an exclusion. Gains are in ms per mmHg.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spenra.hrv.frequency import BANDS
from spenra.hrv.resampling import RATE_HZ, resampled, splined, stretches
from spenra.support.arrays import Floats
from spenra.values.measures import Values
from spenra.values.spans import runs

CHANCE = 0.05  # the p above which no gain is given

_OWN_PAST = 8  # intervals
_LEAST_SHIFT = 5  # beats
_WIDEST_STEP = 3.0  # SDs

_LAGS = (0, 1, 2)  # beats
_STEP_MMHG, _STEP_MS = 1.0, 5.0
_SHORTEST_RAMP = 3  # beats
_LEAST_CORRELATION = 0.85
_FEWEST_SEQUENCES = 3

_WINDOW_S, _LONGEST_DELAY_S = 10, 5
_SIGNIFICANT = 0.765  # the correlation of ten values at p = 0.01
_FEWEST_WINDOWS = 3

_SPECTRAL_WINDOW_S = 50.0
_FEWEST_SPECTRAL_WINDOWS = 4  # with fewer, coherence is high by chance
_LEAST_COHERENCE = 0.5
_FEWEST_BEATS = 30


def coupling_p(rr: Floats, systolic: Floats, *, slower_than_breathing: bool = False) -> float:
    """The share of shifts in time at which the interval follows the pressure as closely as it does.

    Each method finds a gain between any two series, since it picks the stretches that fit. Both
    series first lose what the interval's own past predicts, and with it a shared rhythm.
    """
    is_known = np.isfinite(rr + systolic)
    if is_known.sum() < _FEWEST_BEATS:
        return math.nan
    series = np.array([_clipped_steps(np.where(is_known, x, np.nan)) for x in (rr, systolic)])
    rows = sliding_window_view(series, _OWN_PAST + 1, axis=1)
    weights = np.linalg.lstsq(rows[0, :, :-1], rows[0, :, -1])[0]
    answer, pressure = np.where(is_known[_OWN_PAST:], rows[..., -1] - rows[..., :-1] @ weights, 0.0)
    cross = np.fft.rfft(answer) * np.fft.rfft(pressure).conj()
    if slower_than_breathing:  # for which the intervals are in seconds
        cross[np.fft.rfftfreq(len(answer), np.nanmean(rr)) > BANDS["lf"][1]] = 0
    products = np.fft.irfft(cross, len(answer))
    closeness = np.max([np.roll(products, -lag) for lag in _LAGS], axis=0)
    shifted = closeness[_LEAST_SHIFT:-_LEAST_SHIFT]
    return float((1 + np.sum(shifted >= closeness[0])) / (1 + len(shifted)))


def _clipped_steps(values: Floats) -> Floats:
    """From each value to the next, with 0 for an unknown one, and no outlier to carry the test."""
    steps = np.diff(values, prepend=np.nan)
    largest = _WIDEST_STEP * np.nanstd(steps) if np.isfinite(steps).any() else 0.0
    return np.nan_to_num(steps).clip(-largest, largest)


def sequence_measures(rr_ms: Floats, systolic: Floats) -> Values:
    if np.isfinite(rr_ms + systolic).sum() < _FEWEST_BEATS:
        return Values.of(brs_sequence_ms_mmhg=None, brs_sequences=None, brs_answered_pct=None)
    lag = max(
        _LAGS,
        key=lambda lag: _correlation(
            np.diff(systolic[: len(systolic) - lag]), np.diff(rr_ms[lag:])
        ),
    )
    pressure, answer = systolic[: len(systolic) - lag], rr_ms[lag:]
    pressure = np.where(np.isfinite(answer), pressure, np.nan)
    slopes: list[float] = []
    ramps = answered = 0
    for sign in (1, -1):
        ramping = sign * np.diff(pressure) >= _STEP_MMHG
        following = sign * np.diff(answer) >= _STEP_MS - 1e-6
        for first, last in _long_runs(ramping):
            found = [
                _slope(
                    pressure[first + start : first + end + 1],
                    answer[first + start : first + end + 1],
                )
                for start, end in _long_runs(following[first:last])
            ]
            found = [slope for slope in found if not math.isnan(slope)]
            slopes, ramps, answered = slopes + found, ramps + 1, answered + bool(found)
    return Values.of(
        brs_sequence_ms_mmhg=np.mean(slopes) if len(slopes) >= _FEWEST_SEQUENCES else math.nan,
        brs_sequences=len(slopes),
        brs_answered_pct=100 * answered / ramps if ramps else math.nan,
    )


def _long_runs(steps: np.ndarray) -> list[list[int]]:
    found = runs(steps)
    return found[found[:, 1] - found[:, 0] >= _SHORTEST_RAMP - 1].tolist()


def _correlation(a: Floats, b: Floats) -> float:
    known = np.isfinite(a + b)
    a, b = (
        a[known] - np.sum(a[known]) / max(1, known.sum()),
        b[known] - np.sum(b[known]) / max(1, known.sum()),
    )
    size = math.sqrt((a @ a) * (b @ b))
    return float(a @ b / size) if size else 0.0


def _slope(pressure: Floats, answer: Floats) -> float:
    correlation = _correlation(pressure, answer)
    return (
        correlation * answer.std() / pressure.std()
        if correlation > _LEAST_CORRELATION
        else math.nan
    )


def cross_correlation_gain(times_s: Floats, rr_ms: Floats, systolic: Floats) -> Values:
    """xBRS, after Westerhof and others (2004). No window spans an exclusion."""
    gains = []
    for first, last in runs(np.isfinite(rr_ms + systolic)).tolist():
        own = slice(first, last)
        starts_s = times_s[own] - rr_ms[own] / 1000
        if starts_s[-1] - starts_s[0] > _WINDOW_S + _LONGEST_DELAY_S:
            grid_s = np.arange(starts_s[0], starts_s[-1])
            even = (splined(starts_s, values[own], grid_s) for values in (systolic, rr_ms))
            gains.append(_window_gains(*even))
    if np.isfinite(rr_ms + systolic).sum() < _FEWEST_BEATS:
        return Values.of(xbrs_ms_mmhg=None)
    found = np.concatenate(gains) if gains else np.empty(0)
    enough = len(found) >= _FEWEST_WINDOWS
    return Values.of(xbrs_ms_mmhg=np.exp(np.log(found).mean()) if enough else math.nan)


def _window_gains(pressure: Floats, rr_ms: Floats) -> Floats:
    pressures, answers = (sliding_window_view(values, _WINDOW_S) for values in (pressure, rr_ms))
    pressures, answers = (rows - rows.mean(axis=1, keepdims=True) for rows in (pressures, answers))
    count = len(pressures) - _LONGEST_DELAY_S
    delayed = np.array([answers[delay:][:count] for delay in range(_LONGEST_DELAY_S + 1)])
    sizes, delayed_sizes = (
        np.linalg.norm(pressures[:count], axis=1),
        np.linalg.norm(delayed, axis=2),
    )
    correlations = (delayed * pressures[:count]).sum(axis=2) / (delayed_sizes * sizes + 1e-12)
    best = correlations.argmax(axis=0), np.arange(count)
    significant = correlations[best] > _SIGNIFICANT
    return delayed_sizes[best][significant] / sizes[significant]


def spectral_measures(times_s: Floats, rr_ms: Floats, systolic: Floats) -> Values:
    """The power of systolic pressure, and the gain from it to the interval, in the LF band."""
    windows = list(_transforms(times_s, np.where(np.isfinite(rr_ms), systolic, np.nan), rr_ms))
    if len(windows) < _FEWEST_SPECTRAL_WINDOWS:
        return Values.of(sbp_lf_mmhg2=None, brs_transfer_ms_mmhg=None)
    pressure, answer = np.moveaxis(np.array(windows), 1, 0)
    power, answer_power = (np.mean(np.abs(own) ** 2, axis=0) for own in (pressure, answer))
    cross = np.abs(np.mean(pressure.conj() * answer, axis=0))
    coherent = (cross**2 >= _LEAST_COHERENCE * power * answer_power) & (power > 0)
    return Values.of(
        sbp_lf_mmhg2=power.sum(),
        brs_transfer_ms_mmhg=np.mean(cross[coherent] / power[coherent])
        if coherent.any()
        else math.nan,
    )


def _transforms(times_s: Floats, systolic: Floats, rr_ms: Floats) -> Iterator[np.ndarray]:
    """Of half-overlapping windows of both, in the LF band, scaled so that squares sum to power."""
    size = round(_SPECTRAL_WINDOW_S * RATE_HZ)
    taper, points = np.hanning(size + 1)[:-1], 2 * size
    hertz = np.fft.rfftfreq(points, 1 / RATE_HZ)
    in_band = (hertz > BANDS["lf"][0] - 1e-9) & (hertz < BANDS["lf"][1] + 1e-9)
    for part in stretches(times_s, systolic):
        even = np.array([resampled(times_s[part], x[part])[1] for x in (systolic, rr_ms)])
        for first in range(0, even.shape[1] - size + 1, size // 2):
            window = even[:, first : first + size]
            transform = np.fft.rfft((window - window.mean(axis=1, keepdims=True)) * taper, points)
            yield transform[:, in_band] * math.sqrt(2 / (points * (taper @ taper)))
