"""The window during a fit."""

import subprocess
import sys
import threading

import pytest
from PySide6.QtCore import QTimer

import spenra.studies.fitting
from spenra.errors import CancelledError
from tests.making import rr_ms, write_lines, write_tilt


class Gate:
    """Holds the real fit at order 3, still answering to Cancel, until it is opened."""

    def __init__(self, monkeypatch):
        self.reached, self.opened, self.cancelled = (
            threading.Event(),
            threading.Event(),
            threading.Event(),
        )
        self.fits, select = 0, spenra.studies.fitting.select

        def gated(*args, progress, **kwargs):
            def hold(message, fraction):
                progress(message, fraction)
                while "order 3 " in message and not self.opened.wait(0.005):
                    self.reached.set()
                    progress(message, fraction)

            self.fits += 1
            try:
                return select(*args, progress=hold, **kwargs)
            except CancelledError:
                self.cancelled.set()
                raise

        monkeypatch.setattr(spenra.studies.fitting, "select", gated)


@pytest.fixture
def gate(user, tmp_path, monkeypatch):
    gate = Gate(monkeypatch)
    user.app.opening.open(write_tilt(tmp_path))
    user.bot.waitUntil(
        lambda: gate.reached.is_set() and "order 3 of 12" in user.window.status.text.text(),
        timeout=60_000,
    )
    return gate


def test_the_window_answers_while_the_cv_curve_grows(user, gate):
    overview = user.views.overview
    with user.bot.waitCallback() as tick:
        QTimer.singleShot(0, tick)
    user.click(overview.intervals, 400)
    assert user.session.cursor_s == pytest.approx(400, abs=2)
    assert len(overview.intervals.chart.series[0].x) == 764
    assert len(overview.cv.chart.series[0].x) == 2
    assert overview.entropy.chart.message == "Fitting the model…"
    gate.opened.set()
    user.settle()
    assert [len(curve.x) for curve in overview.cv.chart.series if curve.label] == [12, 12]
    assert not user.window.status.cancel_button.isVisible()


def test_cancel_stops_the_fit_and_f5_goes_on(user, gate):
    user.window.status.cancel_button.click()
    user.bot.waitUntil(gate.cancelled.is_set)
    assert user.session.result.fit is None
    assert "Cancelled" in user.views.overview.entropy.chart.message
    gate.opened.set()
    user.keys("F5")
    user.settle()
    assert user.session.result.fit is not None


def test_a_second_file_opened_mid_fit_is_the_only_one_shown(user, gate, tmp_path):
    fitted = []
    user.session.changed.connect(
        lambda: user.session.result.fit and fitted.append(user.session.study.source.name)
    )
    user.app.opening.open(write_lines(tmp_path / "second.txt", rr_ms(300)))
    user.bot.waitUntil(gate.cancelled.is_set)
    gate.opened.set()
    user.settle()
    assert set(fitted) == {"second.txt"}
    assert len(user.views.overview.entropy.chart.series[0].x) == 300


def test_a_segment_moved_mid_fit_does_not_restart_it(user, gate):
    user.click(user.views.overview.intervals, 400)
    user.do("split_segment")
    gate.opened.set()
    user.settle()
    assert gate.fits == 1
    assert [summary.values["entropy_mean"] < 0 for summary in user.session.result.segments] == [
        True
    ] * 4


def test_closing_mid_fit_stops_the_worker(user, gate):
    assert user.window.close()
    assert gate.cancelled.is_set()


def test_the_program_exits_cleanly_when_closed_mid_fit(tmp_path):
    code = """
import sys
from PySide6.QtWidgets import QApplication
from spenra_gui import app, session

def close_now(self, scores):
    print("closing at order", len(scores))
    QApplication.closeAllWindows()

session.Session._take_scores = close_now
app.main()
"""
    path = write_lines(tmp_path / "a.txt", rr_ms(8000))
    done = subprocess.run(
        [sys.executable, "-c", code, path], capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, done.stdout) == (0, "closing at order 1\n")
    assert not any(word in done.stderr for word in ("Traceback", "QThread", "Error"))


def test_an_export_during_a_fit_waits_for_it_and_does_not_start_another(
    user, gate, tmp_path, chooser
):
    chooser(tmp_path / "out")
    user.do("export_tables")
    user.bot.wait(200)
    gate.opened.set()
    user.settle()
    assert gate.fits == 1
    assert "adaptive_mean" in (tmp_path / "out/result.json").read_text()


def test_cancelling_an_anonymous_preview_does_not_wait_for_the_fit(user, gate):
    user.do("anonymous")
    release = threading.Timer(20, gate.opened.set)  # so that a frozen window fails, and ends
    release.start()
    user.answer(lambda dialog: (user.bot.wait(200), dialog.reject()))
    user.do("export_figure")
    release.cancel()
    assert (gate.opened.is_set(), gate.fits) == (False, 1)
