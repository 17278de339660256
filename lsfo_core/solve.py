"""The one entry to every method: check the input, get the radii, run, and time it."""

import time
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from lsfo_core.arrays import Floats
from lsfo_core.baselines import BASELINES, fit_baseline
from lsfo_core.batch import relay, run_batch
from lsfo_core.close_calls import check_close_calls
from lsfo_core.errors import InputError
from lsfo_core.geometry.pool import thread_count
from lsfo_core.geometry.radii import Radii
from lsfo_core.inputs import check_problem, radii_for
from lsfo_core.progress import Progress, silent
from lsfo_core.result import Result
from lsfo_core.search.assignment import Assignment
from lsfo_core.search.lsfo import lsfo
from lsfo_core.search.strict.effort import Effort
from lsfo_core.search.strict.problem import Problem
from lsfo_core.search.strict.search import polish
from lsfo_core.search.strict.solver import strict
from lsfo_core.settings import Settings

SOLVERS = {"lsfo": lsfo, "strict": strict}
METHODS = (*SOLVERS, *BASELINES)


def solve(
    X: Floats,
    settings: Settings,
    radii: Radii | ArrayLike | None = None,
    *,
    progress: Progress = silent,
) -> Result:
    """Cluster X, shape (n, d). A plain array of ``radii`` is taken as the user's own."""
    started = time.perf_counter()
    if settings.method not in METHODS:
        raise InputError(
            f"The method must be one of {', '.join(METHODS)}; got {settings.method!r}."
        )
    X = check_problem(X, settings)
    radii = radii_for(X, settings, radii, progress)
    if settings.method in SOLVERS:
        result = _best_of_restarts(X, radii.values, settings, progress)
    else:
        result = fit_baseline(X, radii.values, settings, progress)
    if radii.rank_error:
        result = check_close_calls(X, radii, settings, result, progress)
    return replace(result, seconds=time.perf_counter() - started)


def warm_up(progress: Progress = silent) -> None:
    """Compile the solvers' kernels, or load them from disk, by running a small problem."""

    def report(*_: object) -> None:
        progress("Compiling the solvers for this machine (the first start only)", None)

    X = np.random.default_rng(0).normal(size=(60, 2))
    solve(X, Settings(n_clusters=3, n_outliers=2, gamma=0.5), progress=report)
    first = np.arange(3)
    Assignment(X, first).least_after_drops(np.zeros(len(X), np.int8), first, first, 2, 2)
    problem = Problem(X, np.ones(len(X)), 2, 3.0)
    polish(problem, problem.assess((first,)), Effort(np.random.default_rng(0), report), 1)


def _best_of_restarts(X: Floats, radii: Floats, settings: Settings, progress: Progress) -> Result:
    if settings.n_init == 1:
        return _restart(X, radii, settings, 0, progress)
    restarts = run_batch(
        partial(_restart, X, radii, settings),
        range(settings.n_init),
        progress=progress,
        label="Restarts",
        n_jobs=thread_count(),
    )
    # Among strict results that all miss γ, the fairest is best.
    return min(restarts, key=lambda r: (r.max_fairness_ratio if r.feasible is False else 0, r.cost))


def _restart(
    X: Floats, radii: Floats, settings: Settings, number: int, progress: Progress = relay
) -> Result:
    rng = np.random.default_rng([settings.seed, number])
    return SOLVERS[settings.method](X, radii, settings, rng, progress)
