"""The Overview: intervals, entropy, the model at the cursor, and each segment's numbers."""

from functools import partial

import numpy as np
from PySide6.QtGui import QResizeEvent

from spenra.analysis.result import Result
from spenra.display import model_charts, pressure_charts, tables, time_charts
from spenra.display.chart import Chart
from spenra.display.traces import traces
from spenra.values.measures import format_number
from spenra_gui.guarding import guarded
from spenra_gui.pages.page import Builder, Figure, Live, Page, figure_of
from spenra_gui.plots.chart_view import ChartView
from spenra_gui.plots.segment_plot import segment_plot
from spenra_gui.plots.viewport import Viewport
from spenra_gui.session import Session
from spenra_gui.widgets.basics import column, row
from spenra_gui.widgets.table_view import TableView


@guarded
class Overview(Page):
    def __init__(self, session: Session, viewport: Viewport) -> None:
        super().__init__(session)
        self.intervals = segment_plot(session, viewport, x_axis=False)
        self.pressure = segment_plot(session, viewport, x_axis=False, labels=False)
        self.entropy = segment_plot(session, viewport)
        self.density, self.cv = ChartView(tall_header=True), ChartView(tall_header=True)
        self.table = TableView("Segments and their changes")
        self._density: tuple[object, Chart] | None = None
        self.charts = {
            self.intervals: time_charts.intervals_chart,
            self.pressure: pressure_charts.pressure_chart,
            self.entropy: time_charts.entropy_chart,
            self.density: Live(self._density_at_cursor),
            self.cv: Live(lambda: partial(model_charts.cv_chart, so_far=session.scores)),
        }
        along = column((self.intervals, 9), (self.pressure, 8), (self.entropy, 11))
        beside = column((self.density, 11), (self.cv, 9))
        self.setLayout(column((row((along, 5), (beside, 2)), 1), self.table, margin=6))
        session.cursor_moved.connect(self._follow_cursor)
        session.scores_grew.connect(lambda: self.redraw(self.cv))

    def refresh(self) -> None:
        self.pressure.setVisible(self.session.result.pressure is not None)
        super().refresh()
        self.table.show_table(tables.segment_table(self.session.result))
        self._fit_table()
        self._read_out()

    def figures(self) -> list[Figure]:
        both = traces(self.session.result)
        return [
            figure_of(
                "Intervals and entropy rate", "overview", both, None, self.intervals.viewport
            ),
            *super().figures(),
        ]

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_table()

    def _density_at_cursor(self) -> Builder:
        index = self.session.result.intervals.nearest(self.session.cursor_s)

        def build(result: Result) -> Chart:
            """It is kept while segments are dragged, since it does not depend on them."""
            key, kept = (result.leading.fit, result.no_entropy, index), self._density
            if kept is None or kept[0] != key:
                kept = self._density = key, model_charts.density_chart(result, index)
            return kept[1]

        return build

    def _fit_table(self) -> None:
        room = (
            0.3 * self.height() - self.table.height_for_rows(0)
        ) // self.table.verticalHeader().defaultSectionSize()
        self.table.setFixedHeight(
            self.table.height_for_rows(int(max(2, min(room, len(self.table.table.rows)))))
        )

    def _follow_cursor(self) -> None:
        self.redraw(self.density)
        self._read_out()

    def _read_out(self) -> None:
        result = self.session.result
        index, intervals = result.intervals.nearest(self.session.cursor_s), result.intervals
        if index is None:
            return
        value, time_s, entropy = (
            intervals.values[index],
            intervals.times_s[index],
            result.leading.rate[index],
        )
        at = f"{intervals.quantity.format(value)} at {intervals.quantity.axis.format(time_s, 1)}"
        for plot, text in (
            (self.intervals, at),
            (self.entropy, f"{format_number(entropy, 2)} nats" if np.isfinite(entropy) else ""),
        ):
            plot.header.readout = text
            plot.header.update()
