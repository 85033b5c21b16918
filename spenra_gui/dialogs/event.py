"""Asks for an event: what happened, of what kind that is, and when."""

from PySide6.QtWidgets import QComboBox, QDialogButtonBox, QWidget

from spenra import catalogue
from spenra.analysis.result import Result
from spenra.display.from_the_tilt import since_tilt
from spenra.errors import InputError
from spenra.studies.event_kinds import ruled, ruling_of, with_kinds
from spenra.values.recording import Event
from spenra_gui.dialogs.form import FormDialog
from spenra_gui.dialogs.meaning import CHOICES, kinds_box
from spenra_gui.icons import icon_of_kind
from spenra_gui.widgets.basics import label
from spenra_gui.widgets.time_field import TimeField

_USUAL = (
    "Nitroglycerin",
    "Light-headed",
    "Nausea",
    "Sweating",
    "Blurred vision",
    "Palpitations",
    "Loss of consciousness",
    "Return of consciousness",
)


class EventDialog(FormDialog):
    """The kind follows the words until the user chooses one. `event` is the one to edit."""

    def __init__(
        self, parent: QWidget, result: Result, time_s: float, event: Event | None = None
    ) -> None:
        super().__init__(
            parent, "Edit event" if event else "Add event", "Apply" if event else "Add"
        )
        self._result, self._given, self._kind_is_chosen = result, event, False
        self.wants_another = False
        self.text, self.time = QComboBox(editable=True), TimeField(time_s, result.study.source)
        self.kind, self._since = kinds_box(), label(muted=True)
        manoeuvres = catalogue.reflex_tests().values()
        for words in (
            *_USUAL,
            *(word.capitalize() for each in manoeuvres for word in each.words[:1]),
        ):
            self.text.addItem(icon_of_kind(with_kinds([Event(0.0, words)])[0].kind), words)
        self.text.setCurrentIndex(-1)
        self.text.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.text.setCompleter(None)  # type: ignore[arg-type]  # it would change the case typed
        self.text.setEditText(event.label if event else "")
        if line := self.text.lineEdit():
            line.setPlaceholderText("Choose or type, such as Nitroglycerin 400 µg")
        self.form.addRow("&Event", self.text)
        self.form.addRow(f"&At ({self.time.unit} of the recording)", self.time)
        self.form.addRow("", self._since)
        self.form.addRow("&Kind", self.kind)
        if event is None:
            another = self.buttons.addButton(
                "Add, and then a&nother", QDialogButtonBox.ButtonRole.ActionRole
            )
            another.clicked.connect(self._add_another)
        self.text.editTextChanged.connect(self._follow_words)
        self.time.textChanged.connect(self._follow_time)
        self.kind.activated.connect(self._take_kind)
        self.setMinimumWidth(520)
        self._follow_words()
        self._follow_time()

    def value(self) -> Event:
        if not self.text.currentText().strip():
            raise InputError("The event needs a label.")
        event, ruling = self._as_worded(self.time.time_s()), list(CHOICES)[self.kind.currentIndex()]
        return event if ruling == ruling_of(with_kinds([event])[0]) else ruled(event, ruling)

    def _as_worded(self, time_s: float) -> Event:
        """Words that were left alone keep the kind that they had."""
        words, given = self.text.currentText().strip(), self._given
        if given and words == given.label:
            return Event(time_s, words, given.means, given.kinds)
        return Event(time_s, words)

    def _follow_words(self) -> None:
        if not self._kind_is_chosen:
            ruling = ruling_of(with_kinds([self._as_worded(0.0)])[0])
            self.kind.setCurrentIndex(list(CHOICES).index(ruling))

    def _follow_time(self) -> None:
        try:
            since = since_tilt(self.time.time_s(), self._result.upright)
        except InputError:  # it is still being typed
            since = ""
        self._since.setText(since and f"That is {since}.")

    def _take_kind(self) -> None:
        self._kind_is_chosen = True

    def _add_another(self) -> None:
        self.wants_another = True
        self.accept()
        self.wants_another = not self.isVisible()  # it stays open where something is wrong
