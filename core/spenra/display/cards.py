"""The cards above the Overview: one for each examination, from the period that matters most."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from spenra.concepts.findings import Finding, weightiest
from spenra.concepts.manoeuvres import Assessment, Examination
from spenra.concepts.reflex_tests import ReflexTest
from spenra.display.sentences import finding_sentences
from spenra.support.text import capitalised, in_a_list
from spenra.support.timecode import format_time

Examined = tuple[Assessment, Examination]


@dataclass(frozen=True, kw_only=True)
class Card:
    """One result at a glance, with the sentences that the report gives for it."""

    key: str
    topic: str
    title: str
    value: str
    verdict: str = ""
    sentences: tuple[str, ...] = ()
    at_s: float = math.nan  # where to look
    stands_out: bool = False
    provisional: bool = False
    is_of_a_reflex_test: bool = False

    @property
    def full_verdict(self) -> str:
        """The verdict, which says where it is provisional."""
        if self.provisional:
            return f"Provisional: {self.verdict}" if self.verdict else "Provisional"
        return self.verdict


def finding_cards(assessments: Sequence[Assessment]) -> list[Card]:
    """A card for each examination that was made, with those of the reflex tests last."""
    cards = (_card(key, own) for key, own in examined_by_key(assessments).items())
    return sorted(cards, key=lambda card: card.is_of_a_reflex_test)


def examined_by_key(assessments: Sequence[Assessment]) -> dict[str, list[Examined]]:
    """Group what was examined by the card that it belongs on."""
    groups: dict[str, list[Examined]] = {}
    for assessment in assessments:
        for examination in assessment.examinations:
            groups.setdefault(examination.key, []).append((assessment, examination))
    return groups


def leading(examined: Sequence[Examined]) -> Examined:
    """The period whose findings stand out most, and of equals the one with the worst values."""

    def weight(pair: Examined) -> tuple[bool, int, int, float]:
        assessment, examination = pair
        findings = assessment.findings_of(examination)
        met = [found for found in findings if found.is_met]
        return (
            any(found.criterion.is_event for found in met),
            len(met),
            sum(found.suspected for found in findings),
            examination.headline(assessment.values).severity,
        )

    return max(examined, key=weight)


def _card(key: str, examined: Sequence[Examined]) -> Card:
    assessment, examination = leading(examined)
    headline = examination.headline(assessment.values)
    findings = [found for each, own in examined for found in each.findings_of(own)]
    title, sentence = headline.title, headline.sentence
    if len(examined) > 1:
        title = f"{assessment.label}: {title}"
        if not sentence and not any(found.stands_out for found in findings):
            # The sentences for several periods leave the numbers out, so give the leading one's.
            measured = (f for f in assessment.findings_of(examination) if math.isfinite(f.value))
            sentence = next((found.reason for found in measured), "")
        sentence = sentence and f"{assessment.label}: {sentence}"
    sentences = (sentence, *finding_sentences(findings), headline.after_drug)
    return Card(
        key=key,
        topic=examination.topic,
        title=title,
        value=headline.value,
        verdict=_verdict(findings, examination) or headline.detail,
        sentences=tuple(filter(None, sentences)),
        at_s=headline.at_s,
        stands_out=any(found.stands_out for found in findings),
        provisional=assessment.provisional and bool(findings),
        is_of_a_reflex_test=isinstance(assessment.manoeuvre, ReflexTest),
    )


def _verdict(findings: Sequence[Finding], examination: Examination) -> str:
    """Name all that stands out, or else what was not assessed, or else what is not met."""
    keys = dict.fromkeys(found.criterion.key for found in findings)
    shown = [weightiest(f for f in findings if f.criterion.key == key) for key in keys]
    if not shown:
        return ""
    if flagged := [found for found in shown if found.stands_out]:
        flagged.sort(key=lambda found: not found.criterion.is_event)
        return capitalised("; ".join(map(_in_brief, flagged)))
    unassessed = [found for found in shown if found.status == "not_assessed"]
    if len(shown) > 1 and len(unassessed) == len(shown):
        return "No criterion could be assessed"
    if unassessed:
        return f"Not assessed: {in_a_list([found.criterion.short_name for found in unassessed])}"
    if len(shown) > 1 and examination.if_none_met:
        return examination.if_none_met
    return capitalised("; ".join(map(_in_brief, shown)))


def _in_brief(found: Finding) -> str:
    name = found.criterion.short_name
    if found.suspected:
        return f"possible {name}"
    if found.criterion.is_event:
        return f"{name} from {format_time(found.at_s)}" if found.is_met else f"no {name} seen"
    return f"{name}: {found.verdict}"
