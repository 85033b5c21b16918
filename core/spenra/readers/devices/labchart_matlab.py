"""LabChart's two exports for MATLAB."""

import re
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from spenra.errors import InputError
from spenra.readers import limits
from spenra.readers.devices.matlab_values import singles, texts_in
from spenra.readers.lazy_signals import delayed, spaced
from spenra.readers.names import distinct
from spenra.readers.tables import timing
from spenra.support.timecode import DAY_S
from spenra.values.channels import Channel
from spenra.values.recording import Event, Recording, Signal

_DAYS_BEFORE_YEAR_1 = 367  # MATLAB counts from the year 0
_LEAST_BREAK_S = 1.0


def is_labchart(variables: dict[str, Any]) -> bool:
    return {"data", "datastart", "dataend", "titles"} <= set(variables)


def is_simple_labchart(variables: dict[str, Any]) -> bool:
    return {"data_block1", "ticktimes_block1"} <= set(variables)


def read_simple_labchart(variables: dict[str, Any]) -> Recording:
    """Each block is a matrix with a row for each channel. Nothing says when a later one began."""
    count = sum(bool(re.fullmatch(r"data_block\d+", name)) for name in variables)
    blocks = [np.atleast_2d(variables[f"data_block{number}"]) for number in range(1, count + 1)]
    ticks_s = [
        np.ravel(variables[f"ticktimes_block{n}"]).astype(float) for n in range(1, count + 1)
    ]
    rates = [timing.sampling_grid(own_s)[0] for own_s in ticks_s]
    if np.ptp(rates) > 1e-6 * rates[0] or len({len(block) for block in blocks}) > 1:
        raise InputError("The LabChart blocks differ in rate or channels. Export them apart.")
    fs, blank = rates[0], [""] * len(blocks[0])
    titles = texts_in(variables.get("titles_block1", variables.get("titles", blank)))
    units = [*texts_in(variables.get("units_block1", ())), *blank]
    breaks = np.r_[0, np.cumsum([block.shape[1] for block in blocks])[:-1]].astype(np.int64)
    starts = breaks + round(_LEAST_BREAK_S * fs) * np.arange(count)
    rows = zip(distinct(titles), singles(np.hstack(blocks)), units, strict=False)
    leads = tuple(Signal(name, fs, spaced(row, breaks, starts), unit) for name, row, unit in rows)
    events = []
    for number in range(1, count + 1):
        ticks = np.ravel(variables.get(f"comtick_block{number}", ())).tolist()
        labels = texts_in(variables.get(f"comtext_block{number}", ()))
        noted = zip(ticks, labels, strict=False)
        events += [Event(float(starts[number - 1] + tick - 1) / fs, text) for tick, text in noted]
    unknown = "The export does not say when each block began. They were put a second apart."
    return Recording(
        "LabChart MATLAB",
        "ecg",
        leads[0].duration_s,
        leads=leads,
        events=tuple(events),
        warnings=(unknown,) if count > 1 else (),
    )


def read_labchart(variables: dict[str, Any]) -> Recording:
    """All channels and blocks lie in one vector. A channel that is off has a start of -1."""
    names = distinct(texts_in(variables["titles"]))
    firsts, lasts, rates, unit_numbers = (
        np.reshape(variables[key], (len(names), -1))
        for key in ("datastart", "dataend", "samplerate", "unittextmap")
    )
    counts = np.where(firsts > 0, lasts - firsts + 1, 0).astype(np.int64)
    days = np.atleast_1d(variables["blocktimes"])
    starts_s = [0.0]
    for block, length_s in enumerate(
        (counts / np.where(rates > 0, rates, np.inf)).max(axis=0)[:-1]
    ):
        stated_s = float(days[block + 1] - days[0]) * DAY_S
        starts_s.append(max(stated_s, starts_s[-1] + length_s + _LEAST_BREAK_S))
    limits.check_duration(starts_s[-1])

    gains, zeros, early = (
        np.reshape(variables.get(key, np.full(firsts.shape, usual)), firsts.shape)
        for key, usual in (("scaleunits", 1.0), ("scaleoffset", 0.0), ("firstsampleoffset", 0.0))
    )
    leads, unused, units = [], [], texts_in(variables.get("unittext", ""))
    for at, name in enumerate(names):
        on = np.flatnonzero(counts[at])
        if not len(on):
            unused.append(Channel(name=name, why="It was switched off, and holds no samples."))
            continue
        if np.ptp(rates[at, on]):
            raise InputError("The LabChart blocks differ in rate. Export them apart.")
        fs = float(rates[at, on[0]])
        parts = [variables["data"][int(firsts[at, b]) - 1 : int(lasts[at, b])] for b in on]
        parts = [(part + zeros[at, b]) * gains[at, b] for part, b in zip(parts, on, strict=True)]
        breaks = np.r_[0, 0, np.cumsum(counts[at, on])[:-1]]
        starts = np.r_[0, np.round(np.array(starts_s)[on] * fs)].astype(np.int64)
        number = int(unit_numbers[at, on[0]])  # from 1, and -1 for none
        unit = units[number - 1] if 0 < number <= len(units) else ""
        lead = Signal(name, fs, spaced(singles(np.concatenate(parts)), breaks, starts), unit)
        leads.append(delayed(lead, -float(np.nan_to_num(early[at, on[0]])) / fs))
    if not leads:
        raise InputError("The LabChart export holds no samples.")

    ticks, texts = np.atleast_1d(variables["tickrate"]), texts_in(variables.get("comtext", ()))
    comments = np.reshape(variables.get("com", ()), (-1, 5)).astype(np.int64).tolist()
    start = datetime.min + timedelta(float(days[0]) - _DAYS_BEFORE_YEAR_1)
    return Recording(
        "LabChart MATLAB",
        "ecg",
        max(lead.duration_s for lead in leads),
        leads=tuple(leads),
        events=tuple(
            Event(starts_s[block - 1] + tick / float(ticks[block - 1]), texts[text - 1])
            for _, block, tick, _, text in comments
        ),
        channel_list=tuple(unused),
        start_date=start.date(),
        start_time=start.time(),
    )
