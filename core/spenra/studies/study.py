"""A recording's beats with the user's edits, segments and settings. An edit makes a new study."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, time
from functools import cached_property, lru_cache
from pathlib import PurePath

from spenra import catalogue
from spenra.concepts.manoeuvres import Assessment, Evidence
from spenra.concepts.signals import MeasuredSignal
from spenra.entropy.checking import HIGHEST_ORDER, METHODS, Method
from spenra.errors import InputError
from spenra.hrv.frequency import SPECTRAL_METHODS, SpectralMethod
from spenra.studies.event_kinds import with_kinds
from spenra.support.timecode import time_of_day
from spenra.tilt.samples import Sample
from spenra.tilt.segments import Segments
from spenra.values.channels import Channel
from spenra.values.conclusion import Conclusion, Conduct
from spenra.values.intervals import Edits, Intervals
from spenra.values.markings import Marking
from spenra.values.notices import Notice
from spenra.values.recording import Beats, Details, Event, Kind, ReadOptions, Signal, lead_in_s
from spenra.values.series import Quantity, Series
from spenra.values.tracks import Track, TrackSource

RANGES = {
    "max_order": (1, HIGHEST_ORDER),
    "half_block": (0, 1000),
    "order": (1, HIGHEST_ORDER),
    "window_s": (5, 3600),
    "skip_s": (0, 600),
    "trend_window_s": (60, 600),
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
    spectrum: SpectralMethod = "welch"
    detrend: bool = False
    segment_fits: bool = False
    multiscale: bool = False
    estimator: Method = "adaptive"  # the one that leads; both are always computed
    trend_window_s: float = 120.0  # the shortest that gives the LF power

    def __post_init__(self) -> None:
        for name, (lowest, highest) in RANGES.items():
            value = getattr(self, name)
            if value is not None and not lowest <= value <= highest:
                raise InputError(f"{name} must be from {lowest} to {highest}, not {value}.")
        if self.estimator not in METHODS:
            raise InputError(f"estimator must be adaptive or fixed, not {self.estimator!r}.")
        if self.spectrum not in SPECTRAL_METHODS:
            raise InputError(f"spectrum must be welch, lomb or ar, not {self.spectrum!r}.")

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
    tracks: dict[str, TrackSource] = field(default_factory=dict)  # by the key of each signal
    lead_was_picked: bool = False  # by Spenra as the best, and not by the user
    channel_list: tuple[Channel, ...] = ()  # all that the files hold; older formats have none

    @property
    def asked_options(self) -> ReadOptions:
        """Those that read the file in the same way again."""
        return replace(self.options, channel=None) if self.lead_was_picked else self.options

    @property
    def is_sampled(self) -> bool:
        """Whether the beats were found in a waveform, and not read from a list."""
        return self.kind not in ("rr", "beats", "series")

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


@dataclass(frozen=True, eq=False, kw_only=True)
class KeptFindings:
    """The findings that a study was saved with. They stand until what they rest on is edited."""

    assessments: tuple[Assessment, ...]
    release: str  # that made them
    inputs: str  # a digest of what they rest on
    notice: Notice  # says which differ from today's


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
    tracks: dict[str, Track] = field(default_factory=dict)  # by the key of each signal
    lab_limits: dict[str, float] = field(default_factory=dict)  # that it is judged by
    conclusion: Conclusion = field(default_factory=Conclusion)
    conduct: Conduct = field(default_factory=Conduct)
    markings: tuple[Marking, ...] = ()  # the user's; notes and signals give further reflex tests
    # The rest belongs to this opening alone, and is never saved.
    lead: Signal | None = None  # the ECG, while its file is at hand
    beside_lead: tuple[Signal, ...] = ()  # a second lead and a pulse wave, to show under it
    waves: dict[str, Signal] = field(default_factory=dict)  # of the tracks, on the study's clock
    kept: KeptFindings | None = None  # where today's rules give others than it was saved with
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

    @property
    def start_s(self) -> float:
        """Where the data begin. Before it lies no baseline, and no lost signal."""
        return lead_in_s(self.beats) if self.beats and not self.source.is_sampled else 0.0

    @cached_property
    def evidence(self) -> Evidence:
        """What the findings are made from. It stays the same object while segments are dragged."""
        return _evidence(
            self.intervals,
            self.beats,
            tuple(self.tracks.items()),
            self.events,
            self.source.duration_s,
            self.details.age,
            tuple(self.lab_limits.items()),
            self.details.sex_code,
        )

    @property
    def signals(self) -> Mapping[str, MeasuredSignal]:
        """The signals that it has beside the beats, by key."""
        return self.evidence.signals

    @property
    def prominent_signals(self) -> dict[str, MeasuredSignal]:
        """Those that the first screen and the first page show."""
        return {key: signal for key, signal in self.signals.items() if signal.is_prominent}

    @property
    def prominent_waves(self) -> list[Signal]:
        """Their waveforms, where those are at hand."""
        return [wave for key, wave in self.waves.items() if catalogue.signals()[key].is_prominent]

    @property
    def events_with_kinds(self) -> tuple[Event, ...]:
        """The events, in the same order, each with its kinds settled."""
        return self.evidence.events

    def with_notice(self, notice: Notice) -> "Study":
        """Add a notice that lasts until the study is closed."""
        return replace(self, notices=(*self.notices, notice))

    @property
    def edits(self) -> Edits:
        """Change them with `classing.with_edits`, which keeps the beats' classes in step."""
        return self.intervals.edits


@lru_cache(maxsize=2)  # a study, and its anonymous twin or another visit
def _evidence(
    intervals: Intervals,
    beats: Beats | None,
    tracks: tuple[tuple[str, Track], ...],
    events: tuple[Event, ...],
    duration_s: float,
    age_years: float | None,
    lab_limits: tuple[tuple[str, float], ...],
    sex: str,
) -> Evidence:
    events = with_kinds(events)
    signals: dict[str, MeasuredSignal] = {}
    for key, kind in catalogue.signals().items():
        if beats and (signal := kind.of_study(dict(tracks).get(key), events, intervals, beats)):
            signals[key], signal.beside = signal, signals
    return Evidence(
        intervals=intervals,
        signals=signals,
        events=events,
        duration_s=duration_s,
        age_years=age_years,
        lab_limits=dict(lab_limits),
        sex=sex,
    )
