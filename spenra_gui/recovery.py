"""Keeps a copy of unsaved work, and finds the copies that a crash left behind."""

import secrets
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from spenra.errors import InputError
from spenra.studies.saving import SUFFIX, save_study
from spenra_gui.places import private_folder
from spenra_gui.session import Session
from spenra_gui.worker import Lane

_DELAY_MS = 400  # quick edits in a row are kept by one copy


def _lock_for(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only once its process is gone
    return lock


class Recovery(QObject):
    """A lock beside the copy tells other windows that this one is alive."""

    def __init__(self, parent: QObject, session: Session) -> None:
        super().__init__(parent)
        self._session, self._lane = session, Lane(self)
        self._copy: Path | None = None
        with suppress(OSError):  # with nowhere to write, the application still works
            self._copy = private_folder("recovery") / f"{secrets.token_hex(8)}{SUFFIX}"
            self._lock = _lock_for(self._copy)
            self._lock.tryLock(0)
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(lambda: self._lane.start(lambda task: self.keep()))
        session.unsaved_changed.connect(self._schedule)

    def keep(self) -> bool:
        """Bring the copy up to date. Returns whether all work is now safe."""
        session = self._session
        try:
            if self._copy and session.is_open and session.unsaved:
                save_study(self._copy, session.study, session.fits)
            elif self._copy:
                self._copy.unlink(missing_ok=True)
        except (InputError, OSError):
            return False
        return self._copy is not None or not session.unsaved

    def left_behind(self) -> list[Path]:
        """The newest first."""
        copies = self._copy.parent.glob(f"*{SUFFIX}") if self._copy else []
        orphans = [copy for copy in copies if copy != self._copy and _lock_for(copy).tryLock(0)]
        return sorted(orphans, key=lambda copy: -copy.stat().st_mtime)

    def close(self) -> None:
        self._timer.stop()
        self._lane.close()
        if self._copy:
            self._copy.unlink(missing_ok=True)
            self._lock.unlock()

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()
