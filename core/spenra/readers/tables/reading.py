"""From a table to a recording."""

import re
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import chain
from pathlib import Path

import numpy as np

from spenra.errors import InputError
from spenra.readers import limits
from spenra.readers.names import distinct, find_channel, role
from spenra.readers.roles.listing import (
    BY_THE_USER,
    all_listed,
    assignment_for,
    by_name,
    by_the_user,
)
from spenra.readers.tables import cells, days
from spenra.readers.tables.arrays import Arrays, ArrayTable
from spenra.readers.tables.beat_rows import as_beats
from spenra.readers.tables.columns import Column
from spenra.readers.tables.delimited import Block, TextTable
from spenra.readers.tables.layout import Layout, split
from spenra.readers.tables.notes import codes_as_texts, notes_in
from spenra.readers.tables.plan import Plan, make_plan
from spenra.readers.tables.preambles import BIOPAC_TEXT, Hints, find_hints
from spenra.readers.tables.reshaping import reshaped
from spenra.readers.tables.sampled_rows import as_sampled, rough_rate
from spenra.readers.tables.spreadsheet import is_workbook, open_table
from spenra.readers.units import unit_in
from spenra.support.arrays import Floats
from spenra.support.progress import Progress
from spenra.values.channels import Assignment, Channel, ChannelRole
from spenra.values.recording import ReadOptions, Recording

_MOST_UNREADABLE = 0.2
_WHY_THE_DATA: dict[ChannelRole, str] = {
    "rr": "Its name or its values are those of RR intervals.",
    "beats": "Its values rise as the times of beats do.",
    "series": BY_THE_USER,
}


def first_rows(path: Path, sheet: str | None) -> dict[str, tuple[str, Floats]]:
    """The unit and the first values of every column. One of text has no values."""
    with open_table(path, sheet) as (text, _):
        table = reshaped(TextTable(text), None).table
        hints = find_hints(path, table.layout, "")
        with closing(table.blocks()) as blocks:
            head = _without_counts(next(blocks), hints)
    units = _units(table.layout, hints)
    heads = {c.name: c.head for c in _columns(table.layout, units, head, ())}
    names = _names_to_list(units, table.layout, head)
    return {name: (units[name], heads.get(name, np.empty(0))) for name in names}


def read_table(
    path: Path, options: ReadOptions, progress: Progress, *, needs_beats: bool = True
) -> Recording:
    """A table of pressure alone needs no beats, and may have a row at any times."""
    with open_table(path, options.sheet) as (text, sheets):
        stored = TextTable(text)
        shaped = reshaped(stored, options.channel)
        plain = shaped.format or ("Excel workbook" if is_workbook(path) else "Text table")
        hints = find_hints(path, shaped.table.layout, plain)
        recording = _read(shaped.table, hints, options, progress, needs_beats)
    left_out = () if shaped.table is stored else (*stored.layout.header, *shaped.kinds)
    listed = {entry.name for entry in recording.channel_list} | {""}
    units = {name: unit_in(name) for name in left_out if name not in listed}
    packed = (
        Channel(name=name, role="rr", why="It holds further intervals of a row.")
        for name in units
        if role(name) == "rr" and not shaped.kinds
    )
    entries = all_listed(units, by_name(packed), options.assignments)
    return replace(
        recording,
        channels=shaped.kinds or recording.channels,
        channel_list=(*recording.channel_list, *entries, *sheets),
        inferred=replace(recording.inferred, sheet=options.sheet if is_workbook(path) else None),
    )


def read_arrays(arrays: Arrays, options: ReadOptions, progress: Progress) -> Recording:
    table = ArrayTable(arrays, options)
    units = tuple(arrays.units.get(name, "") for name in table.layout.header)
    hints = Hints(arrays.format, table.layout.header, arrays.fs, units=units)
    recording = _read(table, hints, options, progress, needs_beats=True)
    return replace(
        recording,
        channels=tuple(arrays.columns),
        channel_list=(*recording.channel_list, *table.of_other_lengths),
    )


