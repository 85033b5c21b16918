"""The standard measures in a moving window. Each is what a sample over that window would have."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from spenra.analysis.result import Summary
from spenra.analysis.summaries import bare_summary, levelled, stretch_of
from spenra.concepts.manoeuvres import Evidence
from spenra.concepts.signals import MeasuredSignal
from spenra.hrv.frequency import Spectrum, frequency_measures
from spenra.hrv.time_domain import spread_measures
from spenra.studies.assessing import set_aside
from spenra.studies.study import Study
from spenra.support.arrays import Floats
from spenra.support.progress import Progress, silent
from spenra.values.measures import MEASURES, Measure, Values
from spenra.values.spans import Span

SPREAD_KEYS = ("rmssd_ms", "sdnn_ms")
BAND_KEYS = ("lf_ms2", "hf_ms2", "lf_hf")

# A recording's length, and the step between its windows. A longer one's windows merely touch.
_STEPS_S = ((1800.0, 10.0), (3600.0, 15.0), (3 * 3600.0, 30.0))

_Measuring = Callable[[Summary, Study], tuple[Values, Spectrum | None]]


@dataclass(frozen=True, eq=False)
class Trend:
    """The measures that are made together, each with a value for every window."""

    times_s: Floats  # the windows' centres
    values: dict[str, Floats]
    spectra: tuple[Spectrum | None, ...]


_made: WeakKeyDictionary[Evidence, dict[object, Trend]] = WeakKeyDictionary()
_lock = threading.Lock()


def trend_windows(study: Study) -> list[Span]:
    """They overlap or touch, so that no time is passed over. A plain series has none."""
    if study.beats is None:
        return []
    window_s = study.settings.trend_window_s
    room_s = study.source.duration_s - study.start_s - window_s
    step_s = next((step_s for up_to_s, step_s in _STEPS_S if room_s <= up_to_s), window_s)
    starts_s = study.start_s + step_s * np.arange(math.floor(room_s / step_s) + 1)
    return [Span(start_s, start_s + window_s, "") for start_s in starts_s.tolist()]


def trend_measures(study: Study) -> dict[str, Measure]:
    """Those that this study can give, by key."""
    if study.beats is None:
        return {}
    measures = {key: MEASURES[key] for key in (*SPREAD_KEYS, *BAND_KEYS)}
    for signal in study.signals.values():
        own = set(signal.trend_keys) & set(signal.measure_keys)
        measures |= {each.key: each for each in signal.measures if each.key in own}
    return measures


def known_trend(key: str, study: Study) -> Trend | None:
    """The trend that holds this measure, if it has been made already."""
    with _lock:
        return _made.get(study.evidence, {}).get(_identity(key, study))


def trend_of(key: str, study: Study, progress: Progress = silent) -> Trend:
    """The trend that holds this measure. It is kept for as long as the beats stay as they are."""
    if known := known_trend(key, study):
        return known
    (keys, measure), windows, rows = _way_to(key, study), trend_windows(study), []
    for at, window in enumerate(windows):
        progress("Measuring the trends", at / len(windows))
        rows.append(measure(bare_summary("", "other", (window,), study), study))
    trend = Trend(
        np.array([(window.start_s + window.end_s) / 2 for window in windows]),
        {each: np.array([values[each] for values, _ in rows]) for each in keys},
        tuple(spectrum for _, spectrum in rows),
    )
    with _lock:
        _made.setdefault(study.evidence, {})[_identity(key, study)] = trend
    return trend


def _identity(key: str, study: Study) -> object:
    """All that a trend rests on, beside the evidence."""
    settings = study.settings
    shaping = settings.trend_window_s, settings.spectrum, settings.detrend
    return _way_to(key, study)[0], shaping, set_aside(study)


def _way_to(key: str, study: Study) -> tuple[tuple[str, ...], _Measuring]:
    """The keys that are measured with this one, and how."""
    if key in SPREAD_KEYS:
        return SPREAD_KEYS, _spread
    if key in BAND_KEYS:
        return BAND_KEYS, _bands
    signal = next(signal for signal in study.signals.values() if key in signal.trend_keys)
    return signal.trend_keys, partial(_of_signal, signal)


def _spread(window: Summary, study: Study) -> tuple[Values, None]:
    return spread_measures(levelled(window, study)), None


def _bands(window: Summary, study: Study) -> tuple[Values, Spectrum | None]:
    times_s = study.intervals.times_s[window.index]
    return frequency_measures(times_s, levelled(window, study), study.settings.spectrum)


def _of_signal(signal: MeasuredSignal, window: Summary, study: Study) -> tuple[Values, None]:
    return signal.trend_measures(stretch_of(window, study, _no_entropy, silent)), None


def _no_entropy(series: Floats) -> Floats:
    """A trend fits no model."""
    return np.full(len(series), np.nan)
