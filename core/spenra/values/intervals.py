"""The interval series that every measure starts from, and the user's edits to the beats."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from spenra.errors import InputError
from spenra.support.arrays import Bools, Floats
from spenra.values.series import PLAIN, Flag, Series
from spenra.values.spans import Span, merged, overlapping

PAUSE_S = 3.0
SAME_BEAT_S = 0.0005  # an edit this near to a beat means that beat

PauseStatus = Literal["pause", "signal_loss", "unverified"]
Strictness = Literal["lenient", "normal", "strict"]
STRICTNESSES: tuple[Strictness, ...] = get_args(Strictness)
STATUS_NAMES: dict[PauseStatus, str] = {
    "pause": "Asystole",
    "signal_loss": "Signal loss",
    "unverified": "Unverified",
}


@dataclass(frozen=True)
class Edits:
    """The user's corrections, by time. A moved beat is a deleted one and an added one."""

    added_s: tuple[float, ...] = ()
    deleted_s: tuple[float, ...] = ()
    accepted_s: tuple[float, ...] = ()  # these are sinus beats
    marked: tuple[Span, ...] = ()
    rulings: tuple[tuple[float, PauseStatus], ...] = ()  # a time inside a pause, and its status
    ectopic_s: tuple[float, ...] = ()
    checked_s: tuple[float, ...] = ()  # where the user looked, and left things as they were
    strictness: Strictness = "normal"
    swings: tuple[Span, ...] = ()  # the reflex tests, in which the rate swings fast by right

    def __post_init__(self) -> None:
        if self.strictness not in STRICTNESSES:
            raise InputError(
                f"strictness must be one of {', '.join(STRICTNESSES)}, not {self.strictness!r}."
            )

    def __len__(self) -> int:
        changes = self.added_s, self.deleted_s, self.accepted_s, self.ectopic_s
        return sum(map(len, (*changes, self.marked, self.rulings)))

    def add(self, time_s: float) -> "Edits":
        return replace(self, added_s=(*self.added_s, time_s))

    def delete(self, time_s: float) -> "Edits":
        if time_s in self.added_s:
            return replace(self, added_s=tuple(t for t in self.added_s if t != time_s))
        return replace(self, deleted_s=(*self.deleted_s, time_s))

    def move(self, from_s: float, to_s: float) -> "Edits":
        return self.delete(from_s).add(to_s)

    def toggle_accepted(self, time_s: float) -> "Edits":
        if time_s in self.accepted_s:
            return replace(self, accepted_s=_less(self.accepted_s, [time_s]))
        return self.accept([time_s])

    def toggle_ectopic(self, time_s: float) -> "Edits":
        if time_s in self.ectopic_s:
            return replace(self, ectopic_s=_less(self.ectopic_s, [time_s]))
        return self.call_ectopic([time_s])

    def accept(self, times_s: Sequence[float]) -> "Edits":
        accepted_s = _joined(self.accepted_s, times_s)
        return replace(self, accepted_s=accepted_s, ectopic_s=_less(self.ectopic_s, times_s))

    def call_ectopic(self, times_s: Sequence[float]) -> "Edits":
        ectopic_s = _joined(self.ectopic_s, times_s)
        return replace(self, ectopic_s=ectopic_s, accepted_s=_less(self.accepted_s, times_s))

    def check(self, times_s: Sequence[float]) -> "Edits":
        return replace(self, checked_s=_joined(self.checked_s, times_s))

    def mark(self, start_s: float, end_s: float) -> "Edits":
        span = Span(min(start_s, end_s), max(start_s, end_s), "marked")
        return replace(self, marked=merged((*self.marked, span)))

    def unmark(self, span: Span) -> "Edits":
        return replace(self, marked=tuple(other for other in self.marked if other != span))

    def rule(self, pause: "Pause | Slowing", status: PauseStatus) -> "Edits":
        others = (old for old in self.rulings if not pause.start_s < old[0] < pause.end_s)
        return replace(self, rulings=(*others, (pause.start_s + pause.duration_s / 2, status)))

    def ruled(self, pause: "Pause") -> "Pause":
        """With the user's ruling, where there is one."""
        given = [status for time_s, status in self.rulings if pause.start_s < time_s < pause.end_s]
        return replace(pause, status=given[-1], ruled=True) if given else pause

    def ruled_slowing(self, slowing: "Slowing") -> "Slowing":
        ruled = self.ruled(Pause(slowing.start_s, slowing.duration_s, "unverified"))
        if ruled.status == "unverified":
            return slowing
        return replace(slowing, real=ruled.status == "pause", ruled=True)


