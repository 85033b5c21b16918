"""Builds an ECG or a list of beats from the columns that a plan names.

Each builder also returns a function from row numbers to times.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from spenra.errors import AmbiguousInputError
from spenra.readers import beat_lists, limits, pulse_lists
from spenra.readers.lazy_signals import spaced
from spenra.readers.names import voltage_unit
from spenra.readers.tables import appearance, days, timing
from spenra.readers.tables.delimited import Block
from spenra.readers.tables.layout import Layout
from spenra.readers.tables.plan import Column, Plan
from spenra.readers.tables.preambles import LABCHART_TEXT, labchart_blocks
from spenra.support.arrays import Codes, Floats, Ints
from spenra.values.recording import ReadOptions, Recording, Signal, Unit

Built = tuple[Recording, Callable[[Ints], Floats]]

_LONGEST_LEAD_IN_S = 3600.0  # times that start later are dates or times of day
_SAME_RATE = 0.002
_UNIT_NAMES: dict[float, Unit] = {1.0: "s", 1e-3: "ms"}


def rough_rate(plan: Plan, options: ReadOptions) -> float:
    """The sampling rate, as far as the first rows show it."""
    if options.fs:
        return options.fs
    if plan.time and (unit := timing.sample_time_unit(plan.time)):
        step = appearance.usual_step(plan.time.head) * unit
        if step > 0:
            return 1 / step
    what = "an ECG" if plan.kind == "ecg" else "a pressure waveform"
    raise AmbiguousInputError(
        f"{plan.data[0].name!r} seems to be {what}, but the file does not give its sampling rate.",
        "fs",
    )


def as_ecg(
    recording: Recording,
    rows: Block,
    plan: Plan,
    layout: Layout,
    options: ReadOptions,
    asked_fs: float | None,
) -> Built:
    """`options.fs` may come from the file's own title, which its time column can refine."""
    fs = rough_rate(plan, options)
    limits.check_rate(fs)
    breaks = starts = np.zeros(1, np.int64)
    unit = timing.sample_time_unit(plan.time) if plan.time else None
    if recording.format == LABCHART_TEXT:
        breaks, starts = _block_starts(labchart_blocks(rows.remarks, layout), fs)
        if plan.time and not plan.time.is_clock:  # a selection may start anywhere in its block
            recording = replace(recording, origin_s=float(plan.time.head[0]))
    elif plan.time and unit and len(plan.time.head) > 1:
        times = _seconds(rows, plan.time, unit)
        measured, *grid = timing.sampling_grid(times)
        if options.fs is None or abs(measured / fs - 1) < 0.01:
            fs, (breaks, starts) = asked_fs or measured, grid
            recording = replace(recording, origin_s=float(plan.time.head[0] * unit))
        if abs(measured / fs - 1) > _SAME_RATE:
            disagreement = f"The time column implies {measured:.4g} Hz, but {fs:g} Hz was used."
            recording = replace(recording, warnings=(*recording.warnings, disagreement))

    def signal(column: Column, unit: str) -> Signal:
        return Signal(column.name, fs, spaced(rows.columns[column.index], breaks, starts), unit)

    leads = tuple(signal(column, voltage_unit(column.name)) for column in plan.data)
    wave = None
    if plan.pressure:
        wave = signal(plan.pressure, "kPa" if "kpa" in plan.pressure.name.lower() else "mmHg")
    waves = (*filter(None, [wave]), *(signal(column, "") for column in plan.pulse_waves))
    recording = replace(recording, pressure_wave=wave, duration_s=leads[0].duration_s)
    if plan.kind == "ecg":
        recording = replace(recording, leads=leads, pulse_waves=waves)
    else:
        recording = replace(recording, inferred=replace(recording.inferred, fs=fs))

    def time_of(row: Ints) -> Floats:
        return (row + (starts - breaks)[np.searchsorted(breaks, row, side="right") - 1]) / fs

    return recording, time_of


