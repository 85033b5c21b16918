"""Shows a report as it will be, and asks what to do with it."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Literal

from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialogButtonBox,
    QLabel,
    QPushButton,
    QScrollArea,
    QWidget,
)

from spenra.support.progress import Progress
from spenra_gui.dialogs.form import FormDialog
from spenra_gui.widgets.basics import column, configured, label, row, widget_of
from spenra_gui.worker import Lane

if TYPE_CHECKING:
    from spenra.export.typesetting import Document, Paper

Maker = Callable[["Paper", bool, Progress], "Document"]
"""From the paper, and whether the appendix is wanted."""
Wish = Literal["save", "open", "print"]

_DPI = 96
_WIDTH = 880


class ReportDialog(FormDialog):
    """`capture` gives what makes the report as the study now stands.

    `edits` are buttons' texts, and forms that say whether they were accepted.
    """

    def __init__(
        self,
        parent: QWidget,
        capture: Callable[[], Maker],
        paper: "Paper",
        edits: Mapping[str, Callable[[QWidget], bool]],
        reminder: Callable[[], str],
        has_appendix: bool,
    ) -> None:
        super().__init__(parent, "Report", "&Save PDF…")
        self._capture, self._lane = capture, Lane(self)
        self.wish: Wish = "save"  # by the button that closed it
        self.pages: list[QLabel] = []
        self._scroll = configured(QScrollArea(widgetResizable=True), accessibleName="Preview")
        self._paper = QComboBox()
        self._paper.addItems(["A4", "Letter"])
        self._paper.setCurrentIndex(paper == "letter")
        self.edits = [QPushButton(text, autoDefault=False) for text in edits]
        self.appendix = configured(QCheckBox("With the &appendix"), checked=True)
        self.appendix.setHidden(not has_appendix)
        self.body.insertLayout(
            0, row(*self.edits, None, self.appendix, label("Paper"), self._paper)
        )
        self._reminder = reminder
        self.reminder = configured(label(wrap=True), objectName="caution", margin=6)
        self.body.insertWidget(1, self.reminder)
        self.body.insertWidget(2, self._scroll, 1)
        wishes: dict[Wish, str] = {"print": "&Print…", "open": "Save and &open…"}
        for wish, text in wishes.items():
            button = self.buttons.addButton(text, QDialogButtonBox.ButtonRole.ActionRole)
            button.clicked.connect(lambda _=False, wish=wish: self._finish(wish))
        for button, edit in zip(self.edits, edits.values(), strict=True):
            button.clicked.connect(
                lambda _=False, edit=edit: self._show_preview() if edit(self) else None
            )
        self.appendix.toggled.connect(self._show_preview)
        self._paper.currentIndexChanged.connect(self._show_preview)
        self.finished.connect(self._lane.close)
        self.resize(_WIDTH, round(0.88 * self.screen().availableSize().height()))
        self._scroll.setFocus()
        self._show_preview()

    @property
    def paper(self) -> "Paper":
        return "letter" if self._paper.currentIndex() else "a4"

    def _finish(self, wish: Wish) -> None:
        self.wish = wish
        self.accept()

    def _show_preview(self) -> None:
        make, paper, ratio = self._capture(), self.paper, self.devicePixelRatioF()

        with_appendix = self.appendix.isChecked()
        self.reminder.setText(self._reminder())
        self.reminder.setHidden(not self.reminder.text())

        def show(pictures: list[bytes]) -> None:
            self.pages = [QLabel(alignment=Qt.AlignmentFlag.AlignCenter) for _ in pictures]
            for page, content in zip(self.pages, pictures, strict=True):
                picture = QPixmap()
                picture.loadFromData(content)
                picture.setDevicePixelRatio(ratio)
                page.setPixmap(picture)
            self._scroll.setWidget(widget_of(column(*self.pages, margin=8, spacing=8)))

        self.pages = []
        self._scroll.setWidget(
            QLabel("Drawing the report…", alignment=Qt.AlignmentFlag.AlignCenter)
        )
        self._lane.start(
            lambda task: make(paper, with_appendix, task.progress).pictures(_DPI * ratio),
            show,
            self.complain,
        )
