"""Declares deep breathing: its rows, its card and its close-up."""

from collections.abc import Sequence

import numpy as np

from spenra.concepts.chart import Curve
from spenra.concepts.manoeuvres import Assessment, Examination, Headline, Reading, Section
from spenra.concepts.reflex_tests import RATE, ReflexTest, points
from spenra.deep_breathing.examination import EI, LOW_EI, LOW_RANGE, RANGE, cautions, examine
from spenra.values.measures import Values

_RANGE = Reading(
    key="hr_range_bpm",
    name="Heart-rate range",
    unit="bpm",
    decimals=1,
    meaning="The highest less the lowest rate of each breath, on average.",
)
_EI = Reading(
    key="ei_ratio",
    name="E:I ratio",
    decimals=2,
    meaning="The longest over the shortest interval of each breath, on average.",
)
_ROWS = (
    _RANGE,
    LOW_RANGE,
    _EI,
    LOW_EI,
    Reading(
        key="best_five_hr_range_bpm",
        name="Range, best five in a row",
        unit="bpm",
        decimals=1,
        optional=True,
    ),
    Reading(key="best_five_ei_ratio", name="E:I, best five in a row", decimals=2, optional=True),
    Reading(
        key="cycles_used",
        name="Breaths measured",
        show=lambda values: f"{values['cycles_used']:.0f} of {values['cycles']:.0f}",
    ),
    Reading(
        key="breaths_per_min", name="Breathing rate", unit="per min", decimals=1, optional=True
    ),
)


def _headline(values: Values) -> Headline:
    return Headline(
        title="Deep breathing: range (bpm), E:I",
        value=f"{_RANGE.text(values)}, {_EI.text(values)}",
        at_s=values["cycle_1_highest_at_s"],
        severity=np.nan_to_num(values[_RANGE.key]),
    )


def _curves(attempt: Assessment) -> dict[str, Sequence[Curve]]:
    values, numbers = attempt.values, range(1, int(attempt.values["cycles_used"]) + 1)
    stems = [f"cycle_{number}_{end}" for number in numbers for end in ("highest", "lowest")]
    times_s, rates = ([values[f"{stem}_{what}"] for stem in stems] for what in ("at_s", "bpm"))
    return {RATE: [points(times_s, rates, "accent", "Extremes of each breath")]}


DEEP_BREATHING = ReflexTest(
    kind="deep-breathing",
    name="Deep breathing",
    examinations=(
        Examination(
            key="deep_breathing",
            topic="Deep breathing",
            sections=(Section("Deep breathing", _ROWS),),
            examine=examine,
            headline=_headline,
            norms=(RANGE, EI),
            cautions=cautions,
        ),
    ),
    words=(
        "deep breathing",
        "metronomic breathing",
        "tiefe atmung",
        "respiration profonde",
        "respiracion profunda",
        "respirazione profonda",
        "diep ademen",
        "diepe ademhaling",
        "respiracao profunda",
    ),
    usual_s=60.0,
    lengths_s=(28.0, 300.0),
    after_s=15.0,
    curves=_curves,
    for_cohorts=(_RANGE, _EI),
)
