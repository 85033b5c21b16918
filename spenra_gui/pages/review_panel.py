"""The list of what needs a look in the beats, with one decision for each row."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QPushButton, QSizePolicy, QWidget

from spenra.analysis.review import Item, review_items
from spenra.display.tables import Table
from spenra.values.intervals import STRICTNESSES, Edits, Pause, Slowing
from spenra_gui.plots.chart_view import ChartView
from spenra_gui.session import Session
from spenra_gui.widgets.basics import button_for, column, configured, label, row
from spenra_gui.widgets.table_view import TableView

_WIDTH_LINES = 22


class ReviewPanel(QWidget):
    chosen = Signal()  # the user went to an item

    def __init__(self, session: Session, actions: dict[str, QAction]) -> None:
        super().__init__()
        self._session = session
        self._key = ""
        self.heading, self.list, self.shapes = label(size=1), TableView("To review"), ChartView()
        self.list.setSelectionMode(TableView.SelectionMode.SingleSelection)
        self.list.horizontalHeader().hide()
        self.strictness = configured(
            QComboBox(),
            accessibleName="Strictness",
            toolTip="Strict excludes more of the doubtful beats, and lenient fewer.",
        )
        self.strictness.addItems([name.capitalize() for name in STRICTNESSES])
        self.confirm, self.reverse = QPushButton(), QPushButton()
        self.confirm.clicked.connect(lambda: self._answer(confirms=True))
        self.reverse.clicked.connect(lambda: self._answer(confirms=False))
        for button in (self.confirm, self.reverse):  # so that new words move neither
            button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        skip = button_for(actions["next_item"])
        skip.setFixedWidth(3 * self.fontMetrics().height())
        self.setLayout(
            column(
                row((self.heading, 1), self.strictness),
                (self.list, 4),
                row((self.confirm, 1), (self.reverse, 1), skip, spacing=3),
                (self.shapes, 5),
            )
        )
        self.setFixedWidth(_WIDTH_LINES * self.fontMetrics().height())
        self.list.selectionModel().currentRowChanged.connect(lambda index: self.go_to(index.row()))
        self.list.clicked.connect(lambda index: self.go_to(index.row()))
        self.strictness.activated.connect(self._set_strictness)
        session.opened.connect(self._forget)

    @property
    def items(self) -> tuple[Item, ...]:
        result = self._session.result
        return review_items(result.study.beats, result.intervals)

    @property
    def current(self) -> Item | None:
        return next((item for item in self.items if item.key == self._key), None)

    def refresh(self) -> None:
        items, current = self.items, self.current
        rows = ((f"{'✓' if item.done else '•'} {item.title}", item.state) for item in items)
        at = items.index(current) if current else -1
        with QSignalBlocker(self.list.selectionModel()):
            self.list.show_table(Table(("What", "Now"), tuple(rows)))
            self.list.setCurrentIndex(self.list.model().index(at, 0))
        self.list.viewport().update()
        waiting = sum(not item.done for item in items)
        if not waiting:
            self.heading.setText("All reviewed" if items else "Nothing to review")
        else:
            place = f"{at + 1} of {len(items)}" if current else str(waiting)
            self.heading.setText(f"To review: {place}")
        self.strictness.setCurrentIndex(STRICTNESSES.index(self._session.study.edits.strictness))
        is_stretch = current is not None and current.stretch is not None
        decisions = current.decisions if current else ("Confirm", "Reverse")
        for button, text in zip((self.confirm, self.reverse), decisions, strict=True):
            configured(button, text=text, enabled=current is not None)
        self.shapes.setVisible(bool(self._session.study.lead and current and not is_stretch))

    def go_to(self, at: int) -> None:
        if 0 <= at < len(self.items):
            self._key = self.items[at].key
            self.chosen.emit()

    def step(self, by: int) -> None:
        if items := self.items:
            current = self.current
            self.go_to((items.index(current) + by) % len(items) if current else 0)

    def go_to_waiting(self, start: int = 0) -> None:
        """The first from this row on, and round again."""
        waiting = [at for at, item in enumerate(self.items) if not item.done]
        self.go_to(min(waiting, key=lambda at: (at < start, at), default=-1))

    def go_to_stretch(self, start_s: float) -> bool:
        """To the pause or slowing that starts then, if there is one."""
        starts_s = [item.stretch and item.stretch.start_s for item in self.items]
        if start_s in starts_s:
            self.go_to(starts_s.index(start_s))
        return start_s in starts_s

    def follow(self, stretch: Pause | Slowing | None) -> None:
        """The buttons must rule on the stretch that is on show, and not on one left behind."""
        item = next((item for item in self.items if stretch and item.stretch == stretch), None)
        if item and item.key != self._key:
            self._key = item.key
            self.refresh()

    def accept(self) -> None:
        self._decide("keep them in", Item.accepted)

    def exclude(self) -> None:
        self._decide("exclude them", Item.excluded)

    def _answer(self, *, confirms: bool) -> None:
        if (item := self.current) and item.is_kept == confirms:
            self.accept()
        else:
            self.exclude()

    def _decide(self, text: str, decided: Callable[[Item, Edits], Edits]) -> None:
        if item := self.current:
            at = self.items.index(item)
            self._session.edit_beats(text, decided(item, self._session.study.edits))
            self.go_to_waiting(at)

    def _set_strictness(self, at: int) -> None:
        edits = replace(self._session.study.edits, strictness=STRICTNESSES[at])
        self._session.edit_beats("change the strictness", edits)

    def _forget(self) -> None:
        self._key = ""
