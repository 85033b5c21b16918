"""The readings and findings as tables, and the definitions that go with them."""

from collections.abc import Sequence
from dataclasses import dataclass

from spenra.concepts.findings import Criterion
from spenra.concepts.manoeuvres import Assessment, Reading
from spenra.concepts.reflex_tests import ReflexTest
from spenra.display.tables import Table
from spenra.support.text import capitalised
from spenra.support.timecode import format_duration
from spenra.values.measures import NO_VALUE


@dataclass(frozen=True, kw_only=True)
class Line:
    """One row of the findings, with a cell for each period."""

    examination: str  # its key
    section: str
    key: str
    title: str
    tip: str
    cells: tuple[str, ...]


def with_rows(assessments: Sequence[Assessment]) -> list[Assessment]:
    """Those that get a column: each manoeuvre, and any other time in which something stands out."""
    return [
        each
        for each in assessments
        if each.manoeuvre.is_performed or any(found.stands_out for found in each.findings)
    ]


def finding_lines(assessments: Sequence[Assessment]) -> list[Line]:
    """Every row that has something to say, section by section."""
    sections: dict[str, dict[str, tuple[str, Reading | Criterion]]] = {}
    for assessment in assessments:
        for examination in assessment.examinations:
            for section in examination.sections:
                rows = {row.key: (examination.key, row) for row in section.rows}
                sections[section.title] = sections.get(section.title, {}) | rows
    lines = []
    for title, rows in sections.items():
        for key, (examination_key, row) in rows.items():
            cells = tuple(_cell(row, assessment) for assessment in assessments)
            is_optional = isinstance(row, Criterion) or row.optional
            if is_optional and set(cells) == {NO_VALUE}:
                continue
            tip = row.meaning if isinstance(row, Reading) else row.definition
            lines.append(
                Line(
                    examination=examination_key,
                    section=title,
                    key=key,
                    title=row.title,
                    tip=tip,
                    cells=cells,
                )
            )
    return lines


def _cell(row: Reading | Criterion, assessment: Assessment) -> str:
    if isinstance(row, Reading):
        is_its_own = any(row in s.rows for each in assessment.examinations for s in each.sections)
        return row.text(assessment.values) if is_its_own else NO_VALUE
    found = assessment.finding(row.key)
    return found.verdict if found and found.applies else NO_VALUE


def column_title(assessment: Assessment) -> str:
    """A period's label, which says where its findings are provisional."""
    return f"{assessment.label} (provisional)" if assessment.provisional else assessment.label


def findings_tables(assessments: Sequence[Assessment]) -> list[Table]:
    """One for the postures, and one for each kind of reflex test. None is empty."""
    groups: dict[str, list[Assessment]] = {"": []}
    for each in assessments:
        kind = each.manoeuvre.kind if isinstance(each.manoeuvre, ReflexTest) else ""
        groups.setdefault(kind, []).append(each)
    return [table for table in map(findings_table, groups.values()) if table.rows]


def findings_table(assessments: Sequence[Assessment]) -> Table:
    """One column for each period, with a heading for each section."""
    shown = with_rows(assessments)
    rows: list[tuple[str, ...]] = []
    tips = []
    for line in finding_lines(shown):
        if (line.section,) not in rows:
            rows.append((line.section,))
            tips.append("")
        rows.append((line.title, *line.cells))
        tips.append(line.tip)
    return Table(("Finding", *map(column_title, shown)), tuple(rows), tuple(tips))


def verdict_table(upright: Sequence[Assessment]) -> Table:
    """One row for each of several upright periods. The summary says all of a single one."""
    if len(upright) < 2:
        return Table((), ())
    criteria = criteria_applied(upright)
    rows = []
    for period in upright:
        findings = (period.finding(criterion.key) for criterion in criteria)
        verdicts = (f.bare_verdict if f and f.applies else NO_VALUE for f in findings)
        rows.append(
            (column_title(period), format_duration(period.end_s - period.start_s), *verdicts)
        )
    names = (capitalised(criterion.short_name) for criterion in criteria)
    return Table(("Period", "Upright for", *names), tuple(rows))


def criteria_applied(assessments: Sequence[Assessment]) -> list[Criterion]:
    """The criteria that these periods were judged by, in their declared order."""
    findings = (found for each in assessments for found in each.findings)
    return list(dict.fromkeys(found.criterion for found in findings if found.applies))


def definitions(assessments: Sequence[Assessment]) -> list[tuple[str, str]]:
    """Each applied criterion's name, with its definition, its source and any caveat about that."""
    return [
        (
            criterion.title,
            f"{criterion.definition} Source: {criterion.source} {criterion.caveat}".strip(),
        )
        for criterion in criteria_applied(assessments)
    ]
