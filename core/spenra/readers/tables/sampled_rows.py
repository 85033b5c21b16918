"""Builds sampled signals from the columns that a plan names."""

from dataclasses import replace

import numpy as np

from spenra.errors import AmbiguousInputError
from spenra.readers import limits
from spenra.readers.channels import narrowed
from spenra.readers.lazy_signals import spaced
from spenra.readers.names import voltage_unit
from spenra.readers.tables import appearance, timing
from spenra.readers.tables.delimited import Block
from spenra.readers.tables.layout import Layout
from spenra.readers.tables.plan import Plan
from spenra.readers.tables.preambles import BIOPAC_TEXT, LABCHART_TEXT, labchart_blocks
from spenra.readers.tables.timing import TimeOfRows
from spenra.support.arrays import Floats, Ints
from spenra.values.recording import ReadOptions, Recording, Signal

_SAME_RATE = 0.002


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


def as_sampled(
    recording: Recording,
    rows: Block,
    plan: Plan,
    layout: Layout,
    options: ReadOptions,
    asked_fs: float | None,
) -> tuple[Recording, TimeOfRows]:
    """`options.fs` may come from the file's own title, which its time column can refine."""
    fs = rough_rate(plan, options)
    limits.check_rate(fs)
    breaks = starts = np.zeros(1, np.int64)
    unit = timing.sample_time_unit(plan.time) if plan.time else None
    if recording.format == LABCHART_TEXT:
        breaks, starts = _block_starts(labchart_blocks(rows.remarks, layout), fs)
        if plan.time and not plan.time.is_clock:  # a selection may start anywhere in its block
            recording = replace(recording, origin_s=float(plan.time.head[0]))
    elif plan.time and unit and len(plan.time.head) > 1 and recording.format != BIOPAC_TEXT:
        times = timing.seconds(rows, plan.time, unit)
        measured, *grid = timing.sampling_grid(times)
        if options.fs is None or abs(measured / fs - 1) < 0.01:
            fs, (breaks, starts) = asked_fs or measured, grid
            recording = replace(recording, origin_s=float(plan.time.head[0] * unit))
        if abs(measured / fs - 1) > _SAME_RATE:
            disagreement = f"The time column implies {measured:.4g} Hz, but {fs:g} Hz was used."
            recording = replace(recording, warnings=(*recording.warnings, disagreement))

    signals = tuple(
        Signal(
            column.name,
            fs,
            spaced(rows.columns[column.index], breaks, starts),
            voltage_unit(column.name) or column.unit,
        )
        for column in plan.values
    )
    recording = replace(recording, leads=signals, duration_s=signals[0].duration_s)
    leads = [column.name for column in plan.data if plan.kind == "ecg"]
    if options.kind == "pressure" and len(plan.data) == 1:
        options = replace(options, channel=plan.data[0].name)
    recording = narrowed(recording, replace(options, fs=None), leads)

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
