"""Which charts stand on the Overview's one time axis."""

from collections.abc import Callable

from spenra.analysis.result import Result
from spenra.display.chart import Chart
from spenra.display.pressure_charts import pressure_chart
from spenra.display.time_charts import entropy_chart, intervals_chart


def traces(result: Result) -> list[Callable[[Result], Chart]]:
    return [intervals_chart, *([pressure_chart] if result.pressure else []), entropy_chart]
