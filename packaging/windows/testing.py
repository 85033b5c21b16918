"""Runs the core tests under Wine, on the libraries that the installer ships."""

import os
import subprocess
from pathlib import Path

from environments import ROOT, WORK
from trying import display
from windows import runtime
from windows.trimming import trim
from windows.wine import Wine, fit_for_wine

# With all that they need and Spenra does not, since no dependency is followed for another system.
_FOR_TESTS = (
    "et_xmlfile execnet hypothesis iniconfig openpyxl pluggy pypdf pypdfium2 pytest pytest-qt "
    "pytest-xdist sortedcontainers"
)


def run_core_tests(place: Path, arguments: list[str]) -> int:
    """Returns pytest's status."""
    own = WORK / "windows/for tests"
    runtime.make_runtime(own, None)
    trim(own)
    runtime.add_spenra(own)
    runtime.add_libraries(own, *_FOR_TESTS.split())
    fit_for_wine(own)
    with display() as screen:
        wine = Wine(place / "prefix", screen)
        (paths,) = own.glob("*._pth")  # a test's child process finds `tests` there too
        paths.write_text(f"{wine.path(ROOT)}\n{paths.read_text()}", encoding="utf-8")
        shared = Path(os.environ.get("SPENRA_DATA", ROOT.parent / "shared"))
        variables = {"SPENRA_DATA": wine.path(shared), "OPENBLAS_NUM_THREADS": "1"}
        tests = "-m", "pytest", "-n", "auto", "--maxprocesses", "4", "--dist", "worksteal"
        chosen = "-p", "no:cacheprovider", *(arguments or ["-q", "tests/core"])
        try:
            print(wine.run(own / "python.exe", *tests, *chosen, env=variables, cwd=ROOT))
        except subprocess.CalledProcessError as failure:
            print(failure.output)
            return failure.returncode
        finally:
            wine.stop()
    return 0
