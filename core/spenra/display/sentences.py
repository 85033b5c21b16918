"""Puts findings into sentences. The window, the report and the terminal all use these."""

from collections.abc import Sequence
from dataclasses import dataclass

from spenra.concepts.findings import Finding, weightiest
from spenra.support.text import capitalised, in_a_list

_MOST_NAMED = 3  # periods


@dataclass(frozen=True)
class _Statement:
    """What is said of one criterion in the periods that have the same verdict."""

    finding: Finding  # that speaks for them
    place: str  # empty where the study has only one period
    verdict: str
    explanation: str


def finding_sentences(findings: Sequence[Finding], has_periods: bool = False) -> list[str]:
    """Say of each criterion where it is met, and where it was not assessed.

    That it is not met is said only where no period meets it. What stands out comes first. Each
    sentence names its period where these findings are of several, or where `has_periods`.
    """
    by_criterion: dict[str, list[Finding]] = {}
    for found in findings:
        if found.applies:
            by_criterion.setdefault(found.criterion.key, []).append(found)
    has_periods |= len({found.period for found in findings}) > 1
    statements = [
        _statement(alike, has_periods)
        for own in by_criterion.values()
        for alike in _grouped_by_verdict(own)
    ]
    statements.sort(key=lambda statement: not statement.finding.stands_out)
    return [_sentence(alike) for alike in _grouped_by_reason(statements)]


def _grouped_by_verdict(findings: list[Finding]) -> list[list[Finding]]:
    """One criterion's findings. Each that stands out is told by itself, with its own numbers."""
    flagged = sorted((f for f in findings if f.stands_out), key=lambda f: not f.is_met)
    groups = [[found] for found in flagged]
    for status in ("not_assessed",) if flagged else ("not_met", "not_assessed"):
        if alike := [f for f in findings if f.status == status and not f.suspected]:
            groups.append(alike)
    return groups


def _statement(alike: list[Finding], has_periods: bool) -> _Statement:
    found, labels = weightiest(alike), [each.period for each in alike]
    if len(alike) == 1:
        place = f" in {found.period}" if has_periods else ""
        return _Statement(found, place, found.verdict, found.explanation)
    place = (
        f" in {len(labels)} periods" if len(labels) > _MOST_NAMED else f" in {in_a_list(labels)}"
    )
    parts = []
    if any(each.scope for each in alike):
        parts.append("Less than its full time could be judged in at least one.")
    if told := found.explanation if found.status == "not_assessed" else found.caveat:
        parts.append(f"{found.period}: {told}")
    return _Statement(found, place, found.bare_verdict, " ".join(parts))


def _grouped_by_reason(statements: list[_Statement]) -> list[list[_Statement]]:
    """Criteria that were not assessed for one and the same reason share a sentence."""
    groups: dict[object, list[_Statement]] = {}
    for at, each in enumerate(statements):
        can_share = each.finding.status == "not_assessed" and not each.finding.suspected
        groups.setdefault((each.place, each.explanation) if can_share else at, []).append(each)
    return list(groups.values())


def _sentence(alike: list[_Statement]) -> str:
    first = alike[0]
    found, criterion = first.finding, first.finding.criterion
    subject = capitalised(in_a_list([each.finding.criterion.name for each in alike])) + first.place
    if found.status == "not_assessed" or criterion.names_a_criterion:
        told = f"{subject}: {first.verdict}"
    elif criterion.is_event:
        told = (criterion.if_found if found.is_met else criterion.if_absent) + first.place
    else:
        told = f"{subject}: criterion {first.verdict}"
    if found.provisional:
        told += " (provisional)"
    return f"{told}. {first.explanation}".strip()
