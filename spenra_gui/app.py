"""The `spenra-gui` command."""

import argparse
import builtins
import ctypes
import gc
import importlib
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from spenra.version import __version__
from spenra_gui.system_check import missing_for_window

if TYPE_CHECKING:
    from spenra_gui.controller import Controller


def main() -> None:
    parser = argparse.ArgumentParser(prog="spenra-gui", description="Open the Spenra window.")
    parser.add_argument(
        "file", nargs="?", type=Path, metavar="FILE", help="a recording or a saved study"
    )
    parser.add_argument("--demo", action="store_true", help="open a simulated tilt test")
    parser.add_argument("--version", action="version", version=f"Spenra {__version__}")
    parser.add_argument("--prepare", action="store_true", help=argparse.SUPPRESS)  # for installers
    arguments = parser.parse_args()
    if arguments.prepare:
        _prepare()
        return
    if problem := missing_for_window():
        parser.exit(2, f"{problem}\n")
    sys.exit(run(arguments.file, arguments.demo))


def _prepare() -> None:
    """Do now, with no display, all that only a first launch would have to do."""
    from spenra.analysis.warmup import warm_up
    from spenra.support.progress import silent

    warm_up(silent)
    # Python keeps each module's bytecode, and matplotlib its list of fonts.
    for name in ("pandas", "wfdb", "spenra.export.report", "spenra_gui.controller"):
        with suppress(ImportError):  # a server may lack the window's libraries, and need none
            importlib.import_module(name)


def run(
    path: Path | None, demo: bool, on_ready: Callable[["Controller"], None] | None = None
) -> int:
    """The frame appears first. The numerical libraries load behind it, on a thread.

    `on_ready` lets the packaging checks and the benchmarks drive the real program.
    """
    from PySide6.QtWidgets import QApplication

    from spenra_gui import theme
    from spenra_gui.crash import CrashHandler
    from spenra_gui.loading import load_library
    from spenra_gui.widgets.basics import configured
    from spenra_gui.window import MainWindow
    from spenra_gui.worker import Lane

    gc.disable()  # until all is imported, since none of that is garbage
    # PySide reads the source of every module that is imported, for a feature that we do not use.
    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.setswitchinterval(0.0005)  # the window's thread must not queue long behind a worker
    application = configured(
        QApplication(sys.argv[:1]), applicationName="Spenra", desktopFileName="spenra"
    )
    if sys.platform == "win32":  # or the task bar would show Python's icon
        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID("Spenra")
    application.setStyle("Fusion")
    theme.apply_theme()
    application.styleHints().colorSchemeChanged.connect(theme.apply_theme)
    window = MainWindow()
    crashes = CrashHandler(window, window.complain)
    crashes.install()
    window.status.say("Starting…")
    window.show()

    def attach(_: object) -> None:
        from spenra_gui.controller import Controller

        controller = Controller(window)
        crashes.keep_work = controller.recovery.keep
        gc.freeze()  # or each full collection walks all that was imported, with a stutter
        gc.enable()
        if on_ready:
            on_ready(controller)
        controller.begin(path, demo)

    loading = Lane(window)
    loading.start(lambda task: load_library(), attach)
    window.closed.connect(loading.close)
    return application.exec()
