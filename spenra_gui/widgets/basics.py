"""Labels that never read their text as markup, and short ways to lay widgets out."""

from typing import TypeVar

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QBoxLayout,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

Configured = TypeVar("Configured", bound=QObject)
Box = TypeVar("Box", bound=QBoxLayout)
Item = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
"""A widget or a layout, perhaps with its stretch; None is empty stretch."""


def configured(target: Configured, **properties: object) -> Configured:
    """Set Qt properties. PySide's stubs do not let constructors take inherited ones."""
    for name, value in properties.items():
        # Not `setProperty`, which takes no enum before PySide 6.10.
        getattr(target, f"set{name[0].upper()}{name[1:]}")(value)
    return target


def label(text: str = "", *, muted: bool = False, wrap: bool = False, size: float = 0) -> QLabel:
    """A `size` makes it a heading, that many times the usual size."""
    return styled(QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap), muted, size)


def styled(widget: QLabel, muted: bool, size: float) -> QLabel:
    if muted:
        widget.setObjectName("muted")
    if size:
        font = widget.font()
        font.setPointSizeF(font.pointSizeF() * size)
        font.setBold(True)
        widget.setFont(font)
    return widget


def button_for(action: QAction) -> QPushButton:
    button = configured(
        QPushButton(action.iconText()), enabled=action.isEnabled(), toolTip=action.toolTip()
    )
    button.clicked.connect(action.trigger)
    action.enabledChanged.connect(button.setEnabled)
    return button


def row(*items: Item, margin: int = 0, spacing: int = 6) -> QHBoxLayout:
    return _filled(QHBoxLayout(), items, margin, spacing)


def column(*items: Item, margin: int = 0, spacing: int = 6) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items, margin, spacing)


def widget_of(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def _filled(box: Box, items: tuple[Item, ...], margin: int, spacing: int) -> Box:
    box.setContentsMargins(margin, margin, margin, margin)
    box.setSpacing(spacing)
    for entry in items:
        item, stretch = entry if isinstance(entry, tuple) else (entry, 0)
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item, stretch)
        else:
            box.addWidget(item, stretch)
    return box
