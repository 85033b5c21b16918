"""Tables as rows of finished text, for the window, the terminal and the report."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from spenra.analysis.result import MOST_NAMED_MEMBERS, Comparison, Result, Summary
from spenra.support.timecode import format_time
from spenra.values.intervals import STATUS_NAMES
from spenra.values.measures import (
    HEADLINE_FIRST,
    HEADLINE_LAST,
    MEASURES,
    NO_VALUE,
    Measure,
    format_number,
)

_SEGMENT_KEYS = {"mean_hr_bpm": "Mean rate", "rmssd_ms": "RMSSD"}

INTERVAL_NOTE = (
    "The 95% intervals include the noise of the fit. The fixed estimator understates a change, "
    "and its interval does not make up for that."
)


@dataclass(frozen=True)
class Table:
    """The first column names the rows. A row of one cell is a heading."""

    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    tips: tuple[str, ...] = ()  # one sentence a row
    header_tips: tuple[str, ...] = ()
    wide_columns: tuple[int, ...] = ()  # whose cells must not wrap on paper
    word_columns: tuple[int, ...] = ()  # which are set from the left, as the first is

    def in_two(self) -> list["Table"]:
        """The rows under the first heading, and all the others. A heading heads each part."""
        headings = [at for at, row in enumerate(self.rows) if len(row) == 1]
        return [
            Table(
                (self.rows[at][0], *self.header[1:]),
                self.rows[at + 1 : end],
                self.tips[at + 1 : end],
            )
            for at, end in pairwise((*headings[:2], len(self.rows)))
        ] or [self]


def headline_measures(result: Result, among: Sequence[Measure] | None = None) -> list[Measure]:
    """The few measures of the short tables. The leading estimator's comes first."""
    of_signals = (key for signal in result.study.signals.values() for key in signal.headline_keys)
    keys = (result.leading.estimator.mean_key, *HEADLINE_FIRST, *of_signals, *HEADLINE_LAST)
    offered = {measure.key: measure for measure in (result.measures if among is None else among)}
    return [offered[key] for key in dict.fromkeys(keys) if key in offered]


def measure_table(
    measures: Sequence[Measure],
    summaries: Sequence[Summary],
    change: Comparison | None = None,
    grouped: bool = False,
) -> Table:
    """One row a measure and one column a summary."""
    rows: list[tuple[str, ...]] = []
    tips = []
    for measure in measures:
        if grouped and (measure.group,) not in rows:
            rows.append((measure.group,))
            tips.append("")
        changes = [change.text(measure)] if change else []
        title = f"{measure.title} †" if measure.extension and grouped else measure.title
        rows.append((title, *(summary.values.text(measure) for summary in summaries), *changes))
        extension = " An extension of the paper's method." if measure.extension else ""
        tips.append(measure.meaning + extension)
    header = (
        "Measure",
        *(summary.label for summary in summaries),
        *(["Change (95% interval)"] if change else []),
    )
    return Table(header, tuple(rows), tuple(tips))


def segment_table(result: Result) -> Table:
    """One row a segment, with each upright one's change from the supine one before it."""
    changes = {comparison.b: comparison for comparison in result.comparisons}
    pools: tuple[Summary, ...] = ()
    if result.pooled and result.usual_pair == result.pools:  # of several tilts
        pools, changes[result.pooled.b] = result.shown_pools, result.pooled
    columns = _segment_columns(result, with_changes=bool(changes))
    when = result.study.quantity.axis.format
    timed = [
        (summary, when(segment.start_s), when(segment.end_s))
        for summary, segment in zip(result.segments, result.study.segments, strict=True)
        if segment.kind != "transition"
    ]
    suggested = {segment.label for segment in result.study.segments if segment.suggested}
    rows = []
    for summary, *times in (
        *timed,
        *((pool, "", "") for pool in pools),
        *((s, when(s.spans[0].start_s), when(s.spans[0].end_s)) for s in result.samples),
        (result.whole, when(0), when(result.study.source.duration_s)),
    ):
        name = f"{summary.label} (suggested)" if summary.label in suggested else summary.label
        change = changes.get(summary)
        rows.append((name, *times, *(column.cell(summary, change) for column in columns)))
    return Table(
        ("Segment", "From", "To", *(column.title for column in columns)),
        tuple(rows),
        header_tips=("", "", "", *(column.tip for column in columns)),
        wide_columns=tuple(
            at for at, c in enumerate(columns, 3) if c.shows == "change and interval"
        ),
    )


