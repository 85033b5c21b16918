"""Settles the kinds of a study's events, and lets the user change them."""

from collections.abc import Iterable
from dataclasses import replace

from spenra import catalogue
from spenra.studies.reflex_notes import mentions_in
from spenra.tilt.kinds import told_in
from spenra.tilt.postures import meaning_of, move_of
from spenra.values.recording import EVENT_KINDS, MEANINGS, Event, EventKind, Meaning

Ruling = Meaning | EventKind
"""What the user says a note is: a posture, another kind, or "marker" for any but a posture."""

RULINGS: tuple[Ruling, ...] = (*MEANINGS, *(kind for kind in EVENT_KINDS if kind != "posture"))


def with_kinds(events: Iterable[Event]) -> tuple[Event, ...]:
    """Give each event its kinds. Those that the user or a saved study has settled stay.

    A note such as "Dizzy after GTN" counts as the drug only where no earlier note tells of it.
    """
    settled, drug_was_noted = [], False
    for event in events:
        if not event.kinds:
            kinds = _kinds_by_words(event)
            if told_in(event.label).drug and not drug_was_noted and "drug" not in kinds:
                kinds = (*kinds, "drug")
            event = replace(event, kinds=kinds or ("note",))
        drug_was_noted = drug_was_noted or "drug" in event.kinds
        settled.append(event)
    return tuple(settled)


def ruling_of(event: Event) -> Ruling:
    """What an event with settled kinds is taken for: its posture, or else its leading kind."""
    return meaning_of(event) if event.kind == "posture" else event.kind


def ruled(event: Event, ruling: Ruling) -> Event:
    """Apply the user's word. A reading in the note still counts, unless it is a plain note."""
    for meaning in MEANINGS:
        if ruling == meaning:
            return replace(event, means=meaning, kinds=())
    kinds = tuple(kind for kind in EVENT_KINDS if kind == ruling)
    if ruling not in ("note", "cuff") and _holds_a_reading(event):
        kinds = (*kinds, "cuff")
    return replace(event, means="marker", kinds=kinds)


def _kinds_by_words(event: Event) -> tuple[EventKind, ...]:
    found = set(told_in(event.label).kinds)
    if move_of(event):
        found.add("posture")
    if _holds_a_reading(event):
        found.add("cuff")
    if mentions_in(event):
        found.add("manoeuvre")
    return tuple(kind for kind in EVENT_KINDS if kind in found)


def _holds_a_reading(event: Event) -> bool:
    return any(signal.reading_in(event) for signal in catalogue.signals().values())
