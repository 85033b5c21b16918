"""The findings under the keys and columns that release 1.1.0 gave them.

These shapes are frozen. Each is read from the assessments, so it cannot disagree with a verdict.
"""

import math
from collections.abc import Sequence
from typing import Any

from spenra.concepts.findings import STATUS_WORDS, weightiest
from spenra.concepts.manoeuvres import Assessment
from spenra.concepts.readings import LEEWAY_S, MINUTES
from spenra.display.cards import examined_by_key, leading
from spenra.orthostatic.tachycardia import WITHIN_S
from spenra.pressure.drop import fell_first
from spenra.support.timecode import format_time

Row = dict[str, Any]

_OF_THE_RATE = (
    "peak_hr_bpm",
    "lowest_hr_bpm",
    "longest_pause_s",
    "longest_unverified_s",
    "under_40_bpm_s",
    "sustained_rise_bpm",
    "criterion_bpm",
    "ratio_30_15",
)
_LATER_COLUMNS = (
    "covered_pct",
    "age_known",
    "criterion_met_at_12_to_19",
    "longest_unseen_s",
    "longest_unseen_at_s",
    "suggested",
)
_OF_THE_DROP = (
    "start_s",
    "lowest_at_s",
    "lowest_sbp_mmhg",
    "lowest_dbp_mmhg",
    "level_before_mmhg",
    "lowest_hr_bpm",
    "under_40_bpm_s",
    "longest_pause_s",
    "longest_unverified_s",
    "fell_first",
    "since_tilt_s",
    "since_drug_s",
)
_RANGES = ("under_40_bpm_at_most_s", "lowest_hr_at_least_bpm")  # if unverified pauses are real


def period_json(period: Assessment) -> Row:
    """One entry of the JSON's `findings`."""
    ranges = {key: period.values[key] for key in _RANGES}
    return (
        _rate(period) | ranges | {"after_drug": _after_drug(period), "pressure": _pressure(period)}
    )


def deepest_drop(assessments: Sequence[Assessment]) -> Row | None:
    """The JSON's `collapse`. One that came upright outranks any other."""
    found = [(not each.manoeuvre.is_upright, drop) for each in assessments if (drop := _drop(each))]
    if not found:
        return None
    return min(found, key=lambda pair: (pair[0], pair[1]["lowest_sbp_mmhg"]))[1]


def period_row(period: Assessment, recording: str) -> Row:
    """One row of `findings.csv`, with the columns in their released order."""
    row = _rate(period)
    by_minute = row.pop("hr_at_minute_bpm")
    later = {key: row.pop(key) for key in _LATER_COLUMNS}
    row |= {f"hr_at_{minute}_min_bpm": bpm for minute, bpm in by_minute.items()}
    row |= later | {"recording": recording}
    if pressure := _pressure(period):
        drop = pressure.pop("collapse")
        for name in ("sbp", "dbp"):
            by_minute = pressure.pop(f"{name}_at_minute_mmhg")
            pressure |= {f"{name}_at_{minute}_min_mmhg": mmhg for minute, mmhg in by_minute.items()}
        row |= pressure | {"collapse": _is_met(period, "pressure_drop")}
        row |= {f"collapse_{key}": drop and drop[key] for key in _OF_THE_DROP}
    return row | {key: period.values[key] for key in _RANGES}


def patient_columns(assessments: Sequence[Assessment]) -> Row:
    """The columns of `patients.csv` from `postures` to `pause_status`, as the cards have them."""
    upright = [each for each in assessments if each.manoeuvre.is_upright]
    rate, pressure = _leading(upright, "rate"), _leading(upright, "pressure")
    postures = "none"
    if rate:
        postures = "suggested" if rate.provisional else "marked"
    longest = max(assessments, key=lambda each: _or_zero(each.values["pause_s"]), default=None)
    pause_s, pause_status = None, ""
    if longest and longest.values["pause_s"] > 0:
        pause_s = longest.values["pause_s"]
        pause_status = "confirmed" if longest.values["asystole_s"] == pause_s else "unverified"
    drop = _status(assessments, "pressure_drop")
    return {
        "postures": postures,
        "supine_hr_bpm": rate and rate.values["supine_hr_bpm"],
        "sustained_rise_bpm": rate and rate.values["sustained_rise_bpm"],
        "criterion": _criterion(rate) if rate else "",
        "supine_sbp_mmhg": pressure and pressure.values["supine_sbp_mmhg"],
        "lowest_sbp_mmhg": pressure and pressure.values["lowest_sbp_mmhg"],
        "classical": STATUS_WORDS.get(_status(assessments, "classical_oh"), ""),
        "collapse": {"met": "yes", "not_met": "no", "not_assessed": "not assessed"}.get(drop, ""),
        "longest_pause_s": pause_s,
        "pause_status": pause_status,
    }


