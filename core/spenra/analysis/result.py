"""What the pipeline found. The window, the JSON, the CSV files and the report all show this."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from spenra.analysis.bootstrap import PerBeat, change_interval
from spenra.analysis.swings import part_intervals, parts_of, size_of_swings
from spenra.concepts.findings import Finding
from spenra.concepts.manoeuvres import Assessment
from spenra.concepts.reflex_tests import ReflexTest, reflex_tests_in
from spenra.concepts.signals import SeriesByName
from spenra.entropy.adaptive.fit import AdaptiveFit
from spenra.entropy.fit import EntropyFit
from spenra.entropy.window import windowed_mean
from spenra.hrv.frequency import Spectrum
from spenra.studies.fitting import Fits, Models
from spenra.studies.study import Study
from spenra.support.arrays import Floats, Ints
from spenra.tilt.periods import upright_periods
from spenra.tilt.segments import UPRIGHT, Posture, supine_before
from spenra.values.intervals import Intervals
from spenra.values.measures import (
    ADAPTIVE,
    DATA_GROUP,
    ESTIMATORS,
    FIXED,
    MEASURES,
    PENDING,
    Estimator,
    Measure,
    Values,
    format_interval,
)
from spenra.values.notices import Notice
from spenra.values.spans import Span, runs

MOST_NAMED_MEMBERS = 2  # in a pool's label; more would not fit above a column

_UNEQUAL = 1.5


@dataclass(frozen=True, eq=False)
class Summary:
    """The measures of a segment, of several pooled, or of the whole recording."""

    label: str
    kind: Posture
    spans: tuple[Span, ...]  # the time that it stands for
    measured: tuple[Span, ...]  # that time, less the reflex tests
    index: Ints  # of the intervals measured; -1 stands between pooled segments
    values: Values
    notices: tuple[Notice, ...] = ()
    spectrum: Spectrum | None = None
    own_bandwidths: tuple[float, ...] = ()  # of its separate fit
    multiscale: tuple[float, ...] = ()  # the mean entropy rate at scales 1, 2, …
    members: tuple[str, ...] = ()  # the labels of the segments that a pool holds
    per_beat: SeriesByName | None = None  # at `index`, once the signals' slow measures are made
    rounding_nats: float = 0.0  # that the timing grid adds to its entropy rate, if that matters

    @property
    def released_label(self) -> str:
        """For other programs, which know a pool by a fixed name and not by what it holds."""
        if not self.members:
            return self.label
        return "All supine" if self.kind == "supine" else "All upright"

    def take(self, per_interval: Floats) -> Floats:
        return np.where(self.index >= 0, per_interval[self.index], np.nan)


@dataclass(frozen=True, eq=False)
class Comparison:
    """`b` minus `a`."""

    a: Summary
    b: Summary
    intervals: dict[str, tuple[float, float] | None]  # 95%, by the key of each estimator's mean
    remarks: tuple[str, ...] = ()  # of the other signals

    def change(self, key: str) -> float:
        return self.b.values[key] - self.a.values[key]

    def text(self, measure: Measure, with_interval: bool = True) -> str:
        """The change, and for the entropy its interval."""
        key = measure.key
        if key not in self.a.values.numbers or key not in self.b.values.numbers:
            return PENDING
        if not measure.has_change:
            return ""
        change = measure.format(self.change(key), signed=True)
        if with_interval and (interval := self.intervals.get(key)):
            return f"{change} ({format_interval(interval)})"
        return change

    @property
    def warnings(self) -> tuple[str, ...]:
        short, long = sorted((self.a.values["measured_s"], self.b.values["measured_s"]))
        if not long > _UNEQUAL * short:
            return self.remarks
        return (
            f"The lengths differ ({self.a.values['measured_s']:.0f} s and "
            f"{self.b.values['measured_s']:.0f} s). SDNN, VLF, ApEn "
            "and the triangular index depend "
            "on length, so read their changes with care.",
            *self.remarks,
        )


def compared_pairs(segments: Sequence[Summary], study: Study) -> list[tuple[Summary, Summary]]:
    """Each upright segment, after the supine one before it."""
    pairs = ((supine_before(study.segments, at), b) for at, b in enumerate(segments))
    return [(segments[a], b) for a, b in pairs if a is not None and b.kind in UPRIGHT]


def remarks_on_a_change(a: Summary, b: Summary, study: Study) -> tuple[str, ...]:
    """What the other signals say against comparing the two."""
    remarks = (signal.about_a_change(a.values, b.values) for signal in study.signals.values())
    return tuple(filter(None, remarks))


def parts_in(
    summary: Summary, study: Study, fit: EntropyFit | AdaptiveFit | None
) -> tuple[PerBeat, PerBeat]:
    """The size of the swings and their regularity, with each of its spans taken alone."""
    x = summary.take(study.intervals.usable)
    if fit is None:
        return PerBeat(x * np.nan, x * np.nan), PerBeat(x * np.nan, x * np.nan)
    pieces = [slice(first, end) for first, end in runs(summary.index >= 0).tolist()]
    whole = PerBeat(
        summary.take(fit.entropy_rate), summary.take(fit.log_loss), summary.rounding_nats
    )
    return parts_of(whole, size_of_swings(x, pieces, fit._selection.floor / 2))


@dataclass(frozen=True, eq=False)
class Estimate:
    """What one estimator says of each beat. The arrays are NaN throughout while there is no fit."""

    estimator: Estimator
    fit: EntropyFit | AdaptiveFit | None
    study: Study

    def per_beat(
        self, name: Literal["entropy_rate", "negentropy", "neighbours", "log_loss"]
    ) -> Floats:
        if self.fit is None:
            return np.full(len(self.study.intervals.values), np.nan)
        return getattr(self.fit, name)

    @property
    def rate(self) -> Floats:
        return self.per_beat("entropy_rate")

    @cached_property
    def windowed(self) -> Floats:
        return windowed_mean(self.study.intervals.times_s, self.rate, self.study.settings.window_s)

    def taken(self, summary: Summary) -> PerBeat:
        rate, log_loss = summary.take(self.rate), summary.take(self.per_beat("log_loss"))
        return PerBeat(rate, log_loss, summary.rounding_nats)

    def parts(self, summary: Summary) -> tuple[PerBeat, PerBeat]:
        """The size of the swings and their regularity, which add up to the entropy rate."""
        return parts_in(summary, self.study, self.fit)

    def interval(self, a: Summary, b: Summary) -> tuple[float, float] | None:
        return change_interval(self.taken(a), self.taken(b))


@dataclass(frozen=True, eq=False)
class Result:
    study: Study
    models: Models | None
    whole: Summary
    segments: tuple[Summary, ...]  # one for each segment of the study
    pools: tuple[Summary, ...]  # all supine and all upright, where there are both
    samples: tuple[Summary, ...]  # one for each sample of the study
    assessments: tuple[Assessment, ...]  # one for each episode of each manoeuvre
    notices: tuple[Notice, ...]  # the most pressing first
    no_entropy: str = ""  # why there is no fit; empty also while it is still to come
    complete: bool = True
    fits: Fits = field(default_factory=dict)
    still_true: tuple[Comparison, ...] = ()  # from before a drag, which moves few of them

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notices as the screen shows them."""
        return tuple(notice.message for notice in self.notices)

    @property
    def findings(self) -> list[Finding]:
        """Every finding of every episode."""
        return [found for assessment in self.assessments for found in assessment.findings]

    @property
    def upright(self) -> list[Assessment]:
        """The assessments of the tilts and the stands."""
        return [each for each in self.assessments if each.manoeuvre.is_upright]

    @property
    def reflex_tests(self) -> list[tuple[ReflexTest, Assessment]]:
        """The assessments of the reflex tests, each after its declaration."""
        return reflex_tests_in(self.assessments)

    @property
    def intervals(self) -> Intervals:
        return self.study.intervals

    @cached_property
    def summaries(self) -> tuple[Summary, ...]:
        return (self.whole, *self.segments, *self.pools, *self.samples)

    @property
    def fit(self) -> EntropyFit | None:
        """The fixed estimator's."""
        return self.models.fixed if self.models else None

    @cached_property
    def estimates(self) -> dict[Estimator, Estimate]:
        return {
            each: Estimate(each, self.models.by(each) if self.models else None, self.study)
            for each in ESTIMATORS.values()
        }

    @property
    def leading(self) -> Estimate:
        return self.estimates[ESTIMATORS[self.study.settings.estimator]]

    @property
    def other(self) -> Estimate:
        return self.estimates[FIXED if self.leading.estimator is ADAPTIVE else ADAPTIVE]

    @cached_property
    def regularity(self) -> Floats:
        """The adaptive entropy rate's part from regularity at each beat, as each segment has it."""
        x, fit = self.intervals.usable, self.estimates[ADAPTIVE].fit
        if fit is None:
            return np.full(len(x), np.nan)
        measured = (segment.index for segment in self.segments if len(segment.index))
        edges = sorted({0, len(x), *(int(at) for own in measured for at in (own[0], own[-1] + 1))})
        pieces = [slice(first, end) for first, end in pairwise(edges)]
        return fit.entropy_rate - size_of_swings(x, pieces, fit._selection.floor / 2).entropy

    @cached_property
    def comparisons(self) -> tuple[Comparison, ...]:
        """Each upright segment against the supine one before it."""
        return tuple(self.compare(a, b) for a, b in compared_pairs(self.segments, self.study))

    @cached_property
    def pooled(self) -> Comparison | None:
        return self.compare(*self.pools) if self.pools else None

    @property
    def shown_pools(self) -> tuple[Summary, ...]:
        """Those that do not merely repeat a segment."""
        return tuple(pool for pool in self.pools if len(pool.members) > 1)

    @cached_property
    def usual_pair(self) -> tuple[Summary, ...]:
        """What stands for the test: a tilt and its baseline, or the pools of several tilts.

        With no supine and upright to compare, it is the whole recording alone.
        """
        if not self.comparisons:
            return (self.whole,)
        periods = upright_periods(self.study.segments)
        if sum(period.baseline is not None for period in periods) == 1:
            return self.comparisons[0].a, self.comparisons[0].b
        return self.pools

    @property
    def usual_change(self) -> Comparison | None:
        if not self.comparisons:
            return None
        return self.pooled if self.usual_pair == self.pools else self.comparisons[0]

    @property
    def measures(self) -> list[Measure]:
        """Those that people are shown. Of the other estimator's there is only its mean."""
        other = self.other.estimator
        hidden = {other.negentropy_key, other.used_key}
        if not self.study.settings.segment_fits:
            hidden.add("own_fit_entropy_mean")
        keys = dict.fromkeys((self.leading.estimator.mean_key, *MEASURES))
        shown = [MEASURES[key] for key in keys if key not in hidden]
        shown = [measure for measure in shown if measure.applies_to(self.study.quantity)]
        of_the_data = [measure for measure in shown if measure.group == DATA_GROUP]
        of_the_beats = [measure for measure in shown if measure.group != DATA_GROUP]
        return [*of_the_beats, *self.signal_measures, *of_the_data]

    @property
    def signal_measures(self) -> list[Measure]:
        """The measures that this study's other signals can give."""
        return [
            measure
            for signal in self.study.signals.values()
            for measure in signal.measures
            if measure.key in signal.measure_keys
        ]

    @cached_property
    def slow_series(self) -> SeriesByName:
        """The series that the signals' slow measures give, each interval's by its own segment."""
        series: dict[str, Floats] = {}
        for summary in self.segments or (self.whole,):
            for name, values in (summary.per_beat or {}).items():
                whole = series.setdefault(name, np.full(len(self.intervals.values), np.nan))
                whole[summary.index] = values
        return series

    def compare(self, a: Summary, b: Summary) -> Comparison:
        if known := next((c for c in self.still_true if c.a is a and c.b is b), None):
            return known
        intervals = {each.mean_key: own.interval(a, b) for each, own in self.estimates.items()}
        adaptive = self.estimates[ADAPTIVE]
        intervals |= part_intervals(adaptive.parts(a), adaptive.parts(b))
        return Comparison(a, b, intervals, remarks_on_a_change(a, b, self.study))

    def change_within(self, pair: Sequence[Summary]) -> Comparison | None:
        """The second less the first, or None where only one summary is on show."""
        return self.compare(*pair) if len(pair) == 2 else None
