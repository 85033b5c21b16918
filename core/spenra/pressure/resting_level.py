"""The systolic baseline of a reflex test. Programs differ in its window, so it can be moved."""

import math

import numpy as np

from spenra.concepts.chart import Curve
from spenra.concepts.manoeuvres import Assessment, Episode, Evidence
from spenra.concepts.reflex_tests import Mark
from spenra.pressure.checked_beats import continuous_pressure, sinus_systoles
from spenra.pressure.signal import Pressure
from spenra.values.measures import Values

BASELINE_FROM, BASELINE_TO = "baseline_from_s", "baseline_to_s"
"""The keys of its two ends, which are also the names of their marks."""

_FEWEST_PULSES = 5


def resting_level(evidence: Evidence, episode: Episode, usual_s: tuple[float, float]) -> Values:
    """`usual_s` is the window from the test's start, unless the user has moved it."""
    if continuous_pressure(evidence) is None:
        return Values()
    placed = dict(episode.marks)
    pairs = zip((BASELINE_FROM, BASELINE_TO), usual_s, strict=True)
    edges_s = (placed.get(name, episode.start_s + offset_s) for name, offset_s in pairs)
    from_s, to_s = sorted(min(max(0.0, edge_s), episode.start_s) for edge_s in edges_s)
    systolic = sinus_systoles(evidence, from_s, to_s)[1]
    mean = systolic.mean() if len(systolic) >= _FEWEST_PULSES else math.nan
    return Values.of(baseline_sbp_mmhg=mean, **{BASELINE_FROM: from_s, BASELINE_TO: to_s})


def baseline_curves(test: Assessment, after_s: float) -> list[Curve]:
    """Its window, and its level on through the test."""
    edges_s = np.array([test.values[BASELINE_FROM], test.values[BASELINE_TO]])
    level = np.full(2, test.values["baseline_sbp_mmhg"])
    if np.isnan(level).any():
        return (
            [Curve(edges_s, level, "rule", "supine", "Baseline")]
            if np.isfinite(edges_s).all()
            else []
        )
    return [
        Curve(np.array([edges_s[1], test.end_s + after_s]), level, "level", "supine"),
        Curve(edges_s, level, "bold", "supine", "Baseline"),
        Curve(edges_s, level, "marks", "supine"),
    ]


def baseline_marks(test: Assessment) -> list[Mark]:
    marks = (Mark(name, Pressure.key, test.values[name]) for name in (BASELINE_FROM, BASELINE_TO))
    return [mark for mark in marks if math.isfinite(mark.time_s)]