def _read(
    table: TextTable | ArrayTable,
    hints: Hints,
    asked: ReadOptions,
    progress: Progress,
    needs_beats: bool,
) -> Recording:
    units = _units(table.layout, hints)
    with closing(table.blocks()) as blocks:
        head = _without_counts(next(blocks), hints)
        columns = _columns(table.layout, units, head, asked.assignments)
        columns, options = _with_flags_resolved(columns, replace(asked, fs=asked.fs or hints.fs))
        plan = make_plan(columns, options)
        fs = rough_rate(plan, options) if plan.is_sampled else None
        coded = [column for column in columns if column.assignment and column.role == "label"]
        rows = _gather(chain([head], blocks), plan, coded, fs, progress)
    recording = Recording(
        hints.format,
        plan.kind,
        0.0,
        start_date=hints.start_date,
        start_time=hints.start_time,
        details=hints.details,
        files=(str(hints.sidecar),) if hints.sidecar else (),
        warnings=_drop_footer(rows),
    )
    if plan.kind == "series":
        series = rows.columns[plan.data[0].index]
        recording = replace(recording, series=series, duration_s=float(len(series)))
    else:
        if plan.is_sampled:
            recording, time_of = as_sampled(recording, rows, plan, table.layout, options, asked.fs)
        else:
            recording, time_of = as_beats(recording, rows, plan, options, hints, needs_beats)
        recording = _with_clock(
            recording, table, columns, hints, float(time_of(np.zeros(1, int))[0])
        )
        rows.texts |= {c.index: codes_as_texts(c.name, rows.columns[c.index]) for c in coded}
        events, entries = notes_in(rows, list(units), asked.assignments, time_of)
        recording = replace(
            recording, events=tuple(events), channel_list=(*recording.channel_list, *entries)
        )
    kind = recording.kind
    channel = recording.inferred.channel or plan.data[0].name
    return replace(
        recording,
        channels=tuple(column.name for column in columns),
        channel_list=_listed(recording, plan, table.layout, units, rows, asked.assignments),
        inferred=replace(recording.inferred, kind=kind, channel=channel, pressure=asked.pressure),
    )


def _units(layout: Layout, hints: Hints) -> dict[str, str]:
    """The unit of each column, by its name, in the table's order."""
    blanks = [""] * len(layout.types)
    names = distinct([*hints.names, *blanks][: len(blanks)], "Column")
    stated = zip(names, [*(hints.units or layout.units), *blanks], strict=False)
    return {name: unit or unit_in(name) for name, unit in stated}


def _columns(
    layout: Layout, units: dict[str, str], head: Block, assignments: Sequence[Assignment]
) -> list[Column]:
    names = list(units)
    return [
        Column(
            at,
            names[at],
            values[np.isfinite(values)],
            layout.types[at] == "c",
            units[names[at]],
            assignment_for(names[at], assignments),
        )
        for at, values in head.columns.items()
    ]


def _with_flags_resolved(
    columns: list[Column], options: ReadOptions
) -> tuple[list[Column], ReadOptions]:
    """Spell `--channel` and `--pressure` out. The latter gives its column a role."""
    filled = [column for column in columns if len(column.head)]
    names = [column.name for column in filled]
    if options.channel is not None:
        options = replace(options, channel=names[find_channel(names, options.channel)])
    if options.pressure is None or options.kind == "series":
        return columns, options
    asked = filled[find_channel(names, options.pressure)]
    given = Assignment(asked.name, "pressure", asked.assignment.scale if asked.assignment else None)
    columns = [replace(c, assignment=given) if c is asked else c for c in columns]
    return columns, replace(options, pressure=asked.name)


def _without_counts(head: Block, hints: Hints) -> Block:
    """BIOPAC may write each channel's count of samples as a first row."""
    first = np.array([values[0] for values in head.columns.values()])
    known = first[np.isfinite(first)]
    are_counts = len(known) and (known % 1 == 0).all() and known.max() >= len(head) - 1
    if hints.format != BIOPAC_TEXT or not are_counts:
        return head
    return Block({at: values[1:] for at, values in head.columns.items()})


