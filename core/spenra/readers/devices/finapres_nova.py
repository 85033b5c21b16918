"""Finapres NOVA exports: a file for each signal, or one table of many. Any file opens the set."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from spenra.errors import InputError
from spenra.readers import beat_lists, pulse_lists
from spenra.readers.devices.nova_files import set_of
from spenra.readers.lazy_signals import spaced
from spenra.readers.names import CALIBRATION_FLAG, PRESSURE_ROLES, find_channel, role, says
from spenra.readers.roles.listing import (
    all_listed,
    assignment_for,
    by_name,
    is_of_the_circulation,
    is_set_aside,
)
from spenra.readers.roles.pressure_rows import RowsOfValues, choose_rows
from spenra.readers.tables import timing
from spenra.readers.tables.layout import split
from spenra.readers.text import open_text
from spenra.readers.units import unit_in, without_unit
from spenra.support.arrays import Floats
from spenra.values.channels import Assignment, Channel
from spenra.values.pulses import Pulses
from spenra.values.recording import BeatValues, Details, Event, ReadOptions, Recording, Signal
from spenra.values.spans import nearest_of

_SAME_BEAT_S = 0.2
_SLOWEST_WAVE_S = 0.07  # from one sample to the next
_MOST_TITLE_LINES = 40
_OF_NOTES = ("marker", "markers", "label", "region")


@dataclass(frozen=True, eq=False)
class _Column:
    unit: str
    times_s: Floats  # of the rows in which it has a value
    values: Floats

    @property
    def is_sampled(self) -> bool:
        return len(self.times_s) > 1 and float(np.median(np.diff(self.times_s))) < _SLOWEST_WAVE_S


@dataclass
class _Export:
    """What the files of a set hold. Where two have the same signal, the first has it."""

    units: dict[str, str] = field(default_factory=dict)  # of every column, read or not
    columns: dict[str, _Column] = field(default_factory=dict)
    notes: dict[str, list[Event]] = field(default_factory=dict)
    patient: dict[str, str] = field(default_factory=dict)


def read_nova(path: Path, options: ReadOptions) -> Recording:
    files, export = list(dict.fromkeys((path, *set_of(path).values()))), _Export()
    for file in files:
        _add_file(export, file, options)
    assignments, obeyed = _assignments(export, options)
    leads = tuple(_signal(name, own) for name, own in export.columns.items() if own.is_sampled)
    by_beat = {name: own for name, own in export.columns.items() if not own.is_sampled}
    pulses, entries = _pulses(by_beat, assignments)
    found = _beats(by_beat, pulses, assignments, entries)
    if found is None and not leads:
        raise InputError("The NOVA export has no file of pressure, intervals or ECG beside it.")
    entries += [Channel(name=name, role="events", why="It holds markers.") for name in export.notes]
    entries.append(Channel(name="Time", unit="s", role="time", why="The set shares this clock."))
    sampled = {lead.name for lead in leads}
    units = {"Time": "s"} | {n: unit for n, unit in export.units.items() if n not in sampled}
    events = tuple(event for own in export.notes.values() for event in own)
    ends_s = [lead.duration_s for lead in leads] + [found.beats.times_s[-1] if found else 0.0]
    start = _start(export.patient)
    return Recording(
        "Finapres NOVA",
        "ecg" if any(role(lead.name) == "ecg" for lead in leads) else "rr",
        float(max(ends_s)),
        leads=leads,
        beats=replace(found.beats, from_pulses=True) if found else None,
        pulses=pulses,
        by_beat=tuple(
            BeatValues(name, own.times_s, own.values, own.unit)
            for name, own in by_beat.items()
            if is_of_the_circulation(name, assignment_for(name, assignments))
        ),
        events=events,
        start_date=start.date() if start else None,
        start_time=start.time() if start else None,
        details=_details(export.patient),
        inferred=ReadOptions(unit="ms", pressure=obeyed),
        channel_list=all_listed(units, by_name(entries), assignments),
        files=tuple(map(str, files)),
        warnings=found.warnings if found else (),
    )


def _add_file(export: _Export, path: Path, options: ReadOptions) -> None:
    """Only the columns that can have a role are loaded, since a waveform's file is large."""
    import pandas as pd

    with open_text(path) as file:
        titles: list[str] = []
        while not (line := file.readline()).lstrip('"\ufeff').startswith("Time"):
            titles.append(line.strip())
            if not line or len(titles) > _MOST_TITLE_LINES:
                raise InputError(f"{path.name} has no heading of times, as a NOVA file does.")
        separator = next((mark for mark in ";\t," if mark in line), ";")
        export.patient = export.patient or _patient_fields(titles, separator)
        wanted = _columns_to_load(export, path, split(line.strip(), separator), options)
        if not wanted:
            return
        table = pd.read_csv(
            file,
            sep=separator,
            names=range(len(split(line.strip(), separator))),
            index_col=False,
            dtype=str,
        )

    def numbers(at: int) -> Floats:
        return pd.to_numeric(table[at].str.replace(",", "."), errors="coerce").to_numpy(float)

    times_s = numbers(0)
    for at, name in wanted.items():
        if _is_of_notes(name):
            texts = table[at].fillna("").str.strip().to_numpy(object)
            is_new = (texts != "") & (np.r_[True, texts[1:] != texts[:-1]] | (name != "Region"))
            rows = np.flatnonzero(is_new & np.isfinite(times_s)).tolist()
            export.notes[name] = [Event(float(times_s[row]), texts[row]) for row in rows]
        elif (known := np.isfinite(times_s + (values := numbers(at)))).any():
            export.columns[name] = _Column(export.units[name], times_s[known], values[known])


