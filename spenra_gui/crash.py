"""The last resort for a fault of ours: keep the work, say so plainly, and log no patient data."""

import platform
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal

from spenra.errors import InputError
from spenra.version import __version__
from spenra_gui.places import private_folder

_LONGEST_LOG = 2**20
_REPEAT_WITHIN_S = 2.0


class CrashHandler(QObject):
    _caught = Signal(object)

    def __init__(self, parent: QObject, tell: Callable[[str], None]) -> None:
        super().__init__(parent)
        self.keep_work: Callable[[], bool] = lambda: True
        self._tell = tell
        self._last_place: list[traceback.FrameSummary] | None = None
        self._last_time = 0.0
        # Queued, to reach the window's thread from any other, and never in the midst of a paint.
        self._caught.connect(self._handle, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        sys.excepthook = self._hook
        threading.excepthook = lambda failure: self._caught.emit(failure.exc_value)

    def _hook(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        self._caught.emit(error)

    def _handle(self, error: BaseException) -> None:
        if isinstance(error, InputError):
            self._tell(str(error))
            return
        if self._is_repeat(error):
            return
        kept, where = False, ""
        with suppress(Exception):
            kept = self.keep_work()
        with suppress(OSError):
            where = f" A log with no patient data is in {_write_log(error)}."
        cause = (
            "ran out of memory"
            if isinstance(error, MemoryError)
            else f"met a fault of its own ({type(error).__name__})"
        )
        advice = (
            "Your work is kept; save it, and then restart."
            if kept
            else "Save your work now, and then restart."
        )
        self._tell(f"Spenra {cause}, and the last step may not have happened. {advice}{where}")

    def _is_repeat(self, error: BaseException) -> bool:
        """A fault in painting comes again with the very repaint that telling of it causes."""
        place, now = list(traceback.extract_tb(error.__traceback__)), time.monotonic()
        repeat = place == self._last_place and now - self._last_time < _REPEAT_WITHIN_S
        self._last_place, self._last_time = place, now
        return repeat


def _write_log(error: BaseException) -> Path:
    """Only types and places in the code, since messages and folders can hold names."""
    lines = [
        f"{datetime.now():%Y-%m-%d %H:%M:%S} Spenra {__version__}, "
        f"{platform.system()}, Python {platform.python_version()}"
    ]
    link: BaseException | None = error
    while link and len(lines) < 200:
        lines.append(type(link).__qualname__)
        for frame, line in traceback.walk_tb(link.__traceback__):
            lines.append(f"  {frame.f_globals.get('__name__')}:{line} in {frame.f_code.co_name}")
        link = link.__cause__ or link.__context__
    path = private_folder("logs") / "faults.log"
    full = path.exists() and path.stat().st_size > _LONGEST_LOG
    with path.open("w" if full else "a", encoding="utf-8") as log:
        log.write("\n".join(lines) + "\n\n")
    return path
