"""Decorators that compile functions with numba, all with the same options and the same cache.

Python calls a ``kernel`` or an ``allocation_free`` one. Only kernels call a ``subroutine`` or an
``inlined`` helper.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit, types

from lsfo_core.compute.kernel_cache import keep_on_disk, stamp_module

Function = TypeVar("Function", bound=Callable[..., object])

# A position of this type spares the test for negative indices. To type checkers it is an int.
unsigned: Callable[[Any], int] = cast(Any, np.uint64)


def kernel(function: Function, **options: Any) -> Function:
    """Compile on first use and keep the machine code on disk.

    Kernels release the GIL and run on our own pool. numba's ``parallel=True`` is never used: under
    its fallback threading layer, two callers at once abort the process. Nor is ``fastmath``: a
    float64 sum here equals the same sum in plain Python, bit for bit.
    """
    compiled = njit(nogil=True, error_model="numpy", **options)(function)
    with suppress(OSError):  # installed without its sources, so there is nothing to key a cache on
        keep_on_disk(compiled, stamp_module(__name__) + stamp_module(function.__module__))
    return cast(Function, compiled)


def allocation_free(function: Function) -> Function:
    """Compile a kernel that allocates nothing, so that its many arrays need no reference counts."""
    # The option is private to numba. On a release without it, the kernel is only slower.
    known = getattr(getattr(njit(function), "targetdescr", None), "options", None)
    return kernel(function, _nrt=False) if hasattr(known, "_nrt") else kernel(function)


def inlined(function: Function) -> Function:
    """Compile a helper into each place that calls it."""
    return subroutine(function, forceinline=True)


def subroutine(function: Function, **options: Any) -> Function:
    """Compile a helper that only kernels call."""
    with suppress(OSError):
        stamp_module(function.__module__)
    options |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    helper = njit(error_model="numpy", **options)(function)
    # numba would compile it anew for each constant that it is called with.
    if choose := getattr(helper, "get_call_template", None):
        plain = lambda args, keywords: choose([types.unliteral(a) for a in args], keywords)  # noqa: E731
        setattr(helper, "get_call_template", plain)  # noqa: B010
    return cast(Function, helper)
