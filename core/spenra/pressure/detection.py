"""The pulses of a pressure waveform, found a chunk at a time."""

from dataclasses import dataclass, replace
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter1d

from spenra.errors import InputError
from spenra.pressure.jolts import are_jolts
from spenra.pressure.plateaus import find_calibrations, resolution_of
from spenra.pressure.rises import BLUR_S, LONGEST_RISE_S, SMOOTHING_S, find_pulses
from spenra.pressure.silences import find_restarts, follow_a_run_off, resting_levels
from spenra.support.arrays import Bools, Floats, Ints, as_samples
from spenra.support.compiling import compiled
from spenra.support.progress import Progress, silent
from spenra.support.running_ranks import median_filter
from spenra.values.pulses import Fault, Pulses
from spenra.values.recording import Signal
from spenra.values.spans import Span, merged, overlapping, runs

LOWEST_FS = 15.0

_CHUNK_S, _MARGIN_S = 1200.0, 75.0  # the margin holds a long asystole and the pulses before it
_WORKING_FS = 125.0  # a pulse has little above 20 Hz
_SHARP_S = 0.006  # heights are read from a sharper trace than that in which pulses are found
_LONGEST_BRIDGED_S = 0.1

_SETTLING_S = 0.15  # a pulse this close to a calibration may be cut off
_RELEASE_S = 0.45  # after a calibration; the rest of a pulse, with its dicrotic wave
_WHOLE_PULSE = 0.7  # of the next ones; under it, the cuff let go after the upstroke

_LOWEST_MMHG, _HIGHEST_MMHG = 20.0, 300.0  # of a systole; under it, the cuff has lost its hold
_NEIGHBOURS = 9
_LEAP_MMHG, _LEAP_SHARE = 35.0, 0.3  # from the median of the neighbours
_WIDEST_PULSE = 2.3  # of theirs
_LONGEST_CYCLE_S = 3.0
_FORM_FACTOR = 0.4  # of the pulse pressure; it gives the mean of a cycle that was cut short


def detect_pulses(pressure: ArrayLike, fs: float) -> Pulses:
    """Find the pulses in a waveform of arterial or finger pressure.

    Parameters
    ----------
    pressure
        The samples, in mmHg. NaN marks a missing one.
    fs
        The sampling rate in Hz, of 15 or more.

    Returns
    -------
    Pulses
        `.times_s` of each systole, in seconds from the first sample, and its `.systolic`,
        `.diastolic` and `.mean` pressure in mmHg. No pulse is placed where a finger cuff calibrates
        itself. `.excluded` is true where a pulse is there, but its pressures cannot be trusted.

    Examples
    --------
    >>> import numpy as np, spenra
    >>> time_s = np.arange(0, 20, 1 / 100)
    >>> pressure = 80 + 40 * np.exp(-(((time_s % 0.8 - 0.3) / 0.1) ** 2))
    >>> pulses = spenra.detect_pulses(pressure, fs=100)
    >>> pulses.times_s[:2].round(2).tolist(), round(pulses.systolic[1]), round(pulses.diastolic[1])
    ([0.3, 1.1], 120, 80)
    """
    samples = as_samples(pressure, "The pressure")
    if not isinstance(fs, Real):
        raise InputError(f"The sampling rate must be a number, not {fs!r}.")
    return scan_pressure(Signal("Pressure", float(fs), samples, "mmHg"))


def scan_pressure(wave: Signal, progress: Progress = silent) -> Pulses:
    if not LOWEST_FS <= wave.fs < np.inf:
        raise InputError(
            f"A sampling rate of {wave.fs:g} Hz cannot show a pulse. At least {LOWEST_FS:g} Hz is "
            "needed."
        )
    chunks = max(1, int(np.ceil(wave.duration_s / _CHUNK_S)))
    edges_s = np.linspace(0, wave.duration_s, chunks + 1).tolist()
    parts = []
    for index in range(chunks):
        progress("Finding pulses", index / chunks)
        parts.append(_scan_chunk(wave, edges_s[index], edges_s[index + 1]))
    columns = np.concatenate([part.columns for part in parts], axis=1)
    times_s, systolic, diastolic, mean, upstrokes_s, faults, follows_run_off = columns
    spans = merged(span for part in parts for span in part.spans)
    return Pulses(
        times_s,
        systolic,
        diastolic,
        mean,
        faults.astype(np.uint8),
        "waveform",
        upstrokes_s,
        follows_run_off > 0,
        np.concatenate([part.resting for part in parts], axis=1),
        spans=spans,
    )


