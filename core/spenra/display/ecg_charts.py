"""The ECG strip, and beats laid over each other."""

from dataclasses import replace

import numpy as np

from spenra.analysis.result import Result
from spenra.display.chart import Chart, Series
from spenra.display.time_charts import along_time, padded
from spenra.studies.study import Study
from spenra.support.arrays import Floats, Ints
from spenra.values.recording import Signal

_MOST_SAMPLES = 6000
_SCALE_FROM_S = 20.0  # the start of a signal bounds its scale, so that mere noise is not blown up
_BESIDE_HEIGHT = 0.6  # of the main lead's, for each trace under it

_LEAST_MMHG = 30.0  # that a strip of pressure spans, so that a faint pulse looks faint

_OVERLAID_S = (-0.3, 0.4)
_MOST_OVERLAID = 12


def ecg_chart(result: Result, start_s: float, end_s: float) -> Chart:
    """The strip with its beats. Those that end an excluded interval are crosses.

    With no ECG, the strip is of the pressure.
    """
    study, intervals = result.study, result.intervals
    lead, name = study.lead or study.pressure_wave, "ECG" if study.lead else "Pressure"
    unit = f" ({lead.unit})" if lead and lead.unit else ""
    chart = replace(
        along_time(result, "ecg", name, f"{name}{unit}"), x_range=(start_s, end_s), segments=()
    )
    shown = slice(*np.searchsorted(intervals.beats_s, (start_s, end_s)))
    beats = intervals.beats_s[shown]
    flagged = np.r_[False, intervals.excluded][shown]
    if lead is None:
        traces, heights = [Series(beats, beats, "rule", "faint")], np.zeros(len(beats))
        chart = replace(chart, title="Beats (no ECG)", y_label="No ECG", y_range=(-1.0, 1.0))
    else:
        times_s, values = _trace(lead, start_s, end_s)
        known = np.isfinite(values)
        heights = np.interp(beats, times_s[known], values[known]) if known.any() else 0 * beats
        traces = [Series(times_s, values, "line", "ink")]
        traces += _traces_under(values, _beside(study), start_s, end_s)
        y_range = padded(np.concatenate([trace.y for trace in traces]), 0.06, 0.22)
        chart = replace(chart, title=f"{name}: {lead.name}", y_range=y_range)
    marks = (
        Series(beats[~flagged], heights[~flagged], "marks", "supine", "Beat"),
        Series(beats[flagged], heights[flagged], "crosses", "alert", "Excluded"),
    )
    spans = tuple(span for span in intervals.spans if span.start_s < end_s and span.end_s > start_s)
    return replace(chart, series=(*traces, *marks), spans=spans)


def has_pressure_strip(study: Study) -> bool:
    """Whether there is a waveform of pressure to show under an ECG."""
    return study.lead is not None and study.pressure_wave is not None


def pressure_strip(result: Result, start_s: float, end_s: float) -> Chart:
    wave, pulses = result.study.pressure_wave, result.study.pulses
    chart = along_time(result, "pressure_strip", "Pressure", "mmHg")
    chart = replace(chart, x_range=(start_s, end_s), segments=())
    if wave is None or pulses is None:
        return replace(chart, message="There is no waveform of pressure.")
    times_s, values = _trace(wave, start_s, end_s)
    shown = slice(*np.searchsorted(pulses.times_s, (start_s, end_s)))
    at_s, systolic, excluded = pulses.times_s[shown], pulses.systolic[shown], pulses.excluded[shown]
    series = (
        Series(times_s, values, "line", "pressure"),
        Series(at_s[~excluded], systolic[~excluded], "marks", "pressure", "Systole"),
        Series(at_s[excluded], systolic[excluded], "crosses", "alert", "Excluded"),
    )
    known = values[np.isfinite(values)]
    middle = float(known.mean()) if len(known) else 0.0
    y_range = padded(np.r_[known, middle - _LEAST_MMHG / 2, middle + _LEAST_MMHG / 2], 0.06, 0.1)
    return replace(chart, series=series, y_range=y_range, spans=(*pulses.spans, *pulses.marked))


