"""The interval series that every measure starts from, and the user's edits to the beats."""

from dataclasses import dataclass, fields, replace
from enum import IntEnum
from functools import cached_property
from typing import Literal

import numpy as np

from spenra.support.arrays import Bools, Codes, Floats
from spenra.values.recording import Span
from spenra.values.spans import merged

PAUSE_S = 3.0
SAME_BEAT_S = 0.0005  # an edit this near to a beat means that beat

PauseStatus = Literal["pause", "signal_loss", "unverified"]
STATUS_NAMES: dict[PauseStatus, str] = {
    "pause": "Pause",
    "signal_loss": "Signal loss",
    "unverified": "Unverified",
}


class Flag(IntEnum):
    """Why an interval is left out of the measures."""

    OK = 0
    ECTOPIC = 1
    MISSED = 2
    EXTRA = 3
    LONG = 4
    SHORT = 5
    PAUSE = 6  # lasts `PAUSE_S` or more
    UNREADABLE = 7  # touches unreadable ECG
    MARKED = 8  # touches a span that the user marked
    GAP = 9  # a hole in the file: no interval was read here

    @property
    def label(self) -> str:
        """A long interval is only called a pause once that is known."""
        return {Flag.OK: "", Flag.PAUSE: "very long"}.get(self, self.name.lower())


@dataclass(frozen=True)
class Edits:
    """The user's corrections, by time. A moved beat is a deleted one and an added one."""

    added_s: tuple[float, ...] = ()
    deleted_s: tuple[float, ...] = ()
    accepted_s: tuple[float, ...] = ()  # the intervals on both sides of these beats are genuine
    marked: tuple[Span, ...] = ()
    rulings: tuple[tuple[float, PauseStatus], ...] = ()  # a time inside a pause, and its status

    def __len__(self) -> int:
        return sum(len(getattr(self, field.name)) for field in fields(self))

    def add(self, time_s: float) -> "Edits":
        return replace(self, added_s=(*self.added_s, time_s))

    def delete(self, time_s: float) -> "Edits":
        if time_s in self.added_s:
            return replace(self, added_s=tuple(t for t in self.added_s if t != time_s))
        return replace(self, deleted_s=(*self.deleted_s, time_s))

    def move(self, from_s: float, to_s: float) -> "Edits":
        return self.delete(from_s).add(to_s)

    def toggle_accepted(self, time_s: float) -> "Edits":
        return replace(self, accepted_s=tuple(sorted({*self.accepted_s} ^ {time_s})))

    def mark(self, start_s: float, end_s: float) -> "Edits":
        span = Span(min(start_s, end_s), max(start_s, end_s), "marked")
        return replace(self, marked=merged((*self.marked, span)))

    def unmark(self, span: Span) -> "Edits":
        return replace(self, marked=tuple(other for other in self.marked if other != span))

    def rule(self, pause: "Pause", status: PauseStatus) -> "Edits":
        others = (old for old in self.rulings if not pause.start_s < old[0] < pause.end_s)
        return replace(self, rulings=(*others, (pause.start_s + pause.duration_s / 2, status)))


@dataclass(frozen=True)
class Pause:
    """An interval of `PAUSE_S` or more."""

    start_s: float
    duration_s: float
    status: PauseStatus
    ruled: bool = False  # the status is the user's

    @property
    def awaits_review(self) -> bool:
        return not self.ruled and self.status != "signal_loss"

    @property
    def end_s(self) -> float:
        return self.start_s + self.duration_s


@dataclass(frozen=True, eq=False)
class Intervals:
    """Interval `i` runs from `beats_s[i]` to `beats_s[i + 1]` and is placed at its end."""

    beats_s: Floats
    values: Floats  # seconds; for a plain series, its own unit
    flags: Codes  # one `Flag` an interval
    pauses: tuple[Pause, ...] = ()
    spans: tuple[Span, ...] = ()  # unreadable, missing and marked stretches
    step_s: float | None = None
    from_ecg: bool = False

    @property
    def times_s(self) -> Floats:
        return self.beats_s[1:]

    @cached_property
    def usable(self) -> Floats:
        """The values, with NaN at every exclusion and gap."""
        return np.where(self.flags == Flag.OK, self.values, np.nan)

    @cached_property
    def read(self) -> Bools:
        return self.flags != Flag.GAP

    @cached_property
    def excluded(self) -> Bools:
        return self.read & (self.flags != Flag.OK)

    def nearest(self, time_s: float) -> int | None:
        """The interval that ends nearest to a time."""
        return int(np.abs(self.times_s - time_s).argmin()) if len(self.values) else None

    def beat_beside(self, time_s: float, step: int) -> float:
        """The next beat after a time, or with a step of -1 the last before it."""
        after = np.searchsorted(self.beats_s, time_s + step * SAME_BEAT_S)
        return float(self.beats_s.take(after - (step < 0), mode="clip"))

    def between(self, start_s: float, end_s: float) -> slice:
        """The intervals that end after `start_s` and no later than `end_s`."""
        first, last = np.searchsorted(self.times_s, (start_s, end_s), side="right")
        return slice(int(first), int(max(first, last)))
