"""Declares the Valsalva manoeuvre: its rows, its card and its close-up."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from spenra.concepts.chart import Curve
from spenra.concepts.manoeuvres import Assessment, Examination, Headline, Reading, Section
from spenra.concepts.reflex_tests import RATE, Mark, ReflexTest, points
from spenra.pressure.resting_level import baseline_curves, baseline_marks
from spenra.pressure.signal import Pressure
from spenra.valsalva.examination import LOW_RATIO, RATIO, best_counts, cautions, examine
from spenra.valsalva.locating import USUAL_S, strain_near
from spenra.valsalva.mouth import STRAIN_S, MouthPressure, strains_in
from spenra.valsalva.phases import PHASES
from spenra.values.measures import NO_VALUE, Values, format_number

_CAPTIONS = {"II early": "II E", "II late": "II L"}  # a phase may last only a few seconds


def _ratio_cell(values: Values) -> str:
    if math.isnan(values["ratio"]) and math.isfinite(values["ratio_at_least"]):
        return f"at least {values['ratio_at_least']:.2f}"
    return format_number(values["ratio"], 2)


def _recovery_cell(values: Values) -> str:
    if math.isfinite(values["recovery_longer_than_s"]):
        return f"longer than {values['recovery_longer_than_s']:.0f}"
    return format_number(values["recovery_time_s"], 1)


def _phase_cell(stem: str, values: Values) -> str:
    is_absent = stem == PHASES["II late"] and math.isfinite(values["late_phase_2_rise_mmhg"])
    text = format_number(values[f"{stem}_sbp_mmhg"], 0)
    return "absent" if text == NO_VALUE and is_absent else text


def _slope_cell(stem: str, values: Values) -> str:
    slope = format_number(values[f"vagal_{stem}_ms_mmhg"], 1)
    return slope if slope == NO_VALUE else f"{slope} (R² {values[f'vagal_{stem}_r2']:.2f})"


def _effort_cell(values: Values) -> str:
    if math.isnan(values["mouth_mmhg"]):
        return NO_VALUE
    return f"{values['mouth_mmhg']:.0f} mmHg, {values['effort_s']:.1f} s"


def _headline(values: Values) -> Headline:
    sentence = ""
    if (recovery := _recovery_cell(values)) != NO_VALUE:
        sentence = f"After the Valsalva manoeuvre, the pressure recovery time was {recovery} s."
    return Headline(
        title="Valsalva ratio",
        value=_ratio_cell(values),
        sentence=sentence,
        at_s=values["shortest_at_s"],
        severity=np.nan_to_num(values["ratio_at_least"]),
    )


def _curves(attempt: Assessment) -> dict[str, Sequence[Curve]]:
    values = attempt.values
    extremes_s = values["shortest_at_s"], values["longest_at_s"]
    rates = 60_000 / values["shortest_rr_ms"], 60_000 / values["longest_rr_ms"]
    ends_s, mmhg = (
        [values[f"{stem}_{what}"] for stem in PHASES.values()] for what in ("at_s", "sbp_mmhg")
    )
    return {
        RATE: [points(extremes_s, rates, "accent", "Shortest and longest interval")],
        Pressure.key: [
            *baseline_curves(attempt, VALSALVA.after_s),
            points(ends_s, mmhg, "accent", "End of each phase"),
        ],
    }


def _marks(attempt: Assessment) -> list[Mark]:
    values = attempt.values
    marks = [
        Mark(stem, Pressure.key, values[f"{stem}_at_s"], _CAPTIONS.get(name, name))
        for name, stem in PHASES.items()
    ]
    return [*(mark for mark in marks if math.isfinite(mark.time_s)), *baseline_marks(attempt)]


def _json_facts(attempt: Assessment) -> dict[str, Any]:
    values = attempt.values
    return {
        "phases": {
            name.replace(" ", "_"): {
                "at_s": values[f"{stem}_at_s"],
                "sbp_mmhg": values[f"{stem}_sbp_mmhg"],
            }
            for name, stem in PHASES.items()
        }
    }


_RATIO = Reading(
    key="ratio",
    name="Valsalva ratio",
    decimals=2,
    meaning="The longest interval after the release, over the shortest of the strain.",
    show=_ratio_cell,
)
_RECOVERY = Reading(
    key="recovery_time_s",
    name="Pressure recovery time",
    unit="s",
    decimals=1,
    meaning="From the end of phase III until the systolic pressure is back at its baseline.",
    show=_recovery_cell,
    optional=True,
)
_OF_THE_RATE = (
    _RATIO,
    LOW_RATIO,
    Reading(key="shortest_rr_ms", name="Shortest interval", unit="ms"),
    Reading(key="longest_rr_ms", name="Longest interval", unit="ms"),
    Reading(
        key="mouth_mmhg",
        name="Effort",
        meaning="The median mouth pressure, and its time at 30 mmHg or more.",
        show=_effort_cell,
        optional=True,
    ),
)
_OF_THE_PRESSURE = (
    Reading(
        key="baseline_sbp_mmhg",
        name="Baseline",
        unit="mmHg",
        meaning="The mean systolic pressure of 12 s before the strain, unless it was dragged.",
        optional=True,
    ),
    *(
        Reading(
            key=f"{stem}_sbp_mmhg",
            name=f"Phase {name}",
            unit="mmHg",
            meaning="The systolic pressure at its turning point.",
            show=partial(_phase_cell, stem),
            optional=True,
        )
        for name, stem in PHASES.items()
    ),
    _RECOVERY,
    *(
        Reading(
            key=f"vagal_{stem}_ms_mmhg",
            name=f"Vagal sensitivity, {name}",
            unit="ms/mmHg",
            meaning="The slope of the interval on the systolic pressure in that phase.",
            show=partial(_slope_cell, stem),
            optional=True,
        )
        for name, stem in (("II early", "phase_2"), ("IV early", "phase_4"))
    ),
    Reading(
        key="adrenergic_mmhg_s",
        name="Adrenergic sensitivity",
        unit="mmHg/s",
        decimals=1,
        meaning="The fall of early phase II and three quarters of phase III's, over the "
        "recovery time.",
        optional=True,
    ),
)

VALSALVA: ReflexTest = ReflexTest(
    kind="valsalva",
    name="Valsalva",
    examinations=(
        Examination(
            key="valsalva",
            topic="Valsalva manoeuvre",
            sections=(
                Section("Valsalva: heart rate", _OF_THE_RATE),
                Section("Valsalva: systolic pressure", _OF_THE_PRESSURE),
            ),
            examine=examine,
            headline=_headline,
            norms=(RATIO,),
            cautions=cautions,
        ),
    ),
    words=("valsalva",),
    usual_s=USUAL_S,
    lengths_s=STRAIN_S,
    before_s=5.0,
    provokes=True,
    moments=("Strain", "Release"),
    detected=strains_in,
    near_a_note=strain_near,
    reconciled=best_counts,
    further_signals=(MouthPressure.key,),
    curves=_curves,
    marks=_marks,
    exported=(
        "ratio_at_least",
        "recovery_longer_than_s",
        "vagal_phase_2_r2",
        "vagal_phase_4_r2",
        "effort_s",
    ),
    for_cohorts=(_RATIO, _RECOVERY),
    json_facts=_json_facts,
)
