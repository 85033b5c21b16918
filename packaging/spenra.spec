# PyInstaller recipe for both programs in one folder. `build.py` runs it.
import re
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

from spenra.version import __version__

here = Path(SPECPATH)
icon = str(here.parent / "assets/spenra.png")
analysis = Analysis(
    [str(here / "launcher.py")],
    pathex=[str(here)],
    datas=[
        *collect_data_files("spenra"),
        *collect_data_files("spenra_gui"),
        *collect_data_files("lucide"),
        *collect_data_files("pyqtgraph", includes=["colors/maps/viridis.csv"]),
    ],
    hiddenimports=[*collect_submodules("spenra"), *collect_submodules("spenra_gui"),
                   "lucide.data", "scipy.interpolate", "scipy.linalg", "scipy.optimize"],
    hooksconfig={"matplotlib": {"backends": ["Agg", "SVG", "PDF"]}},
    excludes=["tkinter", "readline", "pytest", "PySide6.QtQml", "PySide6.QtQuick", "pyqtgraph.examples",
              "aiohttp", "setuptools", "PIL._avif", "PySide6.QtNetwork", "PySide6.QtDBus"],
    # numba caches a kernel only where its source is a real file.
    module_collection_mode={"spenra": "py"},
)
# Qt's translations, and plugins that each bring a large library and that Spenra never loads.
unused = re.compile(
    r"Qt/translations|Qt6(Qml|Quick|Pdf|VirtualKeyboard|Egl)|libq(pdf|tiff|webp|gtk3|vnc|linuxfb|eglfs)"
    r"|egldeviceintegrations|virtualkeyboard|lib(gtk|gdk|pango|cairo|atk|atspi|epoxy)"
)
analysis.binaries = [entry for entry in analysis.binaries if not unused.search(entry[0])]
analysis.datas = [entry for entry in analysis.datas if not unused.search(entry[0])]
archive = PYZ(analysis.pure)
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console,
        icon=None if sys.platform == "linux" else icon)
    for name, console in (("spenra-gui", False), ("spenra", True))
]
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="Spenra")
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="Spenra.app",
        icon=icon,
        bundle_identifier="org.spenra.Spenra",
        version=__version__,
        info_plist={
            "CFBundleExecutable": "spenra-gui",
            "LSBackgroundOnly": False,
            "NSHighResolutionCapable": True,
        },
    )
