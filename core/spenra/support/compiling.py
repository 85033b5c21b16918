"""The one way in which kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the machine code between launches.

    Kernels are serial and run on our own threads: numba's `parallel=True` aborts the process when
    two threads enter it at once. They allocate nothing: the caller passes all arrays in. That lets
    us turn off numba's reference counting, whose atomic operations make the cores wait for each
    other.
    """
    options = {"nogil": True, "error_model": "numpy", "_nrt": False}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder can hold the cache
        return cast(Function, numba.njit(**options)(function))
