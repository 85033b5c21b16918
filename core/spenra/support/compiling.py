"""The one way in which kernels are compiled."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

from spenra.support.arrays import Floats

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
    kernel: Any = numba.njit(**options)(function)
    with suppress(RuntimeError):  # no folder can hold the cache
        kernel._cache = _SelfRepairingCache(function)
    return cast(Function, kernel)


class _SelfRepairingCache(FunctionCache):
    """numba's own cache raises where a crash or a full disk has left one of its files damaged."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba's own method first imports all that its compiler needs, which takes 0.4 s. Machine
        # code that allocates nothing needs none of that, and compiling imports it by itself.
        try:
            return self._load_overload(sig, target_context)
        except Exception:  # unpickling damaged bytes can raise anything
            try:
                self.flush()
            except OSError:
                self.disable()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # the kernel works without it
            super().save_overload(sig, data)


@compiled_sums
def total_of(values: Floats) -> float:
    """For kernels. One that calls `values.sum()` imports SciPy's linear algebra when it loads."""
    total = 0.0
    for index in range(len(values)):
        total += values[index]
    return total
