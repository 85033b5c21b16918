"""Installs, uses, upgrades and removes the Windows installer under Wine."""

import json
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

from environments import DIST, VERSION, WORK, install
from trying import differences, display, expect, judge_launch
from windows.building import INSTALLER
from windows.runtime import RUNTIME, packages
from windows.wine import Wine, fit_for_wine

_MOST_MIB = 200
_TIMEOUT_S = 600
_LISTED = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\Spenra"
_OPENS_A_STUDY = r"HKCU\Software\Classes\Spenra.Study\shell\open\command"
_PROFILE = '{"site": "Ward 4", "clinician": "", "logo_png": "", "protocols": []}'
# Prints a study's result and whether its ECG was found; with a second path, saves it there first.
_ANALYSE = """
import json, pathlib, sys, spenra
from spenra.studies.saving import save_study
result = spenra.analyze(sys.argv[1])
for path in sys.argv[2:]:
    save_study(pathlib.Path(path), result.study, result.fits)
print(json.dumps([result.to_dict(), result.study.lead is not None]))
"""


def check_installer(place: Path) -> None:
    if not INSTALLER.is_file():
        sys.exit("There is no installer to check. Run packaging/build.py windows first.")
    size_mib = INSTALLER.stat().st_size / 2**20
    expect(size_mib <= _MOST_MIB, f"the installer has {size_mib:.0f} MiB")
    with display() as screen:
        wine = Wine(place / "prefix", screen)
        try:
            _Trial(wine, place).run()
        except subprocess.CalledProcessError as failure:
            expect(False, f"{failure}\n{failure.output}")
        finally:
            wine.stop()


class _Trial:
    def __init__(self, wine: Wine, place: Path) -> None:
        self._wine, self._place = wine, place
        self._folder, self._work = wine.drive / "Clínica Sur/Spenra", wine.drive / "Müller 1"
        (user,) = (path for path in (wine.drive / "users").iterdir() if path.name != "Public")
        self._menu = user / "AppData/Roaming/Microsoft/Windows/Start Menu/Programs/Spenra"
        self._profile = user / "AppData/Local/spenra/profile.json"
        self._work.mkdir()

    def run(self) -> None:
        self._install(f"/D={self._wine.path(self._folder)}")
        self._profile.parent.mkdir(parents=True, exist_ok=True)
        self._profile.write_text(_PROFILE)
        self._launch("demo")
        shutil.copy(self._work / "demo/window.png", DIST / "window-under-wine.png")
        self._batch()
        self._exchange_studies()
        own = Path(shutil.copy(self._work / "demo/study.spenra", self._folder))
        theirs = {path: path.read_bytes() for path in (own, self._profile)}
        self._upgrade()
        self._uninstall(own)
        is_kept = all(path.read_bytes() == content for path, content in theirs.items())
        expect(is_kept, "a study in its folder, and the lab's profile, are as they were")

    def _install(self, *arguments: str) -> None:
        # The installer takes the rest of its command line for the folder, and so with no quotes.
        words = (word for argument in arguments for word in argument.split())
        self._wine.run(INSTALLER, "/S", *words, timeout=_TIMEOUT_S)
        expect(VERSION in self._command("--version"), "it installs, with its command line")
        notices = (self._folder / "THIRD-PARTY-NOTICES.txt").read_text(encoding="utf-8")
        expect("LESSER GENERAL PUBLIC" in notices and "scipy" in notices, "it has the licences")
        expect(len(list(self._menu.glob("*.lnk"))) == 2, "it is in the user's menu")
        expect("spenra-gui.exe" in self._registry(_OPENS_A_STUDY), "it opens .spenra files")
        expect(VERSION in self._registry(_LISTED), "it is listed among the user's programs")
        fit_for_wine(self._folder / RUNTIME)

    def _launch(self, name: str, *files: Path) -> dict[str, Any]:
        folder, began_s = self._work / name, time.time()
        variables = {
            "SPENRA_SELF_CHECK": self._wine.path(folder),
            "WINEQT_QPA_PLATFORM": "windows:darkmode=0",
        }
        window = self._folder / "spenra-gui.exe"
        self._wine.run(window, *map(self._wine.path, files), env=variables, timeout=_TIMEOUT_S)
        return judge_launch(folder, began_s, "windows", compiles=False)

    def _batch(self) -> None:
        for seed in "01":
            self._command("simulate", "tilt", "--seed", seed, "--out", f"in/{seed}.csv")
        self._command("batch", "in/0.csv", "in/1.csv", "--out", "out", "--jobs", "2")
        expect(len(list(self._work.glob("out/*/report.pdf"))) == 2, "the command runs a batch")

    def _exchange_studies(self) -> None:
        """Each folder is moved, so that a study can find its source only beside it."""
        python = install(WORK / "linux", "--editable", ".")

        def on_linux(*paths: Path) -> tuple[dict[str, Any], bool]:
            return json.loads(subprocess.check_output([python, "-c", _ANALYSE, *paths]))

        made = shutil.copytree(self._work / "in", self._place / "made on Linux")
        ours, _ = on_linux(made / "0.csv", made / "a.spenra")
        shutil.move(made, self._work / "from Linux")
        theirs = self._launch("from Linux", self._work / "from Linux/a.spenra")["result"]
        apart = differences(ours, theirs)
        expect(not apart, f"a study from Linux has the same numbers and its ECG {apart or ''}")
        theirs = self._launch("in", self._work / "in/1.csv")["result"]
        moved = Path(shutil.move(self._work / "in", self._place / "from Windows"))
        ours, has_ecg = on_linux(moved / "study.spenra")
        apart = differences(ours, theirs)
        expect(has_ecg and not apart, f"and so has a study from Windows, on Linux {apart or ''}")

    def _upgrade(self) -> None:
        """Over a copy that is made to look like an earlier version."""
        stale = packages(self._folder / RUNTIME) / "spenra/of_an_earlier_version.py"
        stale.touch()
        (stale.parent / "version.py").write_text('__version__ = "0.1"\n')
        self._install()
        expect(not stale.exists(), "an upgrade finds its folder, and leaves nothing of the old")
        self._launch("upgraded", self._folder / "study.spenra")

    def _uninstall(self, users_own: Path) -> None:
        self._wine.run(self._folder / "uninstall.exe", "/S", timeout=_TIMEOUT_S)
        self._wine.wait()
        left = [path.name for path in self._folder.iterdir() if path != users_own]
        is_listed = self._registry(_LISTED) or self._registry(_OPENS_A_STUDY)
        expect(not (left or is_listed or self._menu.exists()), f"it uninstalls {left or ''}")

    def _command(self, *arguments: str) -> str:
        program = self._folder / "spenra.exe"
        return self._wine.run(program, *arguments, cwd=self._work, timeout=_TIMEOUT_S)

    def _registry(self, key: str) -> str:
        """Empty where there is no such key."""
        try:
            return self._wine.run("reg", "query", key)
        except subprocess.CalledProcessError:
            return ""
