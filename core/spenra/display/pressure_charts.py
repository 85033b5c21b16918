"""Pressure along the recording, and the flow of information between it and the intervals."""

from dataclasses import replace

import numpy as np

from spenra.analysis.result import Result
from spenra.display.chart import Chart, Curve, Marker
from spenra.display.time_charts import along_time, joined, mean_series, padded
from spenra.entropy.window import windowed_mean

_LONGEST_JOINED_S = 6.0  # between pulses; a calibration is shorter, and a longer hole must show


def pressure_chart(result: Result) -> Chart:
    chart = along_time(result, "pressure", "Blood pressure", "Pressure (mmHg)")
    chart = replace(chart, band_notes={})
    if result.pressure is None:
        return replace(chart, message="This study has no pressure.")
    pulses, collapse = result.pressure.pulses, result.pressure.collapse
    if result.pressure.is_continuous:
        times_s, systolic, diastolic = joined(pulses.times_s, pulses.usable[:2], _LONGEST_JOINED_S)
        edges = np.c_[diastolic, systolic].ravel()
        series: tuple[Curve, ...] = (
            Curve(np.repeat(times_s, 2), edges, "band", "pressure"),
            Curve(times_s, systolic, "line", "pressure", "Systolic"),
            Curve(times_s, diastolic, "line", "muted", "Diastolic"),
        )
    else:
        systolic, diastolic = pulses.usable[:2]
        series = (
            Curve(pulses.times_s, systolic, "thin", "faint"),
            Curve(pulses.times_s, systolic, "marks", "pressure", "Systolic, by cuff"),
            Curve(pulses.times_s, diastolic, "marks", "muted", "Diastolic"),
        )
    return replace(
        chart,
        series=tuple(one for one in series if np.isfinite(one.y).any()),
        y_range=padded(np.r_[systolic, diastolic], 0.08, 0.08),
        markers=(Marker(collapse.start_s, "Collapse", True),) if collapse else (),
        spans=(*pulses.marked, *(span for span in pulses.spans if span.cause == "missing")),
    )


def flow_chart(result: Result) -> Chart:
    chart = along_time(result, "flow", "Specific transfer entropy (extension)", "Flow (nats)")
    if not np.isfinite(result.flows).any():
        too_few = "Too few beats have a pressure for a transfer entropy."
        return replace(chart, message=too_few if result.complete else "Measuring the baroreflex…")
    times_s, window_s = result.intervals.times_s, result.study.settings.window_s
    to_interval, to_pressure = (windowed_mean(times_s, flow, window_s) for flow in result.flows)
    series = (
        mean_series(result, to_interval, "bold", "pressure", "Pressure to interval"),
        mean_series(result, to_pressure, "dashed", "muted", "Interval to pressure"),
    )
    return replace(chart, series=series, y_range=padded(np.r_[0, to_interval, to_pressure]))
