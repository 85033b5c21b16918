"""The window's content while a study is open: the sidebar and the views."""

from functools import cached_property, partial
from typing import Any, TypeVar, cast

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QTabWidget, QToolButton, QWidget

from spenra_gui.menus import FOLDS
from spenra_gui.pages.beats import BeatsView
from spenra_gui.pages.close_up import CloseUp
from spenra_gui.pages.compare import Compare
from spenra_gui.pages.manoeuvres import Manoeuvres
from spenra_gui.pages.model import Model
from spenra_gui.pages.overview import Overview
from spenra_gui.pages.page import Page
from spenra_gui.pages.sidebar import Sidebar
from spenra_gui.plots.event_lane import EventLane
from spenra_gui.plots.viewport import Viewport
from spenra_gui.session import Session
from spenra_gui.widgets.basics import column, row, widget_of

_NARROWEST_S = 5.0
_ZOOM = 0.6
_AROUND_A_TIME_S = 1800.0
_PAGES = ("overview", "beats", "compare", "model", "close_up", "manoeuvres")

AnyPage = TypeVar("AnyPage", bound=Page)


class Workspace(QWidget):
    """The later views are made when they are first asked for, which spares the start."""

    lane_made = Signal(EventLane)  # one that `lanes` does not hold
    refused = Signal(str)

    def __init__(self, session: Session, actions: dict[str, QAction]) -> None:
        super().__init__()
        self._session, self._actions = session, actions
        self.viewport = Viewport(self, _NARROWEST_S)
        self.sidebar = Sidebar(session, actions)
        self.markers = QActionGroup(self)  # each takes two clicks, and only one may be under way
        self.markers.setExclusionPolicy(QActionGroup.ExclusionPolicy.ExclusiveOptional)
        self.tabs = QTabWidget()
        for name in _PAGES:
            self.tabs.addTab(widget_of(column()), actions[name].iconText())
            actions[name].triggered.connect(partial(self._show_named, name))
        self.overview = self._placed("overview", Overview(session, self.viewport, actions))
        self.beats = self._placed("beats", BeatsView(session, self.viewport, actions))
        further = list(self.overview.further.actions.values())
        self.tabs.setCornerWidget(_corner_buttons(further, actions))
        for action in further:
            action.triggered.connect(partial(self._show_named, "overview"))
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
        for plot in self.overview.of_signals.values():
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
        self.setLayout(row(self.sidebar, (self.tabs, 1), spacing=0))
        actions["zoom_in"].triggered.connect(partial(self._zoom, _ZOOM))
        actions["zoom_out"].triggered.connect(partial(self._zoom, 1 / _ZOOM))
        actions["zoom_all"].triggered.connect(self.viewport.show_all)
        actions["side_panel"].toggled.connect(self.sidebar.setVisible)
        self.sidebar.needed.connect(lambda: actions["side_panel"].setChecked(True))
        self.sidebar.review_asked.connect(self._review)
        self.tabs.tabBarClicked.connect(lambda at: self._show_named(_PAGES[at]))
        self.tabs.currentChanged.connect(lambda: self.page)
        session.opened.connect(self._reset)
        session.changed.connect(self._offer_manoeuvres)
        self.overview.manoeuvre_chosen.connect(self.show_manoeuvre)

    @cached_property
    def compare(self) -> Compare:
        return self._placed("compare", Compare(self._session, self._actions))

    @cached_property
    def model(self) -> Model:
        return self._placed("model", Model(self._session, self.viewport, self.compare))

    @cached_property
    def close_up(self) -> CloseUp:
        page = CloseUp(self._session, self._actions)
        self.lane_made.emit(page.lane)
        return self._placed("close_up", page)

    @cached_property
    def manoeuvres(self) -> Manoeuvres:
        page = Manoeuvres(self._session, self._actions)
        page.refused.connect(self.refused)
        self.lane_made.emit(page.lane)
        return self._placed("manoeuvres", page)

    @property
    def lanes(self) -> tuple[EventLane, ...]:
        return self.overview.lane, self.beats.lane

    @property
    def page(self) -> Page:
        return getattr(self, _PAGES[self.tabs.currentIndex()])

    def show_page(self, page: Page) -> None:
        at = self.tabs.indexOf(cast(QWidget, page.parentWidget()))
        if self.tabs.isTabEnabled(at):
            self.tabs.setCurrentIndex(at)
            page.setFocus()

    def show_manoeuvre(self, time_s: float) -> None:
        """Show the reflex test that is nearest to a time."""
        self.show_page(self.manoeuvres)
        self.manoeuvres.look_at(time_s)

    def _offer_manoeuvres(self) -> None:
        """A study with none has no place for them."""
        has_any, at = bool(self._session.result.reflex_tests), _PAGES.index("manoeuvres")
        if not has_any and self.tabs.currentIndex() == at:
            self.show_page(self.overview)
        if has_any != self.tabs.isTabVisible(at):
            self.tabs.setTabVisible(at, has_any)

    def _show_named(self, name: str, _checked: bool = False) -> None:
        self.show_page(getattr(self, name))

    def _placed(self, name: str, page: AnyPage) -> AnyPage:
        """Put a view in its tab."""
        tab: Any = self.tabs.widget(_PAGES.index(name))
        tab.layout().addWidget(page)
        tab.setFocusProxy(page)
        page.show()
        for view in page.charts:
            view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
            view.addActions([self._actions["export_figure"], self._actions["copy_figure"]])
        return page

    def go_to(self, time_s: float) -> None:
        self._session.move_cursor(time_s)
        width_s = min(self.viewport.width, _AROUND_A_TIME_S)
        self.viewport.show(time_s - width_s / 2, width_s)

    def _reset(self) -> None:
        study = self._session.study
        self.viewport.reset(study.source.duration_s)
        for name in ("beats", "close_up"):
            self.tabs.setTabEnabled(_PAGES.index(name), study.beats is not None)
        self.show_page(self.overview)

    def _zoom(self, factor: float, _checked: bool = False) -> None:
        viewport = self.viewport
        if isinstance(self.page, BeatsView):
            viewport = self.page.strip
        elif isinstance(self.page, CloseUp | Manoeuvres):
            viewport = self.page.viewport
        viewport.zoom(factor, self._session.cursor_s)

    def _review(self) -> None:
        self.show_page(self.beats)
        self.beats.review.go_to_waiting()


def _corner_buttons(further: list[QAction], actions: dict[str, QAction]) -> QWidget:
    traces = QToolButton(autoRaise=True, popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
    traces.setText("Further traces ▾")
    traces.addActions(further)
    buttons = [QToolButton(autoRaise=True) for _ in FOLDS]
    for button, name in zip(buttons, FOLDS, strict=True):
        button.setDefaultAction(actions[name])
    return widget_of(row(traces, *buttons, spacing=1))
