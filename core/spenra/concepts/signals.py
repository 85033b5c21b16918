"""A signal beside the beats, such as blood pressure or breathing.

A subclass of `MeasuredSignal`, named in `catalogue.SIGNALS`, is read, plotted, measured, exported
and saved with no other change to Spenra.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np

from spenra.concepts.chart import Chart, Range
from spenra.support.arrays import Floats
from spenra.support.progress import Progress
from spenra.values.channels import ChannelRole
from spenra.values.intervals import Intervals
from spenra.values.measures import Measure, Values
from spenra.values.notices import Notice
from spenra.values.recording import Beats, Event, ReadOptions, Recording, Signal
from spenra.values.spans import Span
from spenra.values.tracks import Track, TrackSource

MOMENT_S = 5.0  # around a note, over which a level is read

SeriesByName = Mapping[str, Floats]
"""Series with one value for each interval, by the names of their columns in `beats.csv`."""


@dataclass(frozen=True, kw_only=True)
class Extraction:
    """What a signal found in a recording."""

    track: Track | None = None
    source: TrackSource = field(default_factory=TrackSource)
    beats: Beats | None = None  # where the signal supplies the beats, or corrects them
    warnings: tuple[str, ...] = ()
    unusable: dict[str, str] = field(default_factory=dict)  # why, by the name of the channel
    reasons: dict[str, str] = field(default_factory=dict)  # for each further channel that it used


@dataclass(frozen=True, kw_only=True)
class Stretch:
    """The beats of one segment or sample, for the measures that take time."""

    take: Callable[[Floats], Floats]  # picks its part of any series with a value for each interval
    times_s: Floats
    spans: Sequence[Span]
    entropy_of: Callable[[Floats], Floats]  # of a whole series; each is fitted only once
    progress: Progress


class MeasuredSignal(ABC):
    """The class declares a kind of signal, and an instance is that signal in one study."""

    key: ClassVar[str]  # in the JSON and the study file
    name: ClassVar[str]  # as in a sentence, such as "blood pressure"
    axis_label: ClassVar[str]  # short, with the unit
    role: ClassVar[ChannelRole | None] = None  # of its channels, where the readers know one
    channel_names: ClassVar[str] = ""  # or else a pattern that finds them among a file's
    track_type: ClassVar[type[Track]]
    measures: ClassVar[tuple[Measure, ...]]  # the first stands for the signal in short tables
    headline_keys: ClassVar[tuple[str, ...]] = ()  # of the measures for the report's short table
    trend_keys: ClassVar[tuple[str, ...]] = ()  # of those that are measured in a moving window
    # A prominent signal is on the first screen and the first page. Another's trace is on request.
    is_prominent: ClassVar[bool] = True
    colour: ClassVar[str] = "ink"  # a role in the palette
    least_strip_range: ClassVar[float] = 0.0  # so that a faint wave looks faint, close up

    def __init__(self, track: Track, intervals: Intervals, beats: Beats) -> None:
        self.track, self.intervals, self.beats = track, intervals, beats
        self.beside: Mapping[str, MeasuredSignal] = {}  # all the signals of its study, by key

    @classmethod
    def waveforms(cls, recording: Recording) -> list[Signal]:
        """The channels of a recording that may be this signal."""
        if cls.role:
            names = {entry.name for entry in recording.channel_list if entry.role == cls.role}
            return [wave for wave in recording.waves if wave.name in names]
        return [w for w in recording.waves if re.search(cls.channel_names, w.name, re.IGNORECASE)]

    @classmethod
    def waveform(cls, recording: Recording, source: TrackSource) -> Signal | None:
        """The waveform that a track was made from, on its file's own clock."""
        return next((wave for wave in cls.waveforms(recording) if wave.name == source.name), None)

    @classmethod
    @abstractmethod
    def extract(
        cls, recording: Recording, options: ReadOptions, beats: Beats | None, progress: Progress
    ) -> Extraction:
        """Make the track that a study keeps. `beats` is None where nothing else has given any."""

    @classmethod
    def of_study(
        cls, track: Track | None, events: tuple[Event, ...], intervals: Intervals, beats: Beats
    ) -> Self | None:
        """The signal as a study has it, or None where it has none."""
        return cls(track, intervals, beats) if track else None

    @classmethod
    def reading_in(cls, event: Event) -> str:
        """The reading that a note holds, in our own words; empty where it holds none."""
        return ""

    @classmethod
    def notices_of_notes(cls, events: tuple[Event, ...]) -> list[Notice]:
        """What the user should know about the readings in notes, even with no such signal."""
        return []

    @classmethod
    def beats_reconsidered(cls, beats: Beats, track: Track, source: TrackSource) -> Beats:
        """Correct a saved study's beats again, by today's rules."""
        return beats

    @property
    def measure_keys(self) -> tuple[str, ...]:
        """The measures that this study's signal can give."""
        return tuple(measure.key for measure in self.measures)

    @abstractmethod
    def quick_measures(self, spans: Sequence[Span]) -> Values:
        """Measure the time inside the spans, fast enough to follow a drag."""

    @property
    def has_slow_measures(self) -> bool:
        """Whether `slow_measures` has work to do."""
        return False

    def slow_measures(self, stretch: Stretch) -> tuple[Values, SeriesByName]:
        """The remaining measures, and any series that they give for the stretch's own beats."""
        return Values(), {}

    def trend_measures(self, stretch: Stretch) -> Values:
        """Those of `trend_keys`, for one window, exactly as a sample would have them."""
        return self.quick_measures(stretch.spans)

    def per_beat(self) -> SeriesByName:
        """The series that it has for every interval of the recording."""
        return {}

    @abstractmethod
    def trace(self, frame: Chart) -> Chart:
        """Draw it into an empty chart that runs along the recording."""

    def level(self) -> tuple[Floats, Floats]:
        """The times and values of its first measure, to set beside another visit's."""
        return np.empty(0), np.empty(0)

    def slow_trace(self, frame: Chart, per_beat: SeriesByName, window_s: float) -> Chart | None:
        """Draw the series of its slow measures, for the Model view."""
        return None

    @property
    def explains_pressure(self) -> bool:
        """Whether it has an `explanation`."""
        return False

    def explanation(self, frame: Chart, baseline: Span) -> Chart:
        """Draw what the changes of the pressure from a baseline were made of."""
        return frame

    @property
    def wave_label(self) -> str:
        """For the axis of its waveform."""
        return self.axis_label

    def with_marks(self, strip: Chart, shown: Range) -> Chart:
        """Add what was found in it to a close view of its waveform."""
        return strip

    @property
    def levels(self) -> tuple[Measure, ...]:
        """Those of its quick measures that say its level, as in the table by the minute."""
        return self.measures[:1]

    def level_text(self, values: Values) -> str:
        """Its level in one cell, under its `axis_label`."""
        return values.text(self.measures[0])

    def level_at(self, time_s: float) -> tuple[str, str]:
        """Its level at the moment of a note, and any words that must follow its unit."""
        around = Span(time_s - MOMENT_S / 2, time_s + MOMENT_S / 2, "")
        return self.level_text(self.quick_measures([around])), ""

    def read_out(self, time_s: float) -> str:
        """Its value at a moment, with the unit."""
        return ""

    @property
    def quality(self) -> str:
        """A few words on how much of it there is, and how much is excluded."""
        return "recorded"

    @property
    def equipment(self) -> str:
        """How it was recorded. Two visits that differ in this get a warning."""
        return f"with {self.name}"

    @property
    def methods(self) -> str:
        """Its paragraph in the report's methods."""
        return ""

    @property
    def notices(self) -> list[Notice]:
        """What the user should know about it."""
        return []

    def notices_of(self, label: str, spans: Sequence[Span]) -> list[Notice]:
        """What it says about the measures of one segment or sample."""
        return []

    def about_a_change(self, before: Values, after: Values) -> str:
        """A warning about the comparison of two segments with these measures; or nothing."""
        return ""

    @property
    def json_facts(self) -> dict[str, Any]:
        """What stands beside its measures, under its key in the JSON."""
        return {}