def _joined(times_s: Sequence[float], more_s: Sequence[float]) -> tuple[float, ...]:
    return tuple(sorted({*times_s, *more_s}))


def _less(times_s: Sequence[float], gone_s: Sequence[float]) -> tuple[float, ...]:
    return tuple(sorted({*times_s} - {*gone_s}))


@dataclass(frozen=True)
class Pause:
    """A stretch of `PAUSE_S` or more without a beat."""

    start_s: float
    duration_s: float
    status: PauseStatus
    ruled: bool = False  # the status is the user's
    open: bool = False  # the recording ends, or the lead is lost, before a beat closes it
    slow_by_witness_s: float = field(default=0.0, compare=False)  # of it, under 40 bpm by a device

    @property
    def length_text(self) -> str:
        return f"{'≥ ' if self.open else ''}{self.duration_s:.1f}"

    @property
    def end_s(self) -> float:
        return self.start_s + self.duration_s


def longest_s(pauses: Iterable[Pause], status: PauseStatus) -> float:
    """NaN where none has this status."""
    return max((pause.duration_s for pause in pauses if pause.status == status), default=math.nan)


def worst_first(pauses: Iterable[Pause]) -> list[Pause]:
    """The longest first, and lost signal last."""
    return sorted(pauses, key=lambda pause: (pause.status == "signal_loss", -pause.duration_s))


@dataclass(frozen=True)
class Slowing:
    """Long intervals in a list of beats. Only an ECG could show whether beats were missed."""

    start_s: float
    duration_s: float
    count: int
    real: bool  # they are taken as the heart's own
    ruled: bool = False

    @property
    def end_s(self) -> float:
        return self.start_s + self.duration_s


@dataclass(frozen=True, eq=False)
class Intervals(Series):
    """The series that gives a study its time line, with what only the beats themselves have."""

    pauses: tuple[Pause, ...] = ()
    from_ecg: bool = False
    edits: Edits = field(default_factory=Edits)  # those that are in these beats and flags
    ectopic_s: Floats | None = None  # None where the study was saved without them
    slowings: tuple[Slowing, ...] = ()

    @classmethod
    def of_plain(cls, values: Floats) -> "Intervals":
        """A series that is no heart rhythm has a beat at each position, and only gaps excluded."""
        flags = np.where(np.isfinite(values), Flag.OK, Flag.GAP).astype(np.uint8)
        return cls(PLAIN, np.arange(len(values) + 1.0), values, flags)

    @cached_property
    def happened(self) -> Bools:
        """The intervals that the heart truly made, ectopic ones and confirmed pauses included."""
        starts_s, ends_s = self.beats_s[:-1], self.times_s
        long = np.isin(self.flags, (Flag.LONG, Flag.MISSED))
        confirmed = [p.start_s for p in self.pauses if p.status == "pause" and not p.open]
        real = np.isin(self.flags, (Flag.OK, Flag.ECTOPIC)) | np.isin(starts_s, confirmed)
        if self.from_ecg:  # it shows that no beat was missed
            return real | long
        middles_s = (starts_s + ends_s) / 2
        slowed = [Span(one.start_s, one.end_s, "") for one in self.slowings if one.real]
        return real | (long & overlapping(middles_s, middles_s, slowed))

    def pauses_touching(self, start_s: float, end_s: float) -> list[Pause]:
        return [pause for pause in self.pauses if pause.start_s < end_s and pause.end_s > start_s]

    def beat_beside(self, time_s: float, step: int) -> float:
        """The next beat after a time, or with a step of -1 the last before it."""
        after = np.searchsorted(self.beats_s, time_s + step * SAME_BEAT_S)
        return float(self.beats_s.take(after - (step < 0), mode="clip"))
