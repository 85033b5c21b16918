"""Declares carotid sinus massage: its rows, its card and its close-up."""

import math
from collections.abc import Sequence

import numpy as np

from spenra.carotid.examination import (
    DEEP_FALL,
    FALL_MMHG,
    LONG_PAUSE,
    cautions,
    examine,
    format_pause,
)
from spenra.concepts.chart import Curve
from spenra.concepts.manoeuvres import Assessment, Examination, Headline, Reading, Section
from spenra.concepts.reflex_tests import RATE, ReflexTest, points
from spenra.pressure.baseline import format_fall
from spenra.pressure.resting_level import baseline_curves, baseline_marks
from spenra.pressure.signal import Pressure
from spenra.values.intervals import PAUSE_S
from spenra.values.measures import NO_VALUE, Values


def _pause_cell(values: Values) -> str:
    if math.isnan(length_s := values["longest_pause_s"]):
        return NO_VALUE
    text = format_pause(length_s) if length_s < PAUSE_S else f"{length_s:.1f}"
    text = f"≥ {text}" if values["pause_is_open"] else text
    return text if values["pause_is_verified"] else f"{text}, unverified"


def _fall_cell(values: Values) -> str:
    if math.isnan(fall := values["sbp_fall_mmhg"]):
        return NO_VALUE
    return f"{'≥ ' * int(values['fall_is_at_least'])}{format_fall(fall, FALL_MMHG)}"


def _symptoms_cell(values: Values) -> str:
    if values["losses_noted"] > 0:
        return "loss of consciousness"
    return "noted" if values["symptoms_noted"] > 0 else "none noted"


_PAUSE = Reading(
    key="longest_pause_s", name="Longest pause", unit="s", decimals=2, show=_pause_cell
)
_FALL = Reading(
    key="sbp_fall_mmhg",
    name="Systolic fall",
    unit="mmHg",
    meaning="From the baseline to the lowest pulse of a sinus beat.",
    show=_fall_cell,
    optional=True,
)
_ROWS = (
    _PAUSE,
    LONG_PAUSE,
    Reading(key="baseline_sbp_mmhg", name="Baseline systolic", unit="mmHg", optional=True),
    Reading(key="lowest_sbp_mmhg", name="Lowest systolic", unit="mmHg", optional=True),
    _FALL,
    DEEP_FALL,
    Reading(key="symptoms_noted", name="Symptoms", show=_symptoms_cell),
)


def _headline(values: Values) -> Headline:
    shares = values["longest_pause_s"] / PAUSE_S, values["sbp_fall_mmhg"] / FALL_MMHG
    has_symptoms = values["symptoms_noted"] + values["losses_noted"] > 0
    return Headline(
        title="Massage: pause (s), fall (mmHg)",
        value=f"{_pause_cell(values)}; {_fall_cell(values)}",
        sentence="Symptoms were noted during the massage." if has_symptoms else "",
        at_s=values["longest_pause_at_s"],
        severity=np.nan_to_num(shares).max(),
    )


def _curves(massage: Assessment) -> dict[str, Sequence[Curve]]:
    values = massage.values
    pause_s = values["longest_pause_s"]
    lowest = points(
        [values["lowest_at_s"]], [values["lowest_sbp_mmhg"]], "accent", "Lowest systolic"
    )
    return {
        RATE: [
            points(
                [values["longest_pause_at_s"] + pause_s], [60 / pause_s], "accent", "Longest pause"
            )
        ],
        Pressure.key: [*baseline_curves(massage, CAROTID_MASSAGE.after_s), lowest],
    }


CAROTID_MASSAGE: ReflexTest = ReflexTest(
    kind="carotid-massage",
    name="Carotid massage",
    examinations=(
        Examination(
            key="carotid_massage",
            topic="Carotid sinus massage",
            sections=(Section("Carotid sinus massage", _ROWS),),
            examine=examine,
            headline=_headline,
            if_none_met="Neither limit was reached",
            cautions=cautions,
        ),
    ),
    words=(
        "carotid massage",
        "carotid sinus massage",
        "csm",
        "karotismassage",
        "karotisdruck",
        "karotissinusmassage",
        "massage carotidien",
        "massage sino carotidien",
        "masaje carotideo",
        "masaje del seno carotideo",
        "massaggio carotideo",
        "massaggio del seno carotideo",
        "carotismassage",
        "sinus caroticus massage",
        "massagem carotidea",
        "massagem do seio carotideo",
    ),
    usual_s=10.0,
    lengths_s=(2.0, 60.0),
    has_sides=True,
    provokes=True,
    curves=_curves,
    marks=baseline_marks,
    for_cohorts=(_PAUSE, _FALL),
    json_facts=lambda massage: {"side": massage.side or None},
)
