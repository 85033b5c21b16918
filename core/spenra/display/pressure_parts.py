"""The chart of why the pressure changed, for a study whose device gives its parts."""

from dataclasses import replace

from spenra.analysis.result import Result
from spenra.concepts.chart import Chart, Range
from spenra.display.time_charts import along_time
from spenra.studies.study import Study
from spenra.values.spans import Span

KEY, TITLE = "log_ratios", "Parts of the pressure"

_BEFORE_A_DROP_S = (300.0, 120.0)  # the time that the drop's own level is taken from
_SHORTEST_S, _FIRST_S = 30.0, 180.0


def has_pressure_parts(study: Study) -> bool:
    return any(signal.explains_pressure for signal in study.signals.values())


def explains(result: Result, shown: Range) -> bool:
    """Whether the chart belongs in a close-up. A baseline from a later time says nothing of it."""
    return has_pressure_parts(result.study) and _baseline(result).start_s < shown[0]


def pressure_parts_chart(result: Result) -> Chart:
    frame = replace(along_time(result, KEY, TITLE, "Change (log ratio)"), band_notes={})
    for signal in result.study.signals.values():
        if signal.explains_pressure:
            return signal.explanation(frame, _baseline(result))
    return replace(frame, message="This study has no stroke volume.")


def _baseline(result: Result) -> Span:
    """The minutes before the deepest drop, in the same posture; or else the recording's first."""
    drops = [
        each for each in result.assessments if (own := each.finding("pressure_drop")) and own.is_met
    ]
    deepest = min(drops, key=lambda each: each.values["drop_lowest_sbp_mmhg"], default=None)
    if deepest:
        start_s = deepest.values["drop_start_s"]
        from_s, to_s = (start_s - before_s for before_s in _BEFORE_A_DROP_S)
        from_s = max(from_s, deepest.start_s)
        if to_s - from_s >= _SHORTEST_S:
            return Span(from_s, to_s, "")
    first_s = result.study.start_s
    return Span(first_s, min(first_s + _FIRST_S, result.study.source.duration_s), "")
