"""Reads a table of times and labels, and finds the one that belongs to a recording."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from spenra.errors import InputError
from spenra.readers.event_times import event_times, lengths_s
from spenra.readers.names import Role, role, seconds_in
from spenra.readers.tables import cells
from spenra.readers.tables.layout import SPACES, find_layout, is_comment, split
from spenra.readers.tables.spreadsheet import open_table
from spenra.support.arrays import Floats
from spenra.tilt.notes import move_in
from spenra.values.recording import Event, Recording

_MOST_CHARACTERS = 2**23
_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx")
_LARGEST_NOTES, _MOST_NOTES = 2**17, 500  # bytes and rows; a list of beats has more
_NEEDS = "A table of events needs a column of times and a column of labels."
_END = re.compile(r"(?i)(end|stop|finish|to\b|until)")
_LENGTH = re.compile(r"(?i)(durat|length|dauer|durée|duur|duraci|duraç)")
_REMARKS = re.compile(r"(?i)comment|note|remark|description")
_WITH_UNITS = re.compile(
    r"(?i)(?:^|(?<=[,;\t|\"]))"
    r"""(?: ?\d+(?:\.\d+)? ?(?:h|u|min\w*\.?|m|s|sec\w*|')(?![a-z]))+(?:\d\d\b)?"""
)


def events_beside(path: Path) -> Path | None:
    return file_beside(path, "events")


def file_beside(path: Path, what: str) -> Path | None:
    """`NAME_events.csv` beside `NAME.csv`, `NAME_rr.csv` and the like, in any letter case."""
    stem = Path(path.name.casefold().removesuffix(".gz")).stem
    stems = stem, re.sub(r"_(rr|rri|ibi|ecg|beats|waveform|(recording-[^_]+_)?physio)$", "", stem)
    try:
        siblings = {other.name.casefold(): other for other in path.parent.iterdir()}
    except OSError:
        return None
    names = (f"{stem}_{what}{ending}" for stem in stems for ending in _ENDINGS)
    return next((siblings[name] for name in names if name in siblings), None)


def read_events(path: Path, recording: Recording) -> tuple[list[Event], list[str]]:
    """The events on the recording's time scale, and any warnings."""
    table = _EventTable.read(path)
    if table is None:
        return [], [f"{path.name} holds no events."]
    when, what = table.time_column(), table.label_column()
    times_s, remark = event_times(table.stamps(when), table.header[when], recording)
    timed = np.isfinite(times_s)
    warnings = [remark] if remark else []
    if not timed.all():
        first = " ".join(table.rows[int(timed.argmin())])[:60]
        warnings.append(f"{np.sum(~timed)} rows of {path.name} have no time, first {first!r}.")
    ends_s = _ends(table, times_s, recording)
    noted = zip(times_s.tolist(), table.labels(what), ends_s.tolist(), strict=True)
    return [
        event for entry in noted if math.isfinite(entry[0]) for event in lasting(*entry)
    ], warnings


def timed_columns(
    path: Path, recording: Recording, roles: Sequence[Role]
) -> tuple[Floats, list[Floats | None], str]:
    """The times of a small typed table, the first column of each role, and any doubt."""
    table = _EventTable.read(path)
    if table is None:
        raise InputError("The table is empty.")
    when = table.time_column()
    places = ([at for at, name in enumerate(table.header) if role(name) == own] for own in roles)
    columns = [
        np.array([cells.number(cell, ",") for cell in table.column(found[0])]) if found else None
        for found in places
    ]
    times_s, remark = event_times(table.stamps(when), table.header[when], recording)
    return times_s, columns, remark


def holds_notes(path: Path) -> bool:
    """Whether a table is one of a few times with words beside them, and nothing measured."""
    try:
        table = path.stat().st_size < _LARGEST_NOTES and _EventTable.read(path, _LARGEST_NOTES)
        if (
            not table
            or len(table.rows) > _MOST_NOTES
            or any(
                role(name) in ("rr", "ecg", "beats", "systolic")
                for name in table.header
                if not _LENGTH.match(name)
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


def _ends(table: "_EventTable", times_s: Floats, recording: Recording) -> Floats:
    for at, name in enumerate(table.header):
        if _END.match(name) and at != table.time_column():
            return event_times(table.stamps(at), name, recording)[0]
        if _LENGTH.match(name):
            of_times = table.header[table.time_column()]
            heading = of_times if seconds_in(of_times) and not seconds_in(name) else name
            return times_s + lengths_s(table.column(at), heading, recording)
    return times_s


def _is_time(cell: str) -> bool:
    return cells.is_value(cell) or math.isfinite(cells.duration(cell))


@dataclass(frozen=True)
class _EventTable:
    header: list[str]
    rows: list[list[str]]
    separator: str

    @classmethod
    def read(cls, path: Path, most_characters: int = _MOST_CHARACTERS) -> "_EventTable | None":
        with open_table(path) as (text, _):
            content = text.read(most_characters)
        if len(content) == most_characters:
            raise InputError("The file is too long to be a table of events.")
        lines = re.sub(r"[\0-\x08\x0e-\x1f\ufeff]", "", content).split("\n")
        if not re.search(r"\d", content):
            return None
        # The layout goes by plain numbers and clocks, so a time with units is shown to it as one.
        layout = find_layout([_WITH_UNITS.sub("0:00", line[:2000]) for line in lines[:2000]])
        body = [line for line in lines[layout.first_row :] if not is_comment(line)]
        if layout.separator == SPACES:
            body = [_WITH_UNITS.sub(lambda found: found[0].replace(" ", ""), line) for line in body]
        rows = [row for line in body if any(row := split(line, layout.separator))]
        return cls(list(layout.header), rows, layout.separator)

    def column(self, at: int) -> list[str]:
        return ["".join(row[at : at + 1]) for row in self.rows]

    def _holds_times(self, at: int) -> bool:
        given = [cell for cell in self.column(at) if cell and cell.lower() not in cells.MISSING]
        times = sum(map(_is_time, given))
        is_named = role(self.header[at]) == "time"
        return 2 * times > len(given) or (is_named and 2 * times == len(given) > 0)

    def _date_column(self) -> int | None:
        dated = (
            at for at in range(len(self.header)) if cells.date_of(f"{self.column(at)[0]} 0:00")
        )
        return next(dated, None)

    def stamps(self, at: int) -> list[str]:
        """With the date before each clock time, where a column of its own holds that."""
        if (dates := self._date_column()) is None:
            return self.column(at)
        pairs = zip(self.column(dates), self.column(at), strict=True)
        return [both if cells.is_clock(both := f"{day} {cell}") else cell for day, cell in pairs]

    def time_column(self) -> int:
        def promise(at: int) -> tuple[bool, ...]:
            name, given = self.header[at], self.column(at)[:9]
            timely = role(name) == "time" or name.casefold().startswith(("start", "begin", "from"))
            numbers = [cells.number(cell, ".") for cell in given]
            numbering = len(given) > 1 and set(np.diff(numbers).tolist()) <= {0, 1}
            return (
                timely and not _END.match(name),
                not _LENGTH.match(name),
                not cells.is_number(given[0]),
                seconds_in(name) is not None,
                not numbering,
            )

        timed = [at for at in range(len(self.header)) if self._holds_times(at)]
        if not timed:
            raise InputError(_NEEDS)
        return max(timed, key=promise)

    def label_column(self) -> int:
        """The one that names the events, and not the one that remarks on them."""

        def promise(at: int) -> tuple[bool, bool, int]:
            is_label = role(self.header[at]) == "label"
            names_events = is_label and not _REMARKS.search(self.header[at])
            distinct = len(set(self.column(at)) - {""})
            return names_events and distinct > (len(self.rows) > 1), is_label, distinct

        others = (at for at in range(len(self.header)) if at != self._date_column())
        texts = [
            at for at in others if not self._holds_times(at) and set(self.column(at)) - {"", "n/a"}
        ]
        if not texts:
            raise InputError(_NEEDS)
        return texts[0] if self.separator == SPACES else max(texts, key=promise)

    def labels(self, at: int) -> list[str]:
        """A label in the last column may itself hold the separator."""
        rest = None if at == len(self.header) - 1 or self.separator == SPACES else at + 1
        joiner = " " if self.separator == SPACES else ", "
        return [" ".join(joiner.join(filter(None, row[at:rest])).split()) for row in self.rows]
