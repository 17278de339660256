import numpy as np
import pytest

from lsfo_core.geometry.counting import most_within
from lsfo_core.geometry.point_blocks import point_blocks
from tests.support import clumps, squared_matrix


@pytest.mark.parametrize(("d", "shift"), [(1, 0), (3, 1e8), (40, 0)])
@pytest.mark.parametrize("weighted", [False, True])
def test_a_count_is_never_too_low_and_hardly_too_high(weighted, d, shift):
    X, rng, queries = clumps(5000, d) + shift, np.random.default_rng(0), np.arange(200)
    weights = rng.lognormal(size=len(X)) * 1e9 if weighted else np.ones(len(X))
    table = np.sqrt(squared_matrix(X[queries], X))
    distances = table[
        queries, rng.integers(len(X), size=200)
    ]  # each is exactly some row's distance
    distances[:3] = 0, np.inf, 1e200
    blocks = point_blocks(X, np.arange(len(X)), weights if weighted else None)
    found = most_within(X, blocks, queries, distances)
    assert (found >= (table <= distances[:, None]) @ weights * (1 - 1e-12)).all()
    assert (found <= (table <= distances[:, None] * 1.0001 + 1e-5) @ weights * 1.0001).all()
