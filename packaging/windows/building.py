"""Makes the Windows installer, on Linux."""

import shutil
import subprocess
import sys
from pathlib import Path

from environments import DIST, ROOT, VERSION, WORK, install
from notices import write_notices
from windows import runtime
from windows.trimming import check_libraries, trim

INSTALLER = DIST / f"Spenra-{VERSION}-windows-setup.exe"

_DRAW_ICON = "import sys; from PIL import Image; Image.open(sys.argv[1]).save(sys.argv[2])"
_ABOUT_THE_LAUNCHERS = (
    "spenra.exe and spenra-gui.exe begin with the launchers of distlib, by Vinay Sajip, which are "
    "under the Python Software Foundation's licence."
)


def build_installer(python_zip: Path | None) -> Path:
    if not all(map(shutil.which, ("makensis", "x86_64-w64-mingw32-objdump"))):
        sys.exit("This needs NSIS: sudo apt install nsis binutils-mingw-w64-x86-64")
    folder = WORK / "windows/Spenra"
    shutil.rmtree(folder, ignore_errors=True)
    own = folder / runtime.RUNTIME
    runtime.make_runtime(own, python_zip)
    write_notices(folder, own / "LICENSE.txt", [str(runtime.packages(own))], _ABOUT_THE_LAUNCHERS)
    trim(own)
    check_libraries(own)
    runtime.add_spenra(own)
    runtime.add_programs(folder)
    shutil.copy(ROOT / "LICENSE", folder / "LICENSE.txt")
    shutil.copy(ROOT / "packaging/NOTICE.md", folder)
    painter = install(WORK / "icons", "pillow")
    pictures = ROOT / "assets/spenra.png", folder / "spenra.ico"
    subprocess.run([painter, "-c", _DRAW_ICON, *pictures], check=True)
    DIST.mkdir(exist_ok=True)
    given = {
        "VERSION": VERSION,
        "RUNTIME": runtime.RUNTIME,
        "PYTHON_DLL": runtime.PYTHON_DLL,
        "FOLDER": folder,
        "OUT": INSTALLER,
    }
    names = (f"-D{name}={value}" for name, value in given.items())
    print("Compressing, which takes a few minutes.", flush=True)
    subprocess.run(
        ["makensis", "-V2", *names, ROOT / "packaging/windows/installer.nsi"], check=True
    )
    return INSTALLER
