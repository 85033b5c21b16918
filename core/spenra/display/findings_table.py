"""The orthostatic findings as a table, and the words that go with it."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from spenra.analysis.result import Result
from spenra.display.pressure_findings import (
    CLASSICAL,
    VERDICTS,
    Line,
    collapse_facts,
    pressure_definitions,
    pressure_lines,
)
from spenra.display.tables import Table
from spenra.support.timecode import format_time
from spenra.tilt.findings import ADOLESCENT_RISE_BPM, ADULT_RISE_BPM, MINUTES, Findings
from spenra.values.measures import format_number

_Column = tuple[str, str, Callable[[Findings], str]]
"""A title, a tip, and what a period's cell says."""

_WITH_MOVES = "from the way up until 30 s after lying down"
_NO_DIAGNOSIS = "It is no diagnosis."


def _at_minute(at: int, found: Findings) -> str:
    return format_number(found.hr_at_minute_bpm[at], 0)


def _period(found: Findings) -> str:
    return f"{found.label} (suggested)" if found.suggested else found.label


def _pauses(found: Findings) -> str:
    longest = (found.longest_pause_s, ""), (found.longest_unverified_s, "?")
    parts = [f"{seconds:.1f}{mark}" for seconds, mark in longest if seconds > 0]
    if found.may_hide_a_longer_pause and f"{found.longest_unseen_s:.1f}?" not in parts:
        parts.append(f"{found.longest_unseen_s:.1f} unseen")
    return ", ".join(parts) or "none"


_MEASURED: tuple[_Column, ...] = (
    ("Period from", "It lasts until the patient lies down.", _period),
    (
        "Upright (min:s)",
        "How long the patient was upright.",
        lambda found: format_time(found.upright_s),
    ),
    (
        "Baseline (bpm)",
        "The mean rate over up to five minutes of the supine segment before.",
        lambda found: format_number(found.supine_hr_bpm, 0),
    ),
    *(
        (
            f"{minute} min (bpm)",
            f"The mean rate over the 30 s up to minute {minute} upright.",
            partial(_at_minute, at),
        )
        for at, minute in enumerate(MINUTES)
    ),
    (
        "Peak incl. return (bpm)",
        f"The fastest rate over five beats, {_WITH_MOVES}.",
        lambda found: format_number(found.peak_hr_bpm, 0),
    ),
    (
        "Nadir incl. return (bpm)",
        f"The slowest rate over five beats, confirmed pauses included, {_WITH_MOVES}.",
        lambda found: format_number(found.lowest_hr_bpm, 0),
    ),
    (
        "Longest pause (s)",
        "The longest interval of 3 s or more in that time; “?” marks an unverified one.",
        _pauses,
    ),
    (
        "Under 40 bpm (s)",
        "The time spent in intervals longer than 1.5 s.",
        lambda found: format_number(found.under_40_bpm_s, 0),
    ),
    (
        "30:15 ratio",
        "On standing: the longest interval of beats 20–40 over the shortest of 5–25.",
        lambda found: format_number(found.ratio_30_15, 2),
    ),
    (
        "Seen (%)",
        "The share of the first 10 minutes upright for which beats were seen.",
        lambda found: format_number(found.covered_pct, 0),
    ),
    (
        "Sustained rise (bpm)",
        "The largest rise over the baseline that held for a minute, within 10 minutes.",
        lambda found: format_number(found.sustained_rise_bpm, 1, signed=True),
    ),
)
_AT_KNOWN_AGE: tuple[_Column, ...] = (
    (
        "Heart-rate criterion",
        f"A sustained rise of 30 bpm, or 40 at ages 12 to 19. {_NO_DIAGNOSIS}",
        lambda found: found.verdict(found.criterion_bpm),
    ),
)
_AT_EITHER_AGE: tuple[_Column, ...] = (
    (
        "Criterion if 20 or older",
        f"A sustained rise of 30 bpm. {_NO_DIAGNOSIS}",
        lambda found: found.verdict(ADULT_RISE_BPM),
    ),
    (
        "Criterion if 12 to 19",
        f"A sustained rise of 40 bpm. {_NO_DIAGNOSIS}",
        lambda found: found.verdict(ADOLESCENT_RISE_BPM),
    ),
)


