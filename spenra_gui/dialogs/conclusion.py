"""The form for the clinician's conclusion, and for how the test was run."""

from collections.abc import Sequence

from PySide6.QtWidgets import QComboBox, QLineEdit, QPlainTextEdit, QWidget

from spenra.analysis.faints import faints_of
from spenra.analysis.result import Result
from spenra.display import faint_views
from spenra.errors import InputError
from spenra.values.conclusion import (
    REPRODUCED_WORDS,
    STEEPEST_DEGREES,
    STOP_REASONS,
    Conclusion,
    Conduct,
)
from spenra_gui.dialogs.form import FormDialog
from spenra_gui.widgets.basics import column, label, row, widget_of
from spenra_gui.widgets.word_table import WordTable

_NOT_STATED = "Not stated"
_SIDE_LINES = 24  # the width of the tables, in heights of a line


class ConclusionDialog(FormDialog):
    def __init__(self, parent: QWidget, result: Result, response_types: Sequence[str]) -> None:
        super().__init__(parent, "Conclusion and protocol")
        conclusion, conduct = result.study.conclusion, result.study.conduct
        # A type that the lab has since dropped from its list stays with the study.
        self._types = list(dict.fromkeys(("", *response_types, conclusion.response_type)))
        self.response_type = QComboBox(maxVisibleItems=len(self._types))
        self.response_type.addItems([name or _NOT_STATED for name in self._types])
        self.response_type.setCurrentIndex(self._types.index(conclusion.response_type))
        self.response_type.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.response_type.setMinimumContentsLength(48)
        self.reproduced = QComboBox()
        self.reproduced.addItems([words or _NOT_STATED for words in REPRODUCED_WORDS.values()])
        self.reproduced.setCurrentIndex(list(REPRODUCED_WORDS).index(conclusion.reproduced))
        self.text = QPlainTextEdit(conclusion.text, tabChangesFocus=True)
        self.angle = QLineEdit(str(conduct.angle_degrees or ""), placeholderText="Such as 70")
        self.stopped_for = QComboBox(editable=True)
        self.stopped_for.addItems(["", *STOP_REASONS])
        self.stopped_for.setEditText(conduct.stopped_for)
        if line := self.stopped_for.lineEdit():
            line.setPlaceholderText("Leave empty if it ran its full time")
            line.setMaxLength(200)
        self.remarks = QLineEdit(conduct.remarks, maxLength=400)
        self.form.addRow("&Response type", self.response_type)
        self.form.addRow("&Symptoms", self.reproduced)
        self.form.addRow("Co&nclusion", self.text)
        self.form.addRow(label("Protocol", size=1))
        self.form.addRow("Table &angle (°)", self.angle)
        self.form.addRow("Stopped early &for", self.stopped_for)
        self.form.addRow("Re&marks", self.remarks)
        told = "The report takes the times and the drugs from the postures and the events."
        self.form.addRow(label(told, muted=True, wrap=True))
        self.basis = WordTable()
        if faints := faints_of(result):
            self.basis.show_table(faint_views.basis_table(faints[0], result))
            self._put_beside(faint_views.faint_title(faints[0], result))

    def value(self) -> tuple[Conclusion, Conduct]:
        conclusion = Conclusion(
            response_type=self._types[self.response_type.currentIndex()],
            reproduced=list(REPRODUCED_WORDS)[self.reproduced.currentIndex()],
            text=self.text.toPlainText().strip(),
        )
        conduct = Conduct(
            angle_degrees=self._angle_degrees(),
            stopped_for=self.stopped_for.currentText().strip(),
            remarks=self.remarks.text().strip(),
        )
        return conclusion, conduct

    def _angle_degrees(self) -> int | None:
        typed = self.angle.text().strip().removesuffix("°").strip()
        if not typed:
            return None
        if not (typed.isdecimal() and 1 <= int(typed[:9]) <= STEEPEST_DEGREES):
            raise InputError(f"Give the table's angle in whole degrees, up to {STEEPEST_DEGREES}.")
        return int(typed)

    def _put_beside(self, title: str) -> None:
        """What the classes rest on, beside the list that they are chosen from."""
        classes, note = WordTable(), label(faint_views.VASIS_NOTE, muted=True, wrap=True)
        classes.show_table(faint_views.VASIS_CLASSES)
        side = widget_of(column(label(title, wrap=True, size=1), self.basis, classes, note, None))
        side.setFixedWidth(_SIDE_LINES * self.fontMetrics().height())
        self.body.removeItem(self.form)
        self.form.setParent(None)
        self.body.insertLayout(0, row((self.form, 1), side, spacing=20))
