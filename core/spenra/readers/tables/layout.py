"""Works out how a table is laid out from its first lines."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from spenra.errors import InputError
from spenra.readers.names import PRESSURE_ROLES, role, signal_role
from spenra.readers.tables import cells
from spenra.readers.units import is_unit, unit_in

SPACES = " "
ONE_COLUMN = "\x1f"
# A spreadsheet's error is no comment. A word and "=" is how LabChart starts a block.
COMMENT = r"[ \t]*\"?(?:#(?![A-Z/0]{3,5}[!?]|N/A)|%|//|[A-Za-z]+=)"

_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_MOST_COLUMNS = 512
_VOTERS = 150
_MOST_WORDS_IN_A_NAME = 6  # a comment with more is a sentence, and no header
_UNIT = re.compile(r"[(\[].*[)\]]|[muµ]?[svV](/\d+)?|sec|bpm|mmHg|-|")


@dataclass(frozen=True)
class Layout:
    separator: str
    decimal: str
    first_row: int  # the index of the first line of data
    header: tuple[str, ...]  # one a column, and empty where there is none
    types: str  # a letter a column: n for numbers, c for clock times, t for text
    preamble: tuple[str, ...]  # the lines before the data
    units: tuple[str, ...] = ()  # from a row of their own; each name in `header` ends with its own


def split(line: str, separator: str) -> list[str]:
    if '"' in line:
        row = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True), [])
    else:
        row = line.split(None if separator == SPACES else separator)
    return [cell.strip() for cell in row]


def is_comment(line: str) -> bool:
    return bool(re.match(COMMENT, line))


def find_layout(
    lines: Sequence[str], known_separator: str = "", *, is_typed: bool = False
) -> Layout:
    """In a typed table, any row with a time is data, whatever its other cells hold."""
    filled = [at for at, line in enumerate(lines) if re.search(r"[^\s,;|\"\x1a]", line)]
    if not filled:
        raise InputError("The file is empty.")
    body = [at for at in filled if re.search(r"\d", lines[at]) and not is_comment(lines[at])]
    voters = [lines[at] for at in body[:: 1 + len(body) // _VOTERS]]
    separator = known_separator or _separator(voters)
    if separator == "," and not known_separator and _comma_is_decimal(lines, filled, body):
        separator = ONE_COLUMN
    rows = [split(line, separator) for line in voters]
    rows = [row for row in rows if any(map(cells.is_value, row))]
    if not rows:
        raise InputError("The file holds no rows of numbers.")
    types = _types(rows)
    first = filled[_first_row([lines[at] for at in filled], separator, types)]
    while is_typed and first and _is_timed_row(lines[first - 1], separator, types):
        first -= 1
    above = [lines[at] for at in filled if at < first]
    decimal = cells.decimal_mark(cell for row in rows for cell in row)
    header, units = _header(above, separator, types)
    types = _with_sparse_columns(types, header, (split(lines[at], separator) for at in body))
    return Layout(separator, decimal, first, header, types, tuple(above), units)


def _is_timed_row(line: str, separator: str, types: str) -> bool:
    row, when = split(line, separator), len(types) - len(types.lstrip("t"))
    return not is_comment(line) and len(row) > max(1, when) and cells.is_value(row[when])


def _with_sparse_columns(types: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A pressure that starts late, or is given now and then, is no column of text."""
    named = [signal_role(name, unit_in(name)) in PRESSURE_ROLES for name in header]
    doubtful = [at for at, kind in enumerate(types) if kind == "t" and named[at]]
    all_rows, kinds = list(rows) if doubtful else [], list(types)
    for at in doubtful:
        given = [row[at] for row in all_rows if len(row) > at and row[at] not in ("", header[at])]
        given = [cell for cell in given if cell.lower() not in cells.MISSING]
        if 2 * sum(map(cells.is_number, given)) >= len(given):
            kinds[at] = "n"
    return "".join(kinds)


def _first_row(lines: Sequence[str], separator: str, types: str) -> int:
    """Where the data begin among lines that are not blank."""

    def is_data(at: int) -> bool:
        row = split(lines[at], separator)
        if is_comment(lines[at]) or (at == 0 and _is_unnamed_header(row)):
            return False
        typed = (cell for cell, kind in zip(row, types, strict=False) if kind != "t")
        given = [cell for cell in typed if cell and cell.lower() not in cells.MISSING]
        return bool(given) and all(map(cells.is_value, given))

    def is_header(at: int) -> bool:
        return not is_comment(lines[at]) and _names_data(split(lines[at], separator))

    def is_full(at: int) -> bool:
        return not is_comment(lines[at]) and len(split(lines[at], separator)) == len(types)

    first = next(filter(is_data, range(len(lines))), None)
    if first is None:
        raise InputError("The file holds no rows of numbers.")
    # A title may be a bare number, such as a patient's. Then the header is yet to come.
    for at in filter(is_header, range(first + 1, min(first + 4, len(lines)))):
        first = next(filter(is_data, range(at, len(lines))), first)
    # The first rows under a header may be damaged. Those must be reported, and not skipped.
    for at in range(max(1, first - 3), first):
        under_header = is_header(at - 1) and is_full(at - 1) and not is_header(at)
        if under_header and is_full(at) and re.search(r"\d", lines[at]):
            return at
    return first


