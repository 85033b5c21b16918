"""The interval series that every measure starts from, and the user's edits to the beats."""

from dataclasses import dataclass, field, fields, replace
from typing import Literal

import numpy as np

from spenra.support.arrays import Floats
from spenra.values.recording import Span
from spenra.values.series import PLAIN, Flag, Series
from spenra.values.spans import merged

PAUSE_S = 3.0
SAME_BEAT_S = 0.0005  # an edit this near to a beat means that beat

PauseStatus = Literal["pause", "signal_loss", "unverified"]
STATUS_NAMES: dict[PauseStatus, str] = {
    "pause": "Pause",
    "signal_loss": "Signal loss",
    "unverified": "Unverified",
}


@dataclass(frozen=True)
class Edits:
    """The user's corrections, by time. A moved beat is a deleted one and an added one."""

    added_s: tuple[float, ...] = ()
    deleted_s: tuple[float, ...] = ()
    accepted_s: tuple[float, ...] = ()  # the intervals on both sides of these beats are genuine
    marked: tuple[Span, ...] = ()
    rulings: tuple[tuple[float, PauseStatus], ...] = ()  # a time inside a pause, and its status

    def __len__(self) -> int:
        return sum(len(getattr(self, part.name)) for part in fields(self))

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
class Intervals(Series):
    """The series that gives a study its time line, with what only the beats themselves have."""

    pauses: tuple[Pause, ...] = ()
    from_ecg: bool = False
    edits: Edits = field(default_factory=Edits)  # those that are in these beats and flags

    @classmethod
    def of_plain(cls, values: Floats) -> "Intervals":
        """A series that is no heart rhythm has a beat at each position, and only gaps excluded."""
        flags = np.where(np.isfinite(values), Flag.OK, Flag.GAP).astype(np.uint8)
        return cls(PLAIN, np.arange(len(values) + 1.0), values, flags)

    def beat_beside(self, time_s: float, step: int) -> float:
        """The next beat after a time, or with a step of -1 the last before it."""
        after = np.searchsorted(self.beats_s, time_s + step * SAME_BEAT_S)
        return float(self.beats_s.take(after - (step < 0), mode="clip"))
