"""Brings tables of unusual shape to one row a value, for the one table reader."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from spenra.errors import AmbiguousInputError
from spenra.readers import limits
from spenra.readers.names import listed, role
from spenra.readers.tables import cells
from spenra.readers.tables.delimited import TextTable
from spenra.readers.tables.layout import Layout, is_comment, split

_SAMPLED_ROWS = 400
_ROWS_FOR_PACKETS = 20_000  # at 60 a minute, a packet seldom holds two
_FEWEST_PACKETS = 5  # in a lone column, where fewer are rather rows that ran together
_MOST_KINDS = 40
_KUBIOS_HEADER = re.compile(r"(?m)^ *([,;\t]) *Time *\1 *RR interval *\1")
_BETWEEN_VALUES = re.compile(r"[\s,;|/\[\]()]+")
_WITHOUT_NUMBERS = str.maketrans("", "", "0123456789.")
_NUMBERED_RR = re.compile(r"(?i)(.*?)[\W_]*\d\b.*")
_ALIKE = (0.55, 1.8)  # of one interval to the next in a packet

Row = list[str]


@dataclass(frozen=True)
class Reshaped:
    table: TextTable
    format: str = ""  # where the shape tells it
    kinds: tuple[str, ...] = ()  # of row in a long table, which `--channel` chooses among


def reshaped(table: TextTable, channel: str | None) -> Reshaped:
    if found := _KUBIOS_HEADER.search(table.whole_head):
        lines = chain(table.whole_head[found.start() :].split("\n"), table.later_lines())
        return Reshaped(_table_of(_kubios_rows(lines, found[1])), "Kubios results")
    layout = table.layout
    if len(table.first_line) > 2000:
        return Reshaped(table)
    sample = list(_rows(table.first_lines(_SAMPLED_ROWS), layout))
    if (long := _long_columns(sample, layout)) is not None:
        return _one_kind(table, sample, *long, channel)
    if packed := _packed_columns(table):
        return Reshaped(_table_of(_unpacked(table, packed)))
    return Reshaped(table)


def _rows(lines: Iterable[str], layout: Layout) -> Iterator[Row]:
    rows = (split(line.rstrip("\n"), layout.separator) for line in lines if not is_comment(line))
    has_numbered_columns = sum(role(name) == "rr" for name in layout.header) > 1
    if has_numbered_columns and layout.decimal == "," and layout.separator != ",":
        rows = ([re.sub(r"^(\d+),(\d+)$", r"\1.\2", cell) for cell in row] for row in rows)
    return (row for row in rows if any(row))


def _table_of(rows: Iterable[Sequence[str]]) -> TextTable:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for count, row in enumerate(rows):
        writer.writerow(row)
        limits.check_beats(count // 100)  # loosely, since these may be an ECG's samples
    text.seek(0)
    return TextTable(text)


def _kubios_rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    """Each analysed sample has its own pair of columns, and samples may overlap."""
    header, *rows = (split(line, separator) for line in lines)
    firsts = [at for at in range(len(header)) if header[at : at + 2] == ["Time", "RR interval"]]
    pairs = (row[at : at + 2] for row in rows for at in firsts)
    beats = {
        cells.number(pair[0], "."): pair
        for pair in pairs
        if len(pair) == 2 and all(map(cells.is_number, pair))
    }
    yield ["Time (s)", "RR interval"]
    yield from (beats[time_s] for time_s in sorted(beats))


def _kind_role(kind: str) -> str:
    return "rr" if re.search(r"(?i)heart.?rate.?variab|^hrv$", kind) else role(kind)


def _long_columns(sample: list[Row], layout: Layout) -> tuple[int, int] | None:
    """The column that says what each row measures, and the one with its value."""
    for at in (at for at, kind in enumerate(layout.types) if kind == "t"):
        kinds = {row[at] for row in sample if len(row) > at and row[at]}
        measured = {_kind_role(kind) for kind in kinds} & {"rr", "ecg", "hr", "pulse", "motion"}
        named_data = any(role(name) in ("rr", "ecg") for name in layout.header)
        filled = sum(len(row) > at and bool(row[at]) for row in sample) > 0.9 * len(sample)
        if measured and filled and not named_data and 1 < len(kinds) <= _MOST_KINDS:
            numeric = [other for other, kind in enumerate(layout.types) if kind == "n"]
            values = [other for other in numeric if other > at] or numeric[-1:]
            return (at, values[0]) if values else None
    return None


def _one_kind(
    table: TextTable, sample: list[Row], kind_at: int, value_at: int, channel: str | None
) -> Reshaped:
    layout = table.layout
    kinds = tuple(Counter(row[kind_at] for row in sample if len(row) > kind_at))
    chosen = [kind for kind in kinds if kind.casefold() == (channel or "").casefold()]
    for wanted in () if channel else ("ecg", "rr", "hr"):
        chosen = chosen or [kind for kind in kinds if _kind_role(kind) == wanted]
    if len(chosen) != 1:
        raise AmbiguousInputError(
            f"The rows hold different measures: {listed([repr(kind) for kind in kinds])}. Which "
            "are the intervals or the ECG?",
            "channel",
        )
    others = [at for at, kind in enumerate(layout.types) if kind != "t" and at != value_at][:1]
    notes = [at for at, name in enumerate(layout.header) if role(name) == "label" and at != kind_at]
    header = [*(layout.header[at] or "time" for at in others), chosen[0]]

    def kept(row: Row) -> list[Row]:
        is_chosen = len(row) > max(kind_at, value_at, *others) and row[kind_at] == chosen[0]
        return [[row[at] for at in (*others, value_at)]] if is_chosen else []

    rows = _with_notes(_rows(table.lines(), layout), notes, kept)
    return Reshaped(
        _table_of(chain([header + [layout.header[at] for at in notes]], rows)), kinds=kinds
    )


def _with_notes(
    rows: Iterable[Row], notes: list[int], reshaped: Callable[[Row], list[Row]]
) -> Iterator[Row]:
    """Each row's new rows, with its notes last. Those of a row that gives none go to the next."""
    waiting = [""] * len(notes)
    for row in rows:
        own = ("".join(row[at : at + 1]) for at in notes)
        waiting = [new or old for new, old in zip(own, waiting, strict=True)]
        for new_row in reshaped(row):
            yield new_row + waiting
            waiting = [""] * len(notes)


