"""Asks for the times and the side of a reflex test."""

from dataclasses import replace

from PySide6.QtWidgets import QComboBox, QWidget

from spenra import catalogue
from spenra.studies.markings import with_marking
from spenra.studies.reflex_notes import SIDES
from spenra.studies.study import Study
from spenra.values.markings import END, START, Marking
from spenra_gui.dialogs.span import SpanDialog


class ManoeuvreDialog(SpanDialog):
    """`old` is None where `offered` is not yet in the study."""

    def __init__(
        self, parent: QWidget, study: Study, offered: Marking, old: Marking | None
    ) -> None:
        test = catalogue.reflex_tests()[offered.kind]
        super().__init__(parent, test.name, (offered.start_s, offered.end_s), study.source)
        self._study, self._offered, self._old = study, offered, old
        self.side = QComboBox()
        for side in ("", *SIDES):
            self.side.addItem(side.capitalize() or "Not stated", side)
        self.side.setCurrentIndex(self.side.findData(offered.side))
        if test.has_sides:
            self.form.addRow("&Side", self.side)

    def value(self) -> tuple[Marking, ...]:
        """All of the study's own markings."""
        new = replace(self._offered, side=self.side.currentData(), suggested=False)
        for name, was_s, now_s in zip(
            (START, END), (new.start_s, new.end_s), self.times_s(), strict=True
        ):
            new = new if now_s == was_s else new.with_mark(name, now_s)
        return with_marking(self._study, self._old, new)
