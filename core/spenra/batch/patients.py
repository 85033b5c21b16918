"""The cohort as people read it: a row for each patient, and the group's change."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from spenra.analysis.result import Result
from spenra.display.pressure_findings import VERDICTS
from spenra.display.summary import longest_pause, period_of_the_pressure, period_of_the_rate
from spenra.display.tables import Table
from spenra.export.csv_tables import Row
from spenra.tilt.findings import ADOLESCENT_RISE_BPM
from spenra.values.measures import NO_VALUE, Estimator, format_number

# The key, the title, and the decimals of a number.
_COLUMNS = (
    ("recording", "Recording", None),
    ("name", "Patient", None),
    ("age_years", "Age", 0),
    ("sex", "Sex", None),
    ("postures", "Postures", None),
    ("supine_hr_bpm", "Supine (bpm)", 0),
    ("sustained_rise_bpm", "Rise (bpm)", 1),
    ("criterion", "Heart-rate criterion", None),
    ("supine_sbp_mmhg", "Supine (mmHg)", 0),
    ("lowest_sbp_mmhg", "Lowest (mmHg)", 0),
    ("classical", "Classical fall", None),
    ("collapse", "Collapse", None),
    ("longest_pause_s", "Longest pause (s)", 1),
    ("pause_status", "Pause is", None),
    ("entropy_change", "Entropy change (nats)", 2),
)
_CHANGES = (
    ("entropy_change", "entropy rate", "nats", 2),
    ("hr_change_bpm", "heart rate", "bpm", 1),
    ("sbp_change_mmhg", "systolic pressure", "mmHg", 1),
)


def patient_row(result: Result, estimator: Estimator) -> Row:
    """The findings are those of the periods that the summary tells of."""
    details, at, change = result.study.details, period_of_the_rate(result), result.usual_change
    rates = None if at is None else result.findings[at]
    lowest = period_of_the_pressure(result)
    pressure = result.pressure.findings[lowest] if result.pressure and lowest is not None else None
    falls = [found.classical_met for found in result.pressure.findings] if result.pressure else []
    pause, criterion = longest_pause(result), ""
    if rates:
        criterion = rates.verdict(rates.criterion_bpm)
        if rates.criterion_met and not (rates.age_known or rates.meets(ADOLESCENT_RISE_BPM)):
            criterion += " if 20 or older"
    watched = result.pressure is not None and result.pressure.is_continuous
    low, high = (change and change.intervals[estimator.mean_key]) or (None, None)
    return {
        "name": details.name,
        "patient_id": details.patient_id,
        "age_years": details.age,
        "sex": details.sex,
        "postures": "none" if rates is None else "suggested" if rates.suggested else "marked",
        "supine_hr_bpm": rates and rates.supine_hr_bpm,
        "sustained_rise_bpm": rates and rates.sustained_rise_bpm,
        "criterion": criterion,
        "supine_sbp_mmhg": pressure and pressure.supine_sbp_mmhg,
        "lowest_sbp_mmhg": pressure and pressure.lowest_sbp_mmhg,
        "classical": VERDICTS[any(falls) or (None if None in falls else False)] if falls else "",
        "collapse": ("yes" if result.pressure and result.pressure.collapse else "no")
        if watched
        else "",
        "longest_pause_s": pause and pause.duration_s,
        "pause_status": ("confirmed" if pause.status == "pause" else "unverified") if pause else "",
        "hr_change_bpm": change and change.change("mean_hr_bpm"),
        "sbp_change_mmhg": change.change("sbp_mmhg") if change and result.pressure else None,
        "estimator": estimator.name,
        "entropy_change": change and change.change(estimator.mean_key),
        "entropy_ci_low": low,
        "entropy_ci_high": high,
    }


def patients_table(rows: Sequence[Row]) -> Table:
    """A column that is empty throughout is left out."""

    def cell(value: object, decimals: int | None) -> str:
        if decimals is None:
            return str(value)
        return format_number(value, decimals) if isinstance(value, int | float) else NO_VALUE

    columns = [
        (title, *(cell(row[key], decimals) for row in rows)) for key, title, decimals in _COLUMNS
    ]
    filled = [column for column in columns if set(column[1:]) - {"", NO_VALUE}]
    header, *lines = zip(*filled, strict=True) if filled else [()]
    return Table(header, tuple(lines))


def mean_with_interval(values: Sequence[float]) -> tuple[float, float, float]:
    """The mean over patients, and the ends of its 95% interval by Student's t."""
    mean, count = float(np.mean(values)), len(values)
    if count < 2:
        return mean, math.nan, math.nan
    margin = float(stdtrit(count - 1, 0.975) * np.std(values, ddof=1)) / math.sqrt(count)
    return mean, mean - margin, mean + margin


def group_changes(rows: Sequence[Row]) -> list[str]:
    lines = []
    for key, name, unit, decimals in _CHANGES:
        if values := [row[key] for row in rows if row[key] is not None and math.isfinite(row[key])]:
            mean, low, high = (format_number(v, decimals, True) for v in mean_with_interval(values))
            interval = f" (95% interval {low} to {high})" if len(values) > 1 else ""
            lines.append(
                f"Mean change in {name}, supine to upright: {mean} {unit}{interval}, "
                f"in {len(values)} of {len(rows)}."
            )
    return lines
