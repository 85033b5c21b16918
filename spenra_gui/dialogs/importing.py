"""Shows the start of each channel of a file, and asks how to read it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QWidget

from spenra.concepts.chart import Chart, Curve
from spenra.concepts.curves import padded
from spenra.errors import AmbiguousInputError, InputError
from spenra.readers.events import file_beside
from spenra.readers.faults import plain_errors
from spenra.readers.limits import check_rate
from spenra.readers.names import role
from spenra.readers.opening import Glimpse, preview
from spenra.readers.pressure_files import is_a_file
from spenra.readers.tables.spreadsheet import sheet_names
from spenra.values.channels import Channel
from spenra.values.recording import ReadOptions
from spenra_gui.dialogs.form import FormDialog, file_to_open
from spenra_gui.plots.chart_view import ChartView
from spenra_gui.widgets.basics import label, row
from spenra_gui.widgets.path_field import choose_button
from spenra_gui.widgets.role_table import RoleTable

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
_MOST_SHEETS = 40


def _choices(options: dict[str, str | None] | dict[str, str], current: str | None) -> QComboBox:
    box = QComboBox()
    for text, value in options.items():
        box.addItem(text, value)
    box.setCurrentIndex(max(0, box.findData(current)))
    return box


def _number_in(field: QLineEdit, what: str) -> float | None:
    if not field.text().strip() or not field.isEnabled():
        return None
    try:
        return float(field.text().replace(",", "."))
    except ValueError as error:
        raise InputError(f"{field.text()!r} is not {what}.") from error


@dataclass(frozen=True, kw_only=True)
class FileContents:
    """What the dialog shows of a file, by sheet. A file with no sheets has one, under None."""

    sheets: dict[str | None, dict[str, Glimpse]]
    of_pressure_file: dict[str, Glimpse]


def look_into(path: Path, pressure: str | None) -> FileContents:
    """The work before the dialog. A part that cannot be read is shown as empty."""

    def glimpses(file: Path, sheet: str | None = None) -> dict[str, Glimpse]:
        with suppress(InputError):
            return preview(file, sheet)
        return {}

    with plain_errors():
        names = sheet_names(path)
    sheets: dict[str | None, dict[str, Glimpse]] = {
        None: glimpses(path) if names else preview(path)
    }
    sheets |= {name: glimpses(path, name) for name in names[:_MOST_SHEETS] if len(names) > 1}
    other = Path(pressure) if pressure and is_a_file(pressure) else file_beside(path, "pressure")
    return FileContents(sheets=sheets, of_pressure_file=glimpses(other) if other else {})


class ImportDialog(FormDialog):
    """`read` is the list of channels from the last reading, if there was one."""

    def __init__(
        self,
        parent: QWidget,
        path: Path,
        contents: FileContents,
        options: ReadOptions,
        problem: InputError | None,
        read: Sequence[Channel] = (),
    ) -> None:
        super().__init__(parent, f"Import {path.name}", "Open")
        self._contents, self._refused = contents, options if problem else None
        self._given, self._read = options, read
        self.sheet = _choices(_AUTOMATIC | {s: s for s in contents.sheets if s}, options.sheet)
        self.roles, self.keep = (
            RoleTable(),
            QCheckBox("Keep the roles for all files with these &headings"),
        )
        offset = "" if options.pressure_offset is None else f"{options.pressure_offset:.10g}"
        self.offset = QLineEdit(offset, placeholderText="Found by matching the beats")
        self.kind, self.unit = _choices(_KINDS, options.kind), _choices(_UNITS, options.unit)
        self.channel = QComboBox()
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
        self.preview.setMinimumSize(620, 130)
        self.body.insertWidget(0, self.preview, 2)
        self.body.insertWidget(1, self.roles, 3)
        self.body.insertWidget(2, self.keep)
        self.resize(940, 640)
        for title, field in (
            ("&Kind of data", self.kind),
            ("&Column or lead", self.channel),
            ("&Unit of intervals or times", self.unit),
            ("Sampling &rate (Hz)", self.fs),
        ):
            self.form.addRow(title, field)
        beside = QFormLayout()
        if len(contents.sheets) > 1:
            self.form.addRow("&Sheet", self.sheet)
        beside.addRow("Beat &detector", self.detector)
        beside.addRow("Event table", row((self.events, 1), browse))
        beside.addRow("Pressure channel or file", row((self.pressure, 1), browse_pressure))
        beside.addRow("&Add to that file's times (s)", self.offset)
        self.body.removeItem(self.form)
        self.form.setParent(None)
        self.body.insertLayout(3, row((self.form, 1), (beside, 1), spacing=24))
        if problem:
            self.body.insertWidget(
                0, label(getattr(problem, "question", str(problem)), wrap=True, size=1)
            )
        getattr(
            self, problem.option if isinstance(problem, AmbiguousInputError) else "kind"
        ).setFocus()
        self._show_sheet()
        self._enable()
        self.sheet.currentIndexChanged.connect(self._show_sheet)
        self.channel.currentIndexChanged.connect(
            lambda: self._show_preview(self.channel.currentData())
        )
        self.roles.currentCellChanged.connect(self._show_row)
        self.kind.currentIndexChanged.connect(self._enable)

    @property
    def glimpses(self) -> dict[str, Glimpse]:
        """Those of the recording's own channels, in the sheet that is chosen."""
        return self._contents.sheets[self.sheet.currentData()]

    def value(self) -> ReadOptions:
        options = self._options()
        if options == self._refused:
            raise InputError("The file cannot be read with these choices. Change one, or cancel.")
        return options

    def _options(self) -> ReadOptions:
        if (fs := _number_in(self.fs, "a sampling rate")) is not None:
            check_rate(fs)
        unit = self.unit.currentData() if self.unit.isEnabled() else None
        events = self.events.text().strip() or None
        roles = ReadOptions(roles=self.roles.texts())
        gives_the_beats = any(own.role in ("ecg", "rr", "beats") for own in roles.assignments)
        return ReadOptions(
            self.kind.currentData(),
            None if gives_the_beats else self.channel.currentData(),
            unit,
            fs,
            events,
            self.detector.currentData(),
            self.pressure.text().strip() or None,
            roles.roles,
            _number_in(self.offset, "a number of seconds"),
            self.sheet.currentData(),
        )

    def _enable(self) -> None:
        kind = self.kind.currentData()
        self.unit.setEnabled(kind not in ("ecg", "series", "pressure"))
        self.fs.setEnabled(kind != "series")
        self.detector.setEnabled(kind in (None, "ecg"))

    def _show_sheet(self) -> None:
        """The roles that were given hold only for the sheet that they were given for."""
        is_as_given = self.sheet.currentData() == self._given.sheet
        self.roles.fill(
            self._all_glimpses,
            self._read if is_as_given else (),
            self._given.assignments if is_as_given else (),
        )
        self.channel.clear()
        for text, name in (_AUTOMATIC | {name: name for name in self.glimpses}).items():
            self.channel.addItem(text, name)
        self.channel.setCurrentIndex(max(0, self.channel.findData(self._given.channel)))
        self._show_preview(self.channel.currentData())

    @property
    def _all_glimpses(self) -> dict[str, Glimpse]:
        others = self._contents.of_pressure_file
        return self.glimpses | {name: others[name] for name in others if name not in self.glimpses}

    def _show_row(self, at: int) -> None:
        if at >= 0:
            self._show_preview(list(self._all_glimpses)[at])

    def _show_preview(self, asked: str | None) -> None:
        glimpses = self._all_glimpses
        varying = (
            name
            for name, glimpse in glimpses.items()
            if role(name) not in ("time", "count") and (np.diff(glimpse.values) < 0).any()
        )
        name = asked or next(varying, next(iter(glimpses), ""))
        values = glimpses[name].values[:_PLOTTED] if name in glimpses else np.empty(0)
        rows = np.arange(1.0, len(values) + 1)
        series = (Curve(rows, values, "line", "ink"),)
        chart = Chart("preview", f"The start of “{name}”", "Row or sample", "Value", series)
        self.preview.show_chart(
            replace(chart, x_range=(0.0, len(values) + 1.0), y_range=padded(values))
        )
