"""Results as CSV that a spreadsheet opens as it stands."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from spenra.analysis.minutes import Minute, minutes_of
from spenra.analysis.result import Comparison, Result, Summary
from spenra.analysis.trends import trend_measures, trend_of, trend_windows
from spenra.concepts.manoeuvres import Assessment
from spenra.concepts.reflex_tests import ReflexTest
from spenra.display.minute_table import noted_in
from spenra.export.json_document import manoeuvre_numbers, manoeuvre_warnings, verdict_dict
from spenra.export.released_findings import Row, period_row
from spenra.support.progress import Progress, silent
from spenra.values.measures import ADAPTIVE, FIXED, MEASURES, PART_KEYS, RESEARCH_GROUP, Estimator
from spenra.values.series import Flag

# These go last, so that the released columns keep their places.
_LATER_KEYS = (ADAPTIVE.mean_key, ADAPTIVE.negentropy_key, ADAPTIVE.used_key, "covered_pct")
_LAST_KEYS = (*PART_KEYS, *(key for key, own in MEASURES.items() if own.group == RESEARCH_GROUP))
_FIRST_KEYS = [key for key in MEASURES if key not in (*_LATER_KEYS, *_LAST_KEYS)]
_VERDICT_PARTS = ("status", "value", "limit", "at_s", "covered_pct", "reason")
_CHECKSUM_DIGITS = 8
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_bytes(
    header: Sequence[str], rows: Iterable[Iterable[Any]], decimal_comma: bool = False
) -> bytes:
    """UTF-8 with a byte-order mark. Where the decimal mark is a comma, Excel wants semicolons."""

    def cell(value: Any) -> Any:
        if isinstance(value, float):
            text = f"{value:.10g}" if math.isfinite(value) else ""
            return text.replace(".", ",") if decimal_comma else text
        if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
            return f"'{value}"
        return value

    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if decimal_comma else ",")
    writer.writerow(header)
    writer.writerows(map(cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig", "replace")


def rows_bytes(rows: Sequence[Row], decimal_comma: bool = False) -> bytes:
    """In a cohort, only some rows may have a column."""
    header = list(dict.fromkeys(key for row in rows for key in row))
    return csv_bytes(header, ([row.get(key) for key in header] for row in rows), decimal_comma)


def recording_name(result: Result) -> str:
    """An anonymous one is known by the start of its checksum."""
    source = result.study.source
    if result.study.anonymous and source.files:
        return f"recording-{source.files[0].sha256[:_CHECKSUM_DIGITS]}"
    return source.name


def segment_rows(result: Result) -> list[Row]:
    """One a segment, or one for the whole recording where it has none."""
    pairs = zip(result.segments, result.study.segments, strict=True)
    rows = [_row(result, summary, s.start_s, s.end_s, s.suggested) for summary, s in pairs]
    return rows or summary_rows(result)


def summary_rows(result: Result) -> list[Row]:
    """The whole recording, all supine and all upright."""
    pools = (_row(result, pool) for pool in result.pools)
    return [_row(result, result.whole, 0.0, result.study.source.duration_s), *pools]


def _row(
    result: Result,
    summary: Summary,
    start_s: float = math.nan,
    end_s: float = math.nan,
    suggested: bool = False,
) -> Row:
    change = next((c for c in (*result.comparisons, result.pooled) if c and c.b is summary), None)
    return {
        "label": summary.released_label,
        "kind": summary.kind,
        "start_s": float(start_s),
        "end_s": float(end_s),
        "suggested": suggested,
        "simulated": result.study.source.simulated,
        **{key: summary.values[key] for key in _FIRST_KEYS},
        "compared_with": change.a.released_label if change else "",
        **_change(change, FIXED),
        "too_short": " ".join(sorted(summary.values.too_short)),
        **{key: summary.values[key] for key in _LATER_KEYS},
        **_change(change, ADAPTIVE),
        "pools": " + ".join(summary.members),
        "recording": recording_name(result),
        **{key: summary.values[key] for key in (*_keys_of_signals(result, True), *_LAST_KEYS)},
        **{key: summary.values[key] for key in _keys_of_signals(result, False)},
    }


def _keys_of_signals(result: Result, prominent: bool) -> list[str]:
    own = (signal for signal in result.study.signals.values() if signal.is_prominent == prominent)
    return [
        each.key for signal in own for each in signal.measures if each.key in signal.measure_keys
    ]


def _change(change: Comparison | None, estimator: Estimator) -> Row:
    key, prefix = estimator.mean_key, estimator.prefix
    low, high = (change and change.intervals[key]) or (math.nan, math.nan)
    delta = change.change(key) if change else math.nan
    return {f"{prefix}_delta": delta, f"{prefix}_ci_low": low, f"{prefix}_ci_high": high}


def all_tables(
    result: Result, decimal_comma: bool = False, progress: Progress = silent
) -> dict[str, bytes]:
    """By file name."""
    tables = {"segments.csv": segment_rows(result), "summary.csv": summary_rows(result)}
    if result.samples:
        tables["samples.csv"] = [
            _row(result, s, s.spans[0].start_s, s.spans[0].end_s) for s in result.samples
        ]
    name = recording_name(result)
    if result.upright:
        tables["findings.csv"] = [period_row(p, name) | _verdicts(p) for p in result.upright]
    if result.reflex_tests:
        tables["manoeuvres.csv"] = [_manoeuvre_row(*pair, name) for pair in result.reflex_tests]
    if minutes := minutes_of(result):
        tables["minutes.csv"] = [_minute_row(minute, result, name) for minute in minutes]
    if trends := _trend_rows(result, name, progress):
        tables["trends.csv"] = trends
    files = {name: rows_bytes(rows, decimal_comma) for name, rows in tables.items()}
    return files | {"beats.csv": _beats(result, decimal_comma)}


def _trend_rows(result: Result, recording: str, progress: Progress) -> list[Row]:
    study = result.study
    trends = {key: trend_of(key, study, progress).values[key] for key in trend_measures(study)}
    return [
        {
            "time_s": (window.start_s + window.end_s) / 2,
            "start_s": window.start_s,
            "end_s": window.end_s,
            **{key: float(values[at]) for key, values in trends.items()},
            "recording": recording,
        }
        for at, window in enumerate(trend_windows(study))
    ]


def _minute_row(minute: Minute, result: Result, recording: str) -> Row:
    signals = result.study.prominent_signals.values()
    levels = (each.key for signal in signals for each in signal.levels)
    return {
        "phase": minute.phase,
        "minute": minute.number,
        "start_s": minute.start_s,
        "end_s": minute.end_s,
        **{key: minute.values[key] for key in ("hr_bpm", *levels, "entropy_nats")},
        "noted": noted_in(minute, whole=True),
        "recording": recording,
    }


def _verdicts(assessment: Assessment) -> Row:
    """Columns for each finding that applies, named by its criterion's key."""
    verdicts = [verdict_dict(found) for found in assessment.findings if found.applies]
    return {f"{each['key']}_{part}": each[part] for each in verdicts for part in _VERDICT_PARTS}


