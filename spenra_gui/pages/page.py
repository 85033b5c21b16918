"""What the four views have in common."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from spenra.analysis.result import Result
from spenra.display.chart import Chart, Range
from spenra_gui.plots.chart_view import ChartView
from spenra_gui.plots.viewport import Viewport
from spenra_gui.session import Session

Builder = Callable[[Result], Chart]


@dataclass(frozen=True)
class Figure:
    """A figure that can be exported. `build` takes the range of time, or None for all of it."""

    title: str
    build: Callable[[Result, Range | None], Sequence[Chart]]
    view: ChartView | None = None
    visible: Range | None = None

    @property
    def file_name(self) -> str:
        return self.view.chart.name if self.view and self.view.chart else "overview"


class Page(QWidget):
    """A view that redraws only while it can be seen. `charts` says what each plot shows."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.charts: dict[ChartView, Builder] = {}
        session.changed.connect(self._refresh_if_shown)

    def refresh(self) -> None:
        for view in self.charts:
            self.redraw(view)

    def redraw(self, view: ChartView) -> None:
        if not self.isVisible() or not self.session.is_open:
            return
        chart = self.charts[view](self.session.result)
        if self.session.stopped and chart.message.endswith("…"):
            chart = replace(chart, message="Cancelled. Press F5 to go on.")
        view.show_chart(chart)

    def figures(self) -> list[Figure]:
        return [
            figure_of(view.chart.title, [build], view, getattr(view, "viewport", None))
            for view, build in self.charts.items()
            if view.chart and not view.chart.message
        ]

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh_if_shown()

    def _refresh_if_shown(self) -> None:
        if self.isVisible() and self.session.is_open:
            self.refresh()


def figure_of(
    title: str, builders: Sequence[Builder], view: ChartView | None, viewport: Viewport | None
) -> Figure:
    def build(result: Result, shown: Range | None) -> list[Chart]:
        charts = (builder(result) for builder in builders)
        return [replace(chart, x_range=shown) if shown else chart for chart in charts]

    return Figure(title, build, view, (viewport.left, viewport.right) if viewport else None)
