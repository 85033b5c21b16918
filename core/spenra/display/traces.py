"""Which charts stand on the Overview's one time axis, and those of the other signals."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from spenra import catalogue
from spenra.analysis.result import Result
from spenra.concepts.chart import Chart, Marker
from spenra.display.rate_chart import rate_chart
from spenra.display.time_charts import along_time, entropy_chart, intervals_chart
from spenra.support.text import capitalised


def traces(result: Result, as_intervals: bool = False) -> list[Callable[[Result], Chart]]:
    """The rate, each prominent signal, and the entropy rate. A plain series has no rate."""
    first = intervals_chart if as_intervals or result.study.beats is None else rate_chart
    signals = (partial(signal_chart, key) for key in result.study.prominent_signals)
    return [first, *signals, entropy_chart]


def signal_chart(key: str, result: Result) -> Chart:
    """One signal's trace, with a marker at each event that was found in it."""
    kind = catalogue.signals()[key]
    frame = replace(along_time(result, key, capitalised(kind.name), kind.axis_label), band_notes={})
    if (signal := result.study.signals.get(key)) is None:
        return replace(frame, message=f"This study has no {kind.name}.")
    markers = [
        Marker(found.at_s, capitalised(found.criterion.short_name), True, "finding")
        for assessment in result.assessments
        for examination in assessment.examinations
        if examination.signal == key
        for found in assessment.findings_of(examination)
        if found.is_met and found.criterion.is_event
    ]
    return signal.trace(replace(frame, markers=tuple(markers)))


def slow_chart(result: Result) -> Chart:
    """The series that a signal's slow measures give, for the Model view."""
    frame, window_s = along_time(result, "", "", ""), result.study.settings.window_s
    for signal in result.study.signals.values():
        if chart := signal.slow_trace(frame, result.slow_series, window_s):
            return chart
    return replace(frame, message="No signal of this study has such a series.")
