"""Runs the tests at either end of the versions that Spenra declares."""

import os
import re
import subprocess
import sys
import tomllib

from environments import ROOT, WORK, install


def run_tests_at(versions: str, arguments: list[str]) -> int:
    """`versions` is "lowest" or "newest". Returns pytest's status."""
    environment = WORK / f"{versions}-{sys.version_info.major}.{sys.version_info.minor}"
    wanted = _lowest() if versions == "lowest" else ["--upgrade", "--upgrade-strategy", "eager"]
    python = install(environment, "--editable", ".[test]", *wanted)
    # Code that one numba has compiled is of no use to another.
    variables = {"NUMBA_CACHE_DIR": str(environment / "compiled"), "OPENBLAS_NUM_THREADS": "1"}
    tests = [python, "-m", "pytest", "-n", "auto", "--maxprocesses", "4", "--dist", "worksteal"]
    return subprocess.call([*tests, *arguments], cwd=ROOT, env=os.environ | variables)


def _lowest() -> list[str]:
    """Each dependency, and Dask, held at its lower bound."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = *project["dependencies"], *project["optional-dependencies"]["dask"]
    bounds = {text: re.match(r"([^>]+)>=([^,]+)", text) for text in declared}
    if unbounded := [text for text, bound in bounds.items() if bound is None]:
        sys.exit(f"These have no lower bound: {', '.join(unbounded)}")
    return [f"{bound[1]}=={bound[2]}" for bound in bounds.values()]
