"""What the pipeline found. The window, the JSON, the CSV files and the report all show this."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from spenra.analysis.bootstrap import difference_interval
from spenra.entropy.fit import EntropyFit
from spenra.entropy.window import windowed_mean
from spenra.hrv.frequency import Spectrum
from spenra.studies.fitting import Fits
from spenra.studies.study import Study
from spenra.support.arrays import Floats, Ints
from spenra.tilt.findings import Findings
from spenra.tilt.segments import UPRIGHT, Posture, supine_before
from spenra.values.intervals import Intervals
from spenra.values.measures import MEASURES, NO_VALUE, PENDING, Measure, Values, format_number
from spenra.values.recording import Span

_UNEQUAL = 1.5


@dataclass(frozen=True, eq=False)
class Summary:
    """The measures of a segment, of several pooled, or of the whole recording."""

    label: str
    kind: Posture
    spans: tuple[Span, ...]  # the time measured
    index: Ints  # of the intervals measured; -1 stands between pooled segments
    values: Values
    warnings: tuple[str, ...] = ()
    spectrum: Spectrum | None = None
    own_bandwidths: tuple[float, ...] = ()  # of its separate fit
    multiscale: tuple[float, ...] = ()  # the mean entropy rate at scales 1, 2, …

    def take(self, per_interval: Floats) -> Floats:
        return np.where(self.index >= 0, per_interval[self.index], np.nan)


@dataclass(frozen=True, eq=False)
class Comparison:
    """`b` minus `a`."""

    a: Summary
    b: Summary
    entropy_ci: tuple[float, float] | None

    def change(self, key: str) -> float:
        return self.b.values[key] - self.a.values[key]

    def text(self, key: str) -> str:
        """The change, and for the entropy its interval."""
        if key not in self.a.values.numbers or key not in self.b.values.numbers:
            return PENDING
        change = MEASURES[key].format(self.change(key), signed=True)
        return (
            f"{change} ({self.interval_text})"
            if key == "entropy_mean" and self.entropy_ci
            else change
        )

    @property
    def interval_text(self) -> str:
        return " to ".join(format_number(end, 2, True) for end in self.entropy_ci or ()) or NO_VALUE

    @property
    def warnings(self) -> tuple[str, ...]:
        short, long = sorted((self.a.values["measured_s"], self.b.values["measured_s"]))
        if not long > _UNEQUAL * short:
            return ()
        return (
            f"The lengths differ ({self.a.values['measured_s']:.0f} s and "
            f"{self.b.values['measured_s']:.0f} s). SDNN, VLF, ApEn "
            "and the triangular index depend "
            "on length, so read their changes with care.",
        )


@dataclass(frozen=True, eq=False)
class Result:
    study: Study
    fit: EntropyFit | None
    whole: Summary
    segments: tuple[Summary, ...]  # one for each segment of the study
    pools: tuple[Summary, ...]  # all supine and all upright, where there are both
    samples: tuple[Summary, ...]  # one for each sample of the study
    findings: tuple[Findings, ...]
    warnings: tuple[str, ...]
    no_entropy: str = ""  # why there is no fit; empty also while it is still to come
    complete: bool = True
    fits: Fits = field(default_factory=dict)

    @property
    def intervals(self) -> Intervals:
        return self.study.intervals

    @cached_property
    def summaries(self) -> tuple[Summary, ...]:
        return (self.whole, *self.segments, *self.pools, *self.samples)

    @cached_property
    def entropy_rate(self) -> Floats:
        return self.fit.entropy_rate if self.fit else np.full(len(self.intervals.values), np.nan)

    @cached_property
    def windowed_entropy(self) -> Floats:
        return windowed_mean(
            self.intervals.times_s, self.entropy_rate, self.study.settings.window_s
        )

    @cached_property
    def comparisons(self) -> tuple[Comparison, ...]:
        """Each upright segment against the supine one before it."""
        pairs = ((supine_before(self.study.segments, at), b) for at, b in enumerate(self.segments))
        return tuple(
            self.compare(self.segments[a], b)
            for a, b in pairs
            if a is not None and b.kind in UPRIGHT
        )

    @cached_property
    def pooled(self) -> Comparison | None:
        return self.compare(*self.pools) if self.pools else None

    @property
    def measures(self) -> list[Measure]:
        """Those that apply to this study."""
        shown = [m for m in MEASURES.values() if m.applies_to(self.study.quantity)]
        return [
            m for m in shown if m.key != "own_fit_entropy_mean" or self.study.settings.segment_fits
        ]

    def compare(self, a: Summary, b: Summary) -> Comparison:
        return Comparison(
            a, b, difference_interval(a.take(self.entropy_rate), b.take(self.entropy_rate))
        )

    def change_within(self, pair: Sequence[Summary]) -> Comparison | None:
        """The second less the first, or None where only one summary is on show."""
        return self.compare(*pair) if len(pair) == 2 else None
