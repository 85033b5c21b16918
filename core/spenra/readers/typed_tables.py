"""A small table that somebody typed, such as one of events or of cuff readings."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from spenra.errors import InputError
from spenra.readers.names import PRESSURE_ROLES, distinct, role, seconds_in
from spenra.readers.tables import cells, days
from spenra.readers.tables.layout import SPACES, find_layout, is_comment, split
from spenra.readers.tables.spreadsheet import open_table

_MOST_CHARACTERS = 2**23
_NEEDS = "A table of events needs a column of times and a column of labels."
END_HEADING = re.compile(r"(?i)(end|stop|finish|to\b|until)")
LENGTH_HEADING = re.compile(r"(?i)(durat|length|dauer|durée|duur|duraci|duraç)")
_REMARKS = re.compile(r"(?i)comment|note|remark|description")
_DECIMAL_AND_LABEL = re.compile(  # as "300,5 Tilt up". Nobody types mm:ss with decimals.
    r"(?i)\s*(\d+(:\d\d:\d\d)?,\d+|[\d:]+)\s+(?!deg|grad|°|%|[mµμu]c?g\b|min|puff|spray)\S"
)
_WITH_UNITS = re.compile(
    r"(?i)(?:^|(?<=[,;\t|\"]))"
    r"""(?: ?\d+(?:\.\d+)? ?(?:h|u|min\w*\.?|m|s|sec\w*|')(?![a-z]))+(?:\d\d\b)?"""
)


def _is_time(cell: str) -> bool:
    return cells.is_value(cell) or math.isfinite(cells.duration(cell))


def _is_a_date(text: str) -> bool:
    """A label such as "Tilt 0-70" has the outline of "May 1-24", and names no month."""
    if not re.search(r"[^\W\d_]", text):
        return bool(text)
    try:
        return bool(days.readings([text]))
    except InputError:
        return False


def _plain_separator(lines: Sequence[str]) -> str:
    """The mark that parts a time from other cells in most rows; empty where none does.

    Labels may start with a number, so "5:00,70 deg" must not pass for 5:00.70 and "deg".
    """
    filled = [line for line in lines if line.strip() and not is_comment(line)]
    for separator in "\t;|,":
        rows = [split(line, separator) for line in filled]
        parted = [row for row in rows if len(row) > 1 and any(map(_is_time, row))]
        may_be_decimal = separator == "," and all(
            _DECIMAL_AND_LABEL.match(line) or "," not in line for line in filled
        )
        if 2 * len(parted) >= len(filled) and not may_be_decimal:
            return separator
    return ""


@dataclass(frozen=True)
class TypedTable:
    """Its cells are kept as they were written."""

    header: list[str]
    rows: list[list[str]]
    separator: str

    @classmethod
    def read(cls, path: Path, most_characters: int = _MOST_CHARACTERS) -> "TypedTable | None":
        with open_table(path) as (text, _):
            content = text.read(most_characters)
        if len(content) == most_characters:
            raise InputError("The file is too long to be a table of events.")
        lines = re.sub(r"[\0-\x08\x0e-\x1f\ufeff]", "", content).split("\n")
        if not re.search(r"\d", content):
            return None
        # The layout goes by plain numbers and clocks, so a time with units is shown to it as one.
        first_lines = [line[:2000] for line in lines[:2000]]
        plain = [_WITH_UNITS.sub("0:00", line) for line in first_lines]
        layout = find_layout(plain, _plain_separator(first_lines), is_typed=True)
        body = [line for line in lines[layout.first_row :] if not is_comment(line)]
        if layout.separator == SPACES:
            body = [_WITH_UNITS.sub(lambda found: found[0].replace(" ", ""), line) for line in body]
        rows = [row for line in body if any(row := split(line, layout.separator))]
        return cls(list(layout.header), rows, layout.separator)

    @property
    def names(self) -> tuple[str, ...]:
        """The headings, with none blank and no two alike."""
        return distinct(self.header, "Column")

    def column(self, at: int) -> list[str]:
        return ["".join(row[at : at + 1]) for row in self.rows]

    def _holds_times(self, at: int) -> bool:
        given = [cell for cell in self.column(at) if cell and cell.lower() not in cells.MISSING]
        times = sum(map(_is_time, given))
        is_named = role(self.header[at]) == "time"
        return 2 * times > len(given) or (is_named and 2 * times == len(given) > 0)

    def _date_column(self) -> int | None:
        firsts = (cells.date_of(f"{self.column(at)[0]} 0:00") for at in range(len(self.header)))
        dated = (at for at, first in enumerate(firsts) if _is_a_date(first))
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
                timely and not END_HEADING.match(name),
                not LENGTH_HEADING.match(name),
                not cells.is_number(given[0]),
                seconds_in(name) is not None,
                not numbering,
            )

        timed = [at for at in range(len(self.header)) if self._holds_times(at)]
        if not timed:
            raise InputError(_NEEDS)
        return max(timed, key=promise)

    def _is_named_as_labels(self, at: int) -> bool:
        """Labels such as "3 min" look like times, but bare numbers are no labels."""
        is_bare = all(map(cells.is_bare_number, filter(None, self.column(at))))
        return role(self.header[at]) == "label" and at != self.time_column() and not is_bare

    def label_column(self) -> int:
        """The one that names the events, and not the one that remarks on them."""

        def promise(at: int) -> tuple[bool, bool, bool, int]:
            is_label = role(self.header[at]) == "label"
            names_events = is_label and not _REMARKS.search(self.header[at])
            kinds = len(set(self.column(at)) - {""})
            is_no_reading = role(self.header[at]) not in PRESSURE_ROLES
            return names_events and kinds > (len(self.rows) > 1), is_label, is_no_reading, kinds

        others = (at for at in range(len(self.header)) if at != self._date_column())
        texts = [
            at
            for at in others
            if set(self.column(at)) - {"", "n/a"}
            and (not self._holds_times(at) or self._is_named_as_labels(at))
        ]
        if not texts:
            raise InputError(_NEEDS)
        return texts[0] if self.separator == SPACES else max(texts, key=promise)

    def labels(self, at: int) -> list[str]:
        """A label in the last column may itself hold the separator."""
        rest = None if at == len(self.header) - 1 or self.separator == SPACES else at + 1
        joiner = " " if self.separator == SPACES else ", "
        return [" ".join(joiner.join(filter(None, row[at:rest])).split()) for row in self.rows]
