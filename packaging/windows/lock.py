"""Pins the Windows installer's libraries anew, with the checksum of each wheel.

python packaging/build.py windows-lock
"""

import hashlib
import subprocess
import tempfile
from pathlib import Path

from environments import ROOT, WORK, install
from windows.runtime import FOR_WINDOWS, LOCK, PYTHON_VERSION

# Newer ones need a Windows library that Wine lacks, and we ship what was tried.
_HELD = "PySide6-Essentials==6.9.3"
# Libraries declare these for their own commands, their tests or the network, and we use none.
_UNUSED = {
    "aiohappyeyeballs",
    "aiohttp",
    "aiosignal",
    "docopt",
    "frozenlist",
    "iniconfig",
    "multidict",
    "pluggy",
    "propcache",
    "pytest",
    "yarl",
}


def write_lock() -> None:
    python = install(WORK / "locking", "uv")
    target = "--python-platform", "windows", "--python-version", PYTHON_VERSION
    plain = "--quiet", "--no-header", "--no-annotate", "--system-certs"
    resolve = [python, "-m", "uv", "pip", "compile", ROOT / "pyproject.toml", "-", *target, *plain]
    pins = subprocess.check_output(resolve, input=_HELD, text=True).split()
    lines = ["# Made by `python3 packaging/build.py windows-lock`."]
    for pin in pins:
        if pin.partition("==")[0] not in _UNUSED:
            lines.append(f"{pin} --hash=sha256:{_checksum(python, pin)}")
    LOCK.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _checksum(python: Path, pin: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        download = [python, "-m", "pip", "download", "--quiet", *FOR_WINDOWS, "--dest", folder, pin]
        subprocess.run(download, check=True)
        (wheel,) = Path(folder).iterdir()
        return hashlib.sha256(wheel.read_bytes()).hexdigest()
