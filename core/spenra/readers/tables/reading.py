"""From a table to a recording."""

import re
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import chain
from pathlib import Path

import numpy as np

from spenra.errors import InputError
from spenra.readers import limits
from spenra.readers.names import distinct, role
from spenra.readers.tables import cells, days
from spenra.readers.tables.arrays import Arrays, ArrayTable
from spenra.readers.tables.delimited import Block, TextTable
from spenra.readers.tables.ecg_or_beats import as_beats, as_ecg, rough_rate
from spenra.readers.tables.layout import Layout, split
from spenra.readers.tables.plan import Column, Plan, make_plan
from spenra.readers.tables.preambles import Hints, find_hints
from spenra.readers.tables.reshaping import reshaped
from spenra.readers.tables.spreadsheet import is_workbook, open_table
from spenra.support.arrays import Floats, Ints
from spenra.support.progress import Progress
from spenra.values.recording import Event, ReadOptions, Recording

_MOST_UNREADABLE = 0.2
_COMMENT_MARK = re.compile(r"^#[*\d]*| #(?:\*|\d+ (?=\D))")  # LabChart's, for all channels or one


def first_rows(path: Path) -> dict[str, Floats]:
    with open_table(path) as (text, _):
        table = reshaped(TextTable(text), None).table
        with closing(table.blocks()) as blocks:
            columns = _columns(table.layout, find_hints(path, table.layout, ""), next(blocks))
    return {column.name: column.head for column in columns}


def read_table(path: Path, options: ReadOptions, progress: Progress) -> Recording:
    with open_table(path) as (text, remarks):
        shaped = reshaped(TextTable(text), options.channel)
        plain = shaped.format or ("Excel workbook" if is_workbook(path) else "Text table")
        hints = find_hints(path, shaped.table.layout, plain)
        recording = _read(shaped.table, hints, options, progress)
    return replace(
        recording,
        channels=shaped.kinds or recording.channels,
        warnings=(*remarks, *recording.warnings),
    )


def read_arrays(arrays: Arrays, options: ReadOptions, progress: Progress) -> Recording:
    table = ArrayTable(arrays, options.channel)
    hints = Hints(arrays.format, table.layout.header, arrays.fs)
    return replace(_read(table, hints, options, progress), channels=tuple(arrays.columns))


def _read(
    table: TextTable | ArrayTable, hints: Hints, options: ReadOptions, progress: Progress
) -> Recording:
    asked_fs, options = options.fs, replace(options, fs=options.fs or hints.fs)
    with closing(table.blocks()) as blocks:
        head = next(blocks)
        columns = _columns(table.layout, hints, head)
        plan = make_plan(columns, options)
        fs = rough_rate(plan, options) if plan.sampled else None
        rows = _gather(chain([head], blocks), plan, fs, progress)
    recording = Recording(
        hints.format,
        plan.kind,
        0.0,
        start_date=hints.start_date,
        start_time=hints.start_time,
        inferred=ReadOptions(plan.kind, plan.data[0].name, pressure=options.pressure),
        details=hints.details,
        channels=tuple(column.name for column in columns),
        files=(str(hints.sidecar),) if hints.sidecar else (),
        warnings=_drop_footer(rows),
    )
    if plan.kind == "series":
        series = rows.columns[plan.data[0].index]
        return replace(recording, series=series, duration_s=float(len(series)))
    if plan.sampled:
        recording, time_of = as_ecg(recording, rows, plan, table.layout, options, asked_fs)
        if hints.origin_s is not None:
            recording = replace(recording, origin_s=hints.origin_s)
    else:
        recording, time_of = as_beats(recording, rows, plan, options)
    clock = next((column for column in columns if column.is_clock), None)
    if clock and recording.start_time is None:
        stamp = split(table.first_line, table.layout.separator)[clock.index :][:1]
        recording = _with_start(recording, "".join(stamp), float(time_of(np.zeros(1, int))[0]))
    if recording.beats and _is_timed_by_pulse(plan):
        recording = replace(recording, beats=replace(recording.beats, from_pulses=True))
    return replace(recording, events=_events(rows, hints.names, time_of))


def _is_timed_by_pulse(plan: Plan) -> bool:
    by_name = bool(re.search(r"(?i)pulse|\bibi\b", plan.data[0].name))
    return bool(plan.per_beat) and (plan.kind == "beats" or by_name)


def _columns(layout: Layout, hints: Hints, head: Block) -> list[Column]:
    names = distinct([*hints.names, *[""] * len(layout.types)][: len(layout.types)], "Column")
    return [
        Column(at, names[at], values[np.isfinite(values)], layout.types[at] == "c")
        for at, values in head.columns.items()
    ]


def _gather(blocks: Iterable[Block], plan: Plan, fs: float | None, progress: Progress) -> Block:
    """Join the blocks, keeping only the columns of the plan, and stopping at a limit."""
    sampled = {column.index for column in plan.sampled}
    parts: dict[int, list[Floats]] = {c.index: [] for c in plan.columns}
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


def _with_start(recording: Recording, stamp: str, stamp_at_s: float) -> Recording:
    """Take the start from the first row's time of day, unless that is only the time elapsed."""
    if not cells.has_hours(stamp) or cells.clock(stamp) - stamp_at_s < 1:
        return recording
    day = days.sure_date(cells.date_of(stamp))
    start = datetime.min + timedelta(seconds=cells.clock(stamp) - stamp_at_s)
    return replace(recording, start_date=day, start_time=start.time())


def _events(
    rows: Block, names: tuple[str, ...], time_of: Callable[[Ints], Floats]
) -> tuple[Event, ...]:
    """Comments that trail a row, and each change in a column of labels."""
    events = []
    for at, texts in rows.texts.items():
        labelled = at < len(names) and role(names[at]) == "label"
        marks = {
            row: text
            for row, text in texts.items()
            if (text.startswith("#") or (labelled and len(text) > 1))
            and text != texts.get(row - 1)
            and text.lower() not in cells.MISSING
            and row < len(rows)
        }
        times = time_of(np.array(list(marks), np.int64)).tolist()
        for time_s, text in zip(times, marks.values(), strict=True):
            labels = _COMMENT_MARK.split(text) if text.startswith("#") else [text]
            events += [Event(time_s, label.strip()) for label in labels if label.strip()]
    return tuple(events)
