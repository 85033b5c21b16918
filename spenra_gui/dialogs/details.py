"""The form for patient and test details, which also opens the way to the report."""

from datetime import date

from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QPlainTextEdit, QWidget

from spenra.errors import InputError
from spenra.readers.patient import age_on
from spenra.values.recording import Details
from spenra_gui.dialogs.form import FormDialog
from spenra_gui.widgets.basics import configured

_FIELDS = {
    "name": "&Name",
    "patient_id": "Pa&tient ID",
    "birth_date": "Date of &birth",
    "age_years": "&Age (years)",
    "sex": "Se&x",
    "test_date": "&Date of test",
    "clinician": "&Clinician",
    "site": "&Site",
    "indication": "Ind&ication",
    "medication": "&Medication",
}


class DetailsDialog(FormDialog):
    """With a `paper`, it is the first step of exporting a report."""

    def __init__(
        self, parent: QWidget, details: Details, anonymous: bool, paper: str | None = None
    ) -> None:
        super().__init__(
            parent, "Report" if paper else "Patient and test details", "Export…" if paper else "OK"
        )
        self.fields = {}
        for name, title in _FIELDS.items():
            value = getattr(details, name)
            text = "" if value is None else value if isinstance(value, str) else f"{value:g}"
            self.fields[name] = QLineEdit(text, maxLength=200)
            self.form.addRow(title, self.fields[name])
        for name in ("birth_date", "test_date"):
            self.fields[name].setPlaceholderText("YYYY-MM-DD")
            self.fields[name].textEdited.connect(self._fill_age)
        self.notes = QPlainTextEdit(details.notes, tabChangesFocus=True)
        self.notes.setFixedHeight(5 * self.fontMetrics().height())
        self.form.addRow("N&otes", self.notes)
        self.anonymous = configured(
            QCheckBox("&Leave identifying details out of every export"), checked=anonymous
        )
        self.anonymous.setToolTip(
            "Only age and sex are kept. The file's name, dates and the notes are left out too."
        )
        self.form.addRow("", self.anonymous)
        self.paper = QComboBox()
        if paper:
            self.paper.addItems(["A4", "Letter"])
            self.paper.setCurrentIndex(paper == "letter")
            self.form.addRow("&Paper", self.paper)
        self.setMinimumWidth(520)

    def _age_by_dates(self) -> int | None:
        try:
            return age_on(
                *(
                    date.fromisoformat(self.fields[n].text().strip())
                    for n in ("birth_date", "test_date")
                )
            )
        except ValueError:
            return None

    def _fill_age(self) -> None:
        if (age := self._age_by_dates()) is not None and age >= 0:
            self.fields["age_years"].setText(str(age))

    def value(self) -> Details:
        texts = {name: field.text().strip() for name, field in self.fields.items()}
        typed = texts.pop("age_years").replace(",", ".")
        if typed and not (typed.replace(".", "", 1).isdecimal() and float(typed) <= 130):
            raise InputError(f"{typed!r} is not an age in years.")
        if typed and (by_dates := self._age_by_dates()) not in (None, int(float(typed))):
            raise InputError(f"By the two dates the age is {by_dates}, and not {typed}.")
        return Details(
            **texts, age_years=float(typed) if typed else None, notes=self.notes.toPlainText()
        )