def _block_starts(blocks: dict[int, float], fs: float) -> tuple[Ints, Ints]:
    """At their stated times, and at least a second apart so that no interval joins them."""
    breaks, starts = [0], [0]
    for row, seconds in blocks.items():
        limits.check_duration(seconds)
        starts.append(max(round(seconds * fs), starts[-1] + row - breaks[-1] + round(fs)))
        breaks.append(row)
    return np.array(breaks), np.array(starts)


def as_beats(recording: Recording, rows: Block, plan: Plan, options: ReadOptions) -> Built:
    column, labels = plan.data[0], _labels(rows)
    remarks: list[str] = []
    beats_of_rows_s: Floats | None
    if plan.kind == "beats":
        unit = timing.beat_time_unit(column, options)
        times = _seconds(rows, column, unit)
        origin = _origin(times, 0.0)
        times = times - origin
        # Among pressures, a row that has none is that of an event.
        is_beat = (
            np.isfinite(rows.columns[plan.per_beat[0].index])
            if plan.per_beat and plan.per_beat[0]
            else np.ones(len(times), bool)
        )
        step_s = 1 / options.fs if options.fs else None
        found = beat_lists.from_times(times[is_beat], labels[is_beat], step_s)
        beats_of_rows_s = times
    else:
        values = timing.ungrouped(rows.columns[column.index])
        stamps, origin = None, 0.0
        if plan.time and (stamp_unit := timing.stamp_unit(plan.time, values, options)):
            stamps = _seconds(rows, plan.time, stamp_unit)
        unit, remarks = timing.interval_unit(column, values, stamps, options)
        rr = np.round(values * unit, 9)
        if stamps is not None:
            origin = _origin(stamps, float(np.nan_to_num(rr[0])))
            stamps = stamps - origin
        # Where our time 0 is set by the first stamp, it is the start of the first interval.
        found = beat_lists.from_intervals(rr, stamps, labels, from_zero=bool(origin))
        origin += found.shift_s
        beats_of_rows_s = found.beats_of_rows_s
        times = np.nancumsum(rr) if stamps is None else stamps - found.shift_s
    recording = replace(
        recording,
        beats=replace(found.beats, step_s=1 / options.fs if options.fs else None),
        duration_s=float(found.beats.times_s[-1]),
        origin_s=origin,
        inferred=replace(recording.inferred, unit=_UNIT_NAMES.get(unit), fs=options.fs),
        warnings=(*recording.warnings, *remarks, *found.warnings),
        unit_overruled=bool(remarks),
    )
    if plan.per_beat:
        pressures = (rows.columns[column.index] if column else None for column in plan.per_beat)
        systolic, diastolic, mean = pressures
        assert systolic is not None and beats_of_rows_s is not None
        recording = replace(
            recording, pulses=pulse_lists.from_rows(beats_of_rows_s, systolic, diastolic, mean)
        )
    return recording, lambda row: np.fmax.accumulate(np.nan_to_num(times))[row]


def _seconds(rows: Block, column: Column, unit: float) -> Floats:
    values = rows.columns[column.index]
    if rows.days.get(column.index):
        values = days.with_days(
            values, rows.days[column.index]
        )  # some loggers never change the day
    if column.is_clock:
        return timing.unwrapped(values)
    return values if unit == 1 else values * unit


def _origin(times_s: Floats, lead_s: float) -> float:
    first = float(times_s[np.isfinite(times_s)][0])
    return first - lead_s if abs(first) > _LONGEST_LEAD_IN_S else 0.0


def _labels(rows: Block) -> Codes:
    """From a column of WFDB beat symbols, where there is one that is mostly N."""
    labels = np.zeros(len(rows), np.uint8)
    for texts in rows.texts.values():
        if sum(text in beat_lists.NORMAL_SYMBOLS for text in texts.values()) > 0.5 * len(rows):
            labels[:] = [beat_lists.label_of(texts.get(row, "")) for row in range(len(rows))]
    return labels
