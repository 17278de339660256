"""Small random instances of the wider problem, with their optima by brute force."""

import numpy as np

from lsfo_core.compute import mip
from lsfo_core.model.build import build_problem
from lsfo_core.model.problem_data import ProblemData
from lsfo_core.model.settings import Settings
from tests.wider import distances, least_cost


def random_case(seed):
    """Return X, and keywords that mix every part of the problem."""
    rng, n = np.random.default_rng(seed), 11
    places = rng.random() < 0.4

    def points(count):
        if places:  # across the 180° meridian
            return np.c_[rng.uniform(50, 85, count), (rng.uniform(-20, 20, count) % 360) - 180]
        return rng.normal(size=(count, 2)) * rng.lognormal(0, 0.7, (count, 1))

    def sometimes(value):
        return value if rng.random() < 0.4 else None

    X, k = points(n), int(rng.integers(2, 5))
    X[1] = X[rng.integers(2)]
    weights = [None, rng.integers(1, 9, n) * (np.arange(n) != 4), rng.lognormal(0, 1, n)][seed % 3]
    groups = sometimes(rng.integers(0, 3, n))
    return X, {
        "n_clusters": k,
        "n_outliers": float(rng.choice([0, 0.13, 0.28])),
        "gamma": float(rng.choice([0.53, 0.81, 1.07, np.inf])),
        "metric": "great-circle" if places else "euclidean",
        "objective": str(rng.choice(["squared", "distance"])),
        "max_group_share": None if groups is None else 0.34,
        "sample_weight": weights,
        "sites": sometimes(points(7)),
        "fixed": sometimes(points(rng.integers(1, 3))),
        "protected": sometimes(rng.random(n) < 0.3),
        "groups": groups,
    }


def posed(X, options):
    """Return the problem and the settings."""
    settings = Settings(method="strict", **{n: options[n] for n in options if hasattr(Settings, n)})
    terms = {name: options[name] for name in ("metric", "sites", "fixed", "protected", "groups")}
    return build_problem(
        X, settings, data=ProblemData(weights=options["sample_weight"], **terms)
    ), settings


def optimum(problem):
    terms, live = problem.data, problem.row_weights > 0
    candidates = problem.given[live] if terms.sites is None else terms.sites
    candidates = candidates if terms.fixed is None else np.vstack([terms.fixed, candidates])
    power = 2 if problem.objective == "squared" else 1
    table = distances(problem.given[live], candidates, terms.metric) ** power
    reach = np.inf if problem.gamma == np.inf else problem.gamma * problem.radii[live]
    return least_cost(
        table,
        reach**power,
        problem.row_weights[live],
        problem.k,
        problem.m * (1 + 1e-12),
        problem.n_fixed,
        None if terms.protected is None else terms.protected[live],
        None if terms.groups is None else terms.groups[live, 0],
        problem.max_group_share,
    )


def solve_here(program, tick):
    """Stand in for ``solve_mip``, without the time that a new process takes to start."""
    messages = []
    mip.run(program, messages.append)
    yield from messages