def _beside(study: Study) -> tuple[Signal, ...]:
    """Those that share the ECG's plot. The pressure has one of its own."""
    own_name = study.pressure_wave and study.pressure_wave.name
    return tuple(signal for signal in study.beside_lead if signal.name != own_name)


def _trace(signal: Signal, start_s: float, end_s: float) -> tuple[Floats, Floats]:
    first = max(0, int(start_s * signal.fs))
    samples = np.asarray(signal.samples[first : max(first, int(end_s * signal.fs) + 2)], float)
    index = _extremes(samples)
    return (first + index) / signal.fs, samples[index]


def _traces_under(
    main: Floats, signals: tuple[Signal, ...], start_s: float, end_s: float
) -> list[Series]:
    """Each is scaled into a lane of its own, so the axis holds for the main lead alone."""
    bottom, top = padded(main, 0, 0.05) or (0.0, 1.0)
    height, traces = _BESIDE_HEIGHT * (top - bottom), []
    for lane, (signal, colour) in enumerate(zip(signals, ("muted", "tilt"), strict=False), 1):
        times_s, values = _trace(signal, start_s, end_s)
        low, high = padded(values) or (0.0, 1.0)
        usual_low, usual_high = padded(_trace(signal, 0, _SCALE_FROM_S)[1]) or (0.0, 0.0)
        extent = max(high - low, (usual_high - usual_low) / 2)
        scaled = bottom - (lane - 0.5) * height + (values - (low + high) / 2) / extent * height
        traces.append(Series(times_s, scaled, "line", colour, signal.name))
    return traces


def _extremes(samples: Floats) -> Ints:
    """Enough samples to draw the trace with every peak intact."""
    size = len(samples) * 2 // _MOST_SAMPLES
    if size < 3:
        return np.arange(len(samples))
    blocks = samples[: len(samples) // size * size].reshape(-1, size)
    pairs = np.sort([blocks.argmin(axis=1), blocks.argmax(axis=1)], axis=0)
    return (pairs + np.arange(len(blocks)) * size).T.ravel()


def shapes_chart(result: Result, beats_s: Floats) -> Chart:
    """Some of these beats, over a usual one."""
    chart = Chart("shapes", "Shapes", "From the beat (s)", "ECG", x_range=_OVERLAID_S)
    lead, intervals = result.study.lead, result.intervals
    if lead is None or not len(beats_s):
        return replace(chart, message="Choose beats in the list to see their shapes.")
    offsets = np.arange(*np.round(np.array(_OVERLAID_S) * lead.fs).astype(int))

    def outlines(times_s: Floats) -> Floats:
        """One a row, each closed by NaN so that they can be drawn as one line."""
        spread = np.linspace(0, len(times_s) - 1, min(len(times_s), _MOST_OVERLAID)).astype(int)
        rows = np.full((len(spread), len(offsets) + 1), np.nan)
        for row, centre in zip(rows, np.round(times_s[spread] * lead.fs).astype(int), strict=True):
            if centre + offsets[0] >= 0:
                cut = np.asarray(
                    lead.samples[centre + offsets[0] : centre + offsets[-1] + 1], float
                )
                row[: len(cut)] = cut - np.median(cut) if len(cut) else cut
        return rows

    at_s, own = np.r_[offsets / lead.fs, np.nan], outlines(beats_s)
    series = [Series(np.tile(at_s, len(own)), own.ravel(), "thin", "alert", "These")]
    usual_s = np.setdiff1d(intervals.times_s[np.isfinite(intervals.usable)], beats_s)
    if len(usual_s):
        usual = np.sort(outlines(usual_s), axis=0)
        series.append(Series(at_s, usual[(len(usual) - 1) // 2], "line", "ink", "Usual"))
    y_range = padded(np.concatenate([one.y for one in series]))
    return replace(chart, series=tuple(series), y_range=y_range)
