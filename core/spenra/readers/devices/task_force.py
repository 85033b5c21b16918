"""The MATLAB export of a Task Force Monitor, which has a cell for each intervention."""

from typing import Any

import numpy as np

from spenra.readers import beat_lists, pulse_lists
from spenra.support.arrays import Floats
from spenra.values.recording import Event, ReadOptions, Recording, Signal

_ECG_FS = 1000.0


def is_task_force(variables: dict[str, Any]) -> bool:
    return isinstance(variables.get("BeatToBeat"), dict) and "sBP" in variables["BeatToBeat"]


def read_task_force(variables: dict[str, Any]) -> Recording:
    beats = {
        name: _joined(cells)
        for name, cells in variables["BeatToBeat"].items()
        if name in ("Zeit", "RRI", "sBP", "dBP", "mBP")
    }
    found = beat_lists.from_intervals(beats["RRI"] / 1000, beats["Zeit"])
    raw = variables.get("RAW_SIGNALS", {})
    leads = tuple(
        Signal(f"ECG {name[-1]}", _ECG_FS, _joined(raw[name]), "mV")
        for name in ("rawECG1", "rawECG2")
        if name in raw
    )
    steps = variables.get("IV", {})
    labels, times_s = np.atleast_1d(steps.get("Name", ())), _joined(steps.get("Reltime", ()))
    return Recording(
        "Task Force Monitor",
        "ecg" if leads else "rr",
        max([float(found.beats.times_s[-1]), *(lead.duration_s for lead in leads)]),
        leads=leads,
        beats=found.beats,
        pulses=pulse_lists.from_rows(
            beats["Zeit"], beats["sBP"], beats.get("dBP"), beats.get("mBP")
        ),
        events=tuple(
            Event(t, str(label).strip()) for t, label in zip(times_s.tolist(), labels, strict=False)
        ),
        inferred=ReadOptions(unit="ms"),
        warnings=found.warnings,
    )


def _joined(cells: Any) -> Floats:
    """A cell of vectors, a matrix where they are of one length, or one vector."""
    if isinstance(cells, list) or np.asarray(cells).dtype == object:
        return np.concatenate([np.ravel(cell).astype(float) for cell in cells] or [np.empty(0)])
    return np.ravel(cells).astype(float)
