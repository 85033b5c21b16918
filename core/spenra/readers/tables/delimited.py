"""The one reader of delimited text. It hands over a table in blocks of rows."""

import io
import re
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import Any, TextIO

import numpy as np

from spenra.errors import InputError
from spenra.readers.tables import cells
from spenra.readers.tables.layout import COMMENT, SPACES, Layout, find_layout
from spenra.readers.tables.plain_numbers import plain_columns
from spenra.support.arrays import Floats
from spenra.support.threads import thread_count

_HEAD = 2**21  # characters in a piece, and so also in the longest line
_WORTH_COMPILING = 2**19
_HEAD_LINES = 1000
_REMARK = "\x1e"
_ROW_OF_VALUES = re.compile(r"(?:[\d.]{1,20}(?:, ?|; ?|\t| )){15}")


@dataclass
class Block:
    """Consecutive rows. NaN is a cell that is missing or unreadable."""

    columns: dict[int, Floats]  # the columns of numbers and of clock times
    texts: dict[int, dict[int, str]] = field(default_factory=dict)  # by column, then by row
    remarks: list[tuple[int, str]] = field(
        default_factory=list
    )  # comments, by the row they precede
    unreadable: dict[int, str] = field(
        default_factory=dict
    )  # by row, a cell that should be a value
    days: dict[int, dict[int, str]] = field(default_factory=dict)  # see `cells.day_changes`

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))


class TextTable:
    """A table being read. A column beyond the last holds what trails a row, such as a comment."""

    def __init__(self, text: TextIO) -> None:
        head = text.read(_HEAD).lstrip("\ufeff")
        head = _as_column(head + text.readline(_HEAD))
        lines = head.split("\n", _HEAD_LINES)
        self.layout: Layout = find_layout([line[:20_000] for line in lines[:_HEAD_LINES]])
        self.first_line = lines[self.layout.first_row]
        self.whole_head = head
        self._head = "\n".join(lines[self.layout.first_row :])
        self._text = text

    def first_lines(self, count: int) -> list[str]:
        return self._head.split("\n", count)[:count]

    def later_lines(self) -> Iterator[str]:
        """Those after the head, which can be read only once."""
        return iter(partial(self._text.readline, _HEAD), "")

    def lines(self) -> Iterator[str]:
        return chain(self._head.split("\n"), self.later_lines())

    def blocks(self) -> Generator[Block, None, None]:
        """Pieces of the text are parsed ahead, on all cores."""
        with ThreadPoolExecutor(threads := thread_count()) as pool:
            ahead: deque[Future[Block]] = deque()
            for piece in self._pieces():
                ahead.append(pool.submit(_parse, piece, self.layout))
                if len(ahead) > threads:
                    yield ahead.popleft().result()
            while ahead:
                yield ahead.popleft().result()

    def _pieces(self) -> Iterator[str]:
        """Whole lines."""
        piece = self._head
        while piece:
            end = "" if piece.endswith("\n") else self._text.readline(_HEAD)
            if len(end) == _HEAD:
                raise InputError(f"A line is longer than the limit of {_HEAD:,} characters.")
            yield piece + end
            piece = self._text.read(_HEAD)


def _as_column(head: str) -> str:
    """A list of values typed along a line or two is one column."""
    if head.count("\n") > 5:
        return head
    lines = head.split("\n")
    has_decimal_commas = re.search(r"\d,\d+[;\t ]+\d+,\d", head)
    between = r"[;\s]+" if has_decimal_commas else r"[,;\s]+"
    return "\n".join(re.sub(between, "\n", s) if _ROW_OF_VALUES.match(s) else s for s in lines)


