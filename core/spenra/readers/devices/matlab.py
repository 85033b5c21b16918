"""MATLAB files: PhysioNet's exports, and any vectors and matrices."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from spenra.errors import InputError
from spenra.readers import limits
from spenra.readers.devices.labchart_matlab import (
    is_labchart,
    is_simple_labchart,
    read_labchart,
    read_simple_labchart,
)
from spenra.readers.devices.matlab_sizes import measure
from spenra.readers.devices.matlab_values import singles, texts_in
from spenra.readers.devices.task_force import is_task_force, read_task_force
from spenra.readers.names import PRESSURE_ROLES, distinct, role
from spenra.readers.tables.appearance import evenly_spaced
from spenra.readers.tables.arrays import Arrays
from spenra.readers.text import open_text
from spenra.readers.units import unit_in
from spenra.support.arrays import Floats
from spenra.values.channels import Channel
from spenra.values.recording import ReadOptions, Recording, Signal

_RATE_NAME = re.compile(
    r"(?i:(^|[._])(fs|sr|s_?rate|sf(req)?|sampl\w*(rate|freq\w*)|hz)$|(^|\.)fs_|(^|\.)fs(?=ecg|a?bp)"
    r"|(?<=ecg)fs$|(?<=bp)fs$)"
)
_FEWEST_VALUES = 8
_DEEPEST = 5
_SLOWEST_SAMPLE_S = 0.2
_ABOUT_AS_LONG = 0.9  # a much shorter vector may have a lower rate, and not have ended sooner


def is_matlab(head: bytes) -> bool:
    """Level 4 has no signature, but a first matrix with a type code and a name."""
    kind, rows, columns, imaginary, letters = np.frombuffer(head[:20].ljust(20, b"\xff"), "<u4")
    named = re.match(rb"[A-Za-z]\w*\0", head[20:][:letters])
    level_4 = kind <= 52 and rows > 0 and columns > 0 and imaginary <= 1 and named
    return head.startswith(b"MATLAB 5.0") or bool(level_4)


def read_matlab(path: Path, options: ReadOptions) -> Recording | Arrays:
    from scipy.io import loadmat

    _check_limits(path)
    variables = loadmat(path, simplify_cells=True)
    if is_labchart(variables):
        return read_labchart(variables)
    if is_simple_labchart(variables):
        return read_simple_labchart(variables)
    if is_task_force(variables):
        return read_task_force(variables, options)
    if "val" in variables and path.with_suffix(".info").is_file():
        return _physionet(np.atleast_2d(variables["val"]), path.with_suffix(".info"))
    return _arrays(dict(_flattened(variables, "")))


def _check_limits(path: Path) -> None:
    """Before anything is loaded. Level 4 has no structs and no compression."""
    with path.open("rb") as file:
        if not file.read(6).startswith(b"MATLAB"):
            return limits.check_size(8 * path.stat().st_size, "Its data")
    contents = measure(path)
    rates = [fs for name, fs in contents.scalars.items() if _RATE_NAME.search(name) and fs > 0]
    if rates and "samplerate" not in contents.scalars:  # LabChart has all channels in one vector
        limits.check_duration(contents.longest / max(rates))
    return None


def _flattened(value: Any, name: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict) and name.count(".") < _DEEPEST:
        for key, inner in value.items():
            if not key.startswith("__"):
                yield from _flattened(inner, f"{name}.{key}" if name else key)
    else:
        yield name, value


def _arrays(variables: dict[str, Any]) -> Recording | Arrays:
    if "Res.HRV.Data.RR" in variables and "Res.HRV.Data.T_RR" in variables:
        rr, times = (np.ravel(variables[f"Res.HRV.Data.{name}"]) for name in ("RR", "T_RR"))
        return Arrays("Kubios results", {"Time (s)": times[-len(rr) :], "RR": rr})
    columns: dict[str, Floats] = {}
    rates: dict[str, float] = {}
    units: dict[str, str] = {}
    for name, value in variables.items():
        array = np.asarray(value) if isinstance(value, np.ndarray | int | float) else None
        if array is None or array.dtype.kind not in "fiu" or array.ndim > 2:
            continue
        if array.size == 1 and _RATE_NAME.search(name):
            rates[name] = float(array.item())
        elif array.ndim == 1 and array.size >= _FEWEST_VALUES:
            columns[name] = array.astype(float)
        elif array.ndim == 2 and max(array.shape) >= _FEWEST_VALUES:
            rows = array if array.shape[0] < array.shape[1] else array.T
            labels = texts_in(variables.get("labels", ()))
            if len(labels) != len(rows):
                labels = [f"{name} {at + 1}" for at in range(len(rows))]
            columns |= dict(zip(distinct(labels), rows.astype(float), strict=True))
            if len(stated := texts_in(variables.get("units", ()))) == len(rows):
                units |= dict(zip(distinct(labels), stated, strict=True))
    if (
        variables.get("isi_units") == "ms" and np.size(variables.get("isi", ())) == 1
    ):  # AcqKnowledge
        rates["isi"] = 1000 / float(variables["isi"])
    if not columns:
        raise InputError("The MATLAB file holds no vector or matrix of numbers.")
    if len({len(values) for values in columns.values()}) > 1 and (
        found := _at_their_own_rates(columns, rates, units)
    ):
        return found
    only_rate = next(iter(rates.values())) if len(set(rates.values())) == 1 else None
    return Arrays("MATLAB", columns, only_rate, units)


def _at_their_own_rates(
    columns: dict[str, Floats], rates: dict[str, float], units: dict[str, str]
) -> Recording | None:
    """Vectors of several lengths, where two or more have a rate of their own, such as `abp_fs`."""
    leads, untimed = [], []
    for name, values in columns.items():
        if fs := _rate_of(name, columns, rates):
            leads.append(Signal(name, fs, singles(values), units.get(name) or unit_in(name)))
        elif not _are_times(values):
            why = f"Nothing states its sampling rate, as a variable {name + '_fs'!r} would."
            untimed.append(Channel(name=name, why=why, needs_warning=role(name) in PRESSURE_ROLES))
        else:
            untimed.append(Channel(name=name, why="It gives no more than a sampling rate."))
    if len(leads) < 2 or not any(role(lead.name) in ("ecg", "pressure") for lead in leads):
        return None
    if len({len(lead.samples) for lead in leads}) == 1:  # then they are one table
        return None
    duration_s = max(lead.duration_s for lead in leads)
    return Recording("MATLAB", "ecg", duration_s, leads=tuple(leads), channel_list=tuple(untimed))


def _rate_of(name: str, columns: dict[str, Floats], rates: dict[str, float]) -> float | None:
    """By a rate that is named after it, by times of its length, or by the file's plain rate."""
    if role(name) in ("time", "rr", "beats", "count") or _are_times(columns[name]):
        return None
    own = {_stem(rate_name): fs for rate_name, fs in rates.items()}
    stems = [stem for stem in own if stem and stem in re.sub(r"[\W_]", "", name.casefold())]
    if stems:
        return own[max(stems, key=len)]
    for times_s in columns.values():
        if len(times_s) == len(columns[name]) and _are_times(times_s):
            return round((len(times_s) - 1) / float(np.ptp(times_s)), 6)
    longest = max(map(len, columns.values()))
    return own.get("") if len(columns[name]) > _ABOUT_AS_LONG * longest else None


def _are_times(values: Floats) -> bool:
    """Those of samples, in seconds from the start."""
    return evenly_spaced(values) and 0 <= values[0] < values[1] < _SLOWEST_SAMPLE_S


def _stem(rate_name: str) -> str:
    """What a rate is of: "abp" for `abp_fs`, `fsABP` or `abp.fs`, and nothing for `fs`."""
    return re.sub(r"[\W_]", "", _RATE_NAME.sub("", rate_name).casefold())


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
        leads.append(Signal(name, float(rate[1]), singles(physical), unit.strip()))
    return Recording(
        "PhysioNet MATLAB", "ecg", leads[0].duration_s, leads=tuple(leads), files=(str(info),)
    )
