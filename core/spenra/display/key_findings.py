"""The findings for a report's first page: the worst first, and timed from the tilt."""

import math
from dataclasses import dataclass

from spenra.analysis.faints import Faint, faints_of
from spenra.analysis.result import Result
from spenra.concepts.findings import Finding, weightiest
from spenra.display.cards import examined_by_key, leading
from spenra.display.faint_views import about_the_timing, rate_at, symptoms_of
from spenra.display.from_the_tilt import since_tilt, when_in_test
from spenra.display.labels import first_words
from spenra.display.sentences import finding_sentences
from spenra.display.summary import about_missing_signals, summary_cards
from spenra.pressure.measures import format_pressure
from spenra.support.text import capitalised, in_a_list
from spenra.support.timecode import format_duration, format_time
from spenra.values.measures import NO_VALUE, format_number

_MOST_SYMPTOMS = 8  # that are named; the table of symptoms has all


@dataclass(frozen=True)
class KeyFinding:
    lead: str  # set in bold, and perhaps empty
    text: str
    stands_out: bool = False
    is_background: bool = False  # `in_brief` can stand in for it


def key_findings(result: Result) -> list[KeyFinding]:
    """What stands out, the symptoms, what was ruled out or not assessed, and the entropy rate."""
    faints = faints_of(result)
    flagged = [found for found in result.findings if found.stands_out]
    flagged.sort(key=lambda found: (-found.criterion.urgency, not found.is_met, -_size(found)))
    lines = [_flagged(found, faints, result) for found in flagged]
    losses = [_loss(faint, result) for faint in faints if math.isfinite(faint.loss_s)]
    # The worst pause leads, and any others follow the rest of the story.
    pauses = sum(found.criterion.key == "asystole" for found in flagged)
    lines = [*lines[:pauses][:1], *losses, *lines[pauses:], *lines[1:pauses]]
    lines += _symptoms(result)
    lines += [KeyFinding("", text, is_background=True) for text in _the_rest(result) if text]
    return lines


def in_brief(result: Result) -> list[KeyFinding]:
    """What did not stand out, for a first page that has no room for the reasons."""
    sentences = []
    for period in result.upright[:1]:
        levels = [f"{format_number(period.values['supine_hr_bpm'], 0)} bpm"]
        if math.isfinite(systolic := period.values["supine_sbp_mmhg"]):
            levels.append(f"{format_pressure(systolic, period.values['supine_dbp_mmhg'])} mmHg")
        if math.isfinite(period.values["supine_hr_bpm"]):
            sentences.append(f"Supine: {', '.join(levels)}.")
    applied = [found for found in result.findings if found.applies]
    by_verdict: dict[str, list[str]] = {}
    for criterion in dict.fromkeys(found.criterion for found in applied):
        found = weightiest(each for each in applied if each.criterion is criterion)
        if not found.stands_out:
            name = f"{criterion.name} ({found.scope})" if found.scope else criterion.name
            by_verdict.setdefault(found.bare_verdict, []).append(name)
    sentences += [f"{capitalised(said)}: {in_a_list(names)}." for said, names in by_verdict.items()]
    sentences += about_missing_signals(result.assessments)
    card = summary_cards(result)[-1]
    entropy = f"{card.title}: {card.value}. {card.full_verdict}."
    return [KeyFinding("", text) for text in (" ".join(sentences), entropy) if text]


def _size(found: Finding) -> float:
    """Of several asystoles the longest comes first. Other findings keep their order."""
    return found.value if found.criterion.key == "asystole" and found.is_met else 0.0


