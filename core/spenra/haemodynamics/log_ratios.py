"""Why the pressure fell, after van Dijk and others (2020).

Mean pressure is rate times stroke volume times resistance. Each is divided by its baseline, and
the logarithms of the three then add up to the pressure's.
"""

from dataclasses import replace

import numpy as np

from spenra.concepts.chart import Chart, Curve, Style
from spenra.concepts.curves import joined, padded
from spenra.entropy.window import windowed_mean
from spenra.pressure.signal import Pressure
from spenra.support.arrays import Floats
from spenra.support.timecode import format_time
from spenra.values.spans import Span, nearest_of

_OWN_PULSE_S = 0.2
_FEWEST_BASELINE_BEATS = 20
_SMOOTHED_S = 10.0
_LOOKS: dict[str, tuple[Style, str, str]] = {
    "pressure": ("bold", "warm", "Mean pressure"),
    "rate": ("line", "ink", "Heart rate"),
    "stroke_volume": ("bold", "supine", "Stroke volume"),
    "resistance": ("dashed", "accent", "Resistance"),
}


def log_ratios(
    pressure: Pressure, stroke_volumes: Floats, resistances: Floats | None, baseline: Span
) -> dict[str, Floats]:
    """For each interval, against the geometric mean of the baseline. A beat has all or none."""
    intervals, pulses = pressure.intervals, pressure.pulses
    due_s = intervals.beats_s[:-1] + pressure.matched.delay_s
    own = nearest_of(pulses.times_s, due_s)
    factors = {
        "pressure": np.where(
            np.abs(pulses.times_s[own] - due_s) < _OWN_PULSE_S, pulses.usable[2][own], np.nan
        ),
        "rate": np.where(intervals.happened, 60 / intervals.values, np.nan),
        "stroke_volume": stroke_volumes,
    }
    if resistances is not None:
        factors["resistance"] = resistances
    logs = np.log(np.array(list(factors.values())))
    logs[:, ~np.isfinite(logs).all(axis=0)] = np.nan
    at_rest = logs[:, intervals.between(baseline.start_s, baseline.end_s)]
    if np.isfinite(at_rest[0]).sum() < _FEWEST_BASELINE_BEATS:
        return dict.fromkeys(factors, np.full(logs.shape[1], np.nan))
    return dict(zip(factors, logs - np.nanmean(at_rest, axis=1, keepdims=True), strict=True))


def log_ratio_chart(
    frame: Chart, times_s: Floats, ratios: dict[str, Floats], baseline: Span
) -> Chart:
    """Draw their running means, which add up as they do."""
    against = f"{format_time(baseline.start_s)} to {format_time(baseline.end_s)}"
    if np.isnan(ratios["pressure"]).all():
        return replace(
            frame,
            message=f"From {against}, too few beats have a mean pressure and the device's values.",
        )
    is_known = np.isfinite(ratios["pressure"])
    curves = [Curve(np.array(frame.x_range), np.zeros(2), "level", "faint", f"Baseline, {against}")]
    for key, values in ratios.items():
        means = np.where(is_known, windowed_mean(times_s, values, _SMOOTHED_S), np.nan)
        known_s, known = joined(times_s, means[None], _SMOOTHED_S)
        curves.append(Curve(known_s, known, *_LOOKS[key]))
    return replace(
        frame, series=tuple(curves), y_range=padded(np.concatenate([c.y for c in curves]))
    )
