"""Installs Spenra into `.venv`, and then opens the demo or runs the tests.

python packaging/bootstrap.py demo
python packaging/bootstrap.py test [pytest arguments]
"""

import os
import runpy
import subprocess
import sys

from environments import ROOT, install


def main() -> int:
    task, *arguments = sys.argv[1:] or [""]
    if task not in ("demo", "test"):
        sys.exit(__doc__)
    check = runpy.run_path(str(ROOT / "spenra_gui/system_check.py"))
    if task == "test" and (problem := check["missing_libraries"](x11=False)):
        sys.exit(problem)
    python = install(ROOT / ".venv", "--editable", ".[test]" if task == "test" else ".")
    command = (
        ["pytest", "-n", "auto", "--maxprocesses", "4", "--dist", "worksteal"]
        if task == "test"
        else ["spenra_gui", "--demo"]
    )
    # The tests' workers already fill the cores, so NumPy's own threads would only spin.
    variables = os.environ | ({"OPENBLAS_NUM_THREADS": "1"} if task == "test" else {})
    return subprocess.call([python, "-m", *command, *arguments], cwd=ROOT, env=variables)


if __name__ == "__main__":
    sys.exit(main())
