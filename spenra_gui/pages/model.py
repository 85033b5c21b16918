"""The Model view: how the order and bandwidths were chosen, the extensions and the settings."""

from functools import partial

from PySide6.QtWidgets import QSizePolicy

from spenra.display import model_charts, pair_charts, tables, time_charts, traces
from spenra_gui.pages.compare import Compare
from spenra_gui.pages.page import Live, Page
from spenra_gui.pages.settings_panel import SettingsPanel
from spenra_gui.plots.chart_view import ChartView
from spenra_gui.plots.segment_plot import segment_plot
from spenra_gui.plots.viewport import Viewport
from spenra_gui.session import Session
from spenra_gui.widgets.basics import column, label, row
from spenra_gui.widgets.table_view import TableView


class Model(Page):
    def __init__(self, session: Session, viewport: Viewport, compare: Compare) -> None:
        super().__init__(session)
        self._compare = compare
        self.settings = SettingsPanel(session)
        self.cv, lag, self.multiscale = (
            ChartView(tall_header=True),
            ChartView(),
            ChartView(tall_header=True),
        )
        regularity, negentropy = (segment_plot(session, viewport, x_title=False) for _ in range(2))
        self.flow = segment_plot(session, viewport, x_title=False)
        self.bandwidths, self._caption = TableView("Bandwidths"), label(muted=True)
        self.charts = {
            self.cv: Live(lambda: partial(model_charts.cv_chart, so_far=session.scores)),
            lag: model_charts.lag_chart,
            self.multiscale: compare.chart_of_pair(pair_charts.multiscale_chart),
            regularity: time_charts.regularity_chart,
            negentropy: time_charts.negentropy_chart,
            self.flow: traces.slow_chart,
        }
        self.setFocusProxy(self.settings.fields["max_order"])
        self.cv.setToolTip("Click an order to use it.")
        self.cv.clicked.connect(self._pick_order)
        top = row((self.cv, 9), (lag, 11), (self.multiscale, 10))
        plots = column(
            (top, 8),
            (row((regularity, 1), (negentropy, 1)), 7),
            (self.flow, 7),
            self._caption,
            (self.bandwidths, 5),
            spacing=4,
        )
        self.bandwidths.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setLayout(row((plots, 1), self.settings, margin=6))
        session.scores_grew.connect(lambda: self.redraw(self.cv))

    def refresh(self) -> None:
        self._compare.follow_segments()
        signals = self.session.result.study.prominent_signals.values()
        self.flow.setVisible(any(signal.has_slow_measures for signal in signals))
        super().refresh()
        result = self.session.result
        self.settings.refresh()
        unit = result.study.quantity.in_unit
        self._caption.setText(
            f"The fixed estimator's bandwidths {unit}. A dash is a lag switched off."
        )
        self.bandwidths.show_table(tables.bandwidth_table(result))

    def _pick_order(self, x: float) -> None:
        fit = self.session.result.fit
        if fit and 1 <= round(x) <= len(fit.cv):
            self.session.edit_settings("pick the order", order=round(x))
