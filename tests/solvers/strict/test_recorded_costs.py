"""No engine's seeded cost drifts by more than 0.5%. Lower a record when a search improves."""

import json
from pathlib import Path

import pytest

from tests.solvers.strict.cases import CASES, fit_with

RECORDED = json.loads(Path(__file__).with_name("recorded_costs.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("engine", ["matrix", "tiled", "continuous"])
@pytest.mark.parametrize("name", CASES)
def test_seeded_cost(name, engine):
    result = fit_with(engine, *CASES[name])
    assert result.feasible
    assert result.cost == pytest.approx(RECORDED[name][engine], rel=0.005)
