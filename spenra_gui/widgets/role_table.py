"""A row for each channel of a file: a small picture of it, its role and its scale."""

import html
from collections.abc import Mapping, Sequence

import numpy as np
from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtWidgets import QComboBox, QHeaderView, QLineEdit, QTableWidget, QTableWidgetItem

from spenra.readers.opening import Glimpse
from spenra.readers.roles.listing import assignment_for
from spenra.support.arrays import Floats
from spenra.values.channels import (
    ASSIGNABLE_ROLES,
    ROLE_NAMES,
    SCALED_ROLES,
    Assignment,
    Channel,
    parse_assignment,
)
from spenra_gui import theme
from spenra_gui.widgets.basics import configured

_HEADER = ("Channel", "Unit", "Start", "Role", "Scale", "Why")
_PICTURE, _ROLE, _SCALE, _WHY = 2, 3, 4, 5
_PICTURE_SIZE = QSize(120, 22)
_PICTURED = 1500  # values


class RoleTable(QTableWidget):
    """`roles` and `scales` hold each channel's fields, by its name."""

    def __init__(self) -> None:
        super().__init__(0, len(_HEADER))
        configured(
            self,
            showGrid=False,
            wordWrap=False,
            tabKeyNavigation=False,
            iconSize=_PICTURE_SIZE,
            accessibleName="Channels and their roles",
        )
        self.roles: dict[str, QComboBox] = {}
        self.scales: dict[str, QLineEdit] = {}
        self._of_other_files: list[Assignment] = []
        self.setHorizontalHeaderLabels(list(_HEADER))
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.horizontalHeader().setSectionResizeMode(_WHY, QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().hide()
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)

    def fill(
        self, glimpses: Mapping[str, Glimpse], read: Sequence[Channel], given: Sequence[Assignment]
    ) -> None:
        """`read` says what each channel was last taken for, if the file has been read."""
        entries = {entry.name: entry for entry in reversed(read)}
        self.roles, self.scales = {}, {}
        self._of_other_files = [
            own for own in given if not any(assignment_for(name, [own]) for name in glimpses)
        ]
        self.setRowCount(0)
        self.setRowCount(len(glimpses))
        for at, (name, glimpse) in enumerate(glimpses.items()):
            entry = entries.get(name)
            for place, text in ((0, name), (1, glimpse.unit), (_WHY, entry.why if entry else "")):
                self.setItem(at, place, item := QTableWidgetItem(text))
                item.setToolTip(f"<p>{html.escape(text)}</p>")
            self.setItem(at, _PICTURE, item := QTableWidgetItem())
            item.setIcon(_picture(glimpse.values[:_PICTURED]))
            self._add_fields(at, name, entry, assignment_for(name, given))
        for place in range(_SCALE):
            self.resizeColumnToContents(place)
        self.setColumnWidth(0, min(self.columnWidth(0), 30 * self.fontMetrics().averageCharWidth()))
        self.setColumnWidth(_SCALE, 10 * self.fontMetrics().averageCharWidth())

    def texts(self) -> tuple[str, ...]:
        """The roles that are chosen, as `--role` takes them. A bad scale raises `InputError`."""
        chosen = list(self._of_other_files)
        for name, box in self.roles.items():
            scale = self.scales[name].text().strip() if self.scales[name].isEnabled() else ""
            if role := box.currentData():
                chosen.append(parse_assignment(f"{name}={role}" + (f":{scale}" if scale else "")))
        return tuple(map(str, chosen))

    def _add_fields(
        self, at: int, name: str, entry: Channel | None, given: Assignment | None
    ) -> None:
        box = self.roles[name] = configured(QComboBox(), accessibleName=f"Role of {name}")
        found = f": {ROLE_NAMES[entry.role]}" if entry and not given else ""
        box.addItem(f"Automatic{found}", None)
        for role, words in ASSIGNABLE_ROLES.items():
            box.addItem(words, role)
        scale = self.scales[name] = configured(
            QLineEdit(f"{given.scale:.12g}" if given and given.scale else ""),
            accessibleName=f"Scale of {name}",
            toolTip="A factor to mmHg, mV, ms for intervals, or seconds for times.",
            enabled=False,
        )
        box.currentIndexChanged.connect(lambda: scale.setEnabled(box.currentData() in SCALED_ROLES))
        box.setCurrentIndex(box.findData(given.role) if given else 0)
        self.setCellWidget(at, _ROLE, box)
        self.setCellWidget(at, _SCALE, scale)


def _picture(values: Floats) -> QPixmap:
    picture = QPixmap(_PICTURE_SIZE)
    picture.fill(Qt.GlobalColor.transparent)
    if len(known := values[np.isfinite(values)]) > 1:
        across = np.linspace(0, picture.width() - 1, len(known))
        down = (picture.height() - 3) * (known.max() - known) / (np.ptp(known) or 1.0) + 1
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(theme.colour("ink"))
            painter.drawPolyline([QPointF(x, y) for x, y in zip(across, down, strict=True)])
    return picture
