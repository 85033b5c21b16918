"""The heart rate along the recording, with what the criterion measures it against."""

import math
from dataclasses import replace

import numpy as np

from spenra.analysis.result import Result
from spenra.display.chart import Chart, Curve, rounded_out
from spenra.display.time_charts import along_time, joined, markers_of, padded
from spenra.tilt.findings import CRITERION_WITHIN_S
from spenra.tilt.periods import upright_periods
from spenra.values.intervals import PAUSE_S
from spenra.values.series import Flag

_USUAL_BPM, _SCALE_STEP_BPM = (40.0, 120.0), 5.0
_LONGEST_JOINED_S = 2 * PAUSE_S  # a calibration or a few excluded beats leave less


def rate_chart(result: Result) -> Chart:
    """Each interval that truly happened, slowings and confirmed pauses too, but no ectopic one."""
    intervals = result.intervals
    counted = intervals.happened & (intervals.flags != Flag.ECTOPIC)
    rates = 60 / np.where(counted, intervals.values, np.nan)
    longest_s = np.where(counted, intervals.values, 0) + _LONGEST_JOINED_S
    times_s, shown = joined(intervals.times_s, rates[None], longest_s)
    levels = _levels(result)
    extent = padded(np.concatenate([shown, *(level.y for level in levels)]), 0.02, 0.02)
    chart = along_time(result, "rate", "Heart rate", "Rate (bpm)")
    return replace(
        chart,
        series=(Curve(times_s, shown, "line", "ink"), *levels),
        y_range=rounded_out(extent or _USUAL_BPM, _SCALE_STEP_BPM),
        markers=markers_of(result),
        spans=tuple(span for span in intervals.spans if span.cause != "calibration"),
    )


def _levels(result: Result) -> list[Curve]:
    """Each runs over the minutes that the criterion looks at."""
    periods = list(zip(upright_periods(result.study.segments), result.findings, strict=False))
    if not periods:
        return []
    spans_s = [(p.start_s, min(p.end_s, p.start_s + CRITERION_WITHIN_S)) for p, _ in periods]
    times_s = np.array([(start, end, end) for start, end in spans_s]).ravel()
    baselines = np.array([(f.supine_hr_bpm, f.supine_hr_bpm, math.nan) for _, f in periods]).ravel()
    first = result.findings[0]
    limit = f"Limit, +{first.criterion_bpm:g}{'' if first.age_known else ' if 20 or older'}"
    levels = (
        Curve(times_s, baselines, "level", "supine", "Baseline"),
        Curve(times_s, baselines + first.criterion_bpm, "level", "alert", limit),
    )
    return [level for level in levels if np.isfinite(level.y).any()]
