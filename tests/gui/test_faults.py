"""A fault of ours, or a file that changes under us, never ends the process."""

import importlib
import inspect
import pkgutil
import subprocess
import sys

import pytest

import spenra_gui
from spenra.display import model_charts
from spenra_gui.guarding import library_overrides
from tests.core.readers import formats
from tests.making import write_quadrigeminy, write_tilt

DRIVER = """
import sys
from pathlib import Path
from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QApplication
from spenra_gui import app
from spenra_gui.pages.model import Model

def fail_midway(self):
    self.redraw(self.cv)
    raise IndexError

def drive(controller):
    window, session = controller.window, controller.session
    if not (session.is_open and session.result.complete):
        return QTimer.singleShot(20, lambda: drive(controller))
    {trouble}
    tabs = controller.workspace.tabs
    tab = tabs.tabBar().tabRect(tabs.indexOf(controller.workspace.{view}.parent())).center()
    for kind in (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonRelease):
        left = Qt.MouseButton.LeftButton
        click = QMouseEvent(kind, tab, tab, left, left, Qt.KeyboardModifier.NoModifier)
        QApplication.postEvent(tabs.tabBar(), click)
    def finish():
        print(*window.faults.messages, controller.workspace.beats.ecg.chart)
        window.close()
    QTimer.singleShot(500, finish)

sys.exit(app.run(Path(sys.argv[1]), False, drive))
"""


def in_a_real_process(path, trouble, view):
    code = DRIVER.format(trouble=trouble, view=view)
    done = subprocess.run(
        [sys.executable, "-c", code, path], capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_every_method_that_qt_calls_is_guarded():
    overrides = {}
    for module in pkgutil.walk_packages(spenra_gui.__path__, "spenra_gui."):
        if not module.name.endswith("__main__"):
            for _, cls in inspect.getmembers(importlib.import_module(module.name), inspect.isclass):
                if cls.__module__ == module.name:
                    overrides |= {(cls, name): vars(cls)[name] for name in library_overrides(cls)}
    assert len(overrides) > 30
    assert [
        place for place, method in overrides.items() if not hasattr(method, "__wrapped__")
    ] == []


def test_a_fault_while_a_view_is_shown_is_told_and_logged(tmp_path):
    told = in_a_real_process(write_tilt(tmp_path), "Model.refresh = fail_midway", "model")
    assert "met a fault of its own (IndexError)" in told
    assert "IndexError" in next(tmp_path.rglob("faults.log")).read_text()


def test_an_edf_that_is_overwritten_while_open_gets_a_message(tmp_path):
    path = formats.long_edf(tmp_path)
    told = in_a_real_process(path, "Path(sys.argv[1]).write_bytes(b'0')", "beats")
    assert "has changed or gone since it was opened" in told


def test_the_model_view_opens_on_quadrigeminy(user, tmp_path):
    assert "fault" not in in_a_real_process(write_quadrigeminy(tmp_path), "pass", "model")
    user.open(write_quadrigeminy(tmp_path))
    user.do("model")
    messages = [view.chart.message for view in user.views.model.charts]
    assert messages[:2] == ["", "No three usable intervals follow each other."]


@pytest.mark.qt_no_exception_capture
def test_one_chart_that_fails_does_not_stop_its_view(user, tmp_path, monkeypatch):
    reported = []
    user.open(write_tilt(tmp_path))
    monkeypatch.setattr(sys, "excepthook", lambda kind, *_: reported.append(kind))
    monkeypatch.setattr(model_charts, "MOST_DOTS", 0)
    user.do("model")
    model = user.views.model
    _, lag, *_, negentropy, _ = (view.chart for view in model.charts)
    assert (lag.message, reported) == (
        "Spenra failed to draw this chart (ZeroDivisionError).",
        [ZeroDivisionError],
    )
    assert (len(negentropy.series) > 1, len(model.bandwidths.table.rows)) == (True, 12)
