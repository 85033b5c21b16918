"""The days that a column of dated times runs through."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from itertools import pairwise

import numpy as np

from spenra.errors import InputError
from spenra.readers.tables import cells
from spenra.support.arrays import Floats
from spenra.support.timecode import DAY_S

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ORDERS = ("ymd", "dmy", "mdy")


def readings(texts: Sequence[str]) -> list[list[date]]:
    """Every way to read these dates in one order of day, month and year; the briefest run first."""
    found: list[list[date]] = []
    for order in _ORDERS:
        with suppress(ValueError):
            days = [_day(text, order) for text in texts]
            found += [days] if days not in found else []
    if not found:
        raise InputError(f"The dates, from {texts[0]!r} on, are not all dates of one kind.")
    return sorted(found, key=lambda days: sum(abs((b - a).days) for a, b in pairwise(days)))


def _day(text: str, order: str) -> date:
    if name := re.search(r"[A-Za-z]{3}", text):
        day, year_text = re.findall(r"\d+", text)
        text, order = f"{day}/{_MONTHS.index(name[0].lower()) + 1}/{year_text}", "dmy"
    parts = dict(zip(order, re.split(r"[-./]", text), strict=True))
    if len(parts["d"]) > 2 or len(parts["m"]) > 2 or (order == "ymd" and len(parts["y"]) < 4):
        raise ValueError(text)
    if order == "mdy" and "." in text:  # nobody writes the month first with dots
        raise ValueError(text)
    year = int(parts["y"])
    return date(year + 2000 if year < 100 else year, int(parts["m"]), int(parts["d"]))


def with_days(clocks_s: Floats, changes: dict[int, str]) -> Floats:
    """Seconds since the first row's midnight. `changes` has a stamp for each new day or zone."""
    rows = [row for row in sorted(changes) if cells.date_of(changes[row])]
    stamps = [changes[row] for row in rows]
    days = readings([cells.date_of(stamp) for stamp in stamps])[0]
    shifts_s = [
        (day - days[0]).days * DAY_S - cells.zone_s(stamp) + cells.zone_s(stamps[0])
        for day, stamp in zip(days, stamps, strict=True)
    ]
    return clocks_s + np.repeat(shifts_s, np.diff([0, *rows[1:], len(clocks_s)]))


def sure_date(text: str) -> date | None:
    """Only where it can be read in one way."""
    with suppress(InputError):
        if len(found := readings([text])) == 1:
            return found[0][0]
    return None
