"""Reads one cell, or a column of them, as numbers or as times of day."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from spenra.support.arrays import Floats

MISSING = frozenset(
    ("nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "?", "*", ".", "inf", "-inf")
)

_NUMBER = re.compile(
    r"([-+−]?(?:\d{1,3}(?:(?P<group>[,.' ’\xa0\u202f])\d{3})(?:(?P=group)\d{3})*|\d{0,30})"
    r"(?:[.,]\d{0,30})?(?<=[\d.])(?:e[-+]?\d{1,3})?)(?: ?(?:ms|s|sec|mv))?",
    re.IGNORECASE | re.ASCII,
)
_CLOCK = re.compile(
    r"\[?'?(?:(?P<date>\d{1,4}[-./]\d{1,2}[-./]\d{1,4})[T ] ?)?"
    r"(?:(?P<h>\d{1,3}):)?(?P<m>\d{1,4}):(?P<s>[0-5]?\d(?:[.,]\d{1,12})?)"
    r"(?: ?(?P<half>[ap])\.?m\.?| ?z| ?[-+]\d\d:?\d\d)?'?\]?",
    re.IGNORECASE | re.ASCII,
)


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell)) and cell.strip("-+−") != "."


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell))


def is_value(cell: str) -> bool:
    return is_number(cell) or is_clock(cell)


def decimal_mark(cells: Iterable[str]) -> str:
    """The mark that comes last in most numbers. One that repeats groups thousands."""
    commas = 0
    for cell in cells:
        if (marks := re.findall("[.,]", cell)) and is_number(cell):
            if len(marks) > 1:
                return marks[-1] if marks[0] != marks[-1] else ".,"[marks[0] == "."]
            commas += 1 if marks[0] == "," else -1
    return "," if commas > 0 else "."


def number(cell: str, decimal: str) -> float:
    """NaN where the cell is no number."""
    found = _NUMBER.fullmatch(cell)
    if not found:
        return math.nan
    digits = found[1].replace("−", "-")
    if found["group"] and found["group"] != decimal and not re.match(r"[-+]?0", digits):
        digits = digits.replace(found["group"], "")
    try:
        return float(digits.replace(",", "."))
    except ValueError:
        return math.nan


def clock(cell: str) -> float:
    """`mm:ss` or `hh:mm:ss` in seconds, any date before it ignored; NaN where it is neither."""
    found = _CLOCK.fullmatch(cell)
    if not found:
        return math.nan
    parts = [float(part.replace(",", ".")) for part in found.group("h", "m", "s") if part]
    if len(parts) == 2:
        parts = [*parts, 0.0] if found["date"] or found["half"] else [0.0, *parts]
    if found["half"]:
        parts[0] = parts[0] % 12 + 12 * (found["half"].lower() == "p")
    return parts[0] * 3600 + parts[1] * 60 + parts[2]


def has_hours(cell: str) -> bool:
    found = _CLOCK.fullmatch(cell)
    return bool(found and (found["h"] or found["date"] or found["half"]))


def clocks(cells: Sequence[str]) -> Floats:
    """`clock` of each cell, by arithmetic on the characters where all are laid out alike."""
    found = _CLOCK.fullmatch(cells[0]) if len(cells) else None
    if found and found["h"] and not found["half"]:
        letters = np.array(cells, dtype=f"U{len(cells[0]) + 1}").view(np.uint32)
        letters = letters.reshape(len(cells), -1)
        digits = letters - np.uint32(ord("0"))
        if np.where(digits[0] < 10, digits < 10, letters == letters[0]).all():
            seconds = np.zeros(len(cells))
            for part, size in (("h", 3600), ("m", 60), ("s", 1)):
                whole = len(re.split("[.,]", found[part])[0])
                places = [at for at in range(*found.span(part)) if digits[0, at] < 10]
                seconds += size * (digits[:, places] @ 10.0 ** (whole - 1 - np.arange(len(places))))
            return seconds
    return np.array([clock(cell.strip()) for cell in cells])
