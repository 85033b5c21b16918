"""A result as strict JSON. Every key here is a promise to other programs."""

import json
import math
from collections import Counter
from dataclasses import asdict
from typing import Any

import numpy as np

from spenra.analysis.result import Comparison, Result, Summary
from spenra.analysis.visits import Visits
from spenra.tilt.findings import ADOLESCENT_RISE_BPM, MINUTES, Findings
from spenra.tilt.postures import meaning_of
from spenra.values.measures import ADAPTIVE, FIXED, MEASURES, PRESSURE_KEYS, Estimator
from spenra.values.series import RR, Flag
from spenra.version import __version__

FORMAT = 1

_HRV_KEYS = [
    key
    for key, m in MEASURES.items()
    if m.group not in ("Specific entropy rate", "Data")
    and not m.extension
    and key not in PRESSURE_KEYS
]
_EXTENSION_KEYS = (
    "negentropy_mean",
    "adaptive_negentropy_mean",
    "apen",
    "sampen",
    "apen_loo",
    "own_fit_entropy_mean",
)


def result_text(result: Result) -> str:
    return json.dumps(result_dict(result), indent=2, allow_nan=False) + "\n"


def result_dict(result: Result) -> dict[str, Any]:
    study, source, intervals = result.study, result.study.source, result.intervals
    causes = Counter(intervals.flags[intervals.excluded].tolist())
    whole, models = _summary(result.whole, result), result.models
    document = {
        "format": FORMAT,
        "version": __version__,
        "source": {
            "name": source.files[0].name or None if source.files else None,
            "sha256": source.files[0].sha256 if source.files else None,
            "format": source.format,
            "kind": source.kind,
            "channel": source.options.channel,
            "unit": source.options.unit,
            "fs": source.options.fs,
            "detector": source.options.detector if source.kind == "ecg" else None,
            "duration_s": source.duration_s,
            "simulated": source.simulated,
        },
        "settings": asdict(study.settings),
        "beats": {
            "intervals": intervals.read.sum(),
            "excluded": intervals.excluded.sum(),
            "excluded_by_cause": {
                Flag(flag).label: count for flag, count in sorted(causes.items())
            },
            "edits": len(study.edits),
            "covered_pct": whole["covered_pct"],
            "ectopic_beats": None if intervals.ectopic_s is None else len(intervals.ectopic_s),
            "from_other_leads": len(study.beats.borrowed_s) if study.beats else 0,
            "from_pulses": bool(study.beats and study.beats.from_pulses),
            "strictness": study.edits.strictness,
        },
        "hrv": whole["hrv"],
        "entropy": _estimator(result, FIXED)
        | {"bandwidths": models.fixed.bandwidths if models else []},
        "adaptive": _estimator(result, ADAPTIVE)
        | {"fixed_share": models and models.adaptive.fixed_share},
        "extensions": whole["extensions"],
        "too_short": whole["too_short"],
        "segments": [
            {"start_s": segment.start_s, "end_s": segment.end_s, "suggested": segment.suggested}
            | _summary(summary, result)
            for segment, summary in zip(study.segments, result.segments, strict=True)
        ],
        "samples": [
            {"start_s": sample.start_s, "end_s": sample.end_s, "suggested": False}
            | _summary(summary, result)
            for sample, summary in zip(study.samples, result.samples, strict=True)
        ],
        "comparisons": [_comparison(comparison, result) for comparison in result.comparisons],
        "pooled": result.pooled
        and {
            "supine": _summary(result.pooled.a, result) | {"pools": result.pooled.a.members},
            "upright": _summary(result.pooled.b, result) | {"pools": result.pooled.b.members},
            "comparison": _comparison(result.pooled, result),
        },
        "findings": [
            findings_dict(findings) | {"pressure": pressure_findings_dict(result, at)}
            for at, findings in enumerate(result.findings)
        ],
        "pressure": _pressure(result),
        "collapse": result.pressure
        and result.pressure.collapse
        and asdict(result.pressure.collapse),
        "events": [asdict(event) | {"means": meaning_of(event)} for event in study.events],
        "pauses": [asdict(pause) for pause in intervals.pauses],
        "slowings": [asdict(slowing) for slowing in intervals.slowings],
        "unreadable": [asdict(span) for span in intervals.spans],
        "warnings": result.warnings,
        "notices": [
            {"code": notice.code, "rank": notice.rank.name.lower(), "values": dict(notice.values)}
            for notice in result.notices
        ],
    }
    return dict(_strict(document))


