"""Reads a table of times and labels, and finds the one that belongs to a recording."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from spenra.errors import InputError
from spenra.readers.names import in_samples, role, seconds_in
from spenra.readers.tables import cells
from spenra.readers.tables.layout import SPACES, Layout, find_layout, is_comment, split
from spenra.readers.tables.spreadsheet import open_table
from spenra.support.arrays import Floats
from spenra.values.recording import Event, Recording

_MOST_CHARACTERS = 2**23
_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx")
_DAY_S = 86400.0
_EARLIEST_S = -3600.0  # a note may come before the recorder was started


def events_beside(path: Path) -> Path | None:
    """`NAME_events.csv` beside `NAME.csv`, `NAME_rr.csv` and the like, in any letter case."""
    stem = Path(path.name.casefold().removesuffix(".gz")).stem
    stems = stem, re.sub(r"_(rr|rri|ibi|ecg|beats|(recording-[^_]+_)?physio)$", "", stem)
    try:
        siblings = {other.name.casefold(): other for other in path.parent.iterdir()}
    except OSError:
        return None
    names = (f"{stem}_events{ending}" for stem in stems for ending in _ENDINGS)
    return next((siblings[name] for name in names if name in siblings), None)


def read_events(path: Path, recording: Recording) -> tuple[list[Event], list[str]]:
    """The events on the recording's time scale, and any warnings."""
    with open_table(path) as text:
        content = text.read(_MOST_CHARACTERS)
    if len(content) == _MOST_CHARACTERS:
        raise InputError("The file is too long to be a table of events.")
    lines = re.sub(r"[\0-\x08\x0e-\x1f\ufeff]", "", content).split("\n")
    if not re.search(r"\d", content):
        return [], [f"{path.name} holds no events."]
    layout = find_layout([line[:2000] for line in lines[:2000]])
    body = [line for line in lines[layout.first_row :] if not is_comment(line)]
    rows = [row for line in body if any(row := split(line, layout.separator))]
    when, what = _columns(layout, rows)
    timed = [row for row in rows if len(row) > when and cells.is_value(row[when])]
    warnings = []
    if len(timed) < len(rows):
        first = " ".join(next(row for row in rows if row not in timed))[:60]
        warnings.append(
            f"{len(rows) - len(timed)} rows of {path.name} have no time, first {first!r}."
        )
    times = _times([row[when] for row in timed], layout.header[when], recording, warnings)
    # A label in the last column may itself hold the separator.
    rest = None if what == len(layout.types) - 1 or layout.separator == SPACES else what + 1
    joiner = " " if layout.separator == SPACES else ", "
    labels = [" ".join(joiner.join(filter(None, row[what:rest])).split()) for row in timed]
    ends = _ends(layout, timed, times, recording)
    noted = zip(times.tolist(), labels, ends.tolist(), strict=True)
    return [event for entry in noted for event in lasting(*entry)], warnings


def lasting(time_s: float, label: str, end_s: float) -> list[Event]:
    """An event, and a second one for its end if it has one."""
    return [Event(time_s, label), *([Event(end_s, f"End of {label}")] if end_s > time_s else [])]


def _ends(layout: Layout, rows: list[list[str]], times: Floats, recording: Recording) -> Floats:
    for at, name in enumerate(layout.header):
        given = ["".join(row[at : at + 1]) for row in rows]
        if re.match(r"(?i)(end|stop|finish|to\b|until)", name):
            return _times(given, name, recording, [])
        if re.match(r"(?i)(duration|length)", name):
            return times + _times(
                given, name, replace(recording, origin_s=0.0, start_time=None), []
            )
    return times


def _columns(layout: Layout, rows: list[list[str]]) -> tuple[int, int]:
    def distinct(at: int) -> int:
        return len({row[at] for row in rows if len(row) > at and row[at]})

    def promise(at: int) -> tuple[bool, ...]:
        name = layout.header[at]
        timely = role(name) == "time" or name.casefold().startswith(("start", "begin", "from"))
        timely &= not name.casefold().startswith(("end", "stop"))
        numbers = [cells.number(row[at], ".") for row in rows[:9] if len(row) > at]
        numbering = len(rows) > 1 and set(np.diff(numbers).tolist()) <= {0, 1}
        return timely, layout.types[at] == "c", seconds_in(name) is not None, not numbering

    texts = [at for at, kind in enumerate(layout.types) if kind == "t" and distinct(at)]
    if not texts:
        raise InputError("A table of events needs a column of times and a column of labels.")
    when = max((at for at, kind in enumerate(layout.types) if kind != "t"), key=promise)
    if layout.separator == SPACES:
        return when, texts[0]
    return when, max(texts, key=lambda at: (role(layout.header[at]) == "label", distinct(at)))


def _times(given: list[str], name: str, recording: Recording, warnings: list[str]) -> Floats:
    decimal, unit = cells.decimal_mark(given), seconds_in(name) or 1.0
    if in_samples(name):
        fs = recording.leads[0].fs if recording.leads else recording.inferred.fs
        if not fs:
            raise InputError("The events are in samples, and the sampling rate is not known.")
        unit = 1 / fs

    def inside(times: Floats) -> int:
        return int(np.sum((times >= -60) & (times <= recording.duration_s)))

    # Numbers are on the scale of the recording's own time column, or else count from its start.
    numbers = np.array([cells.number(cell, decimal) * unit for cell in given])
    numbers = max(numbers - recording.origin_s, numbers, key=inside)
    clocks = np.array([cells.clock(cell) for cell in given])
    if np.isnan(clocks).all():
        return numbers
    with_hours = any(map(cells.has_hours, given))
    chosen = clocks
    if start := recording.start_time:
        start_s = cells.clock(start.isoformat())
        by_day = (
            (clocks if with_hours else clocks * 60) - start_s - _EARLIEST_S
        ) % _DAY_S + _EARLIEST_S
        if inside(by_day) > inside(clocks):
            chosen = by_day
        elif inside(by_day) == inside(clocks) > 0 and start_s and len(given) > 1:
            warnings.append(
                "The event times fit both as time elapsed and as time of day, and were read as "
                "time elapsed. Check the segments, or give the times in seconds."
            )
    elif with_hours and not inside(clocks):
        raise InputError(
            "The events are times of day, but the recording does not say when it began. "
            "Give them as time elapsed."
        )
    return np.where(np.isnan(clocks), numbers, chosen)
