"""The heart rate along the recording, with what the criterion measures it against."""

import math
from dataclasses import replace

import numpy as np

from spenra.analysis.result import Result
from spenra.concepts.chart import Chart, Curve, rounded_out
from spenra.concepts.curves import joined, padded
from spenra.display.time_charts import along_time, markers_of
from spenra.support.arrays import Floats
from spenra.values.intervals import PAUSE_S, SAME_BEAT_S, Intervals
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
    times_s, shown = _with_pauses_flat(times_s, shown, intervals)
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


def _with_pauses_flat(
    times_s: Floats, rates: Floats, intervals: Intervals
) -> tuple[Floats, Floats]:
    """An asystole has its low rate from its start. A slope would show beats that never came."""
    closed = [pause for pause in intervals.pauses if pause.status == "pause" and not pause.open]
    starts_s = np.array([pause.start_s + SAME_BEAT_S for pause in closed])
    at = np.searchsorted(times_s, starts_s)
    low = [60 / pause.duration_s for pause in closed]
    return np.insert(times_s, at, starts_s), np.insert(rates, at, low)


def _levels(result: Result) -> list[Curve]:
    """The supine rate and the limit, each over the minutes that the criterion looks at."""
    if not result.upright:
        return []
    times_s, supine_bpm = [], []
    for period in result.upright:
        end_s = min(period.end_s, period.start_s + period.values["judged_s"])
        times_s += [period.start_s, end_s, end_s]
        supine_bpm += [period.values["supine_hr_bpm"]] * 2 + [math.nan]
    first = result.upright[0].values
    limit = f"Limit, +{first['criterion_bpm']:g}{'' if first['age_known'] else ' if 20 or older'}"
    x, y = np.array(times_s), np.array(supine_bpm)
    levels = (
        Curve(x, y, "level", "supine", "Supine"),
        Curve(x, y + first["criterion_bpm"], "level", "alert", limit),
    )
    return [level for level in levels if np.isfinite(level.y).any()]
