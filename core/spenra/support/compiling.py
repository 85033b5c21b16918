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
    return _compile(function)


def compiled_sums(function: Function) -> Function:
    """As `compiled`, but a sum may be taken in any order, which lets it use vector registers.

    The order is fixed when the kernel is compiled, so a result is the same at every call.
    """
    return _compile(function, fastmath={"reassoc", "contract"})


def _compile(function: Function, **more: Any) -> Function:
    options = {"nogil": True, "error_model": "numpy", "_nrt": False, **more}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder can hold the cache
        return cast(Function, numba.njit(**options)(function))
