"""Reads a table of times and labels, and finds the one that belongs to a recording."""

import re
import unicodedata
from dataclasses import replace
from pathlib import Path

import numpy as np

from spenra.errors import InputError
from spenra.readers import limits
from spenra.readers.event_times import event_times, lengths_s
from spenra.readers.faults import check_file, plain_errors
from spenra.readers.names import PRESSURE_ROLES, role, seconds_in
from spenra.readers.tables import cells
from spenra.readers.typed_tables import END_HEADING, LENGTH_HEADING, TypedTable
from spenra.support.arrays import Floats
from spenra.support.text import printable
from spenra.tilt.notes import move_in
from spenra.values.channels import Channel
from spenra.values.recording import Event, Recording

_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx")
_LARGEST_NOTES, _MOST_NOTES = 2**17, 500  # bytes and rows; a list of beats has more
_TWO_PRESSURES = re.compile(r"(?<![\d/])\d{2,3} ?/ ?(\d{2,3}|-)(?![\d/])")


def events_beside(path: Path) -> Path | None:
    return file_beside(path, "events")


def file_beside(path: Path, what: str) -> Path | None:
    """`NAME_events.csv` beside `NAME.csv`, `NAME_rr.csv` and the like, in any letter case."""
    stem = Path(_folded(path.name).removesuffix(".gz")).stem
    stems = stem, re.sub(r"_(rr|rri|ibi|ecg|beats|waveform|(recording-[^_]+_)?physio)$", "", stem)
    try:
        siblings = {_folded(other.name): other for other in path.parent.iterdir()}
    except OSError:
        return None
    names = (f"{stem}_{what}{ending}" for stem in stems for ending in _ENDINGS)
    return next((siblings[name] for name in names if name in siblings), None)


def _folded(name: str) -> str:
    """macOS stores an accent apart from its letter, and other systems as one with it."""
    return unicodedata.normalize("NFC", name).casefold()


def with_events(recording: Recording, table: Path | None) -> Recording:
    """Add a table's events to the recording's own, and put all of them in order."""
    if table:
        try:
            with plain_errors():
                check_file(table)
                recording = _with_table(recording, table.absolute())
        except InputError as error:
            raise InputError(f"The events in {table.name} cannot be read. {error}") from error
    limits.check_events(len(recording.events))
    events = [replace(event, label=printable(event.label)) for event in recording.events]
    events = [event for event in dict.fromkeys(events) if np.isfinite(event.time_s)]
    warnings = list(recording.warnings)
    if late := sum(event.time_s > recording.duration_s + 5 for event in events):
        warnings.append(f"{late} of {len(events)} events lie after the end of the recording.")
    events.sort(key=lambda event: event.time_s)
    return replace(recording, events=tuple(events), warnings=tuple(warnings))


def _with_table(recording: Recording, path: Path) -> Recording:
    events: list[Event] = []
    entries = [
        Channel(name=path.name, unit="file", role="events", why="It is the table of events.")
    ]
    warnings = [f"{path.name} holds no events."]
    if table := TypedTable.read(path):
        limits.check_events(len(table.rows))
        events, warnings, columns = _events_in(table, path.name, recording)
        entries += columns
    return replace(
        recording,
        events=(*recording.events, *events),
        warnings=(*recording.warnings, *warnings),
        channel_list=(*recording.channel_list, *entries),
        files=(*recording.files, str(path)),
        inferred=replace(recording.inferred, events=str(path)),
    )


def _events_in(
    table: TypedTable, name: str, recording: Recording
) -> tuple[list[Event], list[str], list[Channel]]:
    """The events on the recording's time scale, any warnings, and the further columns' entries."""
    when, what = table.time_column(), table.label_column()
    times_s, remark = event_times(table.stamps(when), table.header[when], recording)
    timed = np.isfinite(times_s)
    warnings = [remark] if remark else []
    if not timed.all():
        first = " ".join(table.rows[int(timed.argmin())])[:60]
        warnings.append(f"{np.sum(~timed)} rows of {name} have no time, first {first!r}.")
    ends_s = _ends(table, times_s, recording)
    # With spaces between the cells, the label takes the rest of its row.
    others = [at for at in range(len(table.header)) if at not in (when, what)]
    readings, entries = _further_columns(table, [] if table.separator == " " else others)
    events, labels = [], table.labels(what)
    for row in np.flatnonzero(timed).tolist():
        time_s, label = float(times_s[row]), labels[row]
        own = [Event(time_s, column[row]) for column in readings if column[row]]
        events += (lasting(time_s, label, float(ends_s[row])) if label or not own else []) + own
    return events, warnings, entries


