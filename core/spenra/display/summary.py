"""What happened, first at a glance and then in sentences. Both state measurements only."""

from collections.abc import Sequence
from dataclasses import replace
from textwrap import shorten

from spenra.analysis.result import Result
from spenra.concepts.manoeuvres import Assessment
from spenra.display.cards import Card, finding_cards
from spenra.display.entropy_card import KEY, TITLE, TOPIC, EntropyFacts, entropy_card
from spenra.support.timecode import format_duration, format_time
from spenra.values.measures import ADAPTIVE, NO_VALUE, PART_KEYS, PENDING
from spenra.values.recording import CLINICAL_KINDS, ROUGH_FS, Event

_MOST_NOTES = 8  # that a sentence lists
_LONGEST_NOTE = 60


def summary_cards(result: Result) -> list[Card]:
    """A card for each examination, and one for the entropy rate."""
    return [*finding_cards(result.assessments), _entropy(result)]


def summary_sentences(result: Result) -> list[str]:
    """The summary of the terminal."""
    sentences = []
    if result.study.beats:
        sentences += [
            about_the_postures(result.upright),
            about_notes(result.study.events_with_kinds),
        ]
    for card in summary_cards(result):
        sentences += card.sentences
    return [
        sentence
        for sentence in (*sentences, *about_missing_signals(result.assessments))
        if sentence
    ]


def about_the_postures(upright: Sequence[Assessment]) -> str:
    """Say when the patient was upright, and when a drug ended the passive phase."""
    if not upright:
        return "No tilt or stand is marked."
    first = upright[0]
    told = (
        f"The patient was upright for {format_duration(first.end_s - first.start_s)}, from "
        f"{format_time(first.start_s)}."
    )
    if len(upright) > 1:
        told = (
            f"The patient was upright {len(upright)} times, first at {format_time(first.start_s)}."
        )
    if drugged := [each for each in upright if each.drug_s < each.end_s]:
        told += (
            f" A drug was given at {format_time(drugged[0].drug_s)}, and the orthostatic criteria "
            "are judged on the time before it."
        )
    if any(each.provisional for each in upright):
        told += " The times are only suggested by the heart rate, so the findings are provisional."
    return told


def about_notes(events: Sequence[Event]) -> str:
    """List the drugs, the symptoms, and the loss and return of consciousness."""
    noted = [event for event in events if CLINICAL_KINDS.intersection(event.kinds)]
    listed = [
        f"{shorten(event.label, _LONGEST_NOTE, placeholder=' …')} at {format_time(event.time_s)}"
        for event in noted[:_MOST_NOTES]
    ]
    if len(noted) > _MOST_NOTES:
        listed.append(f"{len(noted) - _MOST_NOTES} more")
    return f"Noted: {'; '.join(listed)}." if listed else ""


def about_missing_signals(assessments: Sequence[Assessment]) -> list[str]:
    """Say what a manoeuvre could not show for lack of a signal, so that silence is no negative."""
    sentences = [
        examination.if_no_signal
        for assessment in assessments
        for examination in assessment.manoeuvre.examinations
        if examination.key not in assessment.examined and examination.if_no_signal
    ]
    return list(dict.fromkeys(sentences))


def _entropy(result: Result) -> Card:
    if result.fit is None and result.no_entropy:
        return Card(
            key=KEY,
            topic=TOPIC,
            title=TITLE,
            value=NO_VALUE,
            verdict="Too few usable beats",
            sentences=("There is no entropy rate.",),
        )
    if result.fit is None:
        return Card(key=KEY, topic=TOPIC, title=TITLE, value=PENDING)
    key, source = result.leading.estimator.mean_key, result.study.source
    fs = source.options.fs if source.is_sampled else None
    facts = EntropyFacts(
        mean_text=result.whole.values.text(key),
        coarse_fs=fs if fs and fs < ROUGH_FS else None,
        provisional=any(each.provisional for each in result.upright),
    )
    if change := result.usual_change:
        facts = replace(facts, change=change.change(key), interval=change.intervals[key])
        if result.leading.estimator is ADAPTIVE:
            size, regularity = map(change.change, PART_KEYS)
            facts = replace(facts, parts=(size, regularity))
    return entropy_card(facts)
