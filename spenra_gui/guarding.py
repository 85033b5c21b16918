"""Keeps exceptions out of Qt. One that escapes a method which Qt calls can end the process."""

import inspect
import sys
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)


def guarded(cls: Class) -> Class:
    """Each method that overrides a library's then reports its exception, and returns a blank."""
    for name in library_overrides(cls):
        setattr(cls, name, _guard(vars(cls)[name]))
    return cls


def library_overrides(cls: type) -> list[str]:
    """The names of the methods of Qt or pyqtgraph that the class itself defines anew."""
    bases = [base for base in cls.__mro__ if base.__module__.startswith(("PySide6", "pyqtgraph"))]
    own = (name for name, member in vars(cls).items() if inspect.isfunction(member))
    public = (name for name in own if not name.startswith("_"))
    return [name for name in public if any(hasattr(base, name) for base in bases)]


def report(error: Exception) -> None:
    """Hand a fault of ours to the crash handler, and go on."""
    sys.excepthook(type(error), error, error.__traceback__)


def _guard(method: Callable[..., Any]) -> Callable[..., Any]:
    returned = method.__annotations__["return"]

    @wraps(method)
    def guard(*arguments: Any, **keywords: Any) -> Any:
        try:
            return method(*arguments, **keywords)
        except Exception as error:
            report(error)
            return None if returned in (None, Any) else returned()

    return guard
