"""The frame that the small dialogs share, and the questions and file choosers."""

from collections.abc import Mapping
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QMessageBox,
    QWidget,
)

from spenra.errors import InputError
from spenra_gui.guarding import guarded
from spenra_gui.places import recent_files
from spenra_gui.widgets.basics import column, configured, label

Answer = TypeVar("Answer")

_BUTTON = QDialogButtonBox.StandardButton


@guarded
class FormDialog(QDialog):
    """Stays open, and says why, for as long as `value` raises `InputError`."""

    def __init__(self, parent: QWidget, title: str, accept: str = "OK") -> None:
        super().__init__(parent)
        configured(self, windowTitle=title)
        self.form = QFormLayout()
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.problem = label(wrap=True)
        self.problem.setObjectName("fault")
        self.problem.setMargin(6)
        self.problem.hide()
        self.buttons = QDialogButtonBox(_BUTTON.Ok | _BUTTON.Cancel)
        self.buttons.button(_BUTTON.Ok).setText(accept)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.body = column(self.form, self.problem, self.buttons, margin=14, spacing=10)
        self.setLayout(self.body)
        self.setMinimumWidth(400)

    def value(self) -> object:
        return None

    def complain(self, problem: object) -> None:
        self.problem.setText(str(problem))
        self.problem.setVisible(bool(str(problem)))

    def accept(self) -> None:
        try:
            self.value()
        except InputError as error:
            self.complain(error)
        else:
            super().accept()

    def ask(self) -> bool:
        """Show the dialog once. It is deleted when the caller returns to the event loop."""
        if self.focusWidget() is None and (
            first := self.form.itemAt(0, QFormLayout.ItemRole.FieldRole)
        ):
            field = first.widget() or first.itemAt(0).widget()  # type: ignore[attr-defined]
            field.setFocus(Qt.FocusReason.TabFocusReason)  # so that typing replaces its text
        accepted = self.exec() == QDialog.DialogCode.Accepted
        self.deleteLater()
        return accepted


def choose(parent: QWidget, title: str, text: str, answers: Mapping[Answer, str]) -> Answer:
    """Ask with a button for each answer. The first is the default, and Escape gives the last."""
    box = configured(
        QMessageBox(parent, text=text, textFormat=Qt.TextFormat.PlainText), windowTitle=title
    )
    role = QMessageBox.ButtonRole.ActionRole
    buttons = {answer: box.addButton(words, role) for answer, words in answers.items()}
    first, last = next(iter(answers)), next(reversed(buttons))
    box.setDefaultButton(buttons[first])
    box.setEscapeButton(buttons[last])
    box.exec()
    box.deleteLater()
    return next((answer for answer in answers if buttons[answer] is box.clickedButton()), last)


def confirm(parent: QWidget, title: str, text: str, go_on: str) -> bool:
    """Ask with two buttons: one with these words, and Cancel."""
    return choose(parent, title, text, {True: go_on, False: "Cancel"})


def last_folder() -> Path:
    return next((path.parent for path in recent_files()), Path.home())


def file_to_open(parent: QWidget, title: str) -> Path | None:
    name = QFileDialog.getOpenFileName(parent, title, str(last_folder()))[0]
    return Path(name) if name else None


def file_to_write(parent: QWidget, title: str, suggestion: Path) -> Path | None:
    """The name always ends as `suggestion` does."""
    ending = suggestion.suffix
    name = QFileDialog.getSaveFileName(
        parent, title, str(suggestion), f"{ending[1:].upper()} (*{ending})"
    )[0]
    if not name or Path(name).suffix.lower() == ending:
        return Path(name) if name else None
    path = Path(name + ending)
    if path.exists() and not confirm(parent, title, f"{path.name} exists. Replace it?", "Replace"):
        return None
    return path


def folder_to_use(parent: QWidget, title: str) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title, str(last_folder()))
    return Path(name) if name else None
