import re

import numpy as np
from numba import njit

from lsfo_core.compute import simd


def test_tile_distances_are_right_and_are_vector_code():
    @njit
    def distances(tiles, points, out):
        simd.store(out, 0, simd.tile_distances(tiles, 1, points, 2))
        return simd.total(simd.load(out, 0))

    rng = np.random.default_rng(0)
    tiles, points = rng.random((2, 5, 64), dtype=np.float32), rng.random((3, 5), dtype=np.float32)
    out = simd.empty_tiles(1)
    total = distances(tiles, points, out)

    expected = ((tiles[1] - points[2][:, None]) ** 2).sum(axis=0)
    np.testing.assert_allclose(out[0], expected, rtol=1e-6)
    np.testing.assert_allclose(total, expected.sum(), rtol=1e-6)
    assert out.ctypes.data % 64 == 0
    machine_code = distances.inspect_asm(distances.signatures[0])
    assert re.search(r"subps|fsub.*\.4s", machine_code)  # packed subtraction, on x86 or Arm
