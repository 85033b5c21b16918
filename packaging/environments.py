"""Virtual environments for the scripts in this folder, which need nothing but Python."""

import os
import runpy
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
WORK, DIST = ROOT / "build", ROOT / "dist"
VERSION = runpy.run_path(str(ROOT / "core/spenra/version.py"))["__version__"]


def program(environment: Path, name: str) -> Path:
    return environment / ("Scripts" if os.name == "nt" else "bin") / name


def install(environment: Path, *requirements: str) -> Path:
    """Make the environment if need be, install into it, and return its Python."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Spenra needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    if not any(program(environment, "pip").parent.glob("pip*")):
        try:
            venv.create(environment, with_pip=True)
        except (subprocess.CalledProcessError, SystemExit):
            sys.exit(
                "Python cannot make an environment. On Debian or Ubuntu: "
                "sudo apt install python3-venv"
            )
    python = program(environment, "python")
    print(
        f"Installing into {environment.name}. The first time, this takes a few minutes.", flush=True
    )
    if subprocess.call([python, "-m", "pip", "install", "--quiet", *requirements], cwd=ROOT):
        sys.exit("The installation failed; pip's message is above.")
    return python
