"""From centres to labels, on cases worked by hand."""

import numpy as np
import pytest

from lsfo_core.assign import assign, score
from lsfo_core.model.problem import Problem

CENTERS = np.array([0, 3])


def on_a_line(m):
    """Rows at 0, 1, 4, 10, 12 and 30, with centres at 0 and 10. Only 30 is past its limit."""
    return Problem(np.array([[0.0], [1], [4], [10], [12], [30]]), np.full(6, 5.0), 2, m, 1.0)


def test_rows_go_to_the_nearest_centre_and_the_unfair_are_dropped_before_the_farthest():
    labeling = assign(on_a_line(m=2), CENTERS)
    assert labeling.labels.tolist() == [0, 0, -1, 1, 1, -1]
    assert labeling.squared.tolist() == [0, 1, 16, 0, 4, 400]
    assert labeling.kinds.tolist() == [0, 0, 2, 0, 0, 1]
    assert labeling.violation == 0
    assert assign(on_a_line(m=0), CENTERS).violation == 1


def test_given_labels_are_measured_to_their_own_centres():
    labels = np.array([0, 1, -1, 1, 1, -1])
    result = score(on_a_line(m=2), CENTERS, labels=labels)
    assert result.labels.tolist() == labels.tolist() == [0, 1, -1, 1, 1, -1]
    assert result.outlier_kind.tolist() == [0, 0, 2, 0, 0, 1]
    assert result.distances.tolist() == [0, 9, 4, 0, 2, 20]
    assert (result.cost, result.feasible) == (85, None)
    assert result.max_fairness_ratio == pytest.approx(9 / 5)


def test_given_kinds_decide_who_is_dropped_and_a_row_without_a_label_takes_the_nearest():
    kinds = np.array([0, 0, 0, 0, 2, 1], dtype=np.int8)
    result = score(on_a_line(m=2), CENTERS, kinds, np.array([0, 1, -1, 1, 0, -1]))
    assert result.labels.tolist() == [0, 1, 0, 1, -1, -1]
    assert result.distances.tolist() == [0, 9, 4, 0, 2, 20]