@dataclass(frozen=True)
class _SegmentColumn:
    measure: Measure
    title: str
    tip: str
    shows: Literal["value", "change", "change and interval"] = "value"

    def cell(self, summary: Summary, change: Comparison | None) -> str:
        if self.shows == "value":
            return summary.values.text(self.measure)
        return change.text(self.measure, self.shows == "change and interval") if change else ""


def _segment_columns(result: Result, with_changes: bool) -> list[_SegmentColumn]:
    def value(key: str) -> _SegmentColumn:
        return _SegmentColumn(MEASURES[key], MEASURES[key].title, MEASURES[key].meaning)

    leading, other = result.leading.estimator, result.other.estimator
    since = "From the supine segment before."
    columns = []
    for key, name in _SEGMENT_KEYS.items():
        if MEASURES[key] in result.measures:
            change = f"{name} (change)"
            columns += [value(key), _SegmentColumn(MEASURES[key], change, since, "change")]
    leads = [signal.measures[0] for signal in result.study.prominent_signals.values()]
    columns[2:2] = [_SegmentColumn(each, each.title, each.meaning) for each in leads]
    columns += [
        replace(value(leading.mean_key), title=f"Entropy, {leading.name} (nats)"),
        _SegmentColumn(
            MEASURES[leading.mean_key],
            "Entropy change (95% interval)",
            f"{since} {INTERVAL_NOTE}",
            "change and interval",
        ),
        _SegmentColumn(
            MEASURES[other.mean_key],
            f"Same change ({other.name})",
            f"{since} {MEASURES[other.mean_key].meaning}",
            "change",
        ),
    ]
    columns.append(
        replace(value("covered_pct"), title="Coverage (%)")
        if result.study.beats
        else value("intervals")
    )
    return [column for column in columns if with_changes or column.shows == "value"]


def pool_note(summaries: Sequence[Summary]) -> str:
    """Says what each pool holds, where its label does not."""
    unnamed = (s for s in summaries if len(s.members) > MOST_NAMED_MEMBERS)
    return " ".join(f"“{pool.label}” pools {', '.join(pool.members)}." for pool in unnamed)


def bandwidth_table(result: Result) -> Table:
    """By order and lag, with a dash for a lag that is off."""
    if result.fit is None:
        return Table((), ())
    scale, orders = result.study.quantity.scale, result.fit.bandwidths_by_order
    rows = []
    for order, (widths, score) in enumerate(zip(orders, result.fit.cv.tolist(), strict=True), 1):
        cells = [NO_VALUE if math.isinf(k) else f"{float(f'{k * scale:.3g}'):g}" for k in widths]
        name = f"{order} (in use)" if order == result.fit.order else str(order)
        rows.append((name, format_number(score, 4), *cells, *[""] * (len(orders) - order)))
    lags = range(1, len(orders) + 1)
    tips = (
        "How many past values the prediction uses.",
        "How badly the model predicts values that it has not seen; lower is better.",
        "The smoothing of the predicted value.",
        *(
            f"How alike two pasts must be {lag} back to count; a dash ignores that lag."
            for lag in lags
        ),
    )
    return Table(
        ("Order", "Error (CV)", "k0", *(f"k{lag}" for lag in lags)), tuple(rows), header_tips=tips
    )


def pause_table(result: Result) -> Table:
    rows = (
        (
            format_time(pause.start_s, 1),
            pause.length_text,
            STATUS_NAMES[pause.status] + (" (by the user)" if pause.ruled else ""),
        )
        for pause in result.intervals.pauses
    )
    return Table(("At", "Length (s)", "Status"), tuple(rows))
