from dataclasses import replace

import numpy as np
import pytest

from lsfo_core.base.progress import Cancelled
from lsfo_core.compute.pool import threads
from lsfo_core.explain.distances import space_of
from lsfo_core.explain.frames import BINS, BLOCK_ROWS, compute_frames
from lsfo_core.model.trace import Step, StepKind
from tests.runs import AWKWARD, WIDER, blobs, built_in, plain_replay, run_on
from tests.support import scored

RUNS = {
    **AWKWARD,
    **WIDER,
    "city": lambda: built_in("city"),
    "many blocks": lambda: run_on(blobs(2 * BLOCK_ROWS + 77, 3), n_outliers=50, epsilon=0.01),
}


@pytest.mark.parametrize("name", RUNS)
def test_frames_equal_a_plain_replay(name):
    run = RUNS[name]()
    frames = compute_frames(run.prepared.X, run.result, space=space_of(run.prepared))
    upper_edges = np.arange(1, BINS + 1) * (1 + 1e-11 * run.prepared.places)
    mass = np.ones(len(run.prepared.X)) if run.prepared.weights is None else run.prepared.weights
    for i, (step, kinds, _, ratios) in enumerate(plain_replay(run)):
        assert frames.tallies[i].tolist() == np.bincount(kinds, mass, minlength=3).tolist()
        if ratios is None:
            assert np.isnan(frames.rho[i])
            assert not frames.counts[i].any()
            continue
        expected = np.zeros((3, BINS + 1))
        bins = np.searchsorted(upper_edges, ratios * (BINS / frames.top_ratio))
        np.add.at(expected, (kinds, bins), mass)
        np.testing.assert_array_equal(frames.counts[i], expected)
        assert frames.rho[i] == pytest.approx(ratios[(kinds == 0) & (mass > 0)].max(), rel=1e-10)
        assert np.isnan(frames.costs[i]) == (step.cost is None)
    assert frames.costs[-1] == run.result.cost
    assert frames.share_within_radius(-1) == run.result.share_within_radius


def test_a_case_worked_by_hand():
    X, radii = np.array([[0.0], [1.0], [3.0], [7.0]]), np.array([1.0, 1.0, 2.0, 0.0])
    one_out = {"changed": np.array([3]), "changed_to": np.array([2], dtype=np.int8)}
    trace = (
        Step(kind=StepKind.FILL, centers=np.array([0]), cost=59.0),
        Step(kind=StepKind.SWAP, centers=np.array([1]), cost=5.0, **one_out),
        Step(kind=StepKind.DONE, centers=np.array([1]), cost=5.0),
    )
    kinds = np.array([0, 0, 0, 2], dtype=np.int8)
    result = replace(scored(X, radii, np.array([1]), kinds, method="lsfo"), trace=trace)
    frames = compute_frames(X, result)
    assert frames.rho.tolist() == [np.inf, 1, 1]
    # Ratios 0, 1, 1.5 and ∞, in bins 0.05 wide that include their upper edge.
    assert np.flatnonzero(frames.counts[0, 0]).tolist() == [0, 19, 29, BINS]
    assert frames.counts[1, 0, 19] == 2
    assert frames.counts[1, 2, BINS] == 1


def test_threads_change_nothing_and_the_work_can_be_abandoned():
    run = RUNS["many blocks"]()
    with threads(1):
        alone = compute_frames(run.prepared.X, run.result)
    np.testing.assert_array_equal(alone.counts, compute_frames(run.prepared.X, run.result).counts)

    def give_up(*_):
        raise Cancelled

    with threads(1), pytest.raises(Cancelled):
        compute_frames(run.prepared.X, run.result, give_up)
