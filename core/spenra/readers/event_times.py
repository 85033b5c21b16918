"""Puts the times of a table of events on the recording's scale.

The same text can mean several things: `10:05` is ten minutes in, or five past ten. Every reading is
tried, and the one that puts most events inside the recording is taken.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from spenra.errors import InputError
from spenra.readers.names import in_samples, seconds_in
from spenra.readers.tables import cells, days
from spenra.support.arrays import Floats
from spenra.support.timecode import DAY_S
from spenra.values.recording import Recording

_EARLIEST_S = -3600.0  # a note may come before the recorder was started
_JUST_BEFORE_S = -60.0
_SAME_CLOCK_S = 5.0  # a note is not timed more closely
_EXCEL_EPOCH = date(1899, 12, 30)
_CROWDED_S = 45.0  # no tilt test has all of its notes within so few seconds

_HOURS_FIRST = re.compile(r"(?i)\bh+:m+\b(?!:)")
_MINUTES_FIRST = re.compile(r"(?i)(?<![:\w])m+(in)?:s+(ec)?\b")
_OF_DAY = re.compile(r"(?i)clock|time.?of.?day|uhrzeit|heure|\bhora|orario|tijdstip")
_ELAPSED = re.compile(r"(?i)elapsed|since|relative|onset|verstrichen|écoulé|transcurrido")
_DOTTED = re.compile(r"(\d{1,2})[.,]([0-5]\d)")


@dataclass(frozen=True, eq=False)
class _Reading:
    times_s: Floats
    as_what: str
    remark: str = ""  # to be said if it is taken


def event_times(given: Sequence[str], heading: str, recording: Recording) -> tuple[Floats, str]:
    """NaN for a cell that is no time; and a warning, or nothing."""

    def merit(reading: _Reading) -> tuple[int, bool]:
        known_s = reading.times_s[np.isfinite(reading.times_s)]
        return _inside(known_s, recording), bool((np.diff(known_s) >= 0).all())

    readings = sorted(_readings(given, heading, recording), key=merit, reverse=True)
    if not readings:
        return np.full(len(given), np.nan), ""
    best = readings[0]
    if not merit(best)[0] and recording.start_time is None and _are_of_day(given, heading):
        raise InputError(
            "The events are times of day, but the recording does not say when it began. "
            "Give them as time elapsed."
        )
    for other in readings[1:]:
        differs = not np.allclose(other.times_s, best.times_s, atol=1, equal_nan=True)
        if merit(other)[0] == merit(best)[0] > 0 and differs and not other.remark:
            return best.times_s, (
                f"The event times fit both as {best.as_what} and as {other.as_what}, and were read "
                "in the first way. Check the segments, or give the times in seconds."
            )
    return best.times_s, best.remark


def lengths_s(given: Sequence[str], heading: str, recording: Recording) -> Floats:
    """Of a column of durations."""
    return _elapsed(given, heading, recording, hours_first=bool(_HOURS_FIRST.search(heading)))


def _inside(times_s: Floats, recording: Recording) -> int:
    return int(
        np.sum((times_s >= recording.start_s + _JUST_BEFORE_S) & (times_s <= recording.duration_s))
    )


def _are_of_day(given: Sequence[str], heading: str) -> bool:
    stated = _HOURS_FIRST.search(heading) or _OF_DAY.search(heading)
    return bool(stated) or any(cells.has_hours(cell) or cells.is_hour(cell) for cell in given)


def _readings(given: Sequence[str], heading: str, recording: Recording) -> Iterator[_Reading]:
    """The likeliest first."""
    hours_first = bool(_HOURS_FIRST.search(heading) or _OF_DAY.search(heading))
    elapsed_s = _elapsed(given, heading, recording, hours_first)
    if np.isnan(elapsed_s).all():
        return
    dates = [cells.date_of(cell) for cell in given]
    stated_elapsed = _MINUTES_FIRST.search(heading) or _ELAPSED.search(heading)
    is_clock = np.array([cells.is_clock(cell) or cells.is_hour(cell) for cell in given])
    if recording.start_time is not None and is_clock.any() and not stated_elapsed:
        of_day_s = np.where(is_clock, _elapsed(given, heading, recording, True), np.nan)
        of_day = _by_dates(of_day_s, dates, recording) or _Reading(
            _by_clock(of_day_s, recording), "time of day"
        )
        of_day.times_s[~is_clock] = elapsed_s[~is_clock]
        if any(dates) or _OF_DAY.search(heading):
            yield of_day
            return
        yield from _on_either_clock(elapsed_s, recording, "time elapsed")
        yield of_day
    elif (
        is_clock.any()
        or seconds_in(heading)
        or not all(map(cells.is_bare_number, filter(None, given)))
    ):
        yield from _on_either_clock(elapsed_s, recording, "time elapsed")
    else:
        yield from _of_bare_numbers(given, elapsed_s, recording)
    if is_clock.all() and all(map(cells.has_hours, given)) and not (elapsed_s % 60).any():
        yield _Reading(
            elapsed_s / 60,
            "minutes and seconds",
            "The event times seem to have been typed as minutes and seconds, which a spreadsheet "
            "took for hours and minutes. They were read as typed. Check the segments.",
        )


def _of_bare_numbers(given: Sequence[str], numbers: Floats, recording: Recording) -> list[_Reading]:
    in_seconds = _on_either_clock(numbers, recording, "seconds")
    seconds_s = in_seconds[0].times_s
    known = numbers[np.isfinite(numbers)]
    crowded = len(known) > 1 and 0 < np.ptp(known) < _CROWDED_S < recording.duration_s / 4
    if not crowded and _inside(seconds_s, recording):
        return in_seconds

    def guess(times_s: Floats, as_what: str) -> _Reading:
        remark = f"The event times name no unit, and were read as {as_what}."
        return _Reading(times_s, as_what, remark)

    readings = []
    dotted = [_DOTTED.fullmatch(cell) for cell in given]
    if recording.start_time is not None and all(dotted):
        of_day_s = np.array([3600.0 * int(m[1]) + 60 * int(m[2]) for m in dotted if m])
        readings.append(guess(_by_clock(of_day_s, recording), "hours and minutes of the day"))
    is_serial = (
        recording.start_date and abs(known[0] - (recording.start_date - _EXCEL_EPOCH).days) < 4
    )
    if recording.start_time is not None and (is_serial or known.max() < 1):
        readings.append(guess(_by_clock(numbers % 1 * DAY_S, recording), "a spreadsheet's days"))
    if known.max() < 1:
        readings.append(guess(numbers * DAY_S, "a spreadsheet's days"))
    remark = (
        "The events lie only seconds apart. If their times are minutes, head them “time (min)”."
    )
    return [*readings, _Reading(seconds_s, "seconds", remark if crowded else "")]


def _elapsed(given: Sequence[str], heading: str, recording: Recording, hours_first: bool) -> Floats:
    """A unit in the cell outranks the heading's."""
    decimal, unit_s = cells.decimal_mark(given), seconds_in(heading) or 1.0
    if in_samples(heading):
        fs = recording.leads[0].fs if recording.leads else recording.inferred.fs
        if not fs:
            raise InputError("The events are in samples, and the sampling rate is not known.")
        unit_s = 1 / fs

    def seconds(cell: str) -> float:
        if cells.is_clock(cell):
            return cells.clock(cell) * (60 if hours_first and not cells.has_hours(cell) else 1)
        if cells.is_bare_number(cell):
            return cells.number(cell, decimal) * unit_s
        return cells.duration(cell)

    return np.array([seconds(cell) for cell in given])


