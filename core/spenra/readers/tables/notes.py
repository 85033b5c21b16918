"""Takes the events from a table's columns of text, and accounts for the other ones."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from spenra.readers import beat_lists, limits
from spenra.readers.names import role
from spenra.readers.roles.listing import BY_THE_USER, assignment_for
from spenra.readers.tables import cells
from spenra.readers.tables.delimited import Block
from spenra.support.arrays import Floats, Ints
from spenra.tilt.notes import move_in
from spenra.values.channels import Assignment, Channel
from spenra.values.recording import Event

_COMMENT_MARK = re.compile(r"^#[*\d]*| #(?:\*|\d+ (?=\D))")  # LabChart's, for all channels or one
_TWO_PRESSURES = re.compile(r"\d{2,3} ?/ ?(\d{2,3}|-)( ?mm ?Hg)?")
_MOST_TEXTS_TRIED = 200


def notes_in(
    rows: Block,
    names: Sequence[str],
    assignments: Sequence[Assignment],
    time_of: Callable[[Ints], Floats],
) -> tuple[list[Event], list[Channel]]:
    """Comments that trail a row, and each change in a column of labels; and each column's entry."""
    events, entries = [], []
    for at, texts in rows.texts.items():
        texts = {
            row: text.rstrip("\ufffd")  # the NUL that pads a field of fixed width
            for row, text in texts.items()
            if row < len(rows) and text.lower() not in cells.MISSING
        }
        name = names[at] if at < len(names) else "Text after the last column"
        assignment = assignment_for(name, assignments)
        entry = _entry(name, texts, len(rows), assignment)
        if entry.role == "events":
            marks = _changes(texts, is_asked_for=assignment is not None)
            limits.check_events(len(marks))
            times_s = time_of(np.array(list(marks), np.int64)).tolist()
            for time_s, text in zip(times_s, marks.values(), strict=True):
                labels = _COMMENT_MARK.split(text) if text.startswith("#") else [text]
                events += [Event(time_s, label.strip()) for label in labels if label.strip()]
        if texts or at < len(names):
            entries.append(entry)
    return events, entries


def codes_as_texts(name: str, values: Floats) -> dict[int, str]:
    """A column of numbered markers, by row. 0 is no marker."""
    rows = np.flatnonzero((np.nan_to_num(values) != 0) & (np.diff(values, prepend=0) != 0))
    limits.check_events(len(rows))
    return {row: f"{name} {values[row]:g}" for row in rows.tolist()}


def _changes(texts: dict[int, str], *, is_asked_for: bool) -> dict[int, str]:
    """A single letter labels a beat, and is no note."""
    return {
        row: text
        for row, text in texts.items()
        if text != texts.get(row - 1) and (is_asked_for or len(text) > 1)
    }


def _entry(name: str, texts: dict[int, str], count: int, assignment: Assignment | None) -> Channel:
    if assignment:
        own = assignment.role if assignment.role == "events" else "unused"
        return Channel(name=name, role=own, why=BY_THE_USER)
    if not texts:
        return Channel(name=name, why="It is empty.")
    if beat_lists.are_beat_symbols(texts.values(), count) and all(
        len(t) < 2 for t in texts.values()
    ):
        return Channel(name=name, role="beat_labels", why="It holds a symbol for each beat.")
    if why := _why_notes(name, sorted(set(texts.values()))[:_MOST_TEXTS_TRIED]):
        return Channel(name=name, role="events", why=why)
    if len(set(texts.values())) == 1 and len(texts) == count:
        return Channel(name=name, why="It holds the same text in every row.")
    if role(name) == "time" or cells.date_of(f"{next(iter(texts.values()))} 0:00"):
        return Channel(name=name, why="The times are taken from elsewhere.")
    why = "It holds text. If those are notes on the test, give it the role of events."
    return Channel(name=name, why=why, needs_warning=True)


def _why_notes(name: str, texts: Sequence[str]) -> str:
    if role(name) == "label":
        return "It is named as a column of notes."
    if any(text.startswith("#") for text in texts):
        return "It holds comments."
    if any(_TWO_PRESSURES.fullmatch(text) for text in texts):
        return "It holds cuff readings."
    return "It holds notes of the posture." if any(map(move_in, texts)) else ""
