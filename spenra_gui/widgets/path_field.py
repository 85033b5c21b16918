"""The button that fills a text field with a path."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QPushButton


def choose_button(field: QLineEdit, choose: Callable[[], Path | None]) -> QPushButton:
    """The field keeps its text where nothing is chosen."""
    button = QPushButton("Choose…", autoDefault=False)
    button.clicked.connect(lambda: field.setText(str(choose() or field.text())))
    return button
