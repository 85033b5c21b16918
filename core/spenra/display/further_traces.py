"""The traces that the Overview shows on request: trends, the spectrogram and lesser signals."""

from dataclasses import replace

import numpy as np

from spenra import catalogue
from spenra.analysis.result import Result
from spenra.analysis.trends import (
    BAND_KEYS,
    SPREAD_KEYS,
    Trend,
    known_trend,
    trend_measures,
    trend_of,
    trend_windows,
)
from spenra.concepts.chart import Chart, Curve, Image
from spenra.concepts.curves import joined, padded
from spenra.display import pressure_parts
from spenra.display.time_charts import along_time
from spenra.display.traces import signal_chart
from spenra.hrv.frequency import BANDS
from spenra.studies.study import Study
from spenra.support.text import capitalised
from spenra.values.measures import MEASURES

SPECTROGRAM = "spectrogram"

_DECADES = 3  # of power, from the darkest colour to the brightest
_BRIGHTEST_PERCENTILE = 99.5
_JOINED_STEPS = 2.5  # one window without a value does not break the line


def further_titles() -> dict[str, str]:
    """The name of each, by key, in the order in which they are shown."""
    titles = {key: MEASURES[key].name for key in (*SPREAD_KEYS, *BAND_KEYS)}
    titles[SPECTROGRAM] = "Spectrogram"
    for key, kind in catalogue.signals().items():
        if kind.is_prominent:
            own = (each for each in kind.measures if each.key in kind.trend_keys)
            titles |= {m.key: m.name if m.group in m.name else f"{m.group} ({m.name})" for m in own}
        else:
            titles[key] = kind.measures[0].name if kind.measures else capitalised(kind.name)
    return titles | {pressure_parts.KEY: pressure_parts.TITLE}


def is_offered(key: str, study: Study) -> bool:
    """Whether the study has what this trace is made from."""
    if key == pressure_parts.KEY:
        return pressure_parts.has_pressure_parts(study)
    return key in study.signals or trend_key(key) in trend_measures(study)


def trend_key(key: str) -> str | None:
    """The measure whose trend a trace needs; None for one that is drawn at once."""
    if key in catalogue.signals() or key == pressure_parts.KEY:
        return None
    return BAND_KEYS[0] if key == SPECTROGRAM else key


def further_chart(key: str, result: Result, *, may_wait: bool = True) -> Chart:
    """Unless it may wait for its trend to be made, it is empty until that has been."""
    study, needed = result.study, trend_key(key)
    if key == pressure_parts.KEY:
        return pressure_parts.pressure_parts_chart(result)
    if needed is None:
        return signal_chart(key, result)
    measure, window_s = trend_measures(study)[needed], study.settings.trend_window_s
    title = f"{further_titles()[key]}, over {window_s:g} s"
    y_label = "Frequency (Hz)" if key == SPECTROGRAM else measure.title
    frame = replace(along_time(result, key, title, y_label), band_notes={})
    if not trend_windows(study):
        return replace(
            frame, message=f"The recording is shorter than the window of {window_s:g} s."
        )
    trend = trend_of(needed, study) if may_wait else known_trend(needed, study)
    if trend is None:
        return replace(frame, message="Measuring the trend…", is_pending=True)
    if key == SPECTROGRAM:
        return _spectrogram(frame, trend)
    values = trend.values[key]
    if not np.isfinite(values).any():
        return replace(
            frame, message=f"No window of {window_s:g} s gives a value. {measure.meaning}"
        )
    times_s, shown = joined(trend.times_s, values[None], _JOINED_STEPS * _step_s(trend))
    series = Curve(times_s, shown, "bold", "ink"), Curve(times_s, shown, "dots", "ink")
    return replace(frame, series=series, y_range=padded(np.r_[0, values], 0))


def further_read_out(key: str, result: Result, time_s: float) -> str:
    """A trace's value at a moment, with its unit."""
    study, needed = result.study, trend_key(key)
    if needed is None:
        return study.signals[key].read_out(time_s) if key in study.signals else ""
    trend = known_trend(needed, study)
    if trend is None or not len(trend.times_s) or key == SPECTROGRAM:
        return ""
    nearest = int(np.abs(trend.times_s - time_s).argmin())
    measure, value = trend_measures(study)[key], trend.values[key][nearest]
    is_near = abs(trend.times_s[nearest] - time_s) <= _step_s(trend)
    return f"{measure.format(value)} {measure.unit}" if is_near and np.isfinite(value) else ""


def _step_s(trend: Trend) -> float:
    """A single window stands for the time on each side of its centre."""
    return float(np.diff(trend.times_s[:2]).sum() or trend.times_s[0])


def _spectrogram(frame: Chart, trend: Trend) -> Chart:
    known = next(filter(None, trend.spectra), None)
    if known is None:
        return replace(frame, message="A spectrum needs a minute of heartbeats.")
    hertz, blank = known.hertz, np.full(len(known.hertz), np.nan)
    density = np.array([each.density if each else blank for each in trend.spectra]).T
    levels = np.log10(density.clip(np.finfo(float).tiny))
    # The drift below the LF band is far stronger than all else, and must not set the scale.
    brightest = np.nanpercentile(levels[hertz >= BANDS["lf"][0]], _BRIGHTEST_PERCENTILE)
    brightest, half_step_s = round(2 * float(brightest)) / 2, _step_s(trend) / 2
    extent_s = trend.times_s[0] - half_step_s, trend.times_s[-1] + half_step_s
    edges = [Curve(np.array(extent_s), np.full(2, hz), "level", "faint") for hz in BANDS["hf"][:2]]
    return replace(
        frame,
        image=Image(levels, extent_s, (0.0, float(hertz[-1]))),
        scale=("log₁₀ ms²/Hz", brightest - _DECADES, brightest),
        series=(replace(edges[0], label="Edges of the HF band"), edges[1]),
        y_range=(0.0, float(hertz[-1])),
        follows_zoom=False,
    )
