"""The findings as the report's first page has them."""

from spenra.analysis.result import Result
from spenra.display.findings_table import findings_table
from spenra.display.pressure_findings import pressure_lines
from spenra.display.tables import Table
from spenra.tilt.findings import MINUTES

_MOST_PERIODS = 6
_OF_THE_RATE = (
    "Upright (min:s)",
    "Sustained rise (bpm)",
    "Heart-rate criterion",
    "Criterion if 20 or older",
    "Criterion if 12 to 19",
    "Longest pause (s)",
)
_OF_THE_PRESSURE = ("Classical criterion", "Delayed criterion", "Initial criterion", "Collapse")


def _cells(result: Result) -> dict[str, tuple[str, ...]]:
    """By title, one for each upright period."""
    cells = {row[0]: row[1:] for row in findings_table(result.findings).turned().rows}
    lines = pressure_lines(result.pressure) if result.pressure else ()
    return cells | {title: own for title, _, own in lines}


def course_table(result: Result) -> Table:
    """The rate and the pressure by minute, where there is one upright period."""
    if len(result.findings) != 1:
        return Table((), ())
    cells, moments = _cells(result), ("Baseline", *(f"{minute} min" for minute in MINUTES))
    rows = [
        (name, *(cells[f"{moment} ({unit})"][0] for moment in moments), cells[lowest][0])
        for name, unit, lowest in (
            ("Rate (bpm)", "bpm", "Nadir incl. return (bpm)"),
            ("Pressure (mmHg)", "mmHg", "Lowest (mmHg)"),
        )
        if lowest in cells
    ]
    return Table(("", *moments, "Lowest"), tuple(rows))


def brief_table(result: Result) -> Table:
    """One row an upright period."""
    cells = _cells(result)
    titles = [title for title in (*_OF_THE_RATE, *_OF_THE_PRESSURE) if title in cells]
    labels = findings_table(result.findings).turned().header[1:]
    rows = tuple(zip(labels, *(cells[title] for title in titles), strict=True))
    return Table(("Period from", *titles), rows[:_MOST_PERIODS])
