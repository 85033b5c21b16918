"""A table in which a lab enters its lowest normal values, by age and sex."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QHeaderView,
    QPushButton,
    QSpinBox,
    QTableWidget,
    QWidget,
)

from spenra import catalogue
from spenra.concepts.norms import SEXES, OwnLimit, check_own_limits
from spenra.support.text import capitalised
from spenra.values.recording import OLDEST_AGE
from spenra_gui.widgets.basics import column, row

_HEADER = ("Measure", "For", "From age", "To age", "Lowest normal")
_SHOWN_ROWS = 4


class OwnLimits(QWidget):
    def __init__(self, limits: Sequence[OwnLimit]) -> None:
        super().__init__()
        self.table = QTableWidget(0, len(_HEADER))
        self.table.setAccessibleName("The lab's limits by age and sex")
        self.table.setHorizontalHeaderLabels(list(_HEADER))
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.table.verticalHeader().hide()
        self.table.setFixedHeight(
            (1 + _SHOWN_ROWS) * self.table.verticalHeader().defaultSectionSize()
        )
        self.add, remove = (
            QPushButton(text, autoDefault=False) for text in ("Add a limit", "Remove it")
        )
        first = next(iter(catalogue.norms()))
        self.add.clicked.connect(
            lambda: self.append((self._rows() or [OwnLimit(first, "", 0, OLDEST_AGE, 0)])[-1])
        )
        remove.clicked.connect(lambda: self.table.removeRow(self.table.currentRow()))
        self.setLayout(column(self.table, row(self.add, remove, None)))
        for limit in limits:
            self.append(limit)

    def append(self, limit: OwnLimit) -> None:
        measure, sex = QComboBox(), QComboBox()
        for key, norm in catalogue.norms().items():
            measure.addItem(
                capitalised(f"{norm.name} ({norm.unit})" if norm.unit else norm.name), key
            )
        for code, group in SEXES.items():
            sex.addItem(capitalised(group), code)
        measure.setCurrentIndex(measure.findData(limit.norm_key))
        sex.setCurrentIndex(sex.findData(limit.sex))
        ages = [QSpinBox(maximum=OLDEST_AGE, value=age) for age in (limit.from_age, limit.to_age)]
        ages[1].setToolTip(f"{OLDEST_AGE} stands for any greater age too.")
        value = QDoubleSpinBox(singleStep=0.01, value=limit.lowest_normal)
        self.table.insertRow(at := self.table.rowCount())
        for place, field in enumerate((measure, sex, *ages, value)):
            self.table.setCellWidget(at, place, field)
        self.table.setCurrentCell(at, 0)

    def value(self) -> dict[str, float]:
        """As the profile keeps them. Raises `InputError` for one that cannot be."""
        limits = self._rows()
        check_own_limits(limits, catalogue.norms())
        return {limit.key: limit.lowest_normal for limit in limits}

    def _rows(self) -> list[OwnLimit]:
        limits = []
        for at in range(self.table.rowCount()):
            fields: list[Any] = [self.table.cellWidget(at, place) for place in range(len(_HEADER))]
            measure, sex, *numbers = fields
            limits.append(
                OwnLimit(
                    measure.currentData(), sex.currentData(), *(box.value() for box in numbers)
                )
            )
        return limits
