"""Asks for a protocol, the length of each of its phases, and the moment of tilt."""

import math
from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QFormLayout, QLineEdit, QWidget

from spenra.errors import InputError
from spenra.studies.study import Source
from spenra.tilt.protocols import PROTOCOLS, Protocol, plain_name
from spenra.tilt.segments import Segments
from spenra_gui.dialogs.form import FormDialog
from spenra_gui.widgets.basics import label
from spenra_gui.widgets.time_field import TimeField

_LONGEST_MIN = 240


class ProtocolDialog(FormDialog):
    def __init__(
        self, parent: QWidget, protocols: Sequence[Protocol], tilt_s: float, source: Source
    ) -> None:
        super().__init__(parent, "Fill from a protocol", "Fill")
        self._protocols, self._duration_s = protocols, source.duration_s
        self.protocol, self.tilt = QComboBox(), TimeField(tilt_s, source)
        self.protocol.addItems([protocol.title for protocol in protocols])
        self.name = QLineEdit(placeholderText="Optional", maxLength=40)
        self.minutes: list[QDoubleSpinBox] = []
        self._phases = QFormLayout()
        self.form.addRow("&Protocol", self.protocol)
        self.form.addRow(f"&Moment of tilt ({self.tilt.unit})", self.tilt)
        self.form.addRow("Lengths", self._phases)
        self.form.addRow("&Keep for the lab as", self.name)
        self.form.addRow(
            label("This replaces the present postures. Undo brings them back.", muted=True)
        )
        self.protocol.currentIndexChanged.connect(self._show_phases)
        self._show_phases()

    def chosen(self) -> Protocol:
        """With the lengths as edited, and under the lab's name if one was given."""
        protocol, name = self._protocols[self.protocol.currentIndex()], self.name.text().strip()
        supine, *lengths = (box.value() for box in self.minutes)
        if name and plain_name(name) in {
            "",
            *(plain_name(n) for p in PROTOCOLS for n in (p.name, p.heading)),
        }:
            raise InputError(f"“{name}” cannot name a protocol of the lab's. Choose another name.")
        return replace(
            protocol,
            name=name or protocol.name,
            heading=name or protocol.heading,
            supine_s=60 * supine or math.inf,
            phases=tuple(
                (kind, n, text) for (kind, _, text), n in zip(protocol.phases, lengths, strict=True)
            ),
        )

    def value(self) -> Segments:
        tilt_s = self.tilt.time_s()
        return self.chosen().segments(tilt_s, self._duration_s)

    def _show_phases(self) -> None:
        protocol = self._protocols[self.protocol.currentIndex()]
        while self._phases.rowCount():
            self._phases.removeRow(0)
        self.minutes, before = [], self.tilt
        supine = 0.0 if math.isinf(protocol.supine_s) else protocol.supine_s / 60
        for kind, minutes, text in (("supine", supine, ""), *protocol.phases):
            box = QDoubleSpinBox(
                decimals=1, suffix=" min", minimum=0.5 if self.minutes else 0, maximum=_LONGEST_MIN
            )
            box.setSpecialValueText("" if self.minutes else "From the start")
            box.setValue(minutes)
            self._phases.addRow(label(text or kind.capitalize()), box)
            box.setAccessibleName(text or kind.capitalize())
            self.setTabOrder(self.minutes[-1] if self.minutes else before, box)
            self.minutes.append(box)
