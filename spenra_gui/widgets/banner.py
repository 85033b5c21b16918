"""Strips of messages across the top of the window. Neither moves what is under it."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QMessageBox, QPushButton, QWidget

from spenra_gui.widgets.basics import configured, label, row
from spenra_gui.widgets.elided import ElidedLabel


class Warnings(QFrame):
    """One line, which is always there. It has the first warning, and the rest on request."""

    def __init__(self) -> None:
        super().__init__()
        self.messages: list[str] = []
        self._prompt = ""
        self._text, self._all = ElidedLabel(), QPushButton(flat=True)
        self._all.clicked.connect(self._show_all)
        layout = row((self._text, 1), self._all)
        layout.setContentsMargins(12, 0, 6, 0)
        self.setLayout(layout)
        self.setFixedHeight(self.fontMetrics().height() + 10)

    def show_messages(self, messages: Sequence[str]) -> None:
        self.messages = list(messages)
        self._refresh()

    def prompt(self, text: str) -> None:
        """Ask the user to do something, in place of the warnings, until the text is empty."""
        self._prompt = text
        self._refresh()

    def _refresh(self) -> None:
        self._text.show_text(self._prompt or "".join(self.messages[:1]) or "No warnings.")
        self._all.setText(f"{len(self.messages) - 1} more…" if len(self.messages) > 1 else "Read…")
        self._all.setVisible(bool(self.messages) and not self._prompt)
        look = "prompt" if self._prompt else "caution" if self.messages else "calm"
        if look != self.objectName():
            self.setObjectName(look)
            self.style().polish(self)
            self.update()

    def _show_all(self) -> None:
        box = configured(
            QMessageBox(self, textFormat=Qt.TextFormat.PlainText), windowTitle="Warnings"
        )
        box.setText("\n\n".join(self.messages[:12]))
        box.setDetailedText("\n".join(self.messages[12:]))
        box.exec()


class Fault(QFrame):
    """An error, which floats over the top of its parent until it is dismissed or mended."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        configured(self, objectName="fault", visible=False)
        self.messages: list[str] = []
        self._over = parent
        self._text, dismiss = label(wrap=True), QPushButton("Dismiss", flat=True)
        self._text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        dismiss.clicked.connect(lambda: self.reset())
        layout = row((self._text, 1), dismiss)
        layout.setContentsMargins(12, 2, 6, 2)
        self.setLayout(layout)

    def reset(self, *messages: str) -> None:
        self.messages = list(messages)
        self._text.setText(" ".join(messages))
        self.setVisible(bool(messages))
        self.fit()

    def fit(self) -> None:
        self.setGeometry(0, 0, self._over.width(), self.heightForWidth(self._over.width()))
        self.raise_()
