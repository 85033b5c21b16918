"""Asks which figure to export and how, with a preview."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialogButtonBox, QLabel, QSpinBox, QWidget

from spenra.errors import InputError
from spenra.support.progress import Progress
from spenra_gui.dialogs.form import FormDialog
from spenra_gui.pages.page import Figure
from spenra_gui.widgets.basics import configured, row
from spenra_gui.worker import Lane

_MM_A_TRACE = 30
_PREVIEW = 620, 300
_MOST_PIXELS = 60e6


@dataclass(frozen=True)
class FigureChoice:
    figure: Figure
    visible_only: bool = True
    file_type: str = "png"
    width_mm: int = 180
    height_mm: int = 100
    dpi: int = 300
    annotated: bool = True


def height_mm_of(figure: Figure) -> int:
    """The height that is offered for a figure."""
    return 75 if figure.visible is None else max(100, _MM_A_TRACE * figure.traces)


class FigureDialog(FormDialog):
    """`draw` renders a choice, off this thread. `to_clipboard` says which button closed it."""

    def __init__(
        self,
        parent: QWidget,
        figures: Sequence[Figure],
        first: Figure,
        draw: Callable[[FigureChoice, Progress], bytes],
    ) -> None:
        super().__init__(parent, "Export figure", "Save…")
        self._figures, self._draw, self._lane = figures, draw, Lane(self)
        self.to_clipboard = False
        self.which, self.extent, self.file_type = QComboBox(), QComboBox(), QComboBox()
        self.which.addItems([figure.title for figure in figures])
        self.which.setCurrentIndex(figures.index(first))
        self.extent.addItems(["What is in view", "The whole recording"])
        self.file_type.addItems(["PNG", "SVG", "PDF"])
        self.wide, self.high = (
            configured(QSpinBox(minimum=50, maximum=600, suffix=" mm"), keyboardTracking=False)
            for _ in range(2)
        )
        self.dpi = QSpinBox(minimum=50, maximum=1200, singleStep=50, suffix=" dpi", value=300)
        self.preview = configured(
            QLabel("Drawing…", alignment=Qt.AlignmentFlag.AlignCenter), objectName="card"
        )
        self.preview.setMinimumSize(_PREVIEW[0] + 8, _PREVIEW[1] + 8)
        self.body.insertWidget(0, self.preview, 1)
        self.form.addRow("&Figure", self.which)
        self.form.addRow("&Range", self.extent)
        self.form.addRow("Width and height", row(self.wide, self.high))
        self.form.addRow("Type and resolution", row(self.file_type, self.dpi))
        self.annotated = configured(
            QCheckBox("&Annotations: labels, events, samples and excluded spans"), checked=True
        )
        self.form.addRow("", self.annotated)
        copy = self.buttons.addButton("&Copy", QDialogButtonBox.ButtonRole.ActionRole)
        copy.clicked.connect(self._copy)
        self.which.currentIndexChanged.connect(self._suit_figure)
        self.file_type.currentTextChanged.connect(lambda text: self.dpi.setEnabled(text == "PNG"))
        for changed in (
            self.extent.currentIndexChanged,
            self.annotated.toggled,
            self.wide.valueChanged,
            self.high.valueChanged,
        ):
            changed.connect(self._show_preview)
        self.finished.connect(self._lane.close)
        self._suit_figure()
        self.which.setFocus()

    def value(self) -> FigureChoice:
        choice = self._choice(self.file_type.currentText().lower(), self.dpi.value())
        pixels = choice.width_mm * choice.height_mm * (choice.dpi / 25.4) ** 2
        if pixels > _MOST_PIXELS and (choice.file_type == "png" or self.to_clipboard):
            self.to_clipboard = False
            raise InputError("That picture would be huge. Lower the size or the resolution.")
        return choice

    def _choice(self, file_type: str, dpi: int) -> FigureChoice:
        figure = self._figures[self.which.currentIndex()]
        return FigureChoice(
            figure,
            self.extent.currentIndex() == 0,
            file_type,
            self.wide.value(),
            self.high.value(),
            dpi,
            self.annotated.isChecked(),
        )

    def _copy(self) -> None:
        self.to_clipboard = True
        self.accept()

    def _suit_figure(self) -> None:
        figure = self._figures[self.which.currentIndex()]
        along_time = figure.visible is not None
        self.extent.setEnabled(along_time)
        self.wide.setValue(180 if along_time else 90)
        self.high.setValue(height_mm_of(figure))
        self._show_preview()

    def _show_preview(self) -> None:
        ratio = self.devicePixelRatioF()
        dpi = ratio * 25.4 * min(_PREVIEW[0] / self.wide.value(), _PREVIEW[1] / self.high.value())
        choice = self._choice("png", int(dpi))

        def show(content: bytes) -> None:
            picture = QPixmap()
            picture.loadFromData(content)
            picture.setDevicePixelRatio(ratio)
            self.preview.setPixmap(picture)

        self._lane.start(lambda task: self._draw(choice, task.progress), show, self.complain)
