"""Kernels, on releases of numba with and without its private options."""

import numpy as np
import pytest
from numba.core.registry import cpu_target

from lsfo_core.compute.jit import allocation_free


@pytest.mark.parametrize("offered", [True, False])
def test_a_lean_kernel_uses_the_private_option_only_where_it_exists(monkeypatch, offered):
    def first(values):
        return values[0]

    if not offered:
        owner = next(base for base in cpu_target.options.__mro__ if "_nrt" in vars(base))
        monkeypatch.delattr(owner, "_nrt")
    compiled = allocation_free(first)
    assert ("_nrt" in compiled.targetoptions) == offered
    assert not offered or compiled(np.array([7.0])) == 7
