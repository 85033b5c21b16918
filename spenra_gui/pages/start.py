"""The Start view: a place to drop a file, the demo, and recent files."""

from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QIcon, QShowEvent
from PySide6.QtWidgets import QFrame, QLabel, QListWidget, QListWidgetItem, QWidget

from spenra_gui.guarding import guarded
from spenra_gui.places import recent_titles, shipped
from spenra_gui.widgets.basics import button_for, column, configured, label, row, widget_of

_FORMATS = (
    "ECG, RR intervals or finger pressure as text, CSV or Excel; WFDB, EDF, BIOPAC, "
    "LabChart, Finapres, CNAP, ISHNE, Polar or Garmin; or a saved study."
)


@guarded
class StartView(QWidget):
    chosen = Signal(Path)

    def __init__(self, actions: dict[str, QAction]) -> None:
        super().__init__()
        icon = QLabel()
        icon.setPixmap(QIcon(str(shipped("assets/spenra.png"))).pixmap(64))
        title = column(
            label("Spenra", size=2.2),
            label("How predictable is the next heartbeat, lying and upright?", muted=True),
            spacing=0,
        )
        prompt, formats = (
            label("Drop a recording here", size=1.3),
            label(_FORMATS, muted=True, wrap=True),
        )
        for text in (prompt, formats):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        choose = configured(button_for(actions["open"]), text="Open a file…", objectName="primary")
        choose.setMinimumSize(200, 40)
        demos = (button_for(actions[name]) for name in ("demo", "faint_demo", "reflex_demo"))
        trying = row(label("Or try simulated data:", muted=True), *demos, None)
        drop = configured(QFrame(), objectName="drop")
        drop.setLayout(column(prompt, formats, row(None, choose, None), margin=32, spacing=14))
        self.recent = configured(
            QListWidget(), accessibleName="Recent files", textElideMode=Qt.TextElideMode.ElideMiddle
        )
        self.recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.recent.setMinimumHeight(self.fontMetrics().height() + 8)  # it scrolls in a low window
        self.recent.itemClicked.connect(self._choose)
        self.recent.itemActivated.connect(self._choose)
        self._recent_panel = widget_of(column(label("Recent", size=1), self.recent))
        notice = label(
            "Research software. It measures, and gives no diagnosis. Nothing leaves this computer.",
            muted=True,
        )
        centre = widget_of(
            column(
                row(icon, title, None, spacing=14),
                drop,
                trying,
                self._recent_panel,
                notice,
                spacing=18,
            )
        )
        centre.setFixedWidth(660)
        self.setLayout(column(None, row(None, centre, None), None))

    def showEvent(self, event: QShowEvent) -> None:
        self.recent.clear()
        for path, title in recent_titles().items():
            text = f"{title}    —    {path.name}" if title else f"{path.name}    —    {path.parent}"
            item = QListWidgetItem(text, self.recent)
            item.setData(Qt.ItemDataRole.UserRole, str(path))
        self.recent.setMaximumHeight(
            self.recent.count() * max(0, self.recent.sizeHintForRow(0)) + 8
        )
        self._recent_panel.setVisible(self.recent.count() > 0)

    def _choose(self, item: QListWidgetItem) -> None:
        self.chosen.emit(Path(item.data(Qt.ItemDataRole.UserRole)))
