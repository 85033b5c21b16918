"""Opens the demo in the real program, exports its report, and records what happened.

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


def _drive(controller: Any) -> None:
    folder, window, session = (
        Path(os.environ["SPENRA_SELF_CHECK"]),
        controller.window,
        controller.session,
    )
    QFileDialog.getSaveFileName = lambda *args: (str(folder / "report.pdf"), "")

    def step() -> None:
        if window.status.text.text() not in _seen["status"]:
            _seen["status"].append(window.status.text.text())
        if session.is_open and session.result.fit:
            _seen.setdefault("fitted_s", time.time())
        if dialog := QApplication.activeModalWidget():
            dialog.accept()
            _seen["asked_s"] = time.time()
        elif window.faults.messages:
            sys.exit(window.faults.messages[0])
        elif session.is_open and session.result.complete and "analysed_s" not in _seen:
            _seen["analysed_s"] = time.time()
            QTimer.singleShot(0, window.act["report"].trigger)
        elif (folder / "report.pdf").exists() and not controller.exporting.lane.busy:
            finish()

    def finish() -> None:
        from spenra.entropy.kernels import score_tiles

        _seen["reported_s"] = time.time()
        _seen["platform"] = QApplication.platformName()
        _seen["compiled"] = bool(score_tiles.stats.cache_misses)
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


def main() -> None:
    from spenra_gui.window import MainWindow

    MainWindow.paintEvent = lambda self, event: _seen.setdefault("shown_s", time.time()) and None
    sys.exit(app.run(None, True, _drive))


if __name__ == "__main__":
    main()
