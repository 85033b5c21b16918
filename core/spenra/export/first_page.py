"""The report's first page, which is for the referring doctor and stands alone."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from spenra.analysis.result import Result
from spenra.concepts.chart import guarded_chart
from spenra.display.from_the_tilt import TIME_NOTE
from spenra.display.key_findings import KeyFinding, in_brief, key_findings
from spenra.display.protocol_line import protocol_line
from spenra.display.traces import traces
from spenra.export.figures import render, stack_height_mm
from spenra.export.typesetting import WIDTH_MM, Document
from spenra.support.text import in_a_list
from spenra.values.conclusion import REPRODUCED_WORDS
from spenra.values.notices import Notice, Rank
from spenra.values.recording import OLDEST_AGE

LEAST_TRACE_MM = 25.0

_MOST_TRACE_MM = 40.0
_FINDINGS = "Findings"
_LINE_MM = 4.0
_SPARE_MM = 7.0  # for the gaps between the parts, which are not measured with them
_WIDEST_TEXT = 186 / WIDTH_MM  # on Letter paper; the figure grows with it
_STATED_BY_THE_FINDINGS = ("asystole", "possible_asystole", "suggested_postures")  # notices' codes
_OF_OTHER_MEASURES = ("short_segment", "breathing_outside_hf")  # than those of the first page
_ENTROPY_NOTE = (
    "The specific entropy rate is how unpredictable the next heartbeat is, given those just "
    "before. Lower is more predictable. It has no normal range."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class _Statement:
    part: str  # the heading that it stands under
    text: str
    lead: str = ""
    mark: str = "•"
    size: float = 7.6  # in points
    precedence: int = 0  # where the page is full, the highest go to the next one
    is_background: bool = False


def printed_notices(result: Result) -> list[Notice]:
    """The notices that a report prints: all but those whose content the findings already have."""
    suspected = sum(f.suspected for f in result.findings if f.criterion.key == "asystole")
    return [
        notice
        for notice in result.notices
        if notice.code not in _STATED_BY_THE_FINDINGS
        or (notice.code == "possible_asystole" and notice.values["count"] > suspected)
    ]


def first_page(result: Result, heading: dict[str, Any]) -> dict[str, Any]:
    """The traces keep their height. Text that then finds no room goes on to the second page."""
    whole, brief = _statements(result), [_finding(found) for found in in_brief(result)]
    charts = [guarded_chart(build, result) for build in traces(result)]
    opening = _opening(result, has_spans=any(chart.spans for chart in charts))
    page = opening | {"statements": [asdict(each) for each in (*whole, *brief)]}
    measures = Document(("first_page.typ", "measuring.typ"), heading | page).measured()
    heights_mm = dict(zip((*whole, *brief), measures["statements"], strict=True))
    least_mm, most_mm = (
        stack_height_mm(charts, WIDTH_MM, trace_mm) for trace_mm in (LEAST_TRACE_MM, _MOST_TRACE_MM)
    )
    scale = _WIDEST_TEXT if heading["paper"] == "us-letter" else 1.0
    free_mm = measures["free"] - _SPARE_MM
    kept, moved = _parted(whole, brief, heights_mm, free_mm - scale * least_mm)
    free_mm -= sum(heights_mm[each] for each in kept) + _LINE_MM * bool(moved)
    height_mm = float(np.clip(free_mm / scale, least_mm, most_mm))
    return page | {
        "statements": [asdict(each) for each in ([*kept, _pointer(moved)] if moved else kept)],
        "continued": [asdict(each) for each in moved],
        "overview": render(charts, "svg", WIDTH_MM, height_mm).decode(),
    }


def _parted(
    whole: list[_Statement],
    brief: list[_Statement],
    heights_mm: dict[_Statement, float],
    room_mm: float,
) -> tuple[list[_Statement], list[_Statement]]:
    """Those for the first page, and those for the next.

    The background is first put briefly. Then what matters least gives way, and of equals the last.
    """
    if sum(heights_mm[each] for each in whole) <= room_mm:
        return whole, []
    findings = [each for each in whole if each.part == _FINDINGS and not each.is_background]
    kept = [*findings, *brief, *(each for each in whole if each.part != _FINDINGS)]
    for each in sorted(kept, key=lambda each: each.precedence)[:0:-1]:
        if sum(heights_mm[own] for own in kept) > room_mm - _LINE_MM:
            kept.remove(each)
    return kept, [each for each in whole if each not in kept]


def _pointer(moved: list[_Statement]) -> _Statement:
    parts = in_a_list(list(dict.fromkeys(each.part.lower() for each in moved)))
    text = f"The {parts} are continued on the next page."
    return _Statement(part="More", mark="→", lead=text, text="", size=7)


def _finding(found: KeyFinding) -> _Statement:
    if found.stands_out:
        return _Statement(part=_FINDINGS, lead=found.lead, text=found.text, mark="▲", size=8)
    return _Statement(
        part=_FINDINGS,
        lead=found.lead,
        text=found.text,
        precedence=1,
        is_background=found.is_background,
    )


def notices_of_the_measures(result: Result) -> list[Notice]:
    """Those that bear on no number of the first page, and so stand beside the measures."""
    # The whole recording may be the pair, and a pool stands for its members.
    compared = {
        label for summary in result.usual_pair for label in (summary.label, *summary.members)
    }
    return [
        notice
        for summary in (result.whole, *result.segments, *result.samples)
        for notice in summary.notices
        if notice.rank < Rank.REMARK
        and (notice.code in _OF_OTHER_MEASURES or summary.label not in compared)
    ]


def _statements(result: Result) -> list[_Statement]:
    statements = [_finding(found) for found in key_findings(result)]
    elsewhere = notices_of_the_measures(result)
    for notice in printed_notices(result):
        if notice.rank < Rank.REMARK and notice not in elsewhere:
            own = _Statement(part="Cautions", text=notice.text, mark="!", size=7, precedence=3)
            statements.append(own)
    if notes := result.study.details.notes.strip():
        statements.append(_Statement(part="Notes", text=notes, mark="", precedence=2))
    return statements


def _opening(result: Result, has_spans: bool) -> dict[str, Any]:
    study, conclusion = result.study, result.study.conclusion
    words = (REPRODUCED_WORDS[conclusion.reproduced], conclusion.text.strip())
    notes = [_ENTROPY_NOTE]
    if result.upright:
        notes += ["Δ is its change from the supine segment before.", TIME_NOTE]
    if has_spans:
        notes.append("Pink marks unusable signal.")
    return {
        "details": _details(result),
        "response_type": conclusion.response_type,
        "conclusion": " ".join(filter(None, words)),
        "no_conclusion": "Any free text is withheld." if study.anonymous else "None was entered.",
        "protocol": protocol_line(result),
        "under_the_traces": " ".join(notes),
        "clinician": f"of {study.details.clinician}" if study.details.clinician else "",
    }


def _details(result: Result) -> list[tuple[str, str]]:
    study = result.study
    details, start = study.details, study.source.start_time
    age = "" if details.age is None else f"{details.age:g} years"
    if study.anonymous and details.age == OLDEST_AGE:
        age = f"{OLDEST_AGE}+ years"
    person = ("age", age), ("sex", details.sex)
    pairs = (
        (
            "Patient",
            "Identifying details withheld" if study.anonymous else details.name or "Not given",
        ),
        ("ID", details.patient_id),
        ("Born", details.birth_date),
        (
            ", ".join(name for name, value in person if value).capitalize(),
            ", ".join(value for _, value in person if value),
        ),
        (
            "Tested",
            " ".join(filter(None, (details.test_date, start.strftime("%H:%M") if start else ""))),
        ),
        ("Clinician", details.clinician),
        ("Site", details.site),
        ("Indication", details.indication),
        ("Medication", details.medication),
        ("File", "" if study.anonymous else study.source.name),
    )
    return [(name, value) for name, value in pairs if value]
