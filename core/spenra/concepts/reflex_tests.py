"""A short manoeuvre that is marked by its start and its end, such as a Valsalva manoeuvre.

One that is named in `catalogue.MANOEUVRES` is also found in notes, marked by flag or by mouse, and
shown close up. Its time stays out of the baseline and the variability.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from spenra.concepts.chart import Curve
from spenra.concepts.manoeuvres import Assessment, Evidence, Manoeuvre, Reading
from spenra.support.timecode import format_duration

RATE = "rate"
"""The key of the heart rate's trace, beside those of the signals."""

Times = tuple[float, float]


class Mark(NamedTuple):
    """A moment that the user can drag on one trace of a close-up."""

    name: str  # in `Episode.marks`
    trace: str
    time_s: float
    caption: str = ""  # of the stretch that it ends, which began at the captioned mark before it


@dataclass(frozen=True, eq=False, kw_only=True)
class ReflexTest(Manoeuvre):
    words: tuple[str, ...]  # that name it in a note, in lower case and without accents
    usual_s: float  # how long one lasts, where nothing says
    lengths_s: Times  # the least and the most that it can last
    before_s: float = 0.0  # that it disturbs, as a breath before a strain does
    after_s: float = 30.0  # that is watched, and that it disturbs
    has_sides: bool = False
    provokes: bool = False  # a fall of the pressure or a pause, which is then its own
    moments: tuple[str, str] = ("Start", "End")  # what its two marks are called
    detected: Callable[[Evidence], Sequence[Times]] = lambda evidence: ()  # surely, in a signal
    near_a_note: Callable[[Evidence, float], Times | None] = lambda evidence, noted_s: None
    # Where the verdict rests on all attempts together, this gives each its share of it.
    reconciled: Callable[[Sequence[Assessment]], Sequence[Assessment]] = lambda attempts: attempts
    further_signals: tuple[str, ...] = ()  # whose traces its close-up has too, by key
    curves: Callable[[Assessment], Mapping[str, Sequence[Curve]]] = lambda each: {}  # by trace
    marks: Callable[[Assessment], Sequence[Mark]] = lambda assessment: ()
    exported: tuple[str, ...] = ()  # keys for the JSON and CSV, beside those of its readings
    for_cohorts: tuple[Reading, ...] = ()
    json_facts: Callable[[Assessment], dict[str, Any]] = lambda assessment: {}

    def problem_with(self, length_s: float) -> str:
        """Why it cannot have lasted so long; or nothing."""
        least_s, most_s = self.lengths_s
        if least_s <= length_s <= most_s:
            return ""
        return (
            f"{self.name}: from its {self.moments[0].lower()} to its {self.moments[1].lower()} it "
            f"must last {format_duration(least_s)} to {format_duration(most_s)}, and not "
            f"{format_duration(max(0.0, length_s))}."
        )


def reflex_tests_in(assessments: Iterable[Assessment]) -> list[tuple[ReflexTest, Assessment]]:
    """The assessments of reflex tests, each after its declaration."""
    return [
        (each.manoeuvre, each) for each in assessments if isinstance(each.manoeuvre, ReflexTest)
    ]


def points(times_s: Sequence[float], values: Sequence[float], colour: str, label: str) -> Curve:
    """Rings on a trace, in order of time. One that lacks a number is left out."""
    table = np.array([times_s, values], float)
    table = table[:, np.isfinite(table).all(axis=0)]
    x, y = table[:, np.argsort(table[0])]
    return Curve(x, y, "rings", colour, label)