def _on_either_clock(times_s: Floats, recording: Recording, as_what: str) -> list[_Reading]:
    """Times are on the scale of the recording's own, unless that leaves most outside it.

    Where its own times do not start at zero, the notes may count from its start instead.
    """
    own_s, from_start_s = times_s - recording.origin_s, times_s + recording.start_s
    begins_s = recording.origin_s + recording.start_s
    if 2 * _inside(own_s, recording) < _inside(from_start_s, recording):
        return [_Reading(from_start_s, as_what)]
    fit_alike = _inside(own_s, recording) == _inside(from_start_s, recording)
    if recording.origin_is_stated or abs(begins_s) < _SAME_CLOCK_S or not fit_alike:
        return [_Reading(own_s, as_what)]
    return [
        _Reading(own_s, f"times of the recording's own column, which begins at {begins_s:g} s,"),
        _Reading(from_start_s, "time since the recording began"),
    ]


def _start_s(recording: Recording) -> float:
    assert recording.start_time is not None
    return cells.clock(recording.start_time.isoformat())


def _by_clock(of_day_s: Floats, recording: Recording) -> Floats:
    """Each on the first day that keeps the order of the notes and lies inside the recording."""
    times_s = (of_day_s - _start_s(recording) - _EARLIEST_S) % DAY_S + _EARLIEST_S
    latest_s = _JUST_BEFORE_S
    for at in np.flatnonzero(np.isfinite(times_s)).tolist():
        later_s = times_s[at] + DAY_S * max(0, math.ceil((latest_s - times_s[at]) / DAY_S))
        if later_s <= recording.duration_s:
            times_s[at] = later_s
            latest_s = later_s + _JUST_BEFORE_S
    return times_s


def _by_dates(of_day_s: Floats, dates: list[str], recording: Recording) -> _Reading | None:
    dated = [at for at, text in enumerate(dates) if text]
    if not dated or recording.start_date is None:
        return None
    for reading in days.readings([dates[at] for at in dated]):
        times_s = _by_clock(of_day_s, recording)
        later_days = np.array([(day - recording.start_date).days for day in reading])
        times_s[dated] = of_day_s[dated] + later_days * DAY_S - _start_s(recording)
        if _inside(times_s, recording):
            return _Reading(times_s, "dates and times")
    return _Reading(
        _by_clock(of_day_s, recording),
        "time of day",
        "The events are dated another day than the recording, and were placed by their time of day "
        "alone. Check that they belong to it.",
    )
