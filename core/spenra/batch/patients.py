"""The cohort as people read it: a row for each patient, and the group's change."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from spenra import catalogue
from spenra.analysis.result import Result
from spenra.concepts.findings import weightiest
from spenra.concepts.manoeuvres import Reading
from spenra.concepts.reflex_tests import ReflexTest
from spenra.display.cards import examined_by_key, leading
from spenra.display.tables import Table
from spenra.export.released_findings import Row, patient_columns
from spenra.support.text import capitalised
from spenra.values.measures import NO_VALUE, Estimator, format_number

# The key, the title, and the decimals of a number.
_FIRST_COLUMNS = (
    ("recording", "Recording", None),
    ("name", "Patient", None),
    ("age_years", "Age", 0),
    ("sex", "Sex", None),
    ("supine_hr_bpm", "Supine (bpm)", 0),
    ("sustained_rise_bpm", "Rise (bpm)", 1),
    ("supine_sbp_mmhg", "Supine (mmHg)", 0),
    ("lowest_sbp_mmhg", "Lowest (mmHg)", 0),
    ("longest_pause_s", "Longest pause (s)", 1),
)
_CHANGES = (
    ("entropy_change", "entropy rate", "nats", 2),
    ("hr_change_bpm", "heart rate", "bpm", 1),
    ("sbp_change_mmhg", "systolic pressure", "mmHg", 1),
)


def patient_row(result: Result, estimator: Estimator) -> Row:
    """One row of `patients.csv`. Each criterion has the verdict of the period that matters most."""
    details, change = result.study.details, result.usual_change
    low, high = (change and change.intervals[estimator.mean_key]) or (None, None)
    row = {
        "name": details.name,
        "patient_id": details.patient_id,
        "age_years": details.age,
        "sex": details.sex,
        **patient_columns(result.assessments),
        "hr_change_bpm": change and change.change("mean_hr_bpm"),
        "sbp_change_mmhg": change and change.change("sbp_mmhg"),
        "estimator": estimator.name,
        "entropy_change": change and change.change(estimator.mean_key),
        "entropy_ci_low": low,
        "entropy_ci_high": high,
        "provisional": any(found.provisional for found in result.findings),
    }
    of_tests = [
        c.key
        for test in catalogue.reflex_tests().values()
        for e in test.examinations
        for c in e.criteria
    ]
    row |= {key: _verdict(result, key) for key in catalogue.criteria() if key not in of_tests}
    row["response_type"] = result.study.conclusion.response_type
    # Only a patient who had a reflex test has its columns.
    for examined in examined_by_key([each for _, each in result.reflex_tests]).values():
        attempt, examination = leading(examined)
        test = catalogue.reflex_tests()[attempt.manoeuvre.kind]
        row |= {_column(test, own): attempt.values[own.key] for own in test.for_cohorts}
        row |= {own.key: _verdict(result, own.key) for own in examination.criteria}
    return row


def _verdict(result: Result, key: str) -> str:
    own = [found for found in result.findings if found.criterion.key == key and found.applies]
    return weightiest(own).verdict if own else ""


def _column(test: ReflexTest, reading: Reading) -> str:
    return f"{test.kind.replace('-', '_')}_{reading.key}"


def patients_table(rows: Sequence[Row]) -> Table:
    """The cohort as the window shows it. A column that is empty throughout is left out."""

    def cell(value: object, decimals: int | None) -> str:
        if decimals is None:
            return str(value)
        return format_number(value, decimals) if isinstance(value, int | float) else NO_VALUE

    def verdict(row: Row, key: str) -> str:
        told = row.get(key, "")
        return f"{told} (provisional)" if told and row["provisional"] else told

    columns = [
        (title, *(cell(row[key], decimals) for row in rows))
        for key, title, decimals in _FIRST_COLUMNS
    ]
    columns += [
        (
            own.title if test.name in own.title else f"{test.name}: {own.title}",
            *(cell(row.get(_column(test, own)), own.decimals) for row in rows),
        )
        for test in catalogue.reflex_tests().values()
        for own in test.for_cohorts
    ]
    columns += [
        (capitalised(criterion.short_name), *(verdict(row, key) for row in rows))
        for key, criterion in catalogue.criteria().items()
    ]
    columns.append(("Response type", *(row["response_type"] for row in rows)))
    columns.append(("Entropy change (nats)", *(cell(row["entropy_change"], 2) for row in rows)))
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
