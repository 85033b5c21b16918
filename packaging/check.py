"""Checks what we ship, as a user would get it. It runs on Linux, and needs a display or Xvfb.

python packaging/check.py                 the frozen build in dist/
python packaging/check.py wheel           a wheel built from the source package, installed afresh
python packaging/check.py git             this repository's last commit, installed by its URL
python packaging/check.py windows         the Windows installer in dist/, under Wine
python packaging/check.py windows-tests   the core tests under Wine; pytest's arguments may follow
python packaging/check.py lowest          the tests at the lowest versions that we declare; likewise
python packaging/check.py newest          the tests on the Python that runs this; likewise
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from environments import ROOT, install, program
from trying import display, expect, judge_launch
from versions import run_tests_at
from windows.checking import check_installer
from windows.testing import run_core_tests

_NOBODY = 65534


def try_out(window: list[Any], command: Path, place: Path, user: int | None = None) -> None:
    """Three launches of the window, and then the command line, with nothing on the path."""
    home = place / "home"
    home.mkdir()
    if user:
        os.chown(home, user, user)
    keys = {"XAUTHORITY": os.environ["XAUTHORITY"]} if "XAUTHORITY" in os.environ else {}
    with display() as screen:
        variables = {"HOME": str(home), "PATH": "", "DISPLAY": screen, "LANG": "C.UTF-8", **keys}
        how = {"cwd": home, "user": user, "check": True, "timeout": 300}

        def launch(name: str, compiles: bool, **more: str) -> None:
            began_s, own = time.time(), {"SPENRA_SELF_CHECK": str(home / name), **more}
            subprocess.run(window, env=variables | own, **how)
            judge_launch(home / name, began_s, "xcb", compiles)

        launch("first", compiles=True)
        launch("second", compiles=False)
        cache = {"NUMBA_CACHE_DIR": str(home / "prepared")}
        subprocess.run([command.with_name("spenra-gui"), "--prepare"], env=variables | cache, **how)
        launch("after preparing", compiles=False, **cache)
    del variables["DISPLAY"]
    for seed in "01":
        subprocess.run(
            [command, "simulate", "tilt", "--seed", seed, "--out", f"in/{seed}.csv"],
            env=variables,
            stdout=subprocess.DEVNULL,
            **how,
        )
    subprocess.run(
        [command, "batch", "in/0.csv", "in/1.csv", "--out", "out", "--jobs", "2"],
        env=variables,
        **how,
    )
    expect(
        len(list(home.glob("out/*/report.pdf"))) == 2, "the command runs a batch with no display"
    )


def check_frozen(place: Path) -> None:
    if not (ROOT / "dist/Spenra").is_dir():
        sys.exit("There is no build to check. Run packaging/build.py first.")
    folder = place / "read only" / "Spenra"
    shutil.copytree(ROOT / "dist/Spenra", folder, symlinks=True)
    subprocess.run(["chmod", "-R", "a+rX,a-w", folder], check=True)
    place.chmod(0o755)
    # Permissions do not bind root, so root hands the launch to another user.
    try_out(
        [folder / "spenra-gui"], folder / "spenra", place, _NOBODY if os.geteuid() == 0 else None
    )


def check_installed(place: Path, source: str) -> None:
    requirement = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        builder = install(place / "builder", "build")
        subprocess.run(
            [builder, "-m", "build", "--outdir", place, ROOT],
            check=True,
            cwd=place,
            stdout=subprocess.DEVNULL,
        )
        requirement = str(next(place.glob("*.whl")))
    python = install(place / "clean", requirement)
    driver = shutil.copy(ROOT / "packaging/self_check.py", place)
    try_out([python, driver], program(place / "clean", "spenra"), place)


def main(place: Path) -> int:
    match sys.argv[1:]:
        case []:
            check_frozen(place)
        case ["wheel" | "git" as source]:
            check_installed(place, source)
        case ["windows"]:
            check_installer(place)
        case ["windows-tests", *arguments]:
            return run_core_tests(place, arguments)
        case ["lowest" | "newest" as versions, *arguments]:
            return run_tests_at(versions, arguments)
        case _:
            sys.exit(__doc__)
    return 0


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
