"""The warnings across the top of the window, the most pressing first. Each leads to its place."""

import html
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem, QToolButton, QToolTip

from spenra.display.notice_titles import title_of
from spenra.values.notices import Notice, Rank
from spenra_gui.guarding import guarded
from spenra_gui.icons import icon
from spenra_gui.widgets.basics import configured
from spenra_gui.widgets.elided import ElidedLabel

_MARGIN = 8
_LEAST_TEXT = 160  # pixels; a sentence that is cut shorter says no more than its title
_LIST_WIDTH, _MOST_LISTED = 680, 200
_LOOKS = {
    Rank.URGENT: ("octagon-alert", "alert"),
    Rank.DOUBT: ("triangle-alert", "warm"),
    Rank.REMARK: ("info", "muted"),
}


@guarded
class Warnings(QFrame):
    """Each kind that casts doubt on a number has a button, on as many lines as that takes.

    The first one's sentence gets the room that is left. The list has them all, and the remarks.
    """

    chosen = Signal(Notice)

    def __init__(self) -> None:
        super().__init__()
        self.notices: list[Notice] = []
        self.buttons: list[QToolButton] = []
        self._prompt = ""
        self._text, self._all = ElidedLabel(), QToolButton(self, autoRaise=True)
        self._text.setParent(self)
        self._all.clicked.connect(self.show_list)
        self.list = configured(
            QListWidget(self), wordWrap=True, spacing=3, accessibleName="Warnings"
        )
        self.list.setIconSize(self._all.iconSize())
        self.list.setWindowFlags(Qt.WindowType.Popup)
        self.list.itemClicked.connect(self._choose_from_list)
        self.list.itemActivated.connect(self._choose_from_list)
        self._refresh()

    @property
    def messages(self) -> list[str]:
        return [notice.message for notice in self.notices]

    def show_notices(self, notices: Sequence[Notice]) -> None:
        """They come ranked."""
        if list(notices) != self.notices:
            self.notices = list(notices)
            self._refresh()

    def prompt(self, text: str) -> None:
        """Ask the user to do something, in place of the warnings, until the text is empty."""
        self._prompt = text
        self._refresh()

    def show_list(self) -> None:
        self.list.clear()
        for notice in self.notices[:_MOST_LISTED]:
            QListWidgetItem(icon(*_LOOKS[notice.rank]), notice.message, self.list)
        width = min(_LIST_WIDTH, self.width())
        self.list.resize(width, self.window().height() // 2)
        self.list.move(self.mapToGlobal(QPoint(self.width() - width, self.height())))
        self.list.show()
        last = self.list.visualItemRect(self.list.item(self.list.count() - 1))
        self.list.resize(width, min(self.list.height(), last.bottom() + _MARGIN))
        self.list.setFocus()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()

    def _refresh(self) -> None:
        for button in self.buttons:
            button.hide()
            button.deleteLater()
        by_title: dict[str, list[Notice]] = {}
        for notice in self.notices:
            if notice.rank < Rank.REMARK:
                by_title.setdefault(title_of(notice), []).append(notice)
        self.buttons = [self._button(title, alike) for title, alike in by_title.items()]
        self._text.show_text(self._prompt or "".join(self.messages[:1]) or "No warnings.")
        self._all.setText(f"Read all {len(self.notices)} ▾" if len(self.notices) > 1 else "Read ▾")
        self._all.setVisible(bool(self.notices) and not self._prompt)
        look = "prompt" if self._prompt else "caution" if self.buttons else "calm"
        if look != self.objectName():
            self.setObjectName(look)
            self.style().polish(self)
            self.update()
        self._lay_out()

    def _button(self, title: str, alike: list[Notice]) -> QToolButton:
        button = QToolButton(self, autoRaise=True)
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        button.setIcon(icon(*_LOOKS[alike[0].rank]))
        button.setText((f"{title} ({len(alike)})" if len(alike) > 1 else title).replace("&", "&&"))
        button.setToolTip("".join(f"<p>{html.escape(each.message)}</p>" for each in alike[:6]))
        button.clicked.connect(partial(self._choose, button, alike))
        button.setVisible(not self._prompt)
        return button

    def _lay_out(self) -> None:
        """A prompt keeps the height of the warnings, so that the traces stay where they are."""
        line = self.fontMetrics().height() + 7
        right = self.width() - self._all.sizeHint().width() - _MARGIN
        self._all.setGeometry(right, 0, self._all.sizeHint().width(), line)
        widths = [button.sizeHint().width() for button in self.buttons]
        spare = right - _MARGIN - sum(widths)
        x, row, text_x = _MARGIN, 0, _MARGIN
        for at, (button, width) in enumerate(zip(self.buttons, widths, strict=True)):
            if at and x + width > (self.width() if row else right):
                x, row = _MARGIN, row + 1
            button.setGeometry(x, row * line, width, line)
            x += width
            if at == 0 and spare >= _LEAST_TEXT:
                text_x, x = x, x + spare
        if self._prompt:
            text_x, spare = _MARGIN, self.width() - _MARGIN
        self._text.setGeometry(text_x + 4, 0, max(0, spare - 8), line)
        self._text.setVisible(spare >= _LEAST_TEXT)
        self.setFixedHeight((row + 1) * line + 1)

    def _choose(self, button: QToolButton, alike: list[Notice], _checked: bool = False) -> None:
        """Each click goes to the next of its kind."""
        notice = alike.pop(0)
        alike.append(notice)
        under = button.mapToGlobal(QPoint(0, button.height()))
        QToolTip.showText(under, f"<p>{html.escape(notice.message)}</p>", self)
        self.chosen.emit(notice)

    def _choose_from_list(self, item: QListWidgetItem) -> None:
        if self.list.isVisible():  # one click may both click and activate
            self.list.hide()
            self.chosen.emit(self.notices[self.list.row(item)])
