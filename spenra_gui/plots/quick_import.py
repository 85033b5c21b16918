"""Imports pyqtgraph without making the classes of Qt that nothing uses.

PySide makes each class when it is first named. pyqtgraph names them all, to copy them into modules
of its own, which takes a tenth of a second.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

from PySide6 import QtCore, QtGui, QtWidgets

_COPIED = {"QtCore": QtCore, "QtGui": QtGui, "QtWidgets": QtWidgets}


def import_pyqtgraph() -> None:
    if "pyqtgraph" in sys.modules:
        return
    for name, original in _COPIED.items():
        own_name = f"pyqtgraph.Qt.{name}"
        sys.modules[own_name] = _copying_on_demand(own_name, original)
        vars(original)["__dir__"] = list  # an empty one, so that pyqtgraph finds nothing to copy
    try:
        import_module("pyqtgraph")
    finally:
        for original in _COPIED.values():
            del vars(original)["__dir__"]


def _copying_on_demand(name: str, original: ModuleType) -> ModuleType:
    module = ModuleType(name)

    def copy(member: str) -> Any:
        vars(module)[member] = getattr(original, member)
        return vars(module)[member]

    vars(module)["__getattr__"] = copy
    return module