@dataclass(frozen=True, eq=False)
class _Found:
    columns: Floats  # the arrays of `Pulses`, one a row
    spans: list[Span]
    resting: Floats


def _scan_chunk(wave: Signal, start_s: float, end_s: float) -> _Found:
    first = max(0, round((start_s - _MARGIN_S) * wave.fs))
    samples = np.asarray(wave.samples[first : round((end_s + _MARGIN_S) * wave.fs)], np.float64)
    trace, fs, lead_s, missing = _working_trace(samples, wave.fs)
    if len(trace) < fs:
        return _Found(np.empty((7, 0)), [], np.empty((2, 0)))
    smooth = gaussian_filter1d(trace, SMOOTHING_S * fs, truncate=3)
    unreadable = [*missing, *find_calibrations(smooth, fs, resolution_of(samples))]
    feet, peaks = find_pulses(smooth, fs, unreadable)
    is_pulse = ~are_jolts(smooth, fs, peaks, unreadable)
    feet, peaks = feet[is_pulse], peaks[is_pulse]
    unreadable = _with_releases(unreadable, peaks / fs, smooth[peaks] - smooth[feet])
    unreadable += find_restarts(smooth, fs, peaks, unreadable)
    columns = _measured(trace, smooth, fs, feet, peaks, unreadable)
    columns = np.vstack((columns, follow_a_run_off(smooth, fs, feet, peaks, unreadable)))
    resting = resting_levels(smooth, fs, peaks, unreadable)

    offset_s = first / wave.fs + lead_s
    columns[[0, 4]] += offset_s
    own = (columns[0] >= start_s) & (columns[0] < end_s)
    spans = (
        Span(max(start_s, span.start_s + offset_s), min(end_s, span.end_s + offset_s), span.cause)
        for span in unreadable
    )
    resting[0] += offset_s
    resting = resting[:, (resting[0] >= start_s) & (resting[0] < end_s)]
    return _Found(columns[:, own], [span for span in spans if span.start_s < span.end_s], resting)


