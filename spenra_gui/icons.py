"""Lucide's icons, in the colours of the present theme."""

from functools import lru_cache

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap

from spenra.display.palette import MARKER_COLOURS
from spenra_gui import theme

_SIDE = 48  # pixels; enough for a toolbar at 300%
_OF_KINDS = {
    "posture": "arrow-up-down",
    "drug": "pill",
    "unconscious": "circle-arrow-down",
    "conscious": "circle-arrow-up",
    "manoeuvre": "wind",
    "symptom": "message-circle-warning",
    "cuff": "gauge",
    "calibration": "wrench",
    "pause": "heart-off",
    "finding": "trending-down",
}


def icon(name: str, role: str = "ink") -> QIcon:
    """One that is to follow a change of theme must be made again."""
    made = QIcon(_pixmap(name, theme.colour(role).name(), _SIDE))
    made.addPixmap(_pixmap(name, theme.colour("faint").name(), _SIDE), QIcon.Mode.Disabled)
    return made


def icon_of_kind(kind: str) -> QIcon:
    """For an event or a marker."""
    return icon(_OF_KINDS.get(kind, "sticky-note"), MARKER_COLOURS.get(kind, "muted"))


def paint_icon(painter: QPainter, name: str, role: str, place: QRect) -> None:
    ratio = painter.device().devicePixelRatioF()
    side = round(place.height() * ratio)
    painter.drawPixmap(place, _pixmap(name, theme.colour(role).name(), side))


def paint_kind(painter: QPainter, kind: str, place: QRect) -> None:
    paint_icon(
        painter, _OF_KINDS.get(kind, "sticky-note"), MARKER_COLOURS.get(kind, "muted"), place
    )


@lru_cache(maxsize=256)
def _pixmap(name: str, colour: str, side: int) -> QPixmap:
    from lucide import lucide_icon
    from PySide6.QtSvg import QSvgRenderer

    pixmap = QPixmap(side, side)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        QSvgRenderer(lucide_icon(name, stroke=colour).encode()).render(painter)
    return pixmap
