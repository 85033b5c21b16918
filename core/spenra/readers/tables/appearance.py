"""What a column of numbers looks like, whatever it is called."""

import numpy as np

from spenra.support.arrays import Floats
from spenra.support.running_ranks import median_filter
from spenra.values.spans import runs

SHORTEST_MEDIAN_S, LONGEST_MEDIAN_S = 0.24, 2.5

_FEWEST_SAMPLES = 2000
_WINDOW = 500  # values: a beat or more of an ECG, and one posture of a list


def rises(values: Floats) -> bool:
    steps = np.diff(values)
    if len(steps) < 2 or np.mean(steps >= 0) < 0.98 or values[-1] <= values[0]:
        return False
    if np.sum(steps < 0) > 0.25 * np.sum(steps > 0):  # a value that is held, and wanders
        return False
    # A handful of intervals may rise by chance, but not to twice their size.
    return len(steps) > 20 or bool(values[-1] > 2 * values[0]) or not like_intervals(values)


def counts_up(values: Floats) -> bool:
    return len(values) > 2 and bool(np.mean(np.diff(values) == 1) > 0.9) and values[0] % 1 == 0


def usual_step(times: Floats) -> float:
    """The typical step, taken over many rows since single steps may be rounded or bunched."""
    stride = max(1, min(200, len(times) // 8))
    return float(np.median(times[stride:] - times[:-stride])) / stride if len(times) > 1 else np.nan


def interval_unit(median: float) -> float | None:
    """The seconds in a unit that makes `median` the interval of a beating heart."""
    fitting = (u for u in (1.0, 1e-3) if SHORTEST_MEDIAN_S <= median * u <= LONGEST_MEDIAN_S)
    return next(fitting, None)


def _positive(values: Floats) -> bool:
    return bool(np.mean(values >= 0) > 0.98)


def like_intervals(values: Floats) -> bool:
    return _positive(values) and interval_unit(float(np.median(values))) is not None


def evenly_spaced(times: Floats) -> bool:
    steps = np.diff(times)
    return len(steps) > 30 and bool(np.ptp(steps) <= 1e-3 * steps.max())


def like_beat_times(times: Floats) -> bool:
    """Steps that vary freely, unlike those of a clock that ticks in whole seconds."""
    steps = np.diff(times)
    return len(np.unique(steps.round(6))) > 5 and like_intervals(steps)


def are_steps_of(values: Floats, times: Floats) -> bool:
    """Whether the values are the intervals before or after the times, in s or in ms."""
    count = min(len(values), len(times)) - 1
    steps = np.diff(times)[:count]
    sides = (
        side * unit for side in (values[:count], values[1 : count + 1]) for unit in (1e-3, 1, 1e3)
    )
    return count > 0 and any(np.mean(np.abs(side - steps) < 0.005 * steps) > 0.5 for side in sides)


def like_bpm(values: Floats) -> bool:
    return _positive(values) and 25 <= float(np.median(values)) < 240


def _has_steep_steps(values: Floats) -> bool:
    """An ECG is still for most of each beat, and then moves fast. Intervals change all the time."""
    steps = np.abs(np.diff(values))
    return bool(np.percentile(steps, 99) > 6 * np.percentile(steps, 60))


def _has_smooth_spikes(values: Floats) -> bool:
    """Whatever their rhythm. Ectopy also makes steep steps, but each is undone by the next."""
    steps = np.diff(values)
    windows = np.abs(steps[: len(steps) // _WINDOW * _WINDOW]).reshape(-1, _WINDOW)
    quiet, steep = np.percentile(windows, (60, 98), axis=1)
    throughout = np.mean(steep > 4 * quiet) > 0.8
    return bool(throughout and steps[1:] @ steps[:-1] > 0.4 * (steps @ steps))


def like_few_intervals(values: Floats, fs: float) -> bool:
    """Whether they are intervals, although a sampling rate was given for them."""
    brief = len(values) < 8 * fs
    return like_intervals(values) and brief and not _has_steep_steps(values)


def like_ecg(values: Floats) -> bool:
    """Whether tall, smooth spikes recur steadily. An artefact among intervals is one value wide."""
    values = values[:30_000]
    if len(values) >= _FEWEST_SAMPLES and _has_smooth_spikes(values):
        return True
    for width in (31, 121, 481):
        if len(values) < 8 * width:
            break
        bumps = values - median_filter(values, width, mode="nearest")
        low, high = np.percentile(bumps, (0.3, 99.7))
        bumps, height = (bumps, high) if high > -low else (-bumps, -low)
        spikes = runs(bumps > 0.45 * height)
        if len(spikes) < 5 or height <= 7 * np.median(np.abs(bumps)):
            continue
        spacing = np.diff(spikes[:, 0])
        usual = np.median(spacing)
        steady = np.median(np.abs(spacing - usual)) < 0.2 * usual and usual > 20
        if like_intervals(values):  # sighs and slow waves make bumps too, but broad, uneven ones
            steady &= len(spikes) >= 8 and np.mean(np.abs(spacing - usual) < 0.2 * usual) > 0.75
            steady &= _has_steep_steps(values)
        if steady and np.mean(np.diff(spikes) >= 2) > 0.5:
            return True
    return False
