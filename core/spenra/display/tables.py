"""Tables as rows of finished text, for the window, the terminal and the report."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from spenra.analysis.result import Comparison, Result, Summary
from spenra.support.timecode import format_time
from spenra.values.intervals import STATUS_NAMES
from spenra.values.measures import HEADLINE, MEASURES, NO_VALUE, Measure, format_number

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

    def turned(self) -> "Table":
        """With rows and columns swapped."""
        lines = tuple(zip(self.header, *self.rows, strict=True))
        return Table(lines[0], lines[1:], self.header_tips[1:])

    def groups(self) -> list["Table"]:
        """A table for each heading, which heads its first column."""
        starts = [at for at, row in enumerate(self.rows) if len(row) == 1]
        return [
            Table(
                (self.rows[at][0], *self.header[1:]),
                self.rows[at + 1 : end],
                self.tips[at + 1 : end],
            )
            for at, end in pairwise((*starts, len(self.rows)))
        ] or [self]


def headline_measures(result: Result) -> list[Measure]:
    return sorted((m for m in result.measures if m.key in HEADLINE), key=_headline_place)


def _headline_place(measure: Measure) -> int:
    """The estimators come first, and keep the order that they have."""
    return 0 if measure.group == "Specific entropy rate" else HEADLINE.index(measure.key)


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
        changes = [change.text(measure.key)] if change else []
        title = f"{measure.title} †" if measure.extension and grouped else measure.title
        rows.append((title, *(summary.values.text(measure.key) for summary in summaries), *changes))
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
    )


@dataclass(frozen=True)
class _SegmentColumn:
    key: str
    title: str
    tip: str
    shows: Literal["value", "change", "change and interval"] = "value"

    def cell(self, summary: Summary, change: Comparison | None) -> str:
        if self.shows == "value":
            return summary.values.text(self.key)
        return change.text(self.key, self.shows == "change and interval") if change else ""


def _segment_columns(result: Result, with_changes: bool) -> list[_SegmentColumn]:
    def value(key: str) -> _SegmentColumn:
        return _SegmentColumn(key, MEASURES[key].title, MEASURES[key].meaning)

    leading, other = result.leading.estimator, result.other.estimator
    since = "From the supine segment before."
    columns = []
    for key, name in _SEGMENT_KEYS.items():
        if MEASURES[key] in result.measures:
            change = f"{name} (change)"
            columns += [value(key), _SegmentColumn(key, change, since, "change")]
    if "sbp_mmhg" in result.pressure_keys:
        columns.insert(2, value("sbp_mmhg"))
    columns += [
        replace(value(leading.mean_key), title=f"Entropy, {leading.name} (nats)"),
        _SegmentColumn(
            leading.mean_key,
            "Entropy change (95% interval)",
            f"{since} {INTERVAL_NOTE}",
            "change and interval",
        ),
        _SegmentColumn(
            other.mean_key,
            f"Same change ({other.name})",
            f"{since} {MEASURES[other.mean_key].meaning}",
            "change",
        ),
    ]
    columns.append(
        replace(value("covered_pct"), title="Seen (%)")
        if result.study.beats
        else value("intervals")
    )
    return [column for column in columns if with_changes or column.shows == "value"]


def pool_note(summaries: Sequence[Summary]) -> str:
    """Says what each pool holds, where its label does not."""
    unnamed = (s for s in summaries if s.members and s.members[0] not in s.label)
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
            STATUS_NAMES[pause.status] + (" (ruled)" if pause.ruled else ""),
        )
        for pause in result.intervals.pauses
    )
    return Table(("At", "Length (s)", "Status"), tuple(rows))
