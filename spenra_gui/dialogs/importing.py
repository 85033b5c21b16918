"""Shows the start of a file, and asks how to read it."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from spenra.concepts.chart import Chart, Curve
from spenra.concepts.curves import padded
from spenra.errors import AmbiguousInputError, InputError
from spenra.readers.limits import check_rate
from spenra.readers.names import role
from spenra.support.arrays import Floats
from spenra.values.recording import ReadOptions
from spenra_gui.dialogs.form import FormDialog, file_to_open
from spenra_gui.plots.chart_view import ChartView
from spenra_gui.widgets.basics import label, row
from spenra_gui.widgets.path_field import choose_button

_AUTOMATIC = {"Automatic": None}
_KINDS = _AUTOMATIC | {
    "ECG": "ecg",
    "RR intervals": "rr",
    "Beat times": "beats",
    "Pressure waveform": "pressure",
    "Any other series": "series",
}
_UNITS = _AUTOMATIC | {"Seconds": "s", "Milliseconds": "ms"}
_DETECTORS = {"Spenra's own": "default", "AF1, as in the paper": "af1"}
_PLOTTED = 3000


def _choices(options: dict[str, str | None] | dict[str, str], current: str | None) -> QComboBox:
    box = QComboBox()
    for text, value in options.items():
        box.addItem(text, value)
    box.setCurrentIndex(max(0, box.findData(current)))
    return box


class ImportDialog(FormDialog):
    def __init__(
        self,
        parent: QWidget,
        path: Path,
        columns: dict[str, Floats],
        options: ReadOptions,
        problem: InputError | None,
    ) -> None:
        super().__init__(parent, f"Import {path.name}", "Open")
        self._columns, self._refused = columns, options if problem else None
        self.kind, self.unit = _choices(_KINDS, options.kind), _choices(_UNITS, options.unit)
        self.channel = _choices(_AUTOMATIC | {name: name for name in columns}, options.channel)
        self.detector = _choices(_DETECTORS, options.detector)
        self.fs = QLineEdit(
            f"{options.fs:.10g}" if options.fs else "", placeholderText="From the file"
        )
        self.events = QLineEdit(
            options.events or "", placeholderText="Found beside the file, if any"
        )
        browse = choose_button(self.events, lambda: file_to_open(self, "Event table"))
        self.pressure = QLineEdit(
            options.pressure or "", placeholderText="Found by its name, if any"
        )
        browse_pressure = choose_button(self.pressure, lambda: file_to_open(self, "Pressure"))
        self.preview = ChartView()
        self.preview.setMinimumSize(620, 210)
        self.body.insertWidget(0, self.preview, 1)
        self.resize(680, 610)
        for title, field in (
            ("&Kind of data", self.kind),
            ("&Column or lead", self.channel),
            ("&Unit of intervals or times", self.unit),
            ("Sampling &rate (Hz)", self.fs),
            ("Beat &detector", self.detector),
        ):
            self.form.addRow(title, field)
        self.form.addRow("Event table", row((self.events, 1), browse))
        self.form.addRow("Pressure channel or file", row((self.pressure, 1), browse_pressure))
        if problem:
            self.body.insertWidget(
                0, label(getattr(problem, "question", str(problem)), wrap=True, size=1)
            )
        getattr(
            self, problem.option if isinstance(problem, AmbiguousInputError) else "kind"
        ).setFocus()
        self.channel.currentIndexChanged.connect(self._show_preview)
        self.kind.currentIndexChanged.connect(self._enable)
        self._show_preview()
        self._enable()

    def value(self) -> ReadOptions:
        options = self._options()
        if options == self._refused:
            raise InputError("The file cannot be read with these choices. Change one, or cancel.")
        return options

    def _options(self) -> ReadOptions:
        fs = None
        if self.fs.text().strip() and self.fs.isEnabled():
            try:
                fs = float(self.fs.text().replace(",", "."))
            except ValueError as error:
                raise InputError(f"{self.fs.text()!r} is not a sampling rate.") from error
            check_rate(fs)
        unit = self.unit.currentData() if self.unit.isEnabled() else None
        events = self.events.text().strip() or None
        return ReadOptions(
            self.kind.currentData(),
            self.channel.currentData(),
            unit,
            fs,
            events,
            self.detector.currentData(),
            self.pressure.text().strip() or None,
        )

    def _enable(self) -> None:
        kind = self.kind.currentData()
        self.unit.setEnabled(kind not in ("ecg", "series", "pressure"))
        self.fs.setEnabled(kind != "series")
        self.detector.setEnabled(kind in (None, "ecg"))

    def _show_preview(self) -> None:
        varying = (
            name
            for name, values in self._columns.items()
            if role(name) not in ("time", "count") and (np.diff(values) < 0).any()
        )
        name = self.channel.currentData() or next(varying, next(iter(self._columns), ""))
        values = self._columns.get(name, np.empty(0))[:_PLOTTED]
        rows = np.arange(1.0, len(values) + 1)
        series = (Curve(rows, values, "line", "ink"),)
        chart = Chart(
            "preview", f"The start of “{name}”", "Row or sample", "Value as stored", series
        )
        self.preview.show_chart(
            replace(chart, x_range=(0.0, len(values) + 1.0), y_range=padded(values))
        )
