"""Writes the licence texts of all that a self-contained build holds."""

import shutil
import subprocess
import sys
import sysconfig
from importlib.metadata import distributions
from pathlib import Path

_BUILD_ONLY = {"altgraph", "pip", "pyinstaller-hooks-contrib", "spenra"}
_COMMON = Path("/usr/share/common-licenses")


def _section(title: str, *texts: str) -> str:
    return "\n\n".join((f"{'=' * 78}\n{title}\n{'=' * 78}", *texts))


def _python_packages(places: list[str]) -> list[str]:
    sections = []
    for package in sorted(distributions(path=places), key=lambda package: package.name.lower()):
        if package.name.lower() not in _BUILD_ONLY:
            about = package.metadata
            stated = about.get("License-Expression") or about.get("License") or ""
            classes = [c for c in about.get_all("Classifier", []) if c.startswith("License")]
            files = (
                f
                for f in package.files or ()
                if f.name.upper().startswith(("LICEN", "COPYING", "NOTICE"))
            )
            texts = (
                file.locate().read_text(errors="replace")
                for file in files
                if file.suffix not in (".py", ".pyc")
            )
            sections.append(_section(f"{package.name} {package.version}", stated, *classes, *texts))
    return sections


def _system_libraries(folder: Path) -> list[str]:
    """Those that PyInstaller took from a Debian system, with that system's copyright files."""
    if not (shutil.which("dpkg") and (folder / "_internal").is_dir()):
        return []
    names = [
        f"*/{library.name}"
        for library in folder.glob("_internal/lib*.so*")
        if not library.is_symlink()
    ]
    owners = subprocess.run(["dpkg", "--search", *names], capture_output=True, text=True).stdout
    packages = sorted({line.split(":")[0] for line in owners.splitlines()})
    files = [Path("/usr/share/doc", package, "copyright") for package in packages]
    return [
        _section(file.parent.name, file.read_text(errors="replace"))
        for file in files
        if file.exists()
    ]


def write_notices(folder: Path, python_licence: Path, places: list[str], *remarks: str) -> None:
    """`places` are the folders that its Python packages are installed in."""
    sections = [*remarks, _section("Python", python_licence.read_text(errors="replace"))]
    sections += _python_packages(places) + _system_libraries(folder)
    for name in ("LGPL-3", "GPL-3", "LGPL-2.1", "Apache-2.0"):
        if (_COMMON / name).exists():
            sections.append(_section(name, (_COMMON / name).read_text()))
    (folder / "THIRD-PARTY-NOTICES.txt").write_text("\n\n".join(sections), encoding="utf-8")


if __name__ == "__main__":  # in the environment of a frozen build
    homes = Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix)
    licences = (home / "LICENSE.txt" for home in homes)
    write_notices(Path(sys.argv[1]), next(filter(Path.exists, licences)), sys.path)
