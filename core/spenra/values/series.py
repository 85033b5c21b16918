"""A series with one value a beat, what its values are, and which of them are left out."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from spenra.support.arrays import Bools, Codes, Floats
from spenra.support.timecode import format_time
from spenra.values.spans import Span


@dataclass(frozen=True)
class Axis:
    """What a series runs along: the time of each beat, or merely each value's position."""

    is_time: bool
    column: str  # its heading in CSV
    unit: str  # of a length along it

    def format(self, at: float, decimals: int = 0) -> str:
        return format_time(at, decimals) if self.is_time else f"{at:.0f}"

    def title(self, length: float) -> str:
        if not self.is_time:
            return "Position in the series"
        return "Time (h:min:s)" if length >= 3600 else "Time (min:s)"


TIME = Axis(True, "time_s", "s")
POSITION = Axis(False, "position", "values")


@dataclass(frozen=True)
class Quantity:
    """What the values of a series are, and how people are shown them."""

    name: str  # in a study and its file
    title: str
    noun: str  # for one value
    column: str  # its heading in CSV
    axis: Axis
    unit: str = ""  # as shown; empty where it is not known
    scale: float = 1.0  # from the stored unit to the one shown
    digits: str = ".4g"  # the format of one value

    def labelled(self, text: str) -> str:
        """With the unit after it, as on an axis."""
        return f"{text} ({self.unit})" if self.unit else text

    def format(self, stored: float) -> str:
        return f"{stored * self.scale:{self.digits}} {self.unit}".strip()

    @property
    def in_unit(self) -> str:
        return f"in {self.unit or 'the unit of the series'}"


RR = Quantity("rr", "Interbeat intervals", "interval", "rr_ms", TIME, "ms", 1000.0, ".0f")
PLAIN = Quantity("plain", "Series", "value", "value", POSITION)
QUANTITIES = {quantity.name: quantity for quantity in (RR, PLAIN)}


class Flag(IntEnum):
    """Why a value is left out of the measures. A study file stores these numbers."""

    OK = 0
    ECTOPIC = 1
    MISSED = 2
    EXTRA = 3
    LONG = 4
    SHORT = 5
    PAUSE = 6  # lasts 3 s or more
    UNREADABLE = 7  # touches unreadable ECG
    MARKED = 8  # touches a span that the user marked
    GAP = 9  # a hole in the file: no interval was read here

    @property
    def label(self) -> str:
        """A long interval is only called a pause once that is known."""
        return {Flag.OK: "", Flag.PAUSE: "very long"}.get(self, self.name.lower())


@dataclass(frozen=True, eq=False)
class Series:
    """Value `i` spans `beats_s[i]` to `beats_s[i + 1]`, and is placed at the end."""

    quantity: Quantity
    beats_s: Floats
    values: Floats  # in the quantity's stored unit: seconds for intervals
    flags: Codes  # one `Flag` a value
    spans: tuple[Span, ...] = ()  # unreadable, missing and marked stretches
    step: float | None = None  # of the grid that the values lie on, where the source states it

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

    def usable_time(self, start_s: float, end_s: float) -> float:
        """How much of the time between the two lies under usable values."""
        first, last = np.interp((start_s, end_s), self.beats_s, self._usable_so_far)
        return float(last - first)

    @cached_property
    def _usable_so_far(self) -> Floats:
        return np.r_[0, np.cumsum(np.diff(self.beats_s) * (self.flags == Flag.OK))]

    def nearest(self, time_s: float) -> int | None:
        """The value that ends nearest to a time."""
        return int(np.abs(self.times_s - time_s).argmin()) if len(self.values) else None

    def between(self, start_s: float, end_s: float) -> slice:
        """The values that end after `start_s` and no later than `end_s`."""
        first, last = np.searchsorted(self.times_s, (start_s, end_s), side="right")
        return slice(int(first), int(max(first, last)))
