"""Builds pulses from a device's own table of one pressure a beat."""

import numpy as np

from spenra.errors import InputError
from spenra.readers.roles.pressure_rows import ChosenRows
from spenra.support.arrays import Bools, Floats
from spenra.values.channels import Channel
from spenra.values.pulses import Fault, Pulses
from spenra.values.spans import runs

SYSTOLE_AFTER_S = 0.15  # a row's time is that of the beat, or of the pulse's foot

_USUAL_SYSTOLIC_MMHG = (30.0, 280.0)
_HIGHEST_MMHG = 350.0
_CUFF_APART_S = 10.0
_LIKELY_BY_CHANCE = 0.002  # that so many rows in a row are equal


def from_chosen(times_s: Floats, chosen: ChosenRows, held: Bools | None = None) -> Pulses | None:
    """Of a cuff's columns, which repeat a reading until the next, only the new readings count."""
    if not chosen.mmhg:
        return None
    systolic, diastolic, mean = (chosen.mmhg.get(role) for role in ("sbp", "dbp", "map"))
    assert systolic is not None
    if not chosen.is_cuff:
        return from_rows(times_s, systolic, diastolic, mean, held)
    table = np.nan_to_num(np.array(list(chosen.mmhg.values())))
    is_new = np.r_[True, (table[:, 1:] != table[:, :-1]).any(axis=0)]
    return from_rows(np.where(is_new, times_s, np.nan), systolic, diastolic, mean, is_cuff=True)


def calibration_entry(name: str) -> Channel:
    why = "It says when the finger cuff calibrates itself. Those pressures are excluded."
    return Channel(name=name, role="calibration", why=why)


def from_rows(
    times_s: Floats,
    systolic: Floats,
    diastolic: Floats | None = None,
    mean: Floats | None = None,
    held: Bools | None = None,
    *,
    is_cuff: bool = False,
) -> Pulses | None:
    """A row with no systolic pressure, or with 0, is no pulse. `held` marks calibrations."""
    unknown = np.full(len(times_s), np.nan)
    table = np.array(
        [systolic, *(unknown if row is None else row for row in (diastolic, mean))], float
    )
    table[~(table > 0)] = np.nan
    rows = np.flatnonzero(np.isfinite(times_s + table[0]))
    rows = rows[np.diff(np.maximum.accumulate(times_s[rows]), prepend=-np.inf) > 0]
    if len(rows) < 2:
        return None
    table, times_s = table[:, rows], times_s[rows]
    usual = float(np.median(table[0]))
    if not _USUAL_SYSTOLIC_MMHG[0] <= usual <= _USUAL_SYSTOLIC_MMHG[1]:
        raise InputError(f"The systolic pressures are about {usual:.3g}, which is not in mmHg.")
    impossible = (table[0] > _HIGHEST_MMHG) | (table[1] >= table[0])
    faults = np.where(impossible, Fault.ARTEFACT, Fault.NONE).astype(np.uint8)
    table[2, (table[2] > table[0]) | (table[2] < table[1])] = np.nan  # it must lie between
    if is_cuff or np.median(np.diff(times_s)) > _CUFF_APART_S:
        return Pulses(times_s, table[0], table[1], table[2], faults, "cuff")
    faults[_repeats(table) if held is None else held[rows]] = Fault.CALIBRATION
    return Pulses(times_s + SYSTOLE_AFTER_S, table[0], table[1], table[2], faults, "beats")


def _repeats(table: Floats) -> Bools:
    """While it calibrates, a device repeats its last values. Whole mmHg also repeat by chance."""
    same = (np.nan_to_num(table[:, 1:]) == np.nan_to_num(table[:, :-1])).all(axis=0)
    found = runs(np.r_[False, same])
    lengths = found[:, 1] - found[:, 0]
    chance = np.sum(lengths == 1) / len(same)
    shortest = max(2, np.log(_LIKELY_BY_CHANCE) / np.log(chance)) if 0 < chance < 1 else 2
    repeated = np.zeros(table.shape[1], bool)
    for first, last in found[lengths >= shortest].tolist():
        repeated[first:last] = True
    return repeated if repeated.mean() < 0.5 else np.zeros_like(repeated)  # a constant is no fault