def _or_zero(number: float) -> float:
    return 0.0 if math.isnan(number) else number


def _leading(upright: Sequence[Assessment], key: str) -> Assessment | None:
    examined = examined_by_key(upright).get(key)
    return leading(examined)[0] if examined else None


def _status(assessments: Sequence[Assessment], key: str) -> Any:
    findings = [found for each in assessments if (found := each.finding(key)) and found.applies]
    return weightiest(findings).status if findings else None


def _criterion(period: Assessment) -> str:
    met, values = _is_met(period, "orthostatic_tachycardia"), period.values
    if met is None:
        return "not assessed"
    if met:
        return (
            "met" if values["age_known"] or values["met_at_12_to_19"] == 1 else "met if 20 or older"
        )
    if values["judged_s"] < WITHIN_S - LEEWAY_S:
        return f"not met in {format_time(values['judged_s'])}"
    return "not met"


def _is_met(period: Assessment, key: str) -> bool | None:
    found = period.finding(key)
    return found.is_met if found else None


def _by_minute(period: Assessment, pattern: str) -> dict[str, float]:
    return {str(minute): period.values[pattern.format(minute)] for minute in MINUTES}


def _rate(period: Assessment) -> Row:
    values, if_young = period.values, period.values["met_at_12_to_19"]
    return {
        "label": period.label,
        "upright_s": values["upright_s"],
        "supine_hr_bpm": values["supine_hr_bpm"],
        "hr_at_minute_bpm": _by_minute(period, "hr_at_{}_min_bpm"),
        **{key: values[key] for key in _OF_THE_RATE},
        "covered_pct": values["covered_pct"],
        "age_known": bool(values["age_known"]),
        "longest_unseen_s": values["longest_unseen_s"],
        "longest_unseen_at_s": values["longest_unseen_at_s"],
        "suggested": period.provisional,
        "criterion_met": _is_met(period, "orthostatic_tachycardia"),
        "criterion_met_at_12_to_19": None if math.isnan(if_young) else bool(if_young),
    }


def _after_drug(period: Assessment) -> Row | None:
    if math.isinf(period.drug_s):
        return None
    return {
        "drug_s": period.drug_s,
        "sustained_rise_bpm": period.values["rise_after_drug_bpm"],
        "lowest_sbp_mmhg": period.values["after_drug_lowest_sbp_mmhg"],
    }


def _pressure(period: Assessment) -> Row | None:
    if "pressure" not in period.examined:
        return None
    values = period.values
    return {
        "supine_sbp_mmhg": values["supine_sbp_mmhg"],
        "supine_dbp_mmhg": values["supine_dbp_mmhg"],
        "sbp_at_minute_mmhg": _by_minute(period, "sbp_at_{}_min_mmhg"),
        "dbp_at_minute_mmhg": _by_minute(period, "dbp_at_{}_min_mmhg"),
        "lowest_sbp_mmhg": values["lowest_sbp_mmhg"],
        "lowest_dbp_mmhg": values["lowest_dbp_mmhg"],
        "lowest_at_s": values["lowest_at_s"],
        "classical_met": _is_met(period, "classical_oh"),
        "delayed_met": _is_met(period, "delayed_oh"),
        "fall_begins_s": values["fall_begins_s"],
        "initial_met": _is_met(period, "initial_oh"),
        "rate_for_pressure_bpm_mmhg": values["rate_for_pressure_bpm_mmhg"],
        "collapse": _drop(period),
    }


def _drop(period: Assessment) -> Row | None:
    if not _is_met(period, "pressure_drop"):
        return None
    keys = (*_OF_THE_DROP, *_RANGES, "rate_fall_pct", "pause_before_loss_s")
    drop: Row = {key: period.values[f"drop_{key}"] for key in keys}
    return drop | {"fell_first": fell_first(period.values["drop_rate_lead_s"])}
