"""The strip that tells of an error. It moves nothing that is under it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from spenra_gui.widgets.basics import configured, label, row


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