def _columns_to_load(
    export: _Export, path: Path, headings: list[str], options: ReadOptions
) -> dict[int, str]:
    """Their names, by place. Every new column is added to the export's list."""
    wanted, signal = {}, path.stem.rpartition(" ")[2]
    for at, heading in list(enumerate(headings))[1:]:
        name = signal if signal.endswith("Markers") and at == 1 else without_unit(heading).strip()
        if not name or name in export.units:
            continue
        export.units[name] = unit_in(heading)
        is_asked_for = name in (options.channel, options.pressure)
        is_given = assignment_for(name, options.assignments) or is_asked_for
        has_a_role = role(name) in ("ecg", "rr", "pulse", *PRESSURE_ROLES) or _is_of_notes(name)
        is_of_use = says(name, CALIBRATION_FLAG) or is_of_the_circulation(name, None)
        if is_given or has_a_role or is_of_use:
            wanted[at] = name
    return wanted


def _is_of_notes(name: str) -> bool:
    return name.casefold() in _OF_NOTES or name.endswith("Markers")


def _assignments(export: _Export, options: ReadOptions) -> tuple[list[Assignment], str | None]:
    """The user's roles; and `--pressure`, if it names a value for each beat and is obeyed here."""
    assignments, names = list(options.assignments), list(export.columns)
    if options.pressure is None or options.pressure.casefold() == "pressure":
        return assignments, None  # the latter was once the name of the waveform
    name = names[find_channel(names, options.pressure)]
    if export.columns[name].is_sampled:
        return assignments, None
    return [*assignments, Assignment(name, "pressure")], options.pressure


def _pulses(
    by_beat: dict[str, _Column], assignments: list[Assignment]
) -> tuple[Pulses | None, list[Channel]]:
    levels = {
        name: own
        for name, own in by_beat.items()
        if role(name) in PRESSURE_ROLES or assignment_for(name, assignments)
    }
    if not levels:
        return None, []
    times_s = np.unique(np.concatenate([own.times_s for own in levels.values()]))
    times_s = times_s[np.diff(times_s, prepend=-np.inf) > _SAME_BEAT_S]
    columns = [RowsOfValues(name, own.unit, _at(own, times_s)) for name, own in levels.items()]
    chosen = choose_rows(columns, assignments)
    flag = next((name for name in by_beat if says(name, CALIBRATION_FLAG)), None)
    if flag is None or is_set_aside(assignment_for(flag, assignments)):
        return pulse_lists.from_chosen(times_s, chosen), chosen.entries
    pulses = pulse_lists.from_chosen(times_s, chosen, _at(by_beat[flag], times_s) > 0)
    return pulses, [*chosen.entries, pulse_lists.calibration_entry(flag)]


def _beats(
    by_beat: dict[str, _Column],
    pulses: Pulses | None,
    assignments: list[Assignment],
    entries: list[Channel],
) -> beat_lists.BeatList | None:
    """By the intervals, whose entry is added to `entries`, or else by the pulses."""
    given = {name: assignment_for(name, assignments) for name in by_beat}
    names = [name for name, own in given.items() if own and own.role == "rr"]
    names += [name for name, own in given.items() if not own and name.casefold() == "ibi"]
    names += [name for name, own in given.items() if not own and role(name) == "rr"]
    if names:
        why = "It holds the intervals, which time the beats unless there is an ECG."
        entries.append(Channel(name=names[0], unit="ms", role="rr", why=why))
        return beat_lists.from_intervals(by_beat[names[0]].values / 1000, by_beat[names[0]].times_s)
    if pulses is None or pulses.origin == "cuff":
        return None
    times_s = pulses.times_s - pulse_lists.SYSTOLE_AFTER_S
    return beat_lists.from_times(times_s, np.zeros(len(times_s), np.uint8))


def _at(own: _Column, times_s: Floats) -> Floats:
    nearest = nearest_of(own.times_s, times_s)
    is_near = np.abs(own.times_s[nearest] - times_s) < _SAME_BEAT_S
    return np.where(is_near, own.values[nearest], np.nan)


def _signal(name: str, own: _Column) -> Signal:
    """On the clock that the set shares."""
    fs, breaks, starts = timing.sampling_grid(own.times_s)
    late = max(0, round(own.times_s[0] * fs))
    samples = spaced(own.values, np.r_[0, breaks], np.r_[0, starts + late])
    return Signal(name, fs, samples, own.unit)


def _patient_fields(titles: list[str], separator: str) -> dict[str, str]:
    """One line names the fields, and the next holds them."""
    for at, line in enumerate(titles[:-1]):
        if line.lstrip('"').startswith("Measurement"):
            names = (re.sub(r"\W.*", "", name).casefold() for name in split(line, separator))
            return dict(zip(names, split(titles[at + 1], separator), strict=False))
    return {}


def _start(fields: dict[str, str]) -> datetime | None:
    with suppress(ValueError):
        return datetime.fromisoformat(fields.get("measurementstart", "").replace("_", " "))
    return None


def _details(fields: dict[str, str]) -> Details:
    age = fields.get("age", "")
    return Details(
        patient_id=fields.get("patient", fields.get("reference", "")),
        age_years=float(age) if age.isdigit() and 0 < int(age) < 130 else None,
        sex=fields.get("gender", ""),
    )
