"""Random numbers for kernels."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from lsfo_core.compute.jit import inlined

RngState = NDArray[np.uint64]


def new_rng_state(rng: Generator) -> RngState:
    """Return the state of a new stream."""
    return rng.integers(1, 2**63, 1, dtype=np.uint64)


@inlined
def uniform(rng_state: RngState) -> float:
    """Return the next number in (0, 1) of a xorshift stream."""
    state = rng_state[0]
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    state ^= state << np.uint64(17)
    rng_state[0] = state
    return (float(state >> np.uint64(12)) + 0.5) / 2.0**52
