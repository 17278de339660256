"""Every metric, through the one interface, against the plain formula."""

import numpy as np
import pytest

from lsfo_core.geometry.space import METRICS, costs_of, space_for
from tests.wider import distances


@pytest.mark.parametrize("metric", METRICS)
def test_a_space_measures_as_its_formula_does(metric):
    rng, space = np.random.default_rng(0), space_for(metric)
    points, targets = (rng.uniform([-89, -179], [89, 179], size=(n, 2)) for n in (60, 5))
    table, chosen = distances(points, targets, metric), rng.integers(5, size=60)
    labels, least = space.nearest(points, targets)
    assert labels.tolist() == table.argmin(axis=1).tolist()
    assert least == pytest.approx(table.min(axis=1))
    assert space.paired(points, targets[chosen]) == pytest.approx(table[np.arange(60), chosen])
    assert space.restore(space.embed(points)) == pytest.approx(points)
    squared = space.chords(least) ** 2
    assert costs_of(squared, space.form("distance")) == pytest.approx(least)
    assert costs_of(squared, space.form("squared")) == pytest.approx(least**2)
