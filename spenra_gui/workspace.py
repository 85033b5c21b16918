"""The window's content while a study is open: the sidebar and the views."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QTabWidget, QToolButton, QWidget

from spenra_gui.menus import FOLDS
from spenra_gui.pages.beats import BeatsView
from spenra_gui.pages.close_up import CloseUp
from spenra_gui.pages.compare import Compare
from spenra_gui.pages.model import Model
from spenra_gui.pages.overview import Overview
from spenra_gui.pages.page import Page
from spenra_gui.pages.sidebar import Sidebar
from spenra_gui.plots.event_lane import EventLane
from spenra_gui.plots.viewport import Viewport
from spenra_gui.session import Session
from spenra_gui.widgets.basics import row, widget_of

_NARROWEST_S = 5.0
_ZOOM = 0.6
_AROUND_A_TIME_S = 1800.0


class Workspace(QWidget):
    def __init__(self, session: Session, actions: dict[str, QAction]) -> None:
        super().__init__()
        self._session = session
        self.viewport = Viewport(self, _NARROWEST_S)
        self.sidebar = Sidebar(session, actions)
        self.overview = Overview(session, self.viewport, actions)
        self.beats = BeatsView(session, self.viewport, actions)
        self.compare = Compare(session, actions)
        self.model = Model(session, self.viewport, self.compare)
        self.close_up = CloseUp(session, actions)
        self.tabs = QTabWidget()
        self.tabs.setCornerWidget(_fold_buttons(actions))
        pages = {
            "overview": self.overview,
            "beats": self.beats,
            "compare": self.compare,
            "model": self.model,
            "close_up": self.close_up,
        }
        for name, page in pages.items():
            self.tabs.addTab(page, actions[name].iconText())
            actions[name].triggered.connect(partial(self.show_page, page))
            for view in page.charts:
                view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
                view.addActions([actions["export_figure"], actions["copy_figure"]])
        for plot in (self.overview.intervals, self.overview.entropy):
            plot.addActions(
                [
                    actions[name]
                    for name in (
                        "mark_tilt",
                        "add_sample",
                        "add_segment",
                        "edit_segment",
                        "split_segment",
                        "delete_segment",
                        "add_event",
                        "show_intervals",
                        *FOLDS,
                    )
                ]
            )
        for plot in self.overview.signals.values():
            plot.addActions([actions[f"{verb}_signal"] for verb in ("exclude", "restore", "move")])
        self.beats.ecg.addActions(
            [
                actions[name]
                for name in ("add_beat", "delete_beat", "accept_beat", "ectopic_beat", "mark_span")
            ]
        )
        # The plain keys of the beat edits work in this view alone, never in a text field.
        for action in actions.values():
            if action.shortcutContext() == Qt.ShortcutContext.WidgetWithChildrenShortcut:
                self.beats.addAction(action)
        self.overview.setFocusProxy(self.overview.intervals)
        self.compare.setFocusProxy(self.compare.first)
        self.model.setFocusProxy(self.model.settings.fields["max_order"])
        self.setLayout(row(self.sidebar, (self.tabs, 1), spacing=0))
        actions["zoom_in"].triggered.connect(partial(self._zoom, _ZOOM))
        actions["zoom_out"].triggered.connect(partial(self._zoom, 1 / _ZOOM))
        actions["zoom_all"].triggered.connect(self.viewport.show_all)
        actions["side_panel"].toggled.connect(self.sidebar.setVisible)
        self.sidebar.needed.connect(lambda: actions["side_panel"].setChecked(True))
        self.sidebar.review_asked.connect(self._review)
        self.tabs.tabBarClicked.connect(lambda at: self.show_page(list(pages.values())[at]))
        session.opened.connect(self._reset)

    @property
    def lanes(self) -> tuple[EventLane, ...]:
        return self.overview.lane, self.beats.lane, self.close_up.lane

    @property
    def page(self) -> Page:
        page = self.tabs.currentWidget()
        assert isinstance(page, Page)
        return page

    def show_page(self, page: Page, _checked: bool = False) -> None:
        if self.tabs.isTabEnabled(self.tabs.indexOf(page)):
            self.tabs.setCurrentWidget(page)
            page.setFocus()

    def go_to(self, time_s: float) -> None:
        self._session.move_cursor(time_s)
        width_s = min(self.viewport.width, _AROUND_A_TIME_S)
        self.viewport.show(time_s - width_s / 2, width_s)

    def _reset(self) -> None:
        study = self._session.study
        self.viewport.reset(study.source.duration_s)
        for page in (self.beats, self.close_up):
            self.tabs.setTabEnabled(self.tabs.indexOf(page), study.beats is not None)
        self.show_page(self.overview)

    def _zoom(self, factor: float, _checked: bool = False) -> None:
        own: dict[Page, Viewport] = {
            self.beats: self.beats.strip,
            self.close_up: self.close_up.viewport,
        }
        own.get(self.page, self.viewport).zoom(factor, self._session.cursor_s)

    def _review(self) -> None:
        self.show_page(self.beats)
        self.beats.review.go_to_waiting()


def _fold_buttons(actions: dict[str, QAction]) -> QWidget:
    buttons = [QToolButton(autoRaise=True) for _ in FOLDS]
    for button, name in zip(buttons, FOLDS, strict=True):
        button.setDefaultAction(actions[name])
    return widget_of(row(*buttons, spacing=1))
