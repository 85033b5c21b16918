"""MATLAB files: LabChart's and PhysioNet's exports, and any vectors and matrices."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from spenra.errors import InputError
from spenra.readers import limits
from spenra.readers.devices.task_force import is_task_force, read_task_force
from spenra.readers.lazy_signals import spaced
from spenra.readers.names import distinct
from spenra.readers.tables.arrays import Arrays
from spenra.readers.text import open_text
from spenra.support.arrays import Floats
from spenra.support.timecode import DAY_S
from spenra.values.recording import Event, Recording, Signal

_RATE_NAME = re.compile(
    r"(?i)(^|\.)(fs|sr|s_?rate|sf(req)?|sampl\w*(rate|freq\w*)|fs_?ecg|ecg_?fs|hz)$"
)
_FEWEST_VALUES = 8
_DEEPEST = 5
_DAYS_BEFORE_YEAR_1 = 367  # MATLAB counts from the year 0
_LEAST_BREAK_S = 1.0
_LARGEST_VALUE = 1e30


def is_matlab(head: bytes) -> bool:
    """Level 4 has no signature, but a first matrix with a type code and a name."""
    kind, rows, columns, imaginary, letters = np.frombuffer(head[:20].ljust(20, b"\xff"), "<u4")
    named = re.match(rb"[A-Za-z]\w*\0", head[20:][:letters])
    level_4 = kind <= 52 and rows > 0 and columns > 0 and imaginary <= 1 and named
    return head.startswith(b"MATLAB 5.0") or bool(level_4)


def read_matlab(path: Path) -> Recording | Arrays:
    from scipy.io import loadmat, whosmat

    limits.check_size(sum(8 * int(np.prod(shape)) for _, shape, _ in whosmat(path)), "Its data")
    variables = loadmat(path, simplify_cells=True)
    if {"data", "datastart", "dataend", "titles"} <= set(variables):
        return _labchart(variables)
    if is_task_force(variables):
        return read_task_force(variables)
    if "val" in variables and path.with_suffix(".info").is_file():
        return _physionet(np.atleast_2d(variables["val"]), path.with_suffix(".info"))
    return _arrays(dict(_flattened(variables, "")))


def _flattened(value: Any, name: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict) and name.count(".") < _DEEPEST:
        for key, inner in value.items():
            if not key.startswith("__"):
                yield from _flattened(inner, f"{name}.{key}" if name else key)
    else:
        yield name, value


def _texts(value: Any) -> list[str]:
    return [str(text).strip() for text in np.atleast_1d(value).tolist()]


def _arrays(variables: dict[str, Any]) -> Arrays:
    if "Res.HRV.Data.RR" in variables and "Res.HRV.Data.T_RR" in variables:
        rr, times = (np.ravel(variables[f"Res.HRV.Data.{name}"]) for name in ("RR", "T_RR"))
        return Arrays("Kubios results", {"Time (s)": times[-len(rr) :], "RR": rr})
    columns: dict[str, Floats] = {}
    rates = set()
    for name, value in variables.items():
        array = np.asarray(value) if isinstance(value, np.ndarray | int | float) else None
        if array is None or array.dtype.kind not in "fiu" or array.ndim > 2:
            continue
        if array.size == 1 and _RATE_NAME.search(name):
            rates.add(float(array.item()))
        elif array.ndim == 1 and array.size >= _FEWEST_VALUES:
            columns[name] = array.astype(float)
        elif array.ndim == 2 and max(array.shape) >= _FEWEST_VALUES:
            rows = array if array.shape[0] < array.shape[1] else array.T
            labels = _texts(variables.get("labels", ()))
            if len(labels) != len(rows):
                labels = [f"{name} {at + 1}" for at in range(len(rows))]
            columns |= dict(zip(distinct(labels), rows.astype(float), strict=True))
    if (
        variables.get("isi_units") == "ms" and np.size(variables.get("isi", ())) == 1
    ):  # AcqKnowledge
        rates.add(1000 / float(variables["isi"]))
    if not columns:
        raise InputError("The MATLAB file holds no vector or matrix of numbers.")
    return Arrays("MATLAB", columns, rates.pop() if len(rates) == 1 else None)


def _physionet(digital: Any, info: Path) -> Recording:
    with open_text(info) as file:
        text = file.read(2**16)
    rate = re.search(r"Sampling frequency: *([\d.]+)", text)
    rows = re.findall(r"(?m)^\d+\t([^\t]*)\t([-\d.e+]+)\t([-\d.e+]+)\t(.*)", text)
    if not rate or len(rows) != len(digital):
        raise InputError(f"{info.name} beside it does not describe its {len(digital)} signals.")
    leads = []
    names = distinct([row[0] for row in rows])
    for name, (_, gain, base, unit), values in zip(names, rows, digital, strict=True):
        physical = (values - float(base)) / (float(gain) or 1.0)
        physical[values == np.iinfo(np.int16).min] = np.nan
        leads.append(Signal(name, float(rate[1]), _singles(physical), unit.strip()))
    return Recording(
        "PhysioNet MATLAB", "ecg", leads[0].duration_s, leads=tuple(leads), files=(str(info),)
    )


def _singles(values: Any) -> Any:
    """A damaged file can hold numbers that no signal has."""
    return np.where(np.abs(values) < _LARGEST_VALUE, values, np.nan).astype(np.float32)


def _labchart(variables: dict[str, Any]) -> Recording:
    """All channels and blocks lie in one vector. A channel that is off has a start of -1."""
    names = distinct(_texts(variables["titles"]))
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

    leads, units = [], _texts(variables.get("unittext", ""))
    for at, name in enumerate(names):
        on = np.flatnonzero(counts[at])
        if not len(on):
            continue
        if np.ptp(rates[at, on]):
            raise InputError("The LabChart blocks differ in rate. Export them apart.")
        fs = float(rates[at, on[0]])
        parts = [variables["data"][int(firsts[at, b]) - 1 : int(lasts[at, b])] for b in on]
        breaks = np.r_[0, 0, np.cumsum(counts[at, on])[:-1]]
        starts = np.r_[0, np.round(np.array(starts_s)[on] * fs)].astype(np.int64)
        unit = "".join(units[int(unit_numbers[at, on[0]]) - 1 :][:1])
        leads.append(
            Signal(name, fs, spaced(_singles(np.concatenate(parts)), breaks, starts), unit)
        )
    if not leads:
        raise InputError("The LabChart export holds no samples.")

    ticks, texts = np.atleast_1d(variables["tickrate"]), _texts(variables.get("comtext", ()))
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
        start_date=start.date(),
        start_time=start.time(),
    )
