"""Takes out of the Windows runtime what Spenra never loads, and checks that the rest is whole."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from windows.runtime import packages

# pyqtgraph imports the OpenGL and test modules, though nothing here draws with them.
_QT_MODULES = "Core|Gui|Widgets|Svg|PrintSupport|OpenGL|OpenGLWidgets|Test"
_KEPT_OF_QT = re.compile(
    rf"Qt({_QT_MODULES})\.pyd|Qt6({_QT_MODULES})\.dll|pyside6\.abi3\.dll|_\w+\.py|support/.*"
    r"|plugins/(platforms/q(windows|offscreen)|imageformats/q(gif|ico|jpeg|svg))\.dll"
)
_UNUSED = (
    "bin",
    "share",
    "**/tests",
    "**/*.pyi",
    "**/*.lib",
    "**/*.pxd",
    "numpy/_core/include",
    "numba/np/ufunc/omppool*",  # these two are for `parallel=True`
    "numba/np/ufunc/tbbpool*",
    "matplotlib/mpl-data/sample_data",
    "pyqtgraph/examples",
    "PIL/_avif*",
    "shiboken6/vc[aco]*140.dll",
)
# Every Windows 10 and 11 has these.
_OF_WINDOWS = re.compile(
    r"api-ms-win-.*|(advapi32|authz|bcrypt|bcryptprimitives|cabinet|comctl32|comdlg32|crypt32|d3d9"
    r"|d3d11|d3d12|dwmapi|dwrite|dxgi|gdi32|imm32|iphlpapi|kernel32|mpr|msi|msvcrt|netapi32|ntdll"
    r"|ole32|oleaut32|propsys|psapi|rpcrt4|secur32|setupapi|shcore|shell32|shlwapi|user32|userenv"
    r"|uxtheme|version|winmm|ws2_32|wtsapi32|combase|uiautomationcore)\.dll|winspool\.drv"
)
_READER = "x86_64-w64-mingw32-objdump"


def trim(runtime: Path) -> None:
    folder = packages(runtime)
    for path in list((folder / "PySide6").rglob("*")):
        if path.is_file() and not _KEPT_OF_QT.fullmatch(
            path.relative_to(folder / "PySide6").as_posix()
        ):
            path.unlink()
    for pattern in _UNUSED:
        for path in list(folder.glob(pattern)):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)
    for path in sorted(folder.rglob("*"), reverse=True):
        if path.is_dir() and not any(path.iterdir()):
            path.rmdir()


def check_libraries(runtime: Path) -> None:
    """Wine has libraries that Windows lacks, so a run under it cannot show that none is missing."""
    binaries = [path for path in runtime.rglob("*") if path.suffix in (".dll", ".pyd", ".exe")]
    shipped = {path.name.lower() for path in binaries}
    missing = set()
    for path in binaries:
        headers = subprocess.check_output([_READER, "-p", path], text=True, errors="replace")
        wanted = {name.lower() for name in re.findall(r"DLL Name: (\S+)", headers)} - shipped
        missing |= {f"{name} for {path.name}" for name in wanted if not _OF_WINDOWS.fullmatch(name)}
    if missing:
        sys.exit(f"These libraries are neither shipped nor part of Windows: {sorted(missing)}")