def _working_trace(samples: Floats, fs: float) -> tuple[Floats, float, float, list[Span]]:
    """The trace near the working rate, that rate, the time of its first sample, and its holes."""
    missing: list[Span] = []
    if not (known := np.isfinite(samples)).all():
        holes_s = (runs(~known) / fs).tolist()
        missing = [Span(a, b, "missing") for a, b in holes_s if b - a > _LONGEST_BRIDGED_S]
        at = np.arange(len(samples), dtype=float)
        samples = np.interp(at, at[known], samples[known]) if known.any() else np.zeros(len(at))
    if (factor := int(fs // _WORKING_FS)) > 1:
        whole = samples[: len(samples) // factor * factor]
        thinned = sum(whole[phase::factor] for phase in range(factor)) / factor
        return np.asarray(thinned), fs / factor, (factor - 1) / 2 / fs, missing
    if fs >= _WORKING_FS / 2 or len(samples) < 2:
        return samples, fs, 0.0, missing
    import scipy  # it loads each of its parts on first use, which spares the start

    factor = round(_WORKING_FS / fs)  # a coarse trace misses its own peaks
    at = np.arange((len(samples) - 1) * factor + 1) / factor
    return (
        scipy.interpolate.CubicSpline(np.arange(len(samples)), samples)(at),
        fs * factor,
        0.0,
        missing,
    )


def _with_releases(unreadable: list[Span], times_s: Floats, heights: Floats) -> list[Span]:
    """A cuff that lets go in mid-beat draws the rest of a pulse, whose rise times no beat.

    The calibration is made to last through it, so that the interval after it is not believed.
    """
    spans = []
    for span in unreadable:
        first, end = np.searchsorted(times_s, (span.end_s, span.end_s + _RELEASE_S)).tolist()
        later, end_s = heights[end : end + _NEIGHBOURS], span.end_s
        if span.cause == "calibration" and len(later):
            is_cut = heights[first:end] < _WHOLE_PULSE * np.median(later)
            end_s = float(times_s[first:end][is_cut].max(initial=end_s))
        spans.append(replace(span, end_s=end_s))
    return spans


def _measured(
    trace: Floats, smooth: Floats, fs: float, feet: Ints, peaks: Ints, unreadable: list[Span]
) -> Floats:
    sharp = gaussian_filter1d(trace, _SHARP_S * fs, truncate=3)
    columns = np.empty((6, len(peaks)))
    _measure(
        sharp,
        smooth,
        feet,
        peaks,
        round(LONGEST_RISE_S * fs),
        round(BLUR_S * fs) + 1,
        columns,
    )
    peaks_at, systolic, diastolic, feet_at, upstrokes_at, _ = columns
    starts = feet_at.astype(np.int64)
    ends = np.r_[starts[1:], len(trace)][: len(starts)]
    sums = np.r_[0, np.cumsum(trace)]
    mean = (sums[ends] - sums[starts]) / np.maximum(ends - starts, 1)
    broken = overlapping(starts / fs, ends / fs, unreadable) | (ends == len(trace))
    unknown = broken | (ends - starts > _LONGEST_CYCLE_S * fs)
    mean[unknown] = (diastolic + (systolic - diastolic) * _FORM_FACTOR)[unknown]

    faults = np.where(_are_artefacts(systolic, diastolic), Fault.ARTEFACT, Fault.NONE)
    holes = [span for span in unreadable if span.cause == "missing"]
    faults[overlapping(starts / fs - SMOOTHING_S, peaks_at / fs, holes)] = Fault.ARTEFACT
    calibrations = [span for span in unreadable if span.cause == "calibration"]
    faults[overlapping(starts / fs - _SETTLING_S, peaks_at / fs + _SETTLING_S, calibrations)] = (
        Fault.CALIBRATION
    )
    return np.array([peaks_at / fs, systolic, diastolic, mean, upstrokes_at / fs, faults])


@compiled
def _measure(
    sharp: Floats, smooth: Floats, feet: Ints, peaks: Ints, longest: int, reach: int, out: Floats
) -> None:
    """Rows: the peak's place and height, the foot's height and place, and the steepest place."""
    for pulse, peak in enumerate(peaks):
        top = peak
        for index in range(max(0, peak - reach), min(len(sharp), peak + reach + 1)):
            top = index if sharp[index] > sharp[top] else top
        foot = first = max(1, feet[pulse] - reach, peak - longest)
        steepest = first
        for index in range(first, min(peak + 1, len(sharp) - 2)):
            foot = index if sharp[index] <= sharp[foot] else foot
            slope = smooth[index + 1] - smooth[index - 1]
            steepest = index if slope > smooth[steepest + 1] - smooth[steepest - 1] else steepest
        between = 0.0
        if 2 <= steepest < len(smooth) - 2:
            before = smooth[steepest] - smooth[steepest - 2]
            middle = smooth[steepest + 1] - smooth[steepest - 1]
            after = smooth[steepest + 2] - smooth[steepest]
            bend = before - 2 * middle + after
            between = min(0.5, max(-0.5, 0.5 * (before - after) / bend)) if bend else 0.0
        out[0, pulse], out[1, pulse], out[2, pulse] = top, sharp[top], sharp[foot]
        out[3, pulse], out[4, pulse] = foot, steepest + between


def _are_artefacts(systolic: Floats, diastolic: Floats) -> Bools:
    """A fall that lasts is never one, however deep: the neighbours' median follows it."""
    if not len(systolic):
        return systolic > 0

    def usual(values: Floats) -> Floats:
        return median_filter(values, _NEIGHBOURS, mode="nearest")

    usual_systolic = usual(systolic)
    leap = np.maximum(_LEAP_MMHG, _LEAP_SHARE * usual_systolic)
    leaping = (systolic - usual_systolic > leap) | (np.abs(diastolic - usual(diastolic)) > leap)
    too_wide = systolic - diastolic > _WIDEST_PULSE * usual(systolic - diastolic) + _LEAP_MMHG / 2
    is_impossible = (systolic < _LOWEST_MMHG) | (systolic > _HIGHEST_MMHG) | (diastolic <= 0)
    return leaping | too_wide | is_impossible
