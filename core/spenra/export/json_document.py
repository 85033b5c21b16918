"""A result as strict JSON. Every key here is a promise to other programs."""

import json
import math
from collections import Counter
from collections.abc import Callable, Container
from dataclasses import asdict
from typing import Any

import numpy as np

from spenra import catalogue
from spenra.analysis.result import Comparison, Result, Summary
from spenra.analysis.summaries import counts_within
from spenra.analysis.visits import Visits
from spenra.breathing.signal import RATE as BREATHING_RATE
from spenra.concepts.findings import Finding
from spenra.concepts.manoeuvres import Assessment
from spenra.concepts.reflex_tests import ReflexTest
from spenra.export.released_findings import deepest_drop, period_json
from spenra.support.text import capitalised
from spenra.tilt.postures import meaning_of
from spenra.values.measures import (
    ADAPTIVE,
    DATA_GROUP,
    ENTROPY_GROUP,
    FIXED,
    MEASURES,
    PART_KEYS,
    Estimator,
)
from spenra.values.series import RR, Flag
from spenra.version import __version__

FORMAT = 1

_HRV_KEYS = [
    key
    for key, measure in MEASURES.items()
    if measure.group not in (ENTROPY_GROUP, DATA_GROUP) and not measure.extension
] + [BREATHING_RATE.key]
_EXTENSION_KEYS = (
    "negentropy_mean",
    "adaptive_negentropy_mean",
    "apen",
    "sampen",
    "apen_loo",
    "own_fit_entropy_mean",
    *PART_KEYS,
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
        "channels": [
            {"name": entry.name, "unit": entry.unit or None, "role": entry.role, "why": entry.why}
            for entry in source.channel_list
        ],
        "settings": asdict(study.settings),
        "beats": {
            "intervals": intervals.read.sum(),
            "excluded": intervals.excluded.sum(),
            "excluded_by_cause": {
                Flag(flag).label: count for flag, count in sorted(causes.items())
            },
            "edits": len(study.edits),
            "covered_pct": counts_within(result.whole.spans, study)["covered_pct"],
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
        "comparisons": [
            _comparison(comparison, result, study.signals) for comparison in result.comparisons
        ],
        "pooled": result.pooled
        and {
            "supine": _summary(result.pooled.a, result) | {"pools": result.pooled.a.members},
            "upright": _summary(result.pooled.b, result) | {"pools": result.pooled.b.members},
            "comparison": _comparison(result.pooled, result, study.signals),
        },
        "verdicts": [verdict_dict(finding) for finding in result.findings],
        "findings": [period_json(period) for period in result.upright],
        "manoeuvres": [_manoeuvre(test, each) for test, each in result.reflex_tests],
        **{key: _signal(key, result) for key in catalogue.signals()},
        "collapse": deepest_drop(result.assessments),
        "events": [
            {"time_s": e.time_s, "label": e.label, "means": meaning_of(e), "kind": e.kind}
            for e in study.events_with_kinds
        ],
        "pauses": [asdict(pause) for pause in intervals.pauses],
        "slowings": [asdict(slowing) for slowing in intervals.slowings],
        "unreadable": [asdict(span) for span in intervals.spans],
        "warnings": result.warnings,
    }
    return dict(_strict(document))


def visits_text(visits: Visits) -> str:
    shared = visits.a.study.signals.keys() & visits.b.study.signals.keys()
    document = {
        "format": FORMAT,
        "version": __version__,
        "a": result_dict(visits.a),
        "b": result_dict(visits.b),
        "aligned_at_s": visits.tilts_s,
        "changes": {
            name: _comparison(own, visits.a, shared) for name, own in visits.like_for_like.items()
        },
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
        **_of_each_signal(result.study.signals, values.__getitem__),
        "too_short": sorted(values.too_short),
    }


def _comparison(comparison: Comparison, result: Result, signals: Container[str]) -> dict[str, Any]:
    return {
        "a": comparison.a.released_label,
        "b": comparison.b.released_label,
        "entropy_delta": comparison.change("entropy_mean"),
        "entropy_ci": comparison.intervals["entropy_mean"],
        "adaptive_delta": comparison.change("adaptive_mean"),
        "adaptive_ci": comparison.intervals["adaptive_mean"],
        "adaptive_size_delta": comparison.change("adaptive_size_mean"),
        "adaptive_size_ci": comparison.intervals["adaptive_size_mean"],
        "adaptive_regularity_delta": comparison.change("adaptive_regularity_mean"),
        "adaptive_regularity_ci": comparison.intervals["adaptive_regularity_mean"],
        "hrv_delta": {key: comparison.change(key) for key in _hrv_keys(result)},
        **_of_each_signal(signals, comparison.change, changes=True),
        "warnings": comparison.warnings,
    }


def verdict_dict(finding: Finding) -> dict[str, Any]:
    """One entry of `verdicts`."""
    reason = f"{finding.criterion.title}: {finding.verdict}."
    if finding.explanation:
        reason = finding.explanation
        if finding.scope:
            reason = f"{capitalised(finding.verdict)}. {reason}"
    return {
        "key": finding.criterion.key,
        "period": finding.period,
        "status": finding.status,
        "reason": reason,
        "value": finding.value,
        "limit": finding.limit,
        "unit": finding.criterion.unit,
        "at_s": finding.at_s,
        "covered_pct": finding.covered_pct,
        "provisional": finding.provisional,
    }


def manoeuvre_numbers(test: ReflexTest, assessment: Assessment) -> dict[str, Any]:
    """When a reflex test was done, and its readings."""
    readings = (row.key for examination in test.examinations for row in examination.readings)
    return {
        "kind": test.kind,
        "label": assessment.label,
        "start_s": assessment.start_s,
        "end_s": assessment.end_s,
        "provisional": assessment.provisional,
        **{key: assessment.values[key] for key in (*readings, *test.exported)},
    }


def manoeuvre_warnings(assessment: Assessment) -> list[str]:
    """What casts doubt on its readings, and what its findings lack."""
    caveats = (found.caveat for found in assessment.findings if found.caveat)
    return list(dict.fromkeys((*assessment.cautions, *caveats)))


def _manoeuvre(test: ReflexTest, assessment: Assessment) -> dict[str, Any]:
    entry = manoeuvre_numbers(test, assessment) | test.json_facts(assessment)
    return entry | {"warnings": manoeuvre_warnings(assessment)}


def _signal(key: str, result: Result) -> dict[str, Any] | None:
    """What a study has of a signal, and its measures over the whole recording."""
    if key not in result.study.signals:
        return None
    signal = result.study.signals[key]
    return signal.json_facts | {each.key: result.whole.values[each.key] for each in signal.measures}


def _of_each_signal(
    present: Container[str], value_of: Callable[[str], float], *, changes: bool = False
) -> dict[str, dict[str, float] | None]:
    """Each signal's measures under its key, or their changes; None where it is not present."""
    entries: dict[str, dict[str, float] | None] = {}
    for key, kind in catalogue.signals().items():
        keys = [each.key for each in kind.measures if each.has_change or not changes]
        values = {each: value_of(each) for each in keys} if key in present else None
        entries[f"{key}_delta" if changes else key] = values
    return entries


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_strict(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
