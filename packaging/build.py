"""Builds the self-contained application into `dist/`.

python packaging/build.py                  for this system, which is Linux or macOS
python packaging/build.py windows [ZIP]    the Windows installer, on Linux
python packaging/build.py windows-lock     pins the installer's libraries anew

ZIP is the official embeddable Python, to use in place of the pinned copy.
"""

import platform
import shutil
import subprocess
import sys
from pathlib import Path

from environments import DIST, ROOT, VERSION, WORK, install
from windows.building import build_installer
from windows.lock import write_lock

HERE = ROOT / "packaging"


def main() -> None:
    match sys.argv[1:]:
        case [] if sys.platform != "win32":
            built = freeze()
        case ["windows"]:
            built = build_installer(None)
        case ["windows", python_zip]:
            built = build_installer(Path(python_zip))
        case ["windows-lock"]:
            write_lock()
            return
        case _:
            sys.exit(__doc__)
    print(f"Built {built}, of {built.stat().st_size / 2**20:.0f} MiB")


def freeze() -> Path:
    python = install(WORK / "environment", ".", "pyinstaller>=6.10")
    places = "--distpath", DIST, "--workpath", WORK / "frozen"
    command = [python, "-m", "PyInstaller", "--noconfirm", "--log-level", "WARN", *places]
    subprocess.run([*command, HERE / "spenra.spec"], check=True, cwd=WORK)
    folder = DIST / "Spenra"
    subprocess.run([python, HERE / "notices.py", folder], check=True)
    for file in (ROOT / "LICENSE", HERE / "NOTICE.md"):
        shutil.copy(file, folder)
    return package(folder)


def package(folder: Path) -> Path:
    if sys.platform == "darwin":
        image = DIST / f"Spenra-{VERSION}.dmg"
        subprocess.run(["sh", HERE / "macos/make-image.sh", DIST, image], check=True)
        return image
    for file in (*(HERE / "linux").iterdir(), ROOT / "assets/spenra.svg"):
        shutil.copy(file, folder)
    name = DIST / f"Spenra-{VERSION}-linux-{platform.machine()}"
    return Path(shutil.make_archive(str(name), "xztar", DIST, folder.name))


if __name__ == "__main__":
    main()