def _further_columns(table: TypedTable, places: list[int]) -> tuple[list[list[str]], list[Channel]]:
    """Each column of cuff readings, written as notes; and an entry for every column."""
    by_role = {role(table.header[at]): table.column(at) for at in reversed(places)}
    readings, entries = [], []
    for at in places:
        name, texts = table.names[at], table.column(at)
        own, entry = role(name), Channel(name=name, role="cuff", why="It holds cuff readings.")
        has_pairs = any(map(_TWO_PRESSURES.search, texts))
        if own == "systolic" and not has_pairs:
            lower = by_role.get("diastolic", [""] * len(texts))
            readings.append([a and f"BP {a}/{b or '-'}" for a, b in zip(texts, lower, strict=True)])
        elif own == "pressure" or (own in PRESSURE_ROLES and has_pairs):
            readings.append([text and f"BP {text}" for text in texts])
        elif has_pairs:
            readings.append([text if _TWO_PRESSURES.search(text) else "" for text in texts])
            if any(text and not _TWO_PRESSURES.search(text) for text in texts):
                why = "Its cuff readings were read, and its other text was not."
                entry = replace(entry, why=why, needs_warning=True)
        elif END_HEADING.match(name) or LENGTH_HEADING.match(name):
            entry = Channel(name=name, role="time", why="It says when each event ends.")
        elif own != "diastolic" or "systolic" not in by_role:
            entry = _unused_column(name, texts)
        entries += [entry] if any(texts) else []
    return readings, entries


def _unused_column(name: str, texts: list[str]) -> Channel:
    has_words = any(re.search(r"[^\W\d_]{3}", t) and t.lower() not in cells.MISSING for t in texts)
    if has_words and len(set(texts)) > 1:
        why = "It holds text, but the labels of the events are taken from another column."
        return Channel(name=name, why=why, needs_warning=True)
    return Channel(name=name, why="It is neither the time nor the label of the events.")


def _has_too_many_rows(path: Path) -> bool:
    """A quick look, which spares a recording from being read as notes first."""
    return len(re.findall(rb"[\r\n]\d", path.read_bytes())) > 2 * _MOST_NOTES


def holds_notes(path: Path) -> bool:
    """Whether a table is one of a few times with words beside them, and nothing measured."""
    try:
        if path.stat().st_size >= _LARGEST_NOTES or _has_too_many_rows(path):
            return False
        table = TypedTable.read(path, _LARGEST_NOTES)
        if (
            not table
            or len(table.rows) > _MOST_NOTES
            or any(
                role(name) in ("rr", "ecg", "beats", "systolic")
                for name in table.header
                if not LENGTH_HEADING.match(name)
            )
        ):
            return False
        labels = table.labels(table.label_column())
    except InputError:
        return False
    worded = sum(bool(re.search(r"[^\W\d_]{3}", label)) for label in labels) > len(labels) / 2
    varied = len(set(labels)) > len(labels) / 5 or bool(re.search(r"(?i)events$", path.stem))
    return worded and varied


def lasting(time_s: float, label: str, end_s: float) -> list[Event]:
    """An event, and a second one for its end if it has one."""
    start, end = Event(time_s, label), Event(end_s, f"End of {label}")
    would_lay_down = move_in(end.label) and not move_in(label)  # as a marker's end must not
    return [start, end] if end_s > time_s and not would_lay_down else [start]


def _ends(table: TypedTable, times_s: Floats, recording: Recording) -> Floats:
    for at, name in enumerate(table.header):
        if END_HEADING.match(name) and at != table.time_column():
            return event_times(table.stamps(at), name, recording)[0]
        if LENGTH_HEADING.match(name):
            of_times = table.header[table.time_column()]
            heading = of_times if seconds_in(of_times) and not seconds_in(name) else name
            return times_s + lengths_s(table.column(at), heading, recording)
    return times_s
