"""Loads the library behind the window's frame, less what the first traces do not need."""

import os
from importlib import import_module
from types import ModuleType

# SciPy's filters import these and never use them, which takes an eighth of a second.
_SELDOM_USED = ("numpy.f2py", "numpy.ma", "numpy.testing", "scipy.special")


def load_library() -> None:
    """Import all that opens and analyses a recording."""
    # The kernels have threads of their own. Those of OpenBLAS would only spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for name in _SELDOM_USED:
        _put_off(name)
    import_module("spenra.api")


def _put_off(name: str) -> None:
    """Give a package a stand-in for one of its parts. The first use imports the real one."""
    package_name, _, part = name.rpartition(".")
    package, stand_in = import_module(package_name), ModuleType(name)
    vars(stand_in)["__getattr__"] = lambda member: getattr(import_module(name), member)
    vars(package).setdefault(part, stand_in)
