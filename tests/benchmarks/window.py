"""How quickly the real window answers. It needs a display, and Xvfb will do."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from spenra_gui import app
from tests.benchmarks.long_path import HOLTER
from tests.benchmarks.measuring import show, yardstick
from tests.shared_data import SHARED

DRIVER = Path(__file__).parents[2] / "packaging/self_check.py"
MOMENTS = {
    "shown_s": "the window appears",
    "traces_s": "its traces show",
    "fitted_s": "the demo's Overview is whole",
    "analysed_s": "the demo is analysed",
}


def launch(folder, compiled):
    """The seconds from the start of the process to each of `MOMENTS`, and those of its report."""
    place = Path(tempfile.mkdtemp(dir=folder), "launch")
    began = time.time()
    variables = os.environ | compiled | {"SPENRA_SELF_CHECK": str(place)}
    subprocess.run([sys.executable, DRIVER], env=variables, check=True)
    seen = json.loads((place / "seen.json").read_text())
    return *(seen[key] - began for key in MOMENTS), seen["reported_s"] - seen["asked_s"]


def launches(folder):
    """With nothing compiled, at the first launch after an installer has prepared, and later."""
    cold, prepared = ({"NUMBA_CACHE_DIR": f"{folder}/{name}"} for name in ("cold", "prepared"))
    seconds = {"Nothing compiled": launch(folder, cold)}
    prepare = [sys.executable, "-m", "spenra_gui", "--prepare"]
    subprocess.run(prepare, env=os.environ | prepared, check=True)
    seconds["First launch after an installer"] = launch(folder, prepared)
    seconds["Median of five later launches"] = np.median(
        [launch(folder, prepared) for _ in range(5)], axis=0
    )
    for case, times_s in seconds.items():
        for what, time_s in zip((*MOMENTS.values(), "its report takes"), times_s, strict=True):
            show(f"{case}: {what}", time_s)


def wait_until(done):
    """Returns the longest time for which the window's thread did not answer."""
    loop, timer, ticks = QEventLoop(), QTimer(interval=2), [time.perf_counter()]
    timer.timeout.connect(lambda: (ticks.append(time.perf_counter()), done() and loop.quit()))
    timer.start()
    loop.exec()
    timer.stop()
    return np.diff(ticks).max()


def frames(what, steps):
    """Each step is timed until it has been painted."""
    seconds = []
    for step in steps:
        began = time.perf_counter()
        step()
        QApplication.processEvents()
        QApplication.processEvents()
        seconds.append(time.perf_counter() - began)
    show(
        f"{what}, 95th percentile {1000 * np.percentile(seconds, 95):.0f} ms, "
        f"{1 / np.mean(seconds):.0f} a second; median",
        np.median(seconds),
    )


def drive(controller):
    session, views = controller.session, controller.workspace
    controller.window.resize(1920, 1080)

    def settled():
        return not controller.opening.lane.busy and session.result.complete

    controller.opening.open(SHARED / "data/tilt/12726.hea")
    wait_until(settled)
    plot, edge = views.overview.entropy, session.study.segments[2].start_s
    QTest.mousePress(plot, Qt.MouseButton.LeftButton, pos=plot.position_of(edge).toPoint())
    points = [plot.position_of(edge - 20 - 3 * step).toPoint() for step in range(60)]
    frames(
        "Dragging an edge of 12726",
        [lambda point=point: QTest.mouseMove(plot, point) for point in points],
    )
    QTest.mouseRelease(plot, Qt.MouseButton.LeftButton, pos=points[-1])
    began = time.perf_counter()
    stall = wait_until(settled)
    show(
        f"The rest follows, with a longest stall of {1000 * stall:.0f} ms, in",
        time.perf_counter() - began,
    )

    session.history.undo()  # or opening would ask about unsaved work
    controller.opening.open(HOLTER)
    wait_until(lambda: not controller.opening.lane.busy)
    waits = []
    for delay in (0.3, 1.1, 2.3, 4.7):
        until = time.perf_counter() + delay
        wait_until(lambda until=until: time.perf_counter() > until)
        began = time.perf_counter()
        controller.window.status.cancel_button.click()
        session.lane._thread.submit(int).result()  # until the worker has really stopped
        waits.append(time.perf_counter() - began)
        session.analyse()
    show("Cancel on nsr001, at worst", max(waits))
    print(f"Longest stall while it is fitted: {1000 * wait_until(settled):.0f} ms")
    viewport = views.viewport
    frames(
        "Zooming nsr001",
        [lambda f=f: viewport.zoom(f, 40_000) for f in [0.85] * 40 + [1 / 0.85] * 40],
    )
    viewport.show(0, 40_000)
    frames("Panning nsr001", [lambda: viewport.pan(500)] * 60)

    controller.opening.open(SHARED / "data/mitdb/101.hea")
    wait_until(settled)
    views.show_page(views.beats)
    frames("Scrolling an ECG", [lambda: views.beats.strip.pan(0.5)] * 100)
    controller.window.close()


def main():
    yardstick()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CONFIG_HOME"] = os.environ["XDG_STATE_HOME"] = folder
        launches(folder)
        app.run(None, False, lambda controller: QTimer.singleShot(0, lambda: drive(controller)))


if __name__ == "__main__":
    main()
