"""Dates as people type them."""

import re
import unicodedata
from contextlib import suppress
from datetime import date

# How each month's name begins in English, German, French, Spanish, Italian, Dutch and Portuguese.
_MONTHS = (
    "jan ene gen",
    "feb fev",
    "mar maa mrz mrt",
    "apr avr abr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez dic",
)
_FILLERS = {"st", "nd", "rd", "th", "er", "of", "de", "del"}
_LONGEST_LIFE = 110  # years; a two-digit year further back than this is not meant


def date_readings(text: str, latest: date) -> list[date]:
    """Every date up to `latest` that the text can mean. `04/03/2011` has two, and nonsense none."""
    plain = unicodedata.normalize("NFKD", text.casefold()).encode("ascii", "ignore").decode()
    plain = re.sub(r"[t ]\d{1,2}:\d\d.*", "", plain).strip()  # a time of day
    parts = [part for part in re.findall(r"\d+|[a-z]+", plain) if part not in _FILLERS]
    readings = set()
    for year, month, day in _orders(parts, dotted=plain.count(".") >= 2):
        for full_year in _years(year, latest):
            with suppress(ValueError, OverflowError):
                readings.add(date(full_year, _month(month), int(day)))
    return sorted(reading for reading in readings if reading <= latest)


def _orders(parts: list[str], dotted: bool) -> list[tuple[str, str, str]]:
    """The ways to take the parts as a year, a month and a day."""
    if len(parts) == 1 and len(digits := parts[0]) == 8:
        year_first = _orders([digits[:4], digits[4:6], digits[6:]], dotted)
        return year_first + _orders([digits[:2], digits[2:4], digits[4:]], dotted)
    if len(parts) != 3:
        return []
    first, second, third = parts
    if len(first) == 4 and first.isdecimal():
        return [(first, second, third)]
    if dotted and first.isdecimal():  # nobody writes month.day.year
        return [(third, second, first)]
    return [(third, second, first), (third, first, second)]


def _years(text: str, latest: date) -> list[int]:
    if not text.isdecimal() or len(text) not in (2, 4):
        return []
    if len(text) == 4:
        return [int(text)] if int(text) >= latest.year - 2 * _LONGEST_LIFE else []
    recent = range(latest.year - _LONGEST_LIFE, latest.year + 1)
    return [year for year in recent if year % 100 == int(text)]


def _month(text: str) -> int:
    named = (at for at, starts in enumerate(_MONTHS, 1) if text.startswith(tuple(starts.split())))
    return next(named, None) or int(text)


def age_on(born: date, tested: date) -> int:
    return tested.year - born.year - ((tested.month, tested.day) < (born.month, born.day))