def _manoeuvre_row(test: ReflexTest, assessment: Assessment, recording: str) -> Row:
    told = {"warnings": " ".join(manoeuvre_warnings(assessment)), "recording": recording}
    return manoeuvre_numbers(test, assessment) | told | _verdicts(assessment)


def _beats(result: Result, decimal_comma: bool) -> bytes:
    """One row for each interval that was read, at the time of the beat that ends it."""
    intervals = result.intervals
    segments = np.full(len(intervals.values), "", object)
    for segment in result.study.segments:
        segments[intervals.between(segment.start_s, segment.end_s)] = segment.label
    quantity = intervals.quantity
    shown = quantity.scale * intervals.values
    columns = {
        quantity.axis.column: intervals.times_s.round(6),
        quantity.column: shown.round(3) if quantity.unit else shown,
        "excluded": np.array([flag.label for flag in Flag], object)[intervals.flags],
        "segment": segments,
    }
    for estimator, of_extensions in ((FIXED, ""), (ADAPTIVE, "adaptive_")):
        estimate = result.estimates[estimator]
        columns |= {
            f"{estimator.prefix}_rate": estimate.rate.round(6),
            f"{estimator.prefix}_windowed": estimate.windowed.round(6),
            f"{of_extensions}negentropy": estimate.per_beat("negentropy").round(6),
            f"{of_extensions}neighbours": estimate.per_beat("neighbours").round(2),
        }
    columns["recording"] = np.full(len(segments), recording_name(result), object)
    for signal in result.study.signals.values():
        columns |= signal.per_beat()
    columns |= {name: values.round(6) for name, values in result.slow_series.items()}
    rows = zip(*(column[intervals.read].tolist() for column in columns.values()), strict=True)
    return csv_bytes(list(columns), rows, decimal_comma)
