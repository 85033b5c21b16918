"""What the views have in common."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from spenra.analysis.result import Result
from spenra.concepts.chart import Chart, Range, failed_chart, guarded_chart
from spenra_gui.guarding import guarded, report
from spenra_gui.plots.chart_view import ChartView
from spenra_gui.plots.viewport import Viewport
from spenra_gui.session import Session

Builder = Callable[[Result], Chart]


@dataclass(frozen=True)
class Live:
    """A chart that depends on more than the result. `capture` gives its builder for this moment."""

    capture: Callable[[], Builder]


@dataclass(frozen=True)
class Figure:
    """A figure that can be exported. `build` takes the range of time, or None for all of it.

    It runs later and on another thread, so it reads nothing from the window.
    """

    title: str
    file_name: str
    build: Callable[[Result, Range | None], Sequence[Chart]]
    view: ChartView | None = None
    visible: Range | None = None
    traces: int = 1


@guarded
class Page(QWidget):
    """A view that redraws only while it can be seen. `charts` says what each plot shows."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.charts: dict[ChartView, Builder | Live] = {}
        session.changed.connect(self._refresh_if_shown)

    def refresh(self) -> None:
        for view in self.charts:
            self.redraw(view)

    def redraw(self, view: ChartView) -> None:
        if not self.isVisible() or not self.session.is_open:
            return
        chart = guarded_chart(self._builder(view), self.session.result)
        if chart.fault:
            report(chart.fault)
        if self.session.stopped and chart.is_pending:
            chart = replace(chart, message="Cancelled. Press F5 to go on.")
        try:
            view.show_chart(chart)
        except Exception as error:
            report(error)
            view.show_chart(failed_chart(error))

    def figures(self) -> list[Figure]:
        return [
            figure_of(
                view.chart.title,
                view.chart.name,
                [self._builder(view)],
                view,
                getattr(view, "viewport", None),
            )
            for view in self.charts
            if view.chart and not view.chart.message and view.isVisibleTo(self)
        ]

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh_if_shown()

    def _builder(self, view: ChartView) -> Builder:
        build = self.charts[view]
        return build.capture() if isinstance(build, Live) else build

    def _refresh_if_shown(self) -> None:
        if self.isVisible() and self.session.is_open:
            self.refresh()


def figure_of(
    title: str,
    file_name: str,
    builders: Sequence[Builder],
    view: ChartView | None,
    viewport: Viewport | None,
) -> Figure:
    def build(result: Result, shown: Range | None) -> list[Chart]:
        charts = (guarded_chart(builder, result) for builder in builders)
        return [replace(chart, x_range=shown) if shown else chart for chart in charts]

    visible = (viewport.left, viewport.right) if viewport else None
    return Figure(title, file_name, build, view, visible, len(builders))
