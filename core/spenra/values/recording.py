"""What a file holds, whatever its format. Times are seconds from the start of the recording."""

from dataclasses import dataclass, field
from datetime import date, time
from enum import IntEnum
from pathlib import PurePath
from typing import Any, Literal, Protocol, get_args

import numpy as np
from numpy.typing import NDArray

from spenra.support.arrays import Codes, Floats, Singles
from spenra.support.dates import age_on, date_readings
from spenra.values.channels import Assignment, Channel, parse_assignment
from spenra.values.pulses import Pulses
from spenra.values.spans import Span
from spenra.values.tracks import Alignment

Kind = Literal["ecg", "rr", "beats", "series", "pressure"]
Unit = Literal["s", "ms"]
Detector = Literal["default", "af1"]
ROUGH_FS = 100.0  # Hz; under it, beats are timed too coarsely for their variability
OLDEST_AGE = 90  # that an anonymous export gives; a greater age singles a person out
_LONGEST_FIRST_WAIT_S = 10.0  # for a recorder's first beat; after longer, it was not yet on

SEX_CODES = dict.fromkeys(("f", "w", "female", "woman"), "f") | dict.fromkeys(
    ("m", "male", "man"), "m"
)

Meaning = Literal["marker", "supine", "tilt", "stand", "other"]

EventKind = Literal[
    "posture",
    "drug",
    "unconscious",
    "conscious",
    "manoeuvre",
    "symptom",
    "cuff",
    "calibration",
    "note",
]

EVENT_KINDS: tuple[EventKind, ...] = get_args(EventKind)
"""Where a note is of several kinds, the one that comes first here leads."""

EVENT_KIND_NAMES: dict[EventKind, str] = {
    "posture": "change of posture",
    "drug": "drug",
    "unconscious": "loss of consciousness",
    "conscious": "return of consciousness",
    "manoeuvre": "manoeuvre",
    "symptom": "symptom",
    "cuff": "cuff reading",
    "calibration": "calibration",
    "note": "note",
}
CLINICAL_KINDS: frozenset[EventKind] = frozenset(("drug", "symptom", "unconscious", "conscious"))
"""The kinds of event that the summary lists, and whose labels a chart always keeps."""

MEANINGS: tuple[Meaning, ...] = get_args(Meaning)
KINDS: tuple[Kind, ...] = get_args(Kind)
UNITS: tuple[Unit, ...] = get_args(Unit)
DETECTORS: tuple[Detector, ...] = get_args(Detector)


class Samples(Protocol):
    """An array, or a stand-in that reads the slice asked for from disk. NaN is a missing sample."""

    def __len__(self) -> int: ...

    def __getitem__(self, index: slice, /) -> NDArray[Any]: ...


@dataclass(frozen=True, eq=False)
class Signal:
    """One sampled lead. Sample `i` is at `i / fs`; a break in the recording is filled with NaN."""

    name: str
    fs: float
    samples: Samples
    unit: str = ""

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.fs


@dataclass(frozen=True, eq=False)
class BeatValues:
    """A column with a value for each beat, at the time of that beat. NaN is a missing one."""

    name: str
    times_s: Floats
    values: Floats
    unit: str = ""


@dataclass(frozen=True)
class Event:
    """A note made at one moment of the test."""

    time_s: float
    label: str
    means: Meaning | None = None  # the posture that it sets, where the user has said
    kinds: tuple[EventKind, ...] = ()  # empty until the user or its words have settled them

    def __lt__(self, other: "Event") -> bool:
        return (self.time_s, self.label) < (other.time_s, other.label)

    @property
    def kind(self) -> EventKind:
        """The leading one, since a note such as "Dizzy, BP 80/50" is of two."""
        return self.kinds[0] if self.kinds else "note"


class Label(IntEnum):
    """What is known of one beat, apart from its timing."""

    UNKNOWN = 0
    NORMAL = 1  # the file says so
    ECTOPIC = 2  # the file says that it is not a sinus beat
    ODD_SHAPE = 3  # its QRS differs from the usual one


MIXED_SHAPES = 255
"""The group of those odd beats that resemble too few others."""


@dataclass(frozen=True, eq=False)
class Beats:
    """Beats as they were read or detected, before any edit or exclusion."""

    times_s: Floats  # strictly increasing
    labels: Codes  # one `Label` a beat
    spans: tuple[Span, ...] = ()
    step_s: float | None = None  # the grid that the times lie on, where the source states it
    from_ecg: bool = False  # whether an ECG was checked, so that a long interval is a true pause
    end_s: float | None = None  # of the ECG or the pressure that was watched after the last beat
    borrowed_s: Floats = field(default_factory=lambda: np.empty(0))  # the beats from other leads
    shapes: Singles | None = None  # a row a beat; see `beats.detection.morphology`
    groups: Codes | None = None  # of like shape, from 1; 0 is the usual shape
    from_pulses: bool = False  # timed by the pulse, which lags the beat by a varying time
    paced_share: float = 0.0  # of the beats follow a pacemaker's spike
    unbroken: tuple[Span, ...] = ()  # in which, with no ECG, something shows that none was missed
    slow_by_witness: tuple[Span, ...] = ()  # in which a device's own rate is under 40 bpm