def _separator(lines: Sequence[str]) -> str:
    """The one that leaves most digits inside well-formed values."""

    def merit(separator: str) -> float:
        total = 0.0
        for line in lines:
            row = split(line, separator)
            if len(row) > 1 or separator == ONE_COLUMN:
                values = "".join(cell for cell in row if cells.is_value(cell))
                total += sum(map(str.isdigit, values)) / sum(map(str.isdigit, line))
        return total

    merits = {separator: merit(separator) for separator in (*_SEPARATORS, ONE_COLUMN)}
    return next(s for s, value in merits.items() if value >= 0.9 * max(merits.values()))


def _comma_is_decimal(lines: Sequence[str], filled: list[int], body: list[int]) -> bool:
    """Whether `812,5` is one number or two."""
    data = [at for at in body[:_VOTERS] if not re.search(r"[A-DF-Za-df-z]", lines[at])]
    if not data or not all(cells.is_number(lines[at].strip()) for at in data):
        return False
    if _is_unnamed_header(split(lines[filled[0]], ",")):
        return False
    pairs = [lines[at].strip().split(",") for at in data if lines[at].count(",") == 1]
    if 2 * sum("." in left for left, _ in pairs) > len(pairs):
        return False
    above = [lines[at] for at in filled if at < data[0]]
    names = split(above[-1], ",") if above else []
    if _names_data(names) or (above and re.fullmatch(r"\w+,\w+", above[-1].strip())):
        units = [bool(_UNIT.fullmatch(name)) for name in names]
        return len(names) == 1 or units == [False, True]  # as in "RR, ms"
    if len(pairs) < 2 or any(re.match(r"0\d", right) for _, right in pairs):
        return True
    steps = [cells.number(b, ",") - cells.number(a, ",") for (a, _), (b, _) in pairwise(pairs)]
    counts_rows = len(set(steps)) == 1 and steps[0] > 0
    times_beats = min(steps) > 0 and median(steps) > 100
    return not (counts_rows or times_beats)


def _is_unnamed_header(row: Sequence[str]) -> bool:
    """`,0,1`, as pandas heads an index and columns that have no names."""
    return len(row) > 1 and list(row) == ["", *map(str, range(len(row) - 1))]


def _names_data(row: Sequence[str]) -> bool:
    named = any(role(cell) in ("rr", "ecg", "time", "beats", "hr") for cell in row)
    return named and not any(map(cells.is_value, row))


def _types(rows: Sequence[Sequence[str]]) -> str:
    width = Counter(map(len, rows)).most_common(1)[0][0]
    if width > _MOST_COLUMNS:
        raise InputError(f"The table has {width:,} columns, past the limit of {_MOST_COLUMNS}.")
    types = ""
    for column in range(width):
        given = [row[column] for row in rows if len(row) > column]
        given = [cell for cell in given if cell and cell.lower() not in cells.MISSING]
        numbers, clocks = sum(map(cells.is_number, given)), sum(map(cells.is_clock, given))
        types += "t" if 2 * (numbers + clocks) <= len(given) else "n" if numbers > clocks else "c"
    return types


def _are_units(row: Sequence[str], names: Sequence[str]) -> bool:
    mostly_units = 2 * sum(map(is_unit, row)) > len(row) and not all(map(is_unit, names))
    only_units = all(map(_UNIT.fullmatch, row))
    return only_units or mostly_units or (_names_data(names) and not _names_data(row))


def _header(
    above: Sequence[str], separator: str, types: str
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The names, and the units where they have a row of their own."""
    rows, units = [], []
    for line in above[-3:]:
        if is_comment(line) and len(line.split()) > _MOST_WORDS_IN_A_NAME * len(types):
            continue
        line = line.lstrip("#%/ ")
        if separator == SPACES:  # keep "RR (ms)" in one piece
            line = re.sub(r" (?=[(\[])", "\xad", line)
            wide = re.split(r"\s{2,}|\t", line.strip())
            row = wide if len(wide) == len(types) else split(line, separator)
        else:
            row = split(line, separator)
        row = [cell.replace("\xad", " ").strip("'") for cell in row]
        if any(cell.strip("-=_ ") for cell in row):
            rows.append(row)
    if len(rows) > 1 and len(rows[-1]) == len(rows[-2]) and _are_units(rows[-1], rows[-2]):
        units = [unit.strip("()[]") for unit in rows[-1]]
        rows.append([f"{name} {unit}".strip() for name, unit in zip(*rows[-2:], strict=True)])
    needed = len(types.rstrip("t"))
    if rows and len(rows[-1]) > 1 and role(rows[-1][-1]) == "rr":  # a row may hold several
        needed = min(needed, len(rows[-1]))
    if not rows or len(rows[-1]) < needed or not all(rows[-1][1:needed]):
        return ("",) * len(types), ()
    if separator == SPACES and len(rows[-1]) > len(types) and "t" not in types:
        return ("",) * len(types), ()
    return tuple([*rows[-1], *[""] * len(types)][: len(types)]), tuple(units)