def findings_table(findings: Sequence[Findings]) -> Table:
    """One row an upright period."""
    age_known = all(found.age_known for found in findings)
    titles, tips, cells = zip(
        *_MEASURED, *(_AT_KNOWN_AGE if age_known else _AT_EITHER_AGE), strict=True
    )
    rows = tuple(tuple(cell(found) for cell in cells) for found in findings)
    return Table(titles, rows, header_tips=tips)


def all_findings_table(result: Result) -> Table:
    """One column an upright period: the rate's findings, the pressure's and any collapse."""
    rates, pressure = findings_table(result.findings).turned(), result.pressure
    if pressure is None:
        return rates
    lines: list[Line] = []
    if result.findings:
        own = zip(rates.rows, rates.tips, strict=True)
        lines += [("Heart rate", "", ()), *((row[0], tip, row[1:]) for row, tip in own)]
        classical = tuple(VERDICTS[found.classical_met] for found in pressure.findings)
        if any(found.meets(ADULT_RISE_BPM) for found in result.findings):
            lines.append(("Classical pressure criterion too", CLASSICAL, classical))
        lines += [("Blood pressure", "", ()), *pressure_lines(pressure)]
    collapses = [found.collapse for found in pressure.findings]
    if pressure.collapse and not any(collapses):  # outside any upright period
        collapses = [pressure.collapse, *collapses[1:]]
    if any(collapses):
        facts = [dict(collapse_facts(each)) if each else {} for each in collapses]
        lines.append(("Collapse", "", ()))
        for name in dict.fromkeys(name for own_facts in facts for name in own_facts):
            lines.append((name, "", tuple(own_facts.get(name, "") for own_facts in facts)))
    return Table(
        rates.header if result.findings else ("", "Whole recording"),
        tuple((title, *cells) for title, _, cells in lines),
        tuple(tip for _, tip, _ in lines),
    )


def has_findings(result: Result) -> bool:
    return bool(result.findings or (result.pressure and result.pressure.collapse))


def findings_note(result: Result) -> str:
    notes = [_rate_note(result)] if result.findings else []
    if any(found.suggested for found in result.findings):
        notes.insert(0, "The findings rest on a tilt that is only suggested by the heart rate.")
    if result.pressure:
        notes.append(pressure_definitions(result.pressure))
    return " ".join(notes)


def _rate_note(result: Result) -> str:
    age, limit = result.study.details.age, result.findings[0].criterion_bpm
    extremes = " ".join(
        (f"The peak and the nadir are taken {_WITH_MOVES}.", *_hidden_pauses(result))
    )
    if math.isnan(limit):
        return f"There is no heart-rate criterion for children under 12. {extremes}"
    whom = (
        "The age is not known, so it is judged for both limits: 30 bpm, and 40 at ages 12 to 19."
        if age is None
        else f"The limit at age {age:g} is {limit:g} bpm."
    )
    cut_short = any(found.cut_short for found in result.findings)
    brief = "A shorter time upright cannot rule out a later rise. " if cut_short else ""
    return (
        "The heart-rate criterion is a rise that holds for a minute within 10 minutes upright. "
        f"{whom} {brief}It is a measurement, and no diagnosis. {extremes}"
    )


def _hidden_pauses(result: Result) -> list[str]:
    return [
        f"In {found.label}, no beat could be seen for {found.longest_unseen_s:.1f} s from "
        f"{format_time(found.longest_unseen_at_s)}, which may hide a longer pause."
        for found in result.findings
        if found.may_hide_a_longer_pause
    ]