def lead_in_s(beats: Beats) -> float:
    """The empty time before a list of beats whose clock does not start at zero."""
    first_s = float(beats.times_s[0]) if len(beats.times_s) else 0.0
    return first_s if first_s > _LONGEST_FIRST_WAIT_S else 0.0


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. None leaves the choice to the reader."""

    kind: Kind | None = None
    channel: str | None = None
    unit: Unit | None = None
    fs: float | None = None
    events: str | None = None  # the path of an event table
    detector: Detector = "default"
    pressure: str | None = None  # a channel's name, or the path of a file
    roles: tuple[str, ...] = ()  # each is NAME=ROLE or NAME=ROLE:SCALE
    pressure_offset: float | None = None  # seconds to add to the times of a file of pressure
    sheet: str | None = None  # of a workbook

    @property
    def assignments(self) -> tuple[Assignment, ...]:
        return tuple(map(parse_assignment, self.roles))


@dataclass(frozen=True)
class Details:
    """Who was tested and how. Empty text is unknown."""

    name: str = ""
    patient_id: str = ""
    birth_date: str = ""
    age_years: float | None = None
    sex: str = ""
    test_date: str = ""
    clinician: str = ""
    site: str = ""
    indication: str = ""
    medication: str = ""
    notes: str = ""

    @property
    def sex_code(self) -> str:
        """It is "f" or "m", or else empty."""
        return SEX_CODES.get(self.sex.strip().casefold(), "")

    @property
    def age(self) -> float | None:
        """As it was given, or else by the two dates, where every way to read them agrees."""
        if self.age_years is not None:
            return self.age_years
        tests = date_readings(self.test_date, date.today())
        ages = {age_on(born, day) for day in tests for born in date_readings(self.birth_date, day)}
        return ages.pop() if len(ages) == 1 else None


@dataclass(frozen=True, eq=False)
class Recording:
    """A file as read.

    Kind "ecg" has `leads`, and `beats` too where the file labels its own. Kinds "rr" and "beats"
    have `beats`. Kind "pressure" has `pressure_wave`, and kind "series" has `series`.
    """

    format: str  # in words, such as "EDF+" or "Polar HRM"
    kind: Kind
    duration_s: float
    leads: tuple[Signal, ...] = ()  # the candidates for the ECG, or the one asked for
    other_leads: tuple[Signal, ...] = ()  # the file's other ECG, where one lead was asked for
    pulse_waves: tuple[Signal, ...] = ()  # pressure or plethysmogram
    waves: tuple[Signal, ...] = ()  # every sampled channel, from which each signal takes its own
    pressure_wave: Signal | None = None  # in mmHg
    pulses: Pulses | None = None  # as the device measured them
    by_beat: tuple[BeatValues, ...] = ()  # its other values, from which each signal takes its own
    pressure_file: str = ""  # where the pressure is from another file, with a clock of its own
    pressure_offset_s: float = 0.0  # how much later that file's waveform began
    pressure_aligned: Alignment = "same_clock"  # "stated" where the files or the user give that
    beats: Beats | None = None
    series: Floats | None = None
    events: tuple[Event, ...] = ()
    start_date: date | None = None
    start_time: time | None = None
    origin_s: float = 0.0  # what the file's own time column reads at our time 0
    origin_is_stated: bool = False  # the format says that its events are on that scale
    details: Details = field(default_factory=Details)
    inferred: ReadOptions = field(default_factory=ReadOptions)  # the choices that were in force
    channels: tuple[str, ...] = ()  # every name that `ReadOptions.channel` could take
    channel_list: tuple[Channel, ...] = ()  # all that it holds, used or not
    files: tuple[str, ...] = ()  # absolute paths of all files read, the one opened first
    warnings: tuple[str, ...] = ()
    unit_overruled: bool = False  # the file's own time column showed another unit of intervals

    @property
    def start_s(self) -> float:
        """Where the data begin."""
        return lead_in_s(self.beats) if self.beats and self.kind in ("rr", "beats") else 0.0

    @property
    def plain_pulse_waves(self) -> tuple[Signal, ...]:
        """Those that are not the pressure."""
        own = self.pressure_wave and self.pressure_wave.name
        return tuple(wave for wave in self.pulse_waves if wave.name != own)

    @property
    def pressure_name(self) -> str:
        if self.pressure_file:
            return PurePath(self.pressure_file).name
        return self.pressure_wave.name if self.pressure_wave and not self.pulses else ""