def visits_text(visits: Visits) -> str:
    shared = visits.a if visits.b.pressure else visits.b  # pressure is compared where both have it
    document = {
        "format": FORMAT,
        "version": __version__,
        "a": result_dict(visits.a),
        "b": result_dict(visits.b),
        "aligned_at_s": visits.tilts_s,
        "changes": {name: _comparison(own, shared) for name, own in visits.like_for_like.items()},
        "warnings": visits.warnings,
    }
    return json.dumps(_strict(document), indent=2, allow_nan=False) + "\n"


def _hrv_keys(result: Result) -> list[str]:
    """A plain series has ApEn and SampEn too, but only among the extensions."""
    return _HRV_KEYS if result.study.quantity is RR else []


def _estimator(result: Result, estimator: Estimator) -> dict[str, Any]:
    fit = result.estimates[estimator].fit
    return {
        "order": fit and fit.order,
        "cv": fit.cv if fit else [],
        "mean": result.whole.values[estimator.mean_key],
        "used_pct": result.whole.values[estimator.used_key],
        "approximation": fit and fit.approximation,
        "remarks": fit.remarks if fit else [result.no_entropy],
    }


def _summary(summary: Summary, result: Result) -> dict[str, Any]:
    values = summary.values
    return {
        "label": summary.released_label,
        "kind": summary.kind,
        "measured_s": values["measured_s"],
        "intervals": int(values["intervals"]),
        "excluded_pct": values["excluded_pct"],
        "covered_pct": values["covered_pct"],
        "entropy_mean": values["entropy_mean"],
        "adaptive_mean": values["adaptive_mean"],
        "hrv": {key: values[key] for key in _hrv_keys(result)},
        "extensions": {key: values[key] for key in _EXTENSION_KEYS}
        | {
            "own_fit_bandwidths": summary.own_bandwidths or None,
            "multiscale": summary.multiscale or None,
        },
        "pressure": result.pressure and {key: values[key] for key in PRESSURE_KEYS},
        "too_short": sorted(values.too_short),
    }


def _comparison(comparison: Comparison, result: Result) -> dict[str, Any]:
    return {
        "a": comparison.a.released_label,
        "b": comparison.b.released_label,
        "entropy_delta": comparison.change("entropy_mean"),
        "entropy_ci": comparison.intervals["entropy_mean"],
        "adaptive_delta": comparison.change("adaptive_mean"),
        "adaptive_ci": comparison.intervals["adaptive_mean"],
        "hrv_delta": {key: comparison.change(key) for key in _hrv_keys(result)},
        "pressure_delta": result.pressure
        and {key: comparison.change(key) for key in PRESSURE_KEYS if MEASURES[key].has_change},
        "warnings": comparison.warnings,
    }


def findings_dict(findings: Findings) -> dict[str, Any]:
    by_minute = dict(zip(map(str, MINUTES), findings.hr_at_minute_bpm, strict=True))
    shown = asdict(findings)
    del shown["possible_rise_bpm"], shown["mean_rise_bpm"]
    return shown | {
        "hr_at_minute_bpm": by_minute,
        "criterion_met": findings.criterion_met,
        "criterion_met_at_12_to_19": findings.meets(ADOLESCENT_RISE_BPM),
    }


def _pressure(result: Result) -> dict[str, Any] | None:
    if (pressure := result.pressure) is None:
        return None
    pulses = pressure.pulses
    return {
        "origin": pulses.origin,
        "pulses": len(pulses.times_s),
        "excluded": pressure.excluded,
        "excluded_spans": [asdict(span) for span in sorted((*pulses.spans, *pulses.marked))],
        "delay_s": pressure.matched.delay_s
        if result.study.beats and not result.study.beats.from_pulses
        else None,
        **{key: result.whole.values[key] for key in PRESSURE_KEYS},
    }


def pressure_findings_dict(result: Result, at: int) -> dict[str, Any] | None:
    if result.pressure is None:
        return None
    shown = asdict(result.pressure.findings[at])
    for key in ("sbp_at_minute_mmhg", "dbp_at_minute_mmhg"):
        shown[key] = dict(zip(map(str, MINUTES), shown[key], strict=True))
    return shown


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_strict(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