def _packed_columns(table: TextTable) -> slice | None:
    """The cells that hold a row's intervals, where a row may have several."""
    layout = table.layout
    named = [at for at, name in enumerate(layout.header) if role(name) == "rr"]
    if not named:
        return None
    lines = table.first_lines(_ROWS_FOR_PACKETS)
    outlines = "\n".join(lines).translate(_WITHOUT_NUMBERS).split("\n")
    unlike_the_first = (
        line for line, own in zip(lines, outlines, strict=True) if own != outlines[0]
    )
    sample = list(
        _rows(chain(lines[:_SAMPLED_ROWS], islice(unlike_the_first, _SAMPLED_ROWS)), layout)
    )
    first, width = named[0], len([name for name in layout.header if name])
    stems = {_NUMBERED_RR.sub(r"\1", layout.header[at]).casefold() for at in named}
    if len(named) > 1 and len(stems) == 1 and named == list(range(first, first + len(named))):
        columns = slice(first, named[-1] + 1)  # RR1, RR2, RR3, of which the later are often empty
        filled = [len(_intervals(row[columns])) for row in sample]
        return columns if min(filled) < len(named) else None
    columns = slice(first, None if first == width - 1 else first + 1)
    packets = [_intervals(own) for row in sample if not _is_plain(own := row[columns])]
    pairs = np.array([[float(one) for one in packet[:2]] for packet in packets if len(packet) > 1])
    if not len(pairs) or (width == 1 and len(pairs) < _FEWEST_PACKETS):
        return None
    # In "641,637" the second part is no decimal if it is always like the first.
    ratios = pairs[:, 1] / pairs[:, 0]
    return columns if np.mean((ratios > _ALIKE[0]) & (ratios < _ALIKE[1])) > 0.9 else None


def _is_plain(packet: Row) -> bool:
    return len(packet) == 1 and packet[0].replace(".", "", 1).isdigit()


def _intervals(packet: Row) -> list[str]:
    """Zero stands for none."""
    parts = _BETWEEN_VALUES.split(" ".join(packet))
    return [part for part in parts if re.fullmatch(r"\d+\.?\d*", part) and float(part)]


def _unpacked(table: TextTable, columns: slice) -> Iterator[Row]:
    """Each interval of a packet has the packet's stamp."""
    header = list(table.layout.header)
    name = re.sub(r"(?i)(?<=[a-z])[ _]?1\b", "", header[columns.start])
    others = [at for at, own in enumerate(header) if own and at not in range(len(header))[columns]]
    notes = [at for at in others if role(header[at]) == "label"]
    others = [at for at in others if at not in notes]
    is_stamped = any(role(header[at]) == "time" for at in others)  # then the stamps show the gaps

    def unpacked(row: Row) -> list[Row]:
        beside = ["".join(row[at : at + 1]) for at in others]
        is_lost = not is_stamped and "".join(row[columns]).lower() == "nan"
        return [[*beside, one] for one in (["NaN"] if is_lost else _intervals(row[columns]))]

    yield [*(header[at] for at in others), name, *(header[at] for at in notes)]
    yield from _with_notes(_rows(table.lines(), table.layout), notes, unpacked)
