"""Finds each spell in which systolic pressure is low, and far under its level of minutes before."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spenra.pressure.course import course_of
from spenra.pressure.criteria import DROP_BY_MMHG, DROP_TO_MMHG
from spenra.support.arrays import Floats, Ints
from spenra.values.pulses import Pulses
from spenra.values.spans import runs

LEVEL_FROM_S = 300  # before the moment that is judged

_LEVEL_TO_S = 120  # so that the way down is no part of the level
_NEAREST_LEVEL_S = 30  # where the recording is too young for that
_FEWEST_LEVEL_S = 30
_LEVEL_STEP_S = 3  # the course is smooth, so every third second will do
_DEEP_SHARE = 0.55  # of the level; so deep a fall counts from a high pressure too
_HIGHEST_LOW_MMHG = 95.0
_ONE_SPELL_S = 60  # lows that are nearer to each other are one spell
_NEAR_LEVEL = 0.2  # of the fall; a spell starts where the pressure leaves this band


@dataclass(frozen=True, kw_only=True)
class LowSpell:
    """Times are whole seconds of the recording."""

    start_s: int  # of the way down
    low_from_s: int
    low_until_s: int
    lowest_at_s: int
    level_mmhg: float


def low_limit(level_mmhg: Floats | float) -> Floats:
    """The systolic pressure under which a fall from this level is low."""
    return np.clip(_DEEP_SHARE * np.asarray(level_mmhg), DROP_TO_MMHG, _HIGHEST_LOW_MMHG)


@lru_cache(maxsize=1)  # a drag asks again at each step
def low_spells(pulses: Pulses) -> list[LowSpell]:
    """Every spell of the recording, in order."""
    steady = course_of(pulses).steady_systolic
    level = levels(pulses)
    spells = []
    for first, end in _grouped(_is_low(steady, level)):
        # The level catches up with a pressure that stays low, so the end is judged by the first.
        _, length = _grouped(_is_low(steady[first:], level[first]))[0]
        lowest_at_s = first + int(np.nanargmin(steady[first:end]))
        spells.append(
            LowSpell(
                start_s=way_down_from(steady, float(level[first]), first, lowest_at_s),
                low_from_s=first,
                low_until_s=max(end, first + length),
                lowest_at_s=lowest_at_s,
                level_mmhg=float(level[first]),
            )
        )
    return spells


def way_down_from(steady: Floats, level_mmhg: float, before_s: int, lowest_at_s: int) -> int:
    """The last second before another at which the pressure was still near its level."""
    near_mmhg = level_mmhg - _NEAR_LEVEL * (level_mmhg - steady[lowest_at_s])
    return int(max(np.flatnonzero(steady[:before_s] >= near_mmhg), default=before_s))


def _is_low(steady: Floats, level: Floats | float) -> np.ndarray:
    return (steady < low_limit(level)) & (level - steady >= DROP_BY_MMHG)


def _grouped(is_low: np.ndarray) -> list[tuple[int, int]]:
    """The first second of each spell, and the second after its last."""
    groups: list[tuple[int, int]] = []
    for first, end in runs(is_low).tolist():
        if groups and first - groups[-1][1] <= _ONE_SPELL_S:
            first = groups.pop()[0]
        groups.append((first, end))
    return groups


@lru_cache(maxsize=1)
def levels(pulses: Pulses) -> Floats:
    """The median of some minutes before each second that could be low, and NaN at the others."""
    steady = course_of(pulses).steady_systolic
    level = np.full(len(steady), np.nan)
    asked = np.flatnonzero(steady < _HIGHEST_LOW_MMHG)
    level[asked] = _medians_before(steady, asked, _LEVEL_TO_S)
    young = asked[np.isnan(level[asked])]
    level[young] = _medians_before(steady, young, _NEAREST_LEVEL_S)
    return level


def _medians_before(steady: Floats, seconds: Ints, until_before_s: int) -> Floats:
    padded = np.r_[np.full(LEVEL_FROM_S, np.nan), steady]
    windows = sliding_window_view(padded, LEVEL_FROM_S - until_before_s)[seconds, ::_LEVEL_STEP_S]
    enough = _LEVEL_STEP_S * np.isfinite(windows).sum(axis=1) >= _FEWEST_LEVEL_S
    medians = np.full(len(seconds), np.nan)
    if enough.any():
        medians[enough] = np.nanmedian(windows[enough], axis=1)
    return medians
