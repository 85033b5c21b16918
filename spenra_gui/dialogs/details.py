"""The form for patient and test details."""

from datetime import date

from PySide6.QtWidgets import QCheckBox, QLineEdit, QPlainTextEdit, QWidget

from spenra.errors import InputError
from spenra.support.dates import date_readings
from spenra.values.recording import Details
from spenra_gui.dialogs.form import FormDialog, choose
from spenra_gui.guarding import guarded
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
_DATES = ("test_date", "birth_date")  # a birth cannot follow the test, so that is settled first


@guarded
class DetailsDialog(FormDialog):
    def __init__(self, parent: QWidget, details: Details, anonymous: bool) -> None:
        super().__init__(parent, "Patient and test details")
        self.fields = {}
        for name, title in _FIELDS.items():
            value = getattr(details, name)
            text = "" if value is None else value if isinstance(value, str) else f"{value:g}"
            self.fields[name] = QLineEdit(text, maxLength=200)
            self.form.addRow(title, self.fields[name])
        self._given, self._age_is_from_dates = details, self._age_by_dates() is not None
        for name in _DATES:
            self.fields[name].setPlaceholderText("Such as 4 March 2011")
            self.fields[name].textEdited.connect(self._fill_age)
        self.notes = QPlainTextEdit(details.notes, tabChangesFocus=True)
        self.notes.setFixedHeight(5 * self.fontMetrics().height())
        self.form.addRow("N&otes", self.notes)
        self.anonymous = configured(
            QCheckBox("&Leave identifying details out of every export"), checked=anonymous
        )
        self.anonymous.setToolTip(
            "Only age and sex are kept. The file's name, dates and all typed text are left out too."
        )
        self.form.addRow("", self.anonymous)
        self.setMinimumWidth(520)

    def accept(self) -> None:
        """First settle each date that was typed, asking where it can be read in two ways."""
        try:
            if not (all(map(self._settle_date, _DATES)) and self._settle_missing_test_date()):
                return
        except InputError as error:
            self.complain(error)
        else:
            super().accept()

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

    def _text(self, name: str) -> str:
        return self.fields[name].text().strip()

    def _age_by_dates(self) -> float | None:
        return Details(birth_date=self._text("birth_date"), test_date=self._text("test_date")).age

    def _fill_age(self) -> None:
        """An age that came from the earlier dates goes with them."""
        age = self._age_by_dates()
        if age is not None or self._age_is_from_dates:
            self.fields["age_years"].setText("" if age is None else f"{age:g}")
        self._age_is_from_dates = age is not None

    def _settle_date(self, name: str) -> bool:
        """Returns False where the user would rather go back to the form."""
        text = self._text(name)
        if not text or text == getattr(self._given, name):
            return True
        latest = date.today()
        if name == "birth_date":
            latest = max(date_readings(self._text("test_date"), latest), default=latest)
        readings = {f"{day.day} {day:%B %Y}": day for day in date_readings(text, latest)}
        if not readings:
            raise InputError(
                f"“{text}” is not a date on or before {latest}. Type it as 2011-03-04, "
                "4 March 2011 or 04/03/2011."
            )
        answer = next(iter(readings))
        if len(readings) > 1:
            question = f"Which date is “{text}”?"
            answer = choose(
                self,
                _FIELDS[name].replace("&", ""),
                question,
                {text: text for text in readings} | {"": "Cancel"},
            )
        if answer in readings:
            self._set_date(name, readings[answer])
        return answer in readings

    def _settle_missing_test_date(self) -> bool:
        born = self._text("birth_date")
        if (
            born in ("", self._given.birth_date)
            or self._text("test_date")
            or self._text("age_years")
        ):
            return True
        question = "The POTS heart-rate criterion needs the age at the test. Was the test today?"
        answers = {"today": "&Today", "unknown": "&Not known", "cancel": "Cancel"}
        answer = choose(self, "Date of test", question, answers)
        if answer == "today":
            self._set_date("test_date", date.today())
        return answer != "cancel"

    def _set_date(self, name: str, day: date) -> None:
        self.fields[name].setText(day.isoformat())
        if not self._text("age_years"):
            self._fill_age()
