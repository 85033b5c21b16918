import threading

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QFileDialog

from spenra_gui import theme
from spenra_gui.controller import Controller
from spenra_gui.window import MainWindow


class User:
    """Drives one window."""

    def __init__(self, qtbot):
        self.bot, self.window = qtbot, MainWindow()
        self.app = Controller(self.window)
        self.session, self.views = self.app.session, self.app.workspace
        self.window.resize(1280, 720)
        self.window.show()
        self.window.activateWindow()
        qtbot.waitUntil(self.window.isActiveWindow)

    def open(self, path):
        self.app.opening.open(path)
        self.settle()

    def settle(self):
        def idle():
            busy = self.app.opening.lane.busy or self.app.exporting.lane.busy
            return not busy and (not self.session.is_open or self.session.result.complete)

        self.bot.waitUntil(idle, timeout=60_000)

    def do(self, action):
        assert self.window.act[action].isEnabled()
        self.window.act[action].trigger()

    def answer(self, respond):
        """Call `respond(dialog)` on the next modal dialog, or press the button with that text."""

        def poll():
            dialog = QApplication.activeModalWidget()
            if dialog is None:
                QTimer.singleShot(10, self.window, poll)
            elif isinstance(respond, str):
                next(b for b in dialog.buttons() if b.text().replace("&", "") == respond).click()
            else:
                try:
                    respond(dialog)
                except BaseException:
                    dialog.reject()
                    raise

        QTimer.singleShot(0, self.window, poll)

    def rename_patient(self, name="Ada <b>Nowak"):
        self.answer(lambda dialog: (dialog.fields["name"].setText(name), dialog.accept()))
        self.do("details")

    def drag(self, plot, *times_s, **modifier):
        """Press at the first time and move through the rest. Returns a function that lets go."""
        points = [plot.position_of(time_s).toPoint() for time_s in times_s]
        self.bot.mousePress(plot, Qt.MouseButton.LeftButton, *modifier.values(), pos=points[0])
        for point in points[1:]:
            self.bot.mouseMove(plot, point)
        return lambda: self.bot.mouseRelease(plot, Qt.MouseButton.LeftButton, pos=points[-1])

    def click(self, plot, time_s):
        self.drag(plot, time_s)()

    def keys(self, *sequences):
        for sequence in sequences:
            self.bot.keySequence(QApplication.focusWidget(), QKeySequence(sequence))

    def quit(self):
        self.window.may_close = lambda: True
        self.window.close()
        self.window.deleteLater()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    """Keeps preferences, recovery copies and logs out of the real home folder."""
    for kind in ("config", "state"):
        monkeypatch.setenv(f"XDG_{kind.upper()}_HOME", str(tmp_path / "home" / kind))
        monkeypatch.setattr(
            f"platformdirs.user_{kind}_path",
            lambda name, kind=kind, **_: tmp_path / "home" / kind / name,
        )


@pytest.fixture
def new_user(qtbot):
    """Makes windows, and checks that they leave no thread behind."""
    theme.apply_theme()
    users = []
    yield lambda: users.append(User(qtbot)) or users[-1]
    for user in users:
        user.quit()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("spenra-lane")]


@pytest.fixture
def user(new_user):
    return new_user()


@pytest.fixture
def chooser(monkeypatch):
    """Sets what the system's file dialogs answer."""

    def answer(path):
        for name in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, name, lambda *args: (str(path), ""))
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *args: str(path))
        return path

    return answer
