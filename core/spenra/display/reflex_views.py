"""A reflex test up close: its traces with their marks, and its table."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from spenra.analysis.result import Result
from spenra.concepts.chart import Chart, Curve, Range, guarded_chart
from spenra.concepts.manoeuvres import Assessment
from spenra.concepts.reflex_tests import RATE, ReflexTest
from spenra.display.findings_table import finding_lines
from spenra.display.rate_chart import rate_chart
from spenra.display.sentences import finding_sentences
from spenra.display.tables import Table
from spenra.display.traces import signal_chart
from spenra.support.timecode import format_time
from spenra.values.measures import NO_VALUE

_BEFORE_S, _AFTER_S = 25.0, 5.0  # that are shown beside the time that is watched


def reflex_title(each: Assessment) -> str:
    times = f"{format_time(each.start_s)} to {format_time(each.end_s)}"
    return f"{each.label}, {times}{' (provisional)' * each.provisional}"


def shown_s(test: ReflexTest, each: Assessment, result: Result) -> Range:
    """The time of its close-up, which takes in a baseline that was dragged further."""
    first_s = min(
        [each.start_s - _BEFORE_S, *(mark.time_s - _AFTER_S for mark in test.marks(each))]
    )
    return max(0.0, first_s), min(
        each.end_s + test.after_s + _AFTER_S, result.study.source.duration_s
    )


def trace_keys(test: ReflexTest, result: Result) -> list[str]:
    """The rate, and those of its signals that the study has."""
    further = (key for key in test.further_signals if key in result.study.signals)
    return [RATE, *result.study.prominent_signals, *further]


def reflex_chart(key: str, test: ReflexTest, each: Assessment, result: Result) -> Chart:
    """One trace along the whole recording, with the test's marks on it."""
    chart = rate_chart(result) if key == RATE else signal_chart(key, result)
    edges_s = np.array([each.start_s, each.end_s])
    edges = Curve(edges_s, np.zeros(2), "rule", "stand", " and ".join(test.moments).capitalize())
    own = (curve for curve in chart.series if key != RATE or curve.style != "level")
    named = sorted((m.time_s, m.caption) for m in test.marks(each) if m.trace == key and m.caption)
    stretches = pairwise([(each.start_s, ""), *named])
    return replace(
        chart,
        series=(*own, *test.curves(each).get(key, ()), edges),
        captions=tuple(((from_s + to_s) / 2, text) for (from_s, _), (to_s, text) in stretches),
        tilt_s=None,
    )


def reflex_charts(
    test: ReflexTest, each: Assessment, result: Result, shown: Range | None = None
) -> list[Chart]:
    """The whole close-up, for a figure."""
    shown = shown or shown_s(test, each, result)
    charts = (
        guarded_chart(reflex_chart, key, test, each, result) for key in trace_keys(test, result)
    )
    return [
        replace(c, x_range=shown, y_range=c.y_range_within(shown), follows_zoom=False)
        for c in charts
    ]


def reflex_table(each: Assessment) -> Table:
    """Its readings. Its verdicts are told in sentences."""
    readings = {row.key for examination in each.examinations for row in examination.readings}
    lines = [
        line for line in finding_lines([each]) if line.key in readings and line.cells[0] != NO_VALUE
    ]
    return Table(
        ("Reading", ""),
        tuple((line.title, *line.cells) for line in lines),
        tuple(line.tip for line in lines),
    )


def reflex_sentences(each: Assessment) -> list[str]:
    """Its verdicts with their reasons, and then any caution that those do not hold."""
    sentences = finding_sentences(each.findings)
    sentences += [found.reason for found in each.findings if not found.applies]
    return [*sentences, *(text for text in each.cautions if text not in " ".join(sentences))]