def _gather(
    blocks: Iterable[Block], plan: Plan, coded: list[Column], fs: float | None, progress: Progress
) -> Block:
    """Join the blocks, keeping only the columns that are needed, and stopping at a limit."""
    sampled = {column.index for column in plan.values if plan.is_sampled}
    parts: dict[int, list[Floats]] = {c.index: [] for c in (*plan.values, *coded, plan.time) if c}
    rows, count = Block({}), 0
    for block in blocks:
        progress(f"Reading row {count + 1:,}", 0.0)
        for at, pieces in parts.items():
            pieces.append(
                block.columns[at].astype(np.float32 if at in sampled else float, copy=False)
            )
        for at, texts in block.texts.items():
            kept = rows.texts.setdefault(at, {})
            if len(kept) <= limits.MOST_BEATS:
                kept.update((row + count, text) for row, text in texts.items())
        for at, stamps in block.days.items():
            rows.days.setdefault(at, {}).update((row + count, text) for row, text in stamps.items())
        rows.remarks += [(row + count, text) for row, text in block.remarks]
        for row, text in block.unreadable.items():
            if any(np.isnan(block.columns[c.index][row]) for c in (*plan.data, plan.time) if c):
                rows.unreadable[row + count] = text
        count += len(block)
        if fs:
            limits.check_duration(count / fs)
        else:
            limits.check_beats(count, "values" if plan.kind == "series" else "beats")
    rows.columns = {at: np.concatenate(parts.pop(at)) for at in list(parts)}
    return rows


def _drop_footer(rows: Block) -> tuple[str, ...]:
    """Cut off closing lines of text, and report what is unreadable among the data."""
    end = len(rows)
    while end - 1 in rows.unreadable:
        end -= 1
        del rows.unreadable[end]
    rows.columns = {at: values[:end] for at, values in rows.columns.items()}
    if not rows.unreadable:
        return ()
    row, text = min(rows.unreadable.items())
    found = (
        f"{len(rows.unreadable):,} of {end:,} rows cannot be read as numbers; the first is data "
        f"row {row + 1:,}, with {text[:40]!r}."
    )
    if len(rows.unreadable) > _MOST_UNREADABLE * end:
        raise InputError(found)
    return (found,)


def _with_clock(
    recording: Recording,
    table: TextTable | ArrayTable,
    columns: list[Column],
    hints: Hints,
    first_row_s: float,
) -> Recording:
    """Take the start from the first row's time of day, unless that is only the time elapsed."""
    if hints.origin_s is not None and not recording.beats:
        recording = replace(recording, origin_s=hints.origin_s, origin_is_stated=True)
    clock = next((column for column in columns if column.is_clock), None)
    if clock is None or recording.start_time is not None:
        return recording
    stamp = "".join(split(table.first_line, table.layout.separator)[clock.index :][:1])
    if not cells.has_hours(stamp) or cells.clock(stamp) - first_row_s < 1:
        return recording
    day = days.sure_date(cells.date_of(stamp))
    start = datetime.min + timedelta(seconds=cells.clock(stamp) - first_row_s)
    return replace(recording, start_date=day, start_time=start.time())


def _listed(
    recording: Recording,
    plan: Plan,
    layout: Layout,
    units: dict[str, str],
    rows: Block,
    assignments: Sequence[Assignment],
) -> tuple[Channel, ...]:
    """An entry for each column, in the table's order."""
    chosen = by_name(recording.channel_list)
    planned: list[tuple[Column | None, ChannelRole, str]] = [
        (plan.time, "time", "Its values rise from row to row, as times do.")
    ]
    for own, why in _WHY_THE_DATA.items():
        planned += [(plan.data[0], own, why)] if own == plan.kind else []
    for column, own, why in planned:
        if column:
            why = by_the_user(column.assignment) if column.assignment else why
            chosen[column.name] = Channel(name=column.name, unit=column.unit, role=own, why=why)
    names = [*_names_to_list(units, layout, rows), *(name for name in chosen if name not in units)]
    return all_listed({name: units.get(name, "") for name in names}, chosen, assignments)


def _names_to_list(units: dict[str, str], layout: Layout, rows: Block) -> list[str]:
    """All but a nameless, empty column, as a separator at the end of each line makes."""
    return [
        name
        for at, name in enumerate(units)
        if layout.types[at] != "t" or rows.texts.get(at) or not re.fullmatch(r"Column \d+", name)
    ]
