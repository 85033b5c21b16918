"""Opens the demo or a file in the real program, reports, saves and reopens, and records it all.

`check.py` runs this with `SPENRA_SELF_CHECK` set to the folder to write to.
"""

import json
import os
import sys
import time
from pathlib import Path
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QFileDialog

from spenra_gui import app

_seen: dict[str, Any] = {"status": []}


def _note_when_painted(plot: Any, moment: str) -> None:
    from spenra_gui.plots.backdrop import Backdrop

    earlier = Backdrop.paint

    def paint(backdrop: Any, *arguments: Any) -> None:
        earlier(backdrop, *arguments)
        if backdrop.chart is plot.chart and plot.chart and plot.chart.series:
            _seen.setdefault(moment, time.time())

    Backdrop.paint = paint


def _drive(controller: Any) -> None:
    from spenra.export.json_document import result_dict

    _note_when_painted(controller.workspace.overview.intervals, "traces_s")
    _note_when_painted(controller.workspace.overview.entropy, "fitted_s")
    folder, window, session = (
        Path(os.environ["SPENRA_SELF_CHECK"]),
        controller.window,
        controller.session,
    )
    QFileDialog.getSaveFileName = lambda _, title, offered, *rest: (
        str(folder / ("report.pdf" if offered.endswith(".pdf") else "study.spenra")),
        "",
    )

    def step() -> None:
        if window.status.text.text() not in _seen["status"]:
            _seen["status"].append(window.status.text.text())
        is_analysed = session.is_open and session.result.complete
        if dialog := QApplication.activeModalWidget():
            dialog.accept()
            _seen["asked_s"] = time.time()
        elif window.faults.messages:
            print(window.faults.messages[0], file=sys.stderr, flush=True)
            os._exit(1)
        elif is_analysed and "analysed_s" not in _seen:
            _seen["analysed_s"] = time.time()
            QTimer.singleShot(0, window.act["report"].trigger)
        elif "reported_s" in _seen:
            if is_analysed and not controller.opening.lane.busy:
                finish()
        elif (folder / "report.pdf").exists() and not controller.exporting.lane.busy:
            _seen["reported_s"], _seen["result"] = time.time(), result_dict(session.result)
            window.act["save_as"].trigger()
            controller.opening.open(folder / "study.spenra")

    def finish() -> None:
        _seen["reopened"] = result_dict(session.result)
        _seen["has_waveform"] = session.study.lead is not None
        _seen["platform"] = QApplication.platformName()
        _seen["compiled"] = _has_compiled()
        _seen["entropy_change"] = session.result.comparisons[0].change("adaptive_mean")
        _seen["has_guide"] = "tilt" in controller.guide.browser.toPlainText()
        _seen["has_icon"] = not window.windowIcon().pixmap(32).isNull()
        window.grab().save(str(folder / "window.png"))
        (folder / "seen.json").write_text(json.dumps(_seen))
        timer.stop()
        window.close()

    timer = QTimer(window, interval=20)
    timer.timeout.connect(step)
    timer.start()


def _has_compiled() -> bool:
    """Whether any kernel was missing from the cache."""
    from numba.core.dispatcher import Dispatcher

    ours = (module for name, module in list(sys.modules.items()) if name.startswith("spenra."))
    members = (member for module in ours for member in vars(module).values())
    return any(each.stats.cache_misses for each in members if isinstance(each, Dispatcher))


def main() -> None:
    from spenra_gui.window import MainWindow

    MainWindow.paintEvent = lambda self, event: _seen.setdefault("shown_s", time.time()) and None
    path = Path(sys.argv[1]) if sys.argv[1:] else None
    sys.exit(app.run(path, path is None, _drive))


if __name__ == "__main__":
    main()
