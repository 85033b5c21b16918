"""The main window's frame. It imports nothing heavy, so that it can appear at once."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QSize, Signal
from PySide6.QtGui import (
    QActionGroup,
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QIcon,
    QResizeEvent,
)
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from spenra_gui import theme
from spenra_gui.guarding import guarded
from spenra_gui.menus import build_menus, paint_icons
from spenra_gui.pages.start import StartView
from spenra_gui.places import preferences, shipped
from spenra_gui.widgets.basics import column, configured, widget_of
from spenra_gui.widgets.fault import Fault
from spenra_gui.widgets.status import Status
from spenra_gui.widgets.warnings import Warnings

_FIRST_SIZE = QSize(1440, 900)
_FRAME = QSize(16, 48)  # what the system's borders and title bar may add


@guarded
class MainWindow(QMainWindow):
    dropped = Signal(list)
    closed = Signal()

    def __init__(self) -> None:
        super().__init__()
        configured(self, windowTitle="Spenra", acceptDrops=True)
        self.may_close: Callable[[], bool] = lambda: True
        self.act, self.submenus = build_menus(self)
        paint_icons(self, self.act)
        self.warnings, self.status = Warnings(), Status()
        self.warnings.hide()
        self.start = StartView(self.act)
        self.pages = QStackedWidget()
        self.pages.addWidget(self.start)
        centre = widget_of(column(self.warnings, (self.pages, 1), spacing=0))
        self.setCentralWidget(centre)
        self.faults = Fault(centre)
        self.setStatusBar(self.status)
        self.setWindowIcon(QIcon(str(shipped("assets/spenra.png"))))
        self.on("quit", self.close)
        self.on("cancel", self.status.cancel)
        self._add_themes()
        geometry = preferences().value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            room = self.screen().availableSize() - _FRAME
            self.resize(room.boundedTo(_FIRST_SIZE))

    def on(self, name: str, command: Callable[[], object]) -> None:
        """Connect an action and enable it."""
        self.act[name].triggered.connect(lambda: command())
        self.act[name].setEnabled(True)

    def complain(self, problem: object) -> None:
        self.faults.reset(str(problem))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and hasattr(self, "act"):
            paint_icons(self, self.act)
        super().changeEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.faults.fit()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        self.dropped.emit(
            [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        )

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()  # so that a fault in asking does not close the window on unsaved work
        event.setAccepted(self.may_close())
        if event.isAccepted():
            preferences().setValue("geometry", self.saveGeometry())
            self.hide()
            self.closed.emit()

    def _add_themes(self) -> None:
        group = QActionGroup(self)
        for name in theme.THEMES:
            action = group.addAction(self.submenus["theme"].addAction(f"&{name}"))
            action.setCheckable(True)
            action.setData(name)
            action.setChecked(name == theme.chosen_theme())
        group.triggered.connect(lambda action: theme.choose_theme(action.data()))
