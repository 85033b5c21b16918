"""The close view of a few seconds: the ECG on its grid, and each other signal under it."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from spenra.analysis.result import Result
from spenra.concepts.chart import Chart, Curve, Range, guarded_chart
from spenra.concepts.curves import padded
from spenra.concepts.signals import MeasuredSignal
from spenra.display.time_charts import along_time
from spenra.support.arrays import Floats, Ints
from spenra.support.text import capitalised
from spenra.values.recording import Signal

MOST_STRIPS = 3

_MOST_SAMPLES = 6000
_SCALE_FROM_S = 20.0  # the start of a signal bounds its scale, so that mere noise is not blown up
_LEAST_MS = 120.0
_GRID_S, _GRID_MV = 0.2, 0.5  # the large squares of ECG paper
_WIDEST_GRID_S = 30.0
_MOST_CAPTIONS = 150


def signals_beside(result: Result) -> tuple[Signal, ...]:
    """Those under the ECG: a second lead, and the other signals' waveforms or a pulse wave."""
    study = result.study
    if study.lead is None:
        return ()
    names, prominent = {wave.name for wave in study.waves.values()}, study.prominent_waves
    plain = [signal for signal in study.beside_lead if signal.name not in names]
    others = (wave for wave in study.waves.values() if wave not in prominent)
    return (*(plain[:1] if prominent else plain), *prominent, *others)[: MOST_STRIPS - 1]


def signal_of(wave: Signal, result: Result) -> MeasuredSignal | None:
    """The signal whose waveform this is; None for a lead or a plain pulse wave."""
    keys = (key for key, own in result.study.waves.items() if own is wave)
    return next((result.study.signals.get(key) for key in keys), None)


def strip_chart(result: Result, place: int, shown: Range) -> Chart:
    """The first has the beats: on the ECG, or else on a waveform, or else as intervals."""
    study, beside = result.study, signals_beside(result)
    if place > len(beside):
        return Chart("strip", "", "", "", message="There is no further signal.")
    if place:
        chart, signal = (
            _signal_chart(result, beside[place - 1], shown),
            signal_of(beside[place - 1], result),
        )
        return signal.with_marks(chart, shown) if signal else chart
    if (wave := study.lead or next(iter(study.prominent_waves), None)) is None:
        return _intervals_close_up(result, shown)
    return _with_beats(_signal_chart(result, wave, shown), result, shown)


def strip_charts(result: Result, shown: Range, title: str) -> list[Chart]:
    """The whole stack, under one title."""
    places = range(1 + len(signals_beside(result)))
    first, *under = (guarded_chart(strip_chart, result, place, shown) for place in places)
    return [replace(first, title=title), *(replace(chart, title="") for chart in under)]


def _frame(result: Result, title: str, y_label: str, shown: Range) -> Chart:
    chart = along_time(result, "ecg", title, y_label)
    return replace(chart, x_range=shown, segments=(), tilt_s=None, follows_zoom=False)


def _signal_chart(result: Result, wave: Signal, shown: Range) -> Chart:
    times_s, values = _trace(wave, *shown)
    if signal := signal_of(wave, result):
        name = capitalised(signal.name)
        return replace(
            _frame(result, name, signal.wave_label, shown),
            series=(Curve(times_s, values, "line", signal.colour),),
            y_range=_at_least(values, signal.least_strip_range),
        )
    title, label = wave.name, wave.name
    if wave is result.study.lead:
        title, label = f"ECG: {wave.name}", "ECG"
    least = np.ptp(padded(_trace(wave, 0, _SCALE_FROM_S)[1]) or 0) / 2
    grid = (_GRID_S, _GRID_MV if wave.unit == "mV" else None)
    return replace(
        _frame(result, title, f"{label} ({wave.unit})" if wave.unit else label, shown),
        series=(Curve(times_s, values, "line", "ink"),),
        y_range=_at_least(values, least),
        grid=grid if shown[1] - shown[0] <= _WIDEST_GRID_S else None,
    )


def _at_least(values: Floats, extent: float) -> Range | None:
    if (own := padded(values, 0, 0)) is None:
        return None
    middle = sum(own) / 2
    return padded(np.array([*own, middle - extent / 2, middle + extent / 2]), 0.06, 0.16)


def _with_beats(chart: Chart, result: Result, shown: Range) -> Chart:
    """Those that end an excluded interval are crosses. Each interval's length stands over it."""
    intervals, trace = result.intervals, chart.series[0]
    own = slice(*np.searchsorted(intervals.beats_s, shown))
    beats, flagged = intervals.beats_s[own], np.r_[False, intervals.excluded][own]
    known = np.isfinite(trace.y)
    heights = np.interp(beats, trace.x[known], trace.y[known]) if known.any() else 0 * beats
    marks = (
        Curve(beats[~flagged], heights[~flagged], "marks", "supine", "Beat, and interval in ms"),
        Curve(beats[flagged], heights[flagged], "crosses", "alert", "Left out of the variability"),
    )
    pairs = pairwise(beats.tolist()) if len(beats) < _MOST_CAPTIONS else ()
    return replace(
        chart,
        series=(trace, *marks),
        spans=tuple(s for s in intervals.spans if s.start_s < shown[1] and s.end_s > shown[0]),
        captions=tuple(((a + b) / 2, f"{1000 * (b - a):.0f}") for a, b in pairs),
    )


def _intervals_close_up(result: Result, shown: Range) -> Chart:
    intervals = result.intervals
    first, last = np.searchsorted(intervals.times_s, shown)
    own = slice(max(0, first - 1), last + 1)
    rr_ms = 1000 * intervals.values[own]
    chart = replace(
        _frame(result, "Intervals (no ECG)", "Interval (ms)", shown),
        series=(Curve(intervals.times_s[own], rr_ms, "line", "faint"),),
        y_range=_at_least(rr_ms, _LEAST_MS),
    )
    chart = _with_beats(chart, result, shown)
    lengths = zip(intervals.times_s[own].tolist(), rr_ms.tolist(), strict=True)
    return replace(chart, captions=tuple((at, f"{ms:.0f}") for at, ms in lengths if chart.captions))


def _trace(signal: Signal, start_s: float, end_s: float) -> tuple[Floats, Floats]:
    first = max(0, int(start_s * signal.fs))
    samples = np.asarray(signal.samples[first : max(first, int(end_s * signal.fs) + 2)], float)
    index = _extremes(samples)
    return (first + index) / signal.fs, samples[index]


def _extremes(samples: Floats) -> Ints:
    """Enough samples to draw the trace with every peak intact."""
    size = len(samples) * 2 // _MOST_SAMPLES
    if size < 3:
        return np.arange(len(samples))
    blocks = samples[: len(samples) // size * size].reshape(-1, size)
    pairs = np.sort([blocks.argmin(axis=1), blocks.argmax(axis=1)], axis=0)
    return (pairs + np.arange(len(blocks)) * size).T.ravel()
