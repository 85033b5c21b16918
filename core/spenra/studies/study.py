"""A recording's beats with the user's edits, segments and settings. An edit makes a new study."""

from dataclasses import dataclass, field, replace
from datetime import date, time
from functools import cached_property
from pathlib import PurePath
from typing import Literal

from spenra.entropy.checking import HIGHEST_ORDER, METHODS, Method
from spenra.errors import InputError
from spenra.pressure.cuff import cuff_readings
from spenra.support.timecode import time_of_day
from spenra.tilt.samples import Sample
from spenra.tilt.segments import Segments
from spenra.values.intervals import Edits, Intervals
from spenra.values.notices import Notice
from spenra.values.pulses import Pulses
from spenra.values.recording import Beats, Details, Event, Kind, ReadOptions, Signal
from spenra.values.series import Quantity, Series

RANGES = {
    "max_order": (1, HIGHEST_ORDER),
    "half_block": (0, 1000),
    "order": (1, HIGHEST_ORDER),
    "window_s": (5, 3600),
    "skip_s": (0, 600),
}


@dataclass(frozen=True)
class Settings:
    max_order: int = 12
    half_block: int = 50
    order: int | None = None  # None takes the CV minimum
    in_sample: bool = False  # as in the paper: the entropy leaves no block out
    exact: bool = False  # never take the long path
    window_s: float = 60.0
    skip_s: float = 30.0  # of each posture
    spectrum: Literal["welch", "lomb"] = "welch"
    detrend: bool = False
    segment_fits: bool = False
    multiscale: bool = False
    estimator: Method = "adaptive"  # the one that leads; both are always computed

    def __post_init__(self) -> None:
        for name, (lowest, highest) in RANGES.items():
            value = getattr(self, name)
            if value is not None and not lowest <= value <= highest:
                raise InputError(f"{name} must be from {lowest} to {highest}, not {value}.")
        if self.estimator not in METHODS:
            raise InputError(f"estimator must be adaptive or fixed, not {self.estimator!r}.")
        if self.spectrum not in ("welch", "lomb"):
            raise InputError(f"spectrum must be welch or lomb, not {self.spectrum!r}.")

    @property
    def leave_out(self) -> int | None:
        return None if self.in_sample else self.half_block


@dataclass(frozen=True)
class SourceFile:
    path: str
    sha256: str

    @property
    def name(self) -> str:
        return PurePath(self.path.replace("\\", "/")).name  # a study may come from another system


@dataclass(frozen=True)
class Source:
    """Where the beats came from, and how they were read."""

    format: str
    kind: Kind
    duration_s: float
    files: tuple[SourceFile, ...] = ()  # the one opened comes first; the demo has none
    options: ReadOptions = field(default_factory=ReadOptions)
    channels: tuple[str, ...] = ()
    start_date: date | None = None
    start_time: time | None = None
    simulated: bool = False
    warnings: tuple[str, ...] = ()
    pressure_from: str = ""  # the channel or the file
    pressure_offset_s: float = 0.0  # that was added to the times of its waveform
    lead_was_picked: bool = False  # by Spenra as the best, and not by the user

    @property
    def asked_options(self) -> ReadOptions:
        """Those that read the file in the same way again."""
        return replace(self.options, channel=None) if self.lead_was_picked else self.options

    @property
    def clock_s(self) -> float | None:
        """The time of day at which it began."""
        start = self.start_time
        return None if start is None else 3600.0 * start.hour + 60 * start.minute + start.second

    def time_text(self, time_s: float, quantity: Quantity) -> str:
        """With the time of day, where that is known."""
        elapsed = quantity.axis.format(time_s)
        return (
            elapsed if self.clock_s is None else f"{elapsed} ({time_of_day(self.clock_s + time_s)})"
        )

    @property
    def paths(self) -> list[str]:
        return [file.path for file in self.files]

    @property
    def name(self) -> str:
        if self.files and self.files[0].name:
            return self.files[0].name
        return "Simulated tilt test" if self.simulated else "Recording"


@dataclass(frozen=True)
class Provenance:
    """Which release classed the beats, and by which rules."""

    release: str
    artefact_rules: dict[str, float]


@dataclass(frozen=True, eq=False)
class Study:
    source: Source
    series: dict[str, Series]  # by their quantities' names; the first gives the time line
    made_by: Provenance
    beats: Beats | None = None  # before any edit; a plain series has none
    segments: Segments = ()
    samples: tuple[Sample, ...] = ()
    events: tuple[Event, ...] = ()
    settings: Settings = field(default_factory=Settings)
    details: Details = field(default_factory=Details)
    anonymous: bool = False  # whether exports leave identifying details out
    pulses: Pulses | None = None
    # The rest belongs to this opening alone, and is never saved.
    lead: Signal | None = None  # the ECG, while its file is at hand
    beside_lead: tuple[Signal, ...] = ()  # a second lead and a pulse wave, to show under it
    pressure_wave: Signal | None = None  # on the study's own time line
    notices: tuple[Notice, ...] = ()  # such as a source that is gone
    outdated: Notice | None = None  # how today's rules would class the beats otherwise

    @property
    def intervals(self) -> Intervals:
        first = next(iter(self.series.values()))
        assert isinstance(first, Intervals)
        return first

    @property
    def quantity(self) -> Quantity:
        return self.intervals.quantity

    @cached_property
    def pressure(self) -> Pulses | None:
        """Measured pulses, or failing those the cuff readings among the events."""
        return self.pulses or (cuff_readings(self.events) if self.beats else None)

    def with_notice(self, notice: Notice) -> "Study":
        """Add a notice that lasts until the study is closed."""
        return replace(self, notices=(*self.notices, notice))

    @property
    def edits(self) -> Edits:
        """Change them with `classing.with_edits`, which keeps the beats' classes in step."""
        return self.intervals.edits
