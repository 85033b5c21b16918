"""Reads one cell, or a column of them, as numbers or as times of day."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from spenra.support.arrays import Floats

MISSING = frozenset(
    ("nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "?", "*", ".", "inf", "-inf")
)

_HALF_AN_HOUR_S = 1800.0  # no zone is changed by less
_NUMBER = re.compile(
    r"([-+−]?(?:\d{1,3}(?:(?P<group>[,.' ’\xa0\u202f])\d{3})(?:(?P=group)\d{3})*|\d{0,30})"
    r"(?:[.,]\d{0,30})?(?<=[\d.])(?:e[-+]?\d{1,3})?)(?: ?(?:ms|s|sec|mv))?",
    re.IGNORECASE | re.ASCII,
)
_CLOCK = re.compile(
    r"\[?'?(?:(?P<date>\d{1,4}[-./]\d{1,2}[-./]\d{1,4}"
    r"|(?:\d{1,2}[-. ]+[a-z]{3,9}|[a-z]{3,9}\.? \d{1,2})[-,. ]+\d{2,4})(?:T|,? {1,2}))?"
    r"(?:(?P<h>\d{1,3}):)?(?P<m>\d{1,4}):(?P<s>[0-5]?\d(?:[.,]\d{1,12})?)"
    r"(?: ?(?P<half>[ap])\.?m\.?| ?z| ?utc| ?uhr| ?h| ?(?P<zone>[-+]\d\d:?\d\d))?'?\]?",
    re.IGNORECASE | re.ASCII,
)
_PART = r"(?:(?P<{}>\d+(?:[.,]\d+)?) ?(?:{}) ?)?"
_DURATION = re.compile(
    _PART.format("h", "h|hrs?|hours?|u")
    + _PART.format("m", "m|mins?\\.?|minut\\w+|'|′")
    + _PART.format("s", "s|secs?|sek|seg|se[ckg][ou]nd\\w*|\"|''|″")
    + _PART.format("ms", "ms")
    + r"(?P<rest>[0-5]\d)?",
    re.IGNORECASE,
)


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell)) and cell.strip("-+−") != "."


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell))


def is_bare_number(cell: str) -> bool:
    return is_number(cell) and not cell[-1].isalpha()


def duration(cell: str) -> float:
    """`5 min`, `1h05` or `5'30"` in seconds; NaN where the cell names no unit."""
    found = _DURATION.fullmatch(cell)
    sizes_s = {"h": 3600.0, "m": 60.0, "s": 1.0, "ms": 1e-3}
    given = [part for part in sizes_s if found and found[part]]
    if not found or not given:
        return math.nan
    seconds = sum(float(found[part].replace(",", ".")) * sizes_s[part] for part in given)
    return seconds + int(found["rest"] or 0) * sizes_s[given[-1]] / 60


def is_hour(cell: str) -> bool:
    """As `10h05`, which is a time of day in French and Portuguese."""
    found = _DURATION.fullmatch(cell)
    return bool(found and found["h"])


def date_of(cell: str) -> str:
    found = _CLOCK.fullmatch(cell)
    return (found and found["date"]) or ""


def zone_s(cell: str) -> float:
    """How far the stated zone is ahead of Greenwich."""
    found = _CLOCK.fullmatch(cell)
    zone = (found and found["zone"]) or "+0000"
    return int(zone[:3]) * 3600 + int(zone[0] + zone[-2:]) * 60


def day_changes(cells: Sequence[str], clocks_s: Floats) -> dict[int, str]:
    """The first dated cell, and each in which the date or the zone may have changed."""
    rows = np.flatnonzero(np.isfinite(clocks_s))
    if not len(rows) or not (day := date_of(cells[rows[0]].strip())):
        return {}
    dates = np.array(cells, dtype=f"U{len(day) + 1}")[rows]
    leaps = np.abs(np.diff(clocks_s[rows])) > _HALF_AN_HOUR_S
    changes = rows[np.r_[True, (dates[1:] != dates[:-1]) | leaps]]
    return {row: cells[row].strip() for row in changes.tolist()}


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
