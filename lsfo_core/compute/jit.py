"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compile on first use and keep the machine code on disk.

    Kernels release the GIL and run on our own pool. numba's ``parallel=True`` is never used: under
    its fallback threading layer, two callers at once abort the process. Nor is ``fastmath``: a
    float64 sum here equals the same sum in plain Python, bit for bit.
    """
    return cast(Function, njit(nogil=True, cache=True, error_model="numpy")(function))


def inlined(function: Function) -> Function:
    """Compile a helper into each kernel that calls it."""
    options: Any = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, njit(error_model="numpy", **options)(function))
