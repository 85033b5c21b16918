"""Draws blood pressure, and the flow of information between it and the intervals."""

from dataclasses import replace

import numpy as np

from spenra.concepts.chart import Chart, Curve, Range, Style
from spenra.concepts.curves import joined, padded
from spenra.concepts.signals import SeriesByName
from spenra.entropy.window import windowed_mean
from spenra.support.arrays import Floats
from spenra.values.pulses import Pulses

_LONGEST_JOINED_S = 6.0  # between pulses; a calibration is shorter, and a longer hole must show
_LONGEST_JOINED_MEAN_S = 20.0  # a running mean barely changes over so short a hole
_FLOWS: tuple[tuple[str, Style, str, str], ...] = (
    ("transfer_to_rr", "bold", "warm", "Pressure to interval"),
    ("transfer_to_sbp", "dashed", "muted", "Interval to pressure"),
)


def pressure_trace(frame: Chart, continuous: Pulses | None, cuff: Pulses | None) -> Chart:
    """Draw the continuous pressure as a band, and the cuff readings as marks."""
    curves: list[Curve] = []
    if continuous:
        times_s, systolic, diastolic = joined(
            continuous.times_s, continuous.usable[:2], _LONGEST_JOINED_S
        )
        curves += [
            Curve(np.repeat(times_s, 2), np.c_[diastolic, systolic].ravel(), "band", "warm"),
            Curve(times_s, systolic, "line", "warm", "Systolic"),
            Curve(times_s, diastolic, "line", "muted", "Diastolic"),
        ]
    if cuff and continuous:
        times_s, values = np.repeat(cuff.times_s, 2), cuff.usable[:2].T.ravel()
        curves.append(Curve(times_s, values, "marks", "ink", "Cuff"))
    elif cuff:
        systolic, diastolic = cuff.usable[:2]
        curves += [
            Curve(cuff.times_s, systolic, "thin", "faint"),
            Curve(cuff.times_s, systolic, "marks", "warm", "Systolic, by cuff"),
            Curve(cuff.times_s, diastolic, "marks", "muted", "Diastolic"),
        ]
    pulses = continuous or cuff
    assert pulses is not None
    return replace(
        frame,
        series=tuple(curve for curve in curves if np.isfinite(curve.y).any()),
        y_range=padded(np.concatenate([curve.y for curve in curves]), 0.08, 0.08),
        spans=(*pulses.marked, *(span for span in pulses.spans if span.cause == "missing")),
    )


def flow_trace(frame: Chart, times_s: Floats, per_beat: SeriesByName, window_s: float) -> Chart:
    """Draw the running mean of the transfer entropy in each direction."""
    chart = replace(
        frame, name="flow", title="Specific transfer entropy (extension)", y_label="Flow (nats)"
    )
    if not per_beat:
        return replace(chart, message="Measuring the baroreflex…", is_pending=True)
    curves = []
    for key, style, colour, label in _FLOWS:
        means = windowed_mean(times_s, per_beat[key], window_s)
        known_s, known = joined(times_s, means[None], _LONGEST_JOINED_MEAN_S)
        curves.append(Curve(known_s, known, style, colour, label))
    if not any(len(curve.x) for curve in curves):
        return replace(chart, message="Too few beats have a pressure for a transfer entropy.")
    y_range = padded(np.concatenate([[0.0], *(curve.y for curve in curves)]))
    return replace(chart, series=tuple(curves), y_range=y_range)


def with_systoles(strip: Chart, pulses: Pulses, shown: Range) -> Chart:
    """Mark each systole on a close view of the waveform."""
    own = slice(*np.searchsorted(pulses.times_s, shown))
    at_s, systolic, excluded = pulses.times_s[own], pulses.systolic[own], pulses.excluded[own]
    marks = (
        Curve(at_s[~excluded], systolic[~excluded], "marks", "warm", "Systole"),
        Curve(at_s[excluded], systolic[excluded], "crosses", "alert", "Excluded"),
    )
    return replace(strip, series=(*strip.series, *marks), spans=(*pulses.spans, *pulses.marked))
