"""The MATLAB export of a Task Force Monitor, which has a cell for each intervention."""

from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from spenra.readers import beat_lists, pulse_lists
from spenra.readers.devices.matlab_values import texts_in
from spenra.readers.roles.listing import all_listed, assignment_for, by_name, is_of_the_circulation
from spenra.readers.roles.pressure_rows import RowsOfValues, choose_rows
from spenra.readers.tables import cells, days
from spenra.support.arrays import Floats
from spenra.support.timecode import DAY_S
from spenra.values.channels import Channel
from spenra.values.recording import BeatValues, Event, ReadOptions, Recording, Signal

_ECG_FS = 1000.0
_LEADS, _LEVELS = ("rawECG1", "rawECG2"), ("sBP", "dBP", "mBP")


def is_task_force(variables: dict[str, Any]) -> bool:
    return isinstance(variables.get("BeatToBeat"), dict) and "sBP" in variables["BeatToBeat"]


def read_task_force(variables: dict[str, Any], options: ReadOptions) -> Recording:
    stored = variables["BeatToBeat"]
    times_s = _joined(stored["Zeit"])
    found = beat_lists.from_intervals(_joined(stored["RRI"]) / 1000, times_s)
    levels = [
        RowsOfValues(name, "mmHg", _joined(stored[name])) for name in _LEVELS if name in stored
    ]
    chosen = choose_rows(levels, options.assignments)
    circulation = (
        BeatValues(name, times_s, _joined(stored[name]))
        for name in stored
        if is_of_the_circulation(name, assignment_for(name, options.assignments))
    )
    raw = variables.get("RAW_SIGNALS", {})
    leads = tuple(
        Signal(f"ECG {name[-1]}", _ECG_FS, _joined(raw[name]), "mV")
        for name in _LEADS
        if name in raw
    )
    steps = variables.get("IV", {})
    labels, steps_s = np.atleast_1d(steps.get("Name", ())), _joined(steps.get("Reltime", ()))
    entries = [
        Channel(name="Zeit", unit="s", role="time", why="It holds the time of each beat."),
        Channel(
            name="RRI", unit="ms", role="rr", why="It times the beats, unless there is an ECG."
        ),
        Channel(name="IV", role="events", why="It holds the interventions."),
        *chosen.entries,
    ]
    names = [*stored, *(name for name in raw if name not in _LEADS)]
    names += [name for name in variables if name not in ("BeatToBeat", "RAW_SIGNALS")]
    units = {name: "" for name in names if not name.startswith("__")}
    start = _start(steps, steps_s)
    return Recording(
        "Task Force Monitor",
        "ecg" if leads else "rr",
        max([float(found.beats.times_s[-1]), *(lead.duration_s for lead in leads)]),
        leads=leads,
        beats=found.beats,
        pulses=pulse_lists.from_chosen(times_s, chosen),
        by_beat=tuple(own for own in circulation if len(own.values) == len(times_s)),
        events=tuple(
            Event(t, str(label).strip()) for t, label in zip(steps_s.tolist(), labels, strict=False)
        ),
        start_date=start[0],
        start_time=start[1],
        inferred=ReadOptions(unit="ms"),
        channel_list=all_listed(units, by_name(entries), options.assignments),
        warnings=found.warnings,
    )


def _start(steps: dict[str, Any], steps_s: Floats) -> tuple[date | None, time | None]:
    """From the time of day of the first intervention."""
    stamp = "".join(texts_in(steps.get("AbsTime", ()))[:1])
    if not cells.has_hours(stamp) or not len(steps_s):
        return None, None
    start = datetime.min + timedelta(seconds=(cells.clock(stamp) - steps_s[0]) % DAY_S)
    return days.sure_date(cells.date_of(stamp)), start.time()


def _joined(stored: Any) -> Floats:
    """A cell of vectors, a matrix where they are of one length, or one vector."""
    if isinstance(stored, list) or np.asarray(stored).dtype == object:
        return np.concatenate([np.ravel(cell).astype(float) for cell in stored] or [np.empty(0)])
    return np.ravel(stored).astype(float)