def _flagged(found: Finding, faints: list[Faint], result: Result) -> KeyFinding:
    criterion, text = found.criterion, found.explanation
    lead = f"Possible {criterion.name}" if found.suspected else criterion.title
    if criterion.key == "asystole":
        pauses = [pause for pause in result.intervals.pauses if pause.start_s == found.at_s]
        lead += "".join(f" of {pause.length_text} s" for pause in pauses)
        own = (faint for faint in faints if (faint.asystole or faint.unverified) in pauses)
        text += "".join(f" {about_the_timing(faint, result)}" for faint in own)
    if criterion.is_event:
        lead = ", ".join(filter(None, (lead, since_tilt(found.at_s, result.upright))))
    else:
        if any(each.label == found.period for _, each in result.reflex_tests):
            lead = f"{found.period}, {criterion.short_name}"
        elif len(result.upright) > 1:
            lead += f" in {found.period}"
        if found.suspected:
            lead += ": not assessed"
        else:
            lead += f": {'' if criterion.names_a_criterion else 'criterion '}{found.verdict}"
    return KeyFinding(f"{lead}{' (provisional)' * found.provisional}.", text.strip(), True)


def _loss(faint: Faint, result: Result) -> KeyFinding:
    lasted = ""
    if math.isfinite(faint.return_s):
        lasted = f" Consciousness returned after {format_duration(faint.return_s - faint.loss_s)}."
    lead = f"Loss of consciousness, noted {when_in_test(faint.loss_s, result.upright)}."
    levels = _levels_at(faint.loss_s, result) or "no heart rate or pressure could be read"
    return KeyFinding(lead, f"At that moment: {levels}.{lasted}", True)


def _levels_at(time_s: float, result: Result) -> str:
    """The rate and each other signal, with their units; those that are missing are left out."""
    rate = rate_at(time_s, result)
    parts = [f"{rate} bpm" if rate.isdecimal() else rate]
    for signal in result.study.prominent_signals.values():
        level, how = signal.level_at(time_s)
        if level != NO_VALUE:
            parts.append(f"{level} {signal.measures[0].unit} {how}".strip())
    return ", ".join(part for part in parts if part != NO_VALUE)


def _symptoms(result: Result) -> list[KeyFinding]:
    noted = [event for event in symptoms_of(result) if event.kind != "unconscious"]
    noted = [event for event in noted if "symptom" in event.kinds]
    if not noted:
        return []
    parts = []
    for event in noted[:_MOST_SYMPTOMS]:
        levels = _levels_at(event.time_s, result)
        told = f"{first_words(event.label)} at {format_time(event.time_s)}"
        parts.append(f"{told} ({levels})" if levels else told)
    if len(noted) > _MOST_SYMPTOMS:
        parts.append(f"{len(noted) - _MOST_SYMPTOMS} more")
    first = since_tilt(noted[0].time_s, result.upright)
    lead = f"Symptoms, from {first}." if first else "Symptoms."
    return [KeyFinding(lead, f"{capitalised('; '.join(parts))}.")]


def _the_rest(result: Result) -> list[str]:
    """A paragraph for each examination, less what stood out, and one for the entropy rate."""
    paragraphs = []
    for examined in examined_by_key(result.assessments).values():
        assessment, examination = leading(examined)
        headline = examination.headline(assessment.values)
        findings = [found for each, own in examined for found in each.findings_of(own)]
        told = {found.criterion.key for found in findings if found.stands_out}
        calm = [
            found
            for found in findings
            if not found.stands_out
            and (found.criterion.key not in told or found.status == "not_assessed")
        ]
        sentence = headline.sentence
        if len(examined) > 1:
            measured = (f for f in assessment.findings_of(examination) if math.isfinite(f.value))
            sentence = sentence or ("" if told else next((f.reason for f in measured), ""))
            sentence = sentence and f"{assessment.label}: {sentence}"
        has_periods = len({found.period for found in findings}) > 1
        sentences = (sentence, *finding_sentences(calm, has_periods), headline.after_drug)
        paragraphs.append(" ".join(filter(None, sentences)))
    paragraphs += about_missing_signals(result.assessments)
    return [*paragraphs, " ".join(summary_cards(result)[-1].sentences)]