def _parse(text: str, layout: Layout) -> Block:
    decimal = "." if layout.separator == "," else layout.decimal
    if len(text) > _WORTH_COMPILING and set(layout.types) == {"n"}:
        columns = plain_columns(text, layout.separator, decimal, len(layout.types))
        if columns is not None:
            return Block(dict(enumerate(columns)))

    import pandas as pd

    remarks: list[str] = []

    def set_aside(comment: re.Match[str]) -> str:
        """A comment may hold separators and quotes, so a marker takes its place."""
        remarks.append(comment[0])
        return f"{_REMARK}{len(remarks) - 1}"

    for control, stand_in in (("\0", "\ufffd"), (_REMARK, "\ufffd"), ("\x1a", "")):
        text = text.replace(control, stand_in) if control in text else text
    if any(mark in text for mark in "#%=/"):
        text = re.sub(rf"(?m)^{COMMENT}.*", set_aside, text)
    width = len(layout.types) + 1
    names = layout.separator.join(map(str, range(width)))
    frame = pd.read_csv(
        io.BytesIO(f"{names}\n{text}".encode(errors="replace")),
        sep=r"\s+" if layout.separator == SPACES else layout.separator,
        decimal=decimal,
        usecols=range(width),
        index_col=False,
        dtype={at: object for at, kind in enumerate(layout.types) if kind == "c"} or None,
        skipinitialspace=layout.separator != "\t" and " " in text,
        keep_default_na=False,
        na_values=[""],
        low_memory=False,
    )
    return _block(frame, layout, remarks)


def _block(frame: Any, layout: Layout, remarks: list[str]) -> Block:
    first = frame.iloc[:, 0]
    skipped = np.logical_and.reduce([frame[name].isna().to_numpy() for name in frame])
    noted: list[tuple[int, str]] = []
    if first.dtype.kind not in "fiu":
        starts = first.to_numpy(object, na_value="").astype("U1")
        skipped |= starts == _REMARK
        noted = [
            (row, remarks[int(first.iloc[row][1:])])
            for row in np.flatnonzero(starts == _REMARK).tolist()
        ]
        if layout.header[0]:  # the header again, where files were joined
            skipped |= (first == layout.header[0]).to_numpy(bool)
    if skipped.any():
        before = np.cumsum(~skipped)
        noted = [(int(before[row]), text) for row, text in noted]
        frame = frame[~skipped]

    block = Block({}, remarks=noted)
    for at, kind in enumerate(layout.types + "t"):
        column = frame.iloc[:, at]
        if kind == "t":
            rows = np.flatnonzero(column.notna().to_numpy())
            texts = (str(cell).strip() for cell in column.iloc[rows].tolist())
            block.texts[at] = {
                row: text for row, text in zip(rows.tolist(), texts, strict=True) if text
            }
        elif column.dtype.kind in "fiu":
            block.columns[at] = column.to_numpy(np.float64, copy=True)
        else:
            block.columns[at] = _values(column, kind, block.unreadable)
            if kind == "c":
                stamps = column.to_numpy(object, na_value="")
                block.days[at] = cells.day_changes(stamps, block.columns[at])
    for row, text in block.texts[len(layout.types)].items():
        if (
            cells.is_number(text) and layout.types[-1] != "t"
        ):  # a value too many: two rows ran together
            block.unreadable[row] = text
            for values in block.columns.values():
                values[row] = np.nan
    for values in block.columns.values():
        values[~(np.abs(values) < 1e30)] = np.nan
    return block


def _values(column: Any, kind: str, unreadable: dict[int, str]) -> Floats:
    """A column in which pandas met something other than plain numbers."""
    import pandas as pd

    texts = column.to_numpy(object, na_value="")
    if kind == "c":
        values = cells.clocks(texts)
    else:
        decimal = cells.decimal_mark(str(text).strip() for text in texts[:: 1 + len(texts) // 500])
        plain = column
        if decimal == ",":
            plain = column.astype(str).str.replace(".", "x").str.replace(",", ".")
        values = pd.to_numeric(plain, errors="coerce").to_numpy(np.float64, copy=True)
        for row in np.flatnonzero(np.isnan(values)).tolist():
            values[row] = cells.number(str(texts[row]).strip(), decimal)
    for row in np.flatnonzero(np.isnan(values)).tolist():
        if (text := str(texts[row]).strip()) and text.lower() not in cells.MISSING:
            unreadable.setdefault(row, text)
    return values
