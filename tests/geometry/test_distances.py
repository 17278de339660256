import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lsfo_core.compute.pool import map_chunks, threads
from lsfo_core.geometry.distances import farthest, nearest
from lsfo_core.geometry.distinct import distinct_rows
from tests.support import point_sets, squared_matrix


@given(point_sets())
def test_nearest_takes_the_first_among_equals(X):
    labels, squared = nearest(X, X[:4])
    table = squared_matrix(X, X[:4])
    assert np.array_equal(labels, table.argmin(axis=1))
    assert np.array_equal(squared, table.min(axis=1))


@given(st.lists(st.integers(0, 4), min_size=1, max_size=20), st.integers(0, 22))
def test_farthest_prefers_lower_rows_and_skips_distance_zero(values, count):
    ranked = sorted(range(len(values)), key=lambda row: (-values[row], row))[:count]
    expected = sorted(row for row in ranked if values[row] > 0)
    assert farthest(np.array(values, dtype=float), count).tolist() == expected


@given(point_sets(200))
def test_distinct_rows_agree_with_numpy(X):
    firsts, groups = distinct_rows(X, np.arange(len(X)), len(X))
    assert sorted(firsts) == sorted(np.unique(X, axis=0, return_index=True)[1])
    assert np.array_equal(X[firsts[groups]], X)


def test_negative_zero_is_zero():
    assert len(distinct_rows(np.array([[0.0], [-0.0]]), np.arange(2), 2)[0]) == 1


def test_chunks_come_back_in_order_even_when_nested():
    def inner(start, stop):
        return sum(map_chunks(lambda a, b: b - a, stop - start, 2))

    assert map_chunks(inner, 23, 5) == [5, 5, 5, 5, 3]


def test_one_thread_means_the_callers():
    with threads(1):
        seen = map_chunks(lambda a, b: threading.get_ident(), 50, 1)
    assert set(seen) == {threading.get_ident()}


def test_raising_from_the_report_abandons_the_rest():
    done = []

    def stop(share):
        raise KeyError

    with threads(1), pytest.raises(KeyError):
        map_chunks(lambda a, b: done.append(a), 50, 1, stop)
    assert done == [0]
