"""A late, steep fall to a low pressure. It is a measurement, and names no cause."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spenra.hrv.time_domain import rates_over_five_beats
from spenra.pressure.course import course_of
from spenra.support.arrays import Floats
from spenra.tilt.findings import SLOW_S, Heart
from spenra.tilt.periods import Period
from spenra.tilt.vocabulary import note_kind
from spenra.values.intervals import Intervals, longest_s
from spenra.values.pulses import Pulses
from spenra.values.recording import Event
from spenra.values.spans import runs

LOW_MMHG, FALL_MMHG = 80.0, 25.0
LEVEL_FROM_S, LEVEL_TO_S = 300, 120  # before the moment that is judged

_DEEP_SHARE = 0.55  # of the level; so deep a fall counts from a high pressure too
_HIGHEST_LOW_MMHG = 95.0
_FEWEST_LEVEL_S = 30
_SETTLED_S = 45.0  # after the way up, when the first dip is over
_ONE_EPISODE_S = 60
_ABRUPT_S, _ABRUPT_SHARE = 6, 0.7  # of the fall; only a moved hand or cuff is so quick
_SLOWING = 0.8  # of the rate before; then even an abrupt fall is the heart's
_NEAR_LEVEL = 0.2  # of the fall
_AROUND_S = 45.0
_RATE_BEFORE_S = 180
_RATE_FALL_BPM = 10.0
_TOGETHER_S = 5.0
_GOES_ON_S = 300.0  # nobody is kept upright so long after a collapse
_RECOVERY_S = 120
_STEADY_RATE = 0.9  # of the rate before


@dataclass(frozen=True)
class Collapse:
    """NaN is a value that the data do not give."""

    start_s: float
    lowest_at_s: float
    lowest_sbp_mmhg: float
    lowest_dbp_mmhg: float
    level_before_mmhg: float
    lowest_hr_bpm: float
    under_40_bpm_s: float
    longest_pause_s: float
    longest_unverified_s: float
    fell_first: str  # "pressure", "rate" or "together"
    since_tilt_s: float
    since_drug_s: float


@dataclass(frozen=True)
class _Episode:
    start_s: int
    lowest_at_s: int
    level_mmhg: float
    passed: bool = False  # the pressure came back while the heart went on as before


def find_collapse(
    pulses: Pulses, intervals: Intervals, period: Period | None, events: Sequence[Event]
) -> Collapse | None:
    """The deepest in an upright period, or with None in the whole recording."""
    if pulses.origin == "cuff":
        return None
    from_s, to_s = (period.start_s + _SETTLED_S, period.watched_s[1]) if period else (0, math.inf)
    course = course_of(pulses)
    upright_until_s = min(to_s, len(course.systolic))
    found = [
        each
        for each in _episodes(pulses, intervals)
        if each.lowest_at_s >= from_s
        and each.start_s < to_s
        and not (each.passed and upright_until_s - each.lowest_at_s > _GOES_ON_S)
    ]
    if not found:
        return None
    episode = min(found, key=lambda each: course.steady_systolic[each.lowest_at_s])
    start_s, end_s = float(episode.start_s), episode.lowest_at_s + _AROUND_S
    lowest_at = episode.start_s + int(np.nanargmin(course.systolic[episode.start_s : int(end_s)]))
    heart = Heart(intervals)
    seen_s = heart.rr_s[intervals.between(start_s, end_s)]
    pauses = intervals.pauses_touching(start_s, end_s)
    drugs_s = [e.time_s for e in events if e.time_s < lowest_at and note_kind(e.label) == "drug"]
    return Collapse(
        start_s,
        float(lowest_at),
        float(course.systolic[lowest_at]),
        float(course.diastolic[lowest_at]),
        episode.level_mmhg,
        float(min(rates_over_five_beats(seen_s), default=math.nan)),
        float(seen_s[seen_s > SLOW_S].sum()),
        longest_s(pauses, "pause"),
        longest_s(pauses, "unverified"),
        _fell_first(heart, episode),
        start_s - period.start_s if period else math.nan,
        start_s - drugs_s[-1] if drugs_s else math.nan,
    )


@lru_cache(maxsize=1)  # a drag asks again at each step
def _episodes(pulses: Pulses, intervals: Intervals) -> list[_Episode]:
    course = course_of(pulses)
    steady = course.steady_systolic
    asked = np.flatnonzero(steady < _HIGHEST_LOW_MMHG)
    level = np.full(len(steady), np.nan)
    level[asked] = _levels(steady, asked)
    low = (steady < LOW_MMHG) | (steady < _DEEP_SHARE * level)
    low &= level - steady >= FALL_MMHG
    found = runs(low)
    heart, episodes = Heart(intervals), []
    groups = np.split(found, 1 + np.flatnonzero(found[1:, 0] - found[:-1, 1] > _ONE_EPISODE_S))
    for group in groups if len(found) else ():
        first, last = int(group[0, 0]), int(group[-1, 1])
        lowest_at = first + int(np.nanargmin(steady[first:last]))
        fall = level[first] - steady[lowest_at]
        near_level = np.flatnonzero(steady[:first] >= level[first] - _NEAR_LEVEL * fall)
        episode = _Episode(int(near_level[-1]), lowest_at, float(level[first]))
        if not _is_a_jump(steady, episode, fall, heart):
            after = steady[lowest_at : lowest_at + _RECOVERY_S]
            came_back = (after > level[first] - FALL_MMHG / 2).any()
            slowed = _slowed(heart, episode, _RECOVERY_S, _STEADY_RATE)
            episodes.append(replace(episode, passed=bool(came_back and not slowed)))
    return episodes


def _levels(steady: Floats, seconds: np.ndarray) -> Floats:
    """The median of some minutes before each. Early in a recording, of what there is."""
    padded = np.r_[np.full(LEVEL_FROM_S, np.nan), steady]
    windows = sliding_window_view(padded, LEVEL_FROM_S - LEVEL_TO_S)[seconds, ::3]
    enough = 3 * np.isfinite(windows).sum(axis=1) >= _FEWEST_LEVEL_S
    levels = np.full(len(seconds), np.nan)
    levels[enough] = np.nanmedian(windows[enough], axis=1) if enough.any() else []
    return levels


def _rates(heart: Heart, from_s: float, to_s: float) -> tuple[Floats, Floats]:
    seconds = np.arange(max(0.0, from_s), to_s)
    return seconds, heart.rates(seconds - _TOGETHER_S, seconds + _TOGETHER_S)


def _is_a_jump(systolic: Floats, episode: _Episode, fall: float, heart: Heart) -> bool:
    """Whether it came within a few beats, while the heart went on as before."""
    way_down = systolic[max(0, episode.start_s - _ABRUPT_S) : episode.lowest_at_s + _ABRUPT_S + 1]
    quickest = np.fmax.reduce(way_down[:-_ABRUPT_S] - way_down[_ABRUPT_S:], initial=0.0)
    return bool(quickest > _ABRUPT_SHARE * fall) and not _slowed(
        heart, episode, _TOGETHER_S, _SLOWING
    )


def _slowed(heart: Heart, episode: _Episode, within_s: float, share: float) -> bool:
    """Whether it paused, or fell under a share of its rate, by so long after the nadir."""
    end_s = episode.lowest_at_s + within_s
    before = heart.rate(episode.start_s - _AROUND_S, episode.start_s)
    paused = bool(heart.intervals.pauses_touching(episode.start_s, end_s))
    return paused or bool((_rates(heart, episode.start_s, end_s)[1] < share * before).any())


def _fell_first(heart: Heart, episode: _Episode) -> str:
    seconds, rates = _rates(
        heart, episode.start_s - _RATE_BEFORE_S, episode.lowest_at_s + _AROUND_S
    )
    before = rates[seconds <= episode.lowest_at_s]
    if np.isnan(before).all():
        return "pressure"
    still_up = np.flatnonzero(before >= np.nanmax(before) - _RATE_FALL_BPM)
    lead_s = episode.start_s - seconds[still_up[-1]]
    return "rate" if lead_s > _TOGETHER_S else "pressure" if lead_s < -_TOGETHER_S else "together"
