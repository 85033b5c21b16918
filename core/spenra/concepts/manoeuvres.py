"""A manoeuvre, such as a tilt: when it happened, and what is examined in it.

A `Manoeuvre` that is named in `catalogue.MANOEUVRES` is listed, judged, reported and saved with no
other change to Spenra.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from spenra.concepts.coverage import Coverage, coverage_of
from spenra.concepts.findings import Criterion, Finding
from spenra.concepts.norms import Norm
from spenra.concepts.signals import MeasuredSignal
from spenra.support.timecode import format_duration, format_time
from spenra.tilt.segments import Segments
from spenra.values.intervals import Intervals
from spenra.values.measures import Values, format_number
from spenra.values.recording import Event
from spenra.values.spans import Span, without


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    """All that a rule may look at. It names no patient, so anonymising cannot change a finding."""

    intervals: Intervals
    signals: Mapping[str, MeasuredSignal]
    events: tuple[Event, ...]  # each with its kinds; a rule reads those, and never a label
    duration_s: float
    age_years: float | None
    lab_limits: Mapping[str, float]  # by the keys of `LabLimit`s and `OwnLimit`s
    sex: str = ""  # "f", "m", or empty


@dataclass(frozen=True, kw_only=True)
class LabLimit:
    """A limit on which the literature disagrees, so that a lab may set its own."""

    key: str
    name: str
    unit: str
    usual: float
    lowest: float
    highest: float

    def within(self, evidence: Evidence) -> float:
        """The value that holds for a study."""
        return evidence.lab_limits.get(self.key, self.usual)


@dataclass(frozen=True, kw_only=True)
class Timeline:
    """What says when things happened."""

    segments: Segments
    events: tuple[Event, ...]
    duration_s: float
    skip_s: float  # the settling time of a posture
    set_aside: tuple[Span, ...] = ()  # the reflex tests, each with its label as the cause
    provoking: tuple[Span, ...] = ()  # those of them that are meant to move the pressure


@dataclass(frozen=True, kw_only=True)
class Episode:
    """One occurrence of a manoeuvre."""

    kind: str
    label: str
    start_s: float
    end_s: float
    watched_s: tuple[float, float]  # with the lead-in and the aftermath that belong to it
    lying_from_s: float = math.inf  # when the way down ends, for an upright one
    baseline_s: tuple[float, float] | None = None  # the settled rest before it
    rest_s: tuple[float, float] | None = None  # the same, with its settling time
    drug_s: float = math.inf  # when its passive phase ends, which may be before it starts
    unrecorded_s: float = 0.0  # by which it outlasted the recording; infinite where that is unknown
    left_out: tuple[Span, ...] = ()  # time inside it that belongs to other episodes
    set_aside: tuple[Span, ...] = ()  # as in `Timeline`, for the time that is left over
    provoking: tuple[Span, ...] = ()  # as in `Timeline`
    side: str = ""  # of a reflex test, as in its `Marking`
    marks: tuple[tuple[str, float], ...] = ()  # likewise
    provisional: bool = False  # it is only suggested
    only_if_flagged: bool = False  # it is listed only where a finding in it stands out

    def outside_reflex_tests(self) -> list[Span]:
        """All other time, from which the means of the whole recording are taken."""
        return without([Span(-math.inf, math.inf, "")], self.set_aside)

    def passive_end_s(self, within_s: float = math.inf) -> float:
        """The end of the time that counts: its first `within_s`, but none after a drug.

        That may lie beyond the recording, where the recording ends before the episode does.
        """
        end_s = min(self.end_s + self.unrecorded_s, self.start_s + within_s, self.drug_s)
        return self.end_s if math.isinf(end_s) else end_s

    def watched_end_s(self, duration_s: float) -> float:
        """The end of the time that is watched. An aftermath that nobody recorded is not missed."""
        if 0 < self.unrecorded_s < math.inf:
            return self.end_s + self.unrecorded_s
        return min(self.watched_s[1], duration_s)

    def why_too_short(self, needed: str) -> str:
        """The reason for no verdict where the time that counts is shorter than is needed."""
        if self.drug_s <= self.start_s:
            return "A drug was given before it began."
        if self.drug_s < self.end_s:
            passive = format_duration(self.drug_s - self.start_s)
            return f"The drug was given after {passive}, and the criterion needs {needed}."
        lasted = format_duration(self.end_s - self.start_s)
        return f"The patient was upright for {lasted}, and the criterion needs {needed}."

    def coverage(
        self,
        signal_name: str,
        *,
        start_s: float,
        end_s: float,
        unseen: Iterable[Span],
        evidence: Evidence,
    ) -> Coverage:
        """The coverage of a window of it, which also says where the recording ends too soon."""
        found = coverage_of(
            signal_name, start_s=start_s, end_s=end_s, unseen=unseen, events=evidence.events
        )
        if self.unrecorded_s and end_s >= self.end_s:
            ends = (
                f"The recording ends at {format_time(self.end_s)}, before the test is seen to end."
            )
            return replace(found, caveat=f"{found.caveat} {ends}".strip())
        return found


@dataclass(frozen=True, kw_only=True)
class Reading:
    """A measured value that stands beside the findings, as one row of their table."""

    key: str
    name: str
    unit: str = ""
    meaning: str = ""
    decimals: int = 0
    show: Callable[[Values], str] | None = None  # where one plain number does not say it
    optional: bool = False  # the row is left out where no period has a value

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def text(self, values: Values) -> str:
        """Its cell in a table."""
        if self.show:
            return self.show(values)
        return format_number(values[self.key], self.decimals)


@dataclass(frozen=True)
class Section:
    """Rows of the table of findings, under one heading."""

    title: str
    rows: tuple[Reading | Criterion, ...]


@dataclass(frozen=True, kw_only=True)
class Headline:
    """What a card and the summary say of the measured values. The verdicts are added to it."""

    title: str
    value: str
    detail: str = ""  # shown where the card has no verdict
    sentence: str = ""
    after_drug: str = ""  # a sentence on what followed a drug
    at_s: float = math.nan  # where to look
    severity: float = 0.0  # among periods with equal verdicts, the highest is shown


@dataclass(frozen=True, eq=False, kw_only=True)
class Examination:
    """What one signal is asked in an episode: its readings and its criteria."""

    key: str  # examinations with the same key share a card
    topic: str  # of that card, in a word or two
    signal: str | None = None  # the key of the signal that it needs, beside the beats
    sections: tuple[Section, ...]
    examine: Callable[[Evidence, Episode], tuple[Values, Sequence[Finding]]]
    headline: Callable[[Values], Headline]
    if_none_met: str = ""  # what its card says where all of several criteria are not met
    if_no_signal: str = ""  # what the summary says where the study lacks the signal
    lab_limits: tuple[LabLimit, ...] = ()
    norms: tuple[Norm, ...] = ()  # for which a lab may enter its own limits by age and sex
    cautions: Callable[[Values], Sequence[str]] = lambda values: ()  # about its readings

    @property
    def criteria(self) -> list[Criterion]:
        rows = (row for section in self.sections for row in section.rows)
        return [row for row in rows if isinstance(row, Criterion)]

    @property
    def readings(self) -> list[Reading]:
        rows = (row for section in self.sections for row in section.rows)
        return [row for row in rows if isinstance(row, Reading)]


@dataclass(frozen=True, eq=False, kw_only=True)
class Manoeuvre:
    """Something that is done with the patient, and the questions that it is to answer."""

    kind: str  # in the JSON and the study file
    name: str
    examinations: tuple[Examination, ...]
    # Its episodes come from the postures. Those of a `ReflexTest` come from its markings.
    episodes: Callable[[Timeline], Sequence[Episode]] = lambda timeline: ()
    is_upright: bool = False
    is_performed: bool = True  # and not merely the time that is left over


def first_drug_s(events: Iterable[Event]) -> float:
    """When a drug was first given; infinite where none was."""
    return min((event.time_s for event in events if "drug" in event.kinds), default=math.inf)


@dataclass(frozen=True, eq=False, kw_only=True)
class Assessment:
    """All that was found in one episode. It is plain data, and a study file stores it."""

    manoeuvre: Manoeuvre
    label: str
    start_s: float
    end_s: float
    provisional: bool = False
    side: str = ""
    drug_s: float = math.inf  # finite only where a drug came before its end
    examined: tuple[str, ...] = ()  # the keys of the examinations whose signal was there
    values: Values = field(default_factory=Values)
    findings: tuple[Finding, ...] = ()

    @property
    def examinations(self) -> list[Examination]:
        """Those of its manoeuvre that could be made."""
        return [each for each in self.manoeuvre.examinations if each.key in self.examined]

    @property
    def cautions(self) -> list[str]:
        """What to know about its readings."""
        return [text for each in self.examinations for text in each.cautions(self.values)]

    def finding(self, key: str) -> Finding | None:
        """The finding of the criterion with this key."""
        return next((found for found in self.findings if found.criterion.key == key), None)

    def findings_of(self, examination: Examination) -> list[Finding]:
        """One examination's findings, less those that do not apply."""
        keys = {criterion.key for criterion in examination.criteria}
        return [found for found in self.findings if found.applies and found.criterion.key in keys]

    def named(self, label: str) -> "Assessment":
        """The same under another label, which each of its findings carries too."""
        findings = (replace(f, period=label, provisional=self.provisional) for f in self.findings)
        return replace(self, label=label, findings=tuple(findings))
