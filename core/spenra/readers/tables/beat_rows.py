"""Builds a list of beats, with their pressures, from the columns that a plan names."""

import re
from dataclasses import replace

import numpy as np

from spenra.readers import beat_lists, pulse_lists
from spenra.readers.roles.pressure_rows import ChosenRows, RowsOfValues, choose_rows
from spenra.readers.tables import timing
from spenra.readers.tables.delimited import Block
from spenra.readers.tables.plan import Plan
from spenra.readers.tables.preambles import Hints
from spenra.readers.tables.timing import TimeOfRows
from spenra.support.arrays import Bools, Codes, Floats
from spenra.values.channels import Channel
from spenra.values.recording import BeatValues, ReadOptions, Recording, Unit

_LONGEST_LEAD_IN_S = 3600.0  # times that start later are dates or times of day
_UNIT_NAMES: dict[float, Unit] = {1.0: "s", 1e-3: "ms"}


def as_beats(
    recording: Recording,
    rows: Block,
    plan: Plan,
    options: ReadOptions,
    hints: Hints,
    needs_beats: bool,
) -> tuple[Recording, TimeOfRows]:
    """The recording, and a function from row numbers to times."""
    column, labels = plan.data[0], _labels(rows)
    pressures = _pressures(rows, plan)
    has_pressure = np.isfinite(pressures.mmhg["sbp"]) if pressures.mmhg else None
    if pressures.is_cuff:  # which says nothing of any one beat
        has_pressure = None
    remarks: list[str] = []
    beats_of_rows_s: Floats | None
    if plan.kind == "beats":
        unit = timing.beat_time_unit(column, options) if needs_beats else column.unit_s or 1.0
        times = timing.seconds(rows, column, 1.0 if column.is_clock else unit)
        origin = _origin(times, 0.0, column.is_clock and hints.starts_at_its_first_row)
        times = times - origin
        is_beat = _rows_of_beats(rows, plan, pressures)
        step_s = 1 / options.fs if options.fs else None
        found = beat_lists.from_times(times[is_beat], labels[is_beat], step_s)
        beats_of_rows_s = times
    else:
        values = timing.ungrouped(rows.columns[column.index])
        stamps, origin = None, 0.0
        if plan.time and (stamp_unit := timing.stamp_unit(plan.time, values, options)):
            stamps = timing.seconds(rows, plan.time, stamp_unit)
        unit, remarks = timing.interval_unit(column, values, stamps, options)
        rr = np.round(values * unit, 9)
        if plan.time and stamps is not None:
            is_of_day = plan.time.is_clock and hints.starts_at_its_first_row
            origin = _origin(stamps, float(np.nan_to_num(rr[0])), is_of_day)
            stamps = stamps - origin
        # Where our time 0 is set by the first stamp, it is the start of the first interval.
        found = beat_lists.from_intervals(
            rr, stamps, labels, from_zero=bool(origin), are_beats=has_pressure
        )
        origin += found.shift_s
        beats_of_rows_s = found.beats_of_rows_s
        times = np.nancumsum(rr) if stamps is None else stamps - found.shift_s
    assert beats_of_rows_s is not None
    held, entries = _calibrations(rows, plan)
    is_by_name = bool(re.search(r"(?i)pulse|\bibi\b", column.name))
    beats = replace(
        found.beats,
        step_s=1 / options.fs if options.fs else None,
        from_pulses=has_pressure is not None and (plan.kind == "beats" or is_by_name),
    )
    recording = replace(
        recording,
        beats=beats,
        pulses=pulse_lists.from_chosen(beats_of_rows_s, pressures, held),
        by_beat=tuple(
            BeatValues(c.name, beats_of_rows_s, rows.columns[c.index], c.unit)
            for c in plan.others
            if c.is_of_the_circulation
        ),
        duration_s=float(beats.times_s[-1]),
        origin_s=origin,
        inferred=replace(recording.inferred, unit=_UNIT_NAMES.get(unit), fs=options.fs),
        channel_list=(*pressures.entries, *entries),
        warnings=(*recording.warnings, *remarks, *found.warnings),
        unit_overruled=bool(remarks),
    )
    return recording, lambda row: np.fmax.accumulate(np.nan_to_num(times))[row]


def _pressures(rows: Block, plan: Plan) -> ChosenRows:
    columns = [RowsOfValues(c.name, c.unit, rows.columns[c.index]) for c in plan.others]
    return choose_rows(columns, [c.assignment for c in plan.others if c.assignment])


def _rows_of_beats(rows: Block, plan: Plan, pressures: ChosenRows) -> Bools:
    """Among pressures, a row in which all of them are blank is that of an event."""
    if not pressures.mmhg or pressures.is_cuff or plan.data[0].role == "beats":
        return np.ones(len(rows), bool)
    used = {entry.name for entry in pressures.entries if entry.role != "unused"}
    stored = [rows.columns[column.index] for column in plan.others if column.name in used]
    return np.asarray(np.isfinite(stored).any(axis=0))


def _calibrations(rows: Block, plan: Plan) -> tuple[Bools | None, list[Channel]]:
    flag = next((column for column in plan.others if column.flags_holds), None)
    if flag is None:
        return None, []
    return rows.columns[flag.index] > 0, [pulse_lists.calibration_entry(flag.name)]


def _origin(times_s: Floats, lead_s: float, is_of_day: bool) -> float:
    first = float(times_s[np.isfinite(times_s)][0])
    return first - lead_s if is_of_day or abs(first) > _LONGEST_LEAD_IN_S else 0.0


def _labels(rows: Block) -> Codes:
    """From a column of WFDB beat symbols, where there is one that is mostly N."""
    labels = np.zeros(len(rows), np.uint8)
    for texts in rows.texts.values():
        if beat_lists.are_beat_symbols(texts.values(), len(rows)):
            labels[:] = [beat_lists.label_of(texts.get(row, "")) for row in range(len(rows))]
    return labels
