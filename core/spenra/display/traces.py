"""Which charts stand on the Overview's one time axis."""

from collections.abc import Callable

from spenra.analysis.result import Result
from spenra.display.chart import Chart
from spenra.display.pressure_charts import pressure_chart
from spenra.display.rate_chart import rate_chart
from spenra.display.time_charts import entropy_chart, intervals_chart


def traces(result: Result, as_intervals: bool = False) -> list[Callable[[Result], Chart]]:
    """A plain series has no rate."""
    first = intervals_chart if as_intervals or result.study.beats is None else rate_chart
    return [first, *([pressure_chart] if result.pressure else []), entropy_chart]
