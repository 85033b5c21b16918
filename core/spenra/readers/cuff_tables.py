"""Reads a small table of cuff readings, as people type it."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from spenra.errors import AmbiguousInputError, InputError
from spenra.readers import pulse_lists
from spenra.readers.event_times import event_times
from spenra.readers.names import seconds_in
from spenra.readers.roles.listing import all_listed, assignment_for, by_name
from spenra.readers.roles.pressure_rows import RowsOfValues, choose_rows, may_be_a_pressure
from spenra.readers.tables import cells
from spenra.readers.typed_tables import TypedTable
from spenra.readers.units import unit_in, without_unit
from spenra.support.arrays import Floats
from spenra.support.timecode import format_time
from spenra.values.channels import Assignment, Channel
from spenra.values.recording import Event, Recording

_LARGEST = 2**17  # bytes; a table of beats is longer, or is told by its times
_MOST_READINGS = 1000  # three days of a reading every five minutes
_QUICKEST_CUFF_S = 10.0  # from one reading to the next
_MOST_IN_MINUTES = 40  # rows; a longer table with steps of about 1 is one of beats or seconds
_TWO_NUMBERS = re.compile(r"\d ?[/x] ?[\d?-]")


def cuff_table(
    path: Path, recording: Recording, assignments: Sequence[Assignment]
) -> Recording | None:
    """The readings as pulses, and as notes where they need reading. None for any other table."""
    found = _table_and_times(path, recording)
    if found is None:
        return None
    table, times_s, doubt = found
    texts = {name: table.column(at) for at, name in enumerate(table.names)}
    when = table.names[table.time_column()]
    offered = [
        name
        for name in texts
        if name != when
        and may_be_a_pressure(name, unit_in(name), assignment_for(name, assignments))
    ]
    paired = [name for name in texts if name != when and _are_pairs(texts[name])]
    chosen = choose_rows([_numbers(n, texts[n]) for n in offered if n not in paired], assignments)
    if not chosen.mmhg and not paired:
        return None
    entries = by_name(chosen.entries)
    entries[when] = Channel(name=when, role="time", why="It holds the times of the readings.")
    pulses, notes = None, []
    if chosen.mmhg:
        order = np.argsort(times_s, kind="stable")
        systolic, diastolic, mean = (chosen.mmhg.get(role) for role in ("sbp", "dbp", "map"))
        assert systolic is not None
        lower, middle = (None if row is None else row[order] for row in (diastolic, mean))
        pulses = pulse_lists.from_rows(times_s[order], systolic[order], lower, middle, is_cuff=True)
        own = (texts[entry.name] for entry in chosen.entries if entry.role != "unused")
        written = [", ".join(row) if any(row) else "" for row in zip(*own, strict=True)]
        notes = _as_notes(times_s, written, systolic, diastolic, are_all=pulses is None)
    else:
        why = "It holds readings such as 120/80."
        entries[paired[0]] = Channel(name=paired[0], unit="mmHg", role="cuff", why=why)
        rows = zip(times_s.tolist(), texts[paired[0]], strict=True)
        notes = [Event(time_s, f"BP {text}") for time_s, text in rows if text]
    units = {name: unit_in(name) for name in texts if any(texts[name])}
    return Recording(
        "Cuff readings",
        "beats",
        recording.duration_s,
        pulses=pulses,
        events=tuple(notes),
        channel_list=all_listed(units, entries | _of_text(texts, entries), assignments),
        warnings=(*filter(None, [doubt]), *_about_times(times_s, recording)),
    )


def _table_and_times(path: Path, recording: Recording) -> tuple[TypedTable, Floats, str] | None:
    """The table, the time of each row, and any doubt; if its rows are as far apart as a cuff's."""
    try:
        table = TypedTable.read(path) if path.stat().st_size < _LARGEST else None
        if table is None or len(table.rows) > _MOST_READINGS:
            return None
        when = table.time_column()
    except InputError:
        return None
    stamps, heading = table.stamps(when), table.header[when]
    numbers = np.array([cells.number(cell, ",") for cell in stamps])
    is_few = len(stamps) <= _MOST_IN_MINUTES
    try:
        times_s, doubt = event_times(stamps, heading, recording)
    except InputError:
        if is_few:
            raise
        return None
    steps_s = np.diff(np.sort(times_s[np.isfinite(times_s)]))
    if not len(steps_s) or np.median(steps_s) > _QUICKEST_CUFF_S:
        return table, times_s, doubt
    if not is_few or seconds_in(heading) or np.isnan(numbers).any() or (2 * numbers % 1).any():
        return None
    if 60 * numbers.max() > recording.duration_s + 60:
        raise AmbiguousInputError(
            f"The times of {heading!r} are too close for seconds, and too late for minutes. Put "
            "their unit in the heading.",
            "pressure",
        )
    doubt = "The times name no unit, and were read as minutes, since no cuff is quicker."
    return table, 60 * numbers, doubt


def _are_pairs(texts: list[str]) -> bool:
    filled = [text for text in texts if text]
    are_pairs = (_TWO_NUMBERS.search(text) and text.count("/") < 2 for text in filled)
    return 2 * sum(map(bool, are_pairs)) > len(filled)


def _numbers(name: str, texts: list[str]) -> RowsOfValues:
    """A unit may stand in each cell, as in "121 mmHg"."""
    unit = unit_in(name) or next(filter(None, map(unit_in, texts)), "")
    bare = [re.sub(r"(?i)(?<=\d)mm ?hg", "", without_unit(text)).strip() for text in texts]
    decimal = cells.decimal_mark(bare)
    return RowsOfValues(name, unit, np.array([cells.number(text, decimal) for text in bare]))


def _as_notes(
    times_s: Floats,
    written: list[str],
    systolic: Floats,
    diastolic: Floats | None,
    *,
    are_all: bool,
) -> list[Event]:
    """The rows that gave no pulse, such as "<60", so that they are seen and warned of."""
    notes = []
    for row in np.flatnonzero(np.isfinite(times_s)).tolist():
        if np.isnan(systolic[row]) and written[row]:
            notes.append(Event(float(times_s[row]), f"BP unreadable ({written[row]})"))
        elif are_all and np.isfinite(systolic[row]):
            lower = (
                "-" if diastolic is None or np.isnan(diastolic[row]) else f"{diastolic[row]:.0f}"
            )
            notes.append(Event(float(times_s[row]), f"BP {systolic[row]:.0f}/{lower}"))
    return notes


def _of_text(texts: dict[str, list[str]], taken: dict[str, Channel]) -> dict[str, Channel]:
    """The entries of unused columns that hold words."""
    why = "It holds text. Notes are read from the table of events."
    return by_name(
        Channel(name=name, why=why, needs_warning=True)
        for name, own in texts.items()
        if name not in taken
        and len({text for text in own if re.match(r"[^\W\d]", text)}) > 0
        and len(set(own)) > 1
    )


def _about_times(times_s: Floats, recording: Recording) -> list[str]:
    known_s, remarks = times_s[np.isfinite(times_s)], []
    if untimed := len(times_s) - len(known_s):
        remarks.append(
            f"{untimed} of {len(times_s)} cuff readings have no time, and were left out."
        )
    if outside := int(np.sum((known_s < 0) | (known_s > recording.duration_s))):
        remarks.append(f"{outside} of {len(times_s)} cuff readings lie outside the recording.")
    moments_s, counts = np.unique(known_s, return_counts=True)
    if (counts > 1).any():
        moment = format_time(float(moments_s[counts.argmax()]))
        remarks.append(f"Several cuff readings have the time {moment}, and only the first counts.")
    return remarks
