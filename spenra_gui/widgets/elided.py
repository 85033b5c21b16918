"""A label of one line, which never asks for more room."""

import html

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy

from spenra_gui.guarding import guarded
from spenra_gui.widgets.basics import styled


@guarded
class ElidedLabel(QLabel):
    """Where its text must be cut, the whole of it is the tip."""

    def __init__(self, *, muted: bool = False, size: float = 0) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.whole = ""
        styled(self, muted, size)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_text(self, text: str) -> None:
        self.whole = text
        shown = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.width())
        self.setText(shown)
        self.setToolTip("" if shown == text else f"<p>{html.escape(text)}</p>")

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.show_text(self.whole)
