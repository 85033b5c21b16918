"""Light and dark looks, which follow the system unless the user picks one."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from spenra.display.palette import DARK, LIGHT
from spenra_gui.places import preferences

THEMES = ("System", "Light", "Dark")

_CHROME = {
    False: {
        "window": "#f2f4f7",
        "button": "#fbfcfd",
        "line": "#d5dae1",
        "chosen": "#e3dcf7",
        "caution": "#fff4d6",
        "fault": "#fde4e2",
    },
    True: {
        "window": "#282d36",
        "button": "#363d48",
        "line": "#414956",
        "chosen": "#3d3563",
        "caution": "#3d3316",
        "fault": "#4a2220",
    },
}
_STYLE = """
QToolBar {{ border: none; border-bottom: 1px solid {line}; padding: 1px 6px; spacing: 2px; }}
QToolBar QToolButton {{ padding: 1px 4px; border: 1px solid transparent; border-radius: 4px; }}
QToolBar QToolButton:hover, QToolBar QToolButton:focus, QToolBar QToolButton:checked {{
    background: {chosen}; }}
QToolButton::menu-indicator {{ image: none; }}
QTabWidget::pane {{ border: none; border-top: 1px solid {line}; }}
QTabBar::tab {{ padding: 4px 14px; border-bottom: 2px solid transparent; color: {muted}; }}
QTabBar::tab:selected {{ color: {ink}; border-bottom: 2px solid {accent}; }}
QTabBar::tab:selected:focus {{ background: {chosen}; }}
QTableView, QListWidget, QPlainTextEdit, #card {{ background: {paper};
    border: 1px solid {line}; border-radius: 4px; }}
QTableView:focus, QListWidget:focus, #card:focus {{ border-color: {soft}; }}
QHeaderView::section {{ background: {paper}; color: {muted}; border: none;
    border-bottom: 1px solid {line}; padding: 1px 3px; }}
QCheckBox::indicator:unchecked {{ border: 1px solid {muted};
    border-radius: 2px; background: {paper}; }}
QPushButton:focus {{ color: {accent}; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QStatusBar::item {{ border: none; }}
#primary {{ background: {accent}; color: {paper}; border-radius: 6px; font-weight: bold; }}
#muted {{ color: {muted}; }}
#caution, #fault {{ background: {caution}; border-bottom: 1px solid {line}; }}
#fault {{ background: {fault}; }}
#calm {{ border-bottom: 1px solid {line}; }}
#prompt {{ background: {chosen}; border-bottom: 1px solid {accent}; }}
#sideTabs QTabBar::tab {{ padding: 4px 5px; }}
#drop {{ border: 2px dashed {faint}; border-radius: 12px; background: {paper}; }}
"""
_colours = LIGHT | _CHROME[False]


def colour(role: str, opacity: float = 1.0) -> QColor:
    chosen = QColor(_colours[role])
    chosen.setAlphaF(opacity)
    return chosen


def chosen_theme() -> str:
    return str(preferences().value("theme", THEMES[0]))


def choose_theme(name: str) -> None:
    preferences().setValue("theme", name)
    apply_theme()


def apply_theme() -> None:
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    system_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    dark = {"Light": False, "Dark": True}.get(chosen_theme(), system_dark)
    _colours.update((DARK if dark else LIGHT) | _CHROME[dark])
    palette, role = QPalette(colour("window")), QPalette.ColorRole
    for name, roles in {
        "window": (role.Window, role.AlternateBase),
        "paper": (role.Base, role.ToolTipBase),
        "button": (role.Button,),
        "ink": (
            role.WindowText,
            role.Text,
            role.ButtonText,
            role.HighlightedText,
            role.ToolTipText,
        ),
        "chosen": (role.Highlight,),
        "muted": (role.PlaceholderText,),
        "accent": (role.Link, role.Accent),
    }.items():
        for each in roles:
            palette.setColor(each, colour(name))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, colour("muted", 0.6))
    application.setPalette(palette)
    application.setStyleSheet(_STYLE.format_map(_colours))
