"""The one entry to every method."""

import time
from dataclasses import fields, replace
from functools import partial

import numpy as np

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.compute.batch import relay, run_batch
from lsfo_core.compute.pool import thread_count
from lsfo_core.model.build import build_problem, option_values
from lsfo_core.model.options import refused
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Search, Settings
from lsfo_core.solvers.baselines import BASELINES, fit_baseline, refusal
from lsfo_core.solvers.certify import certify
from lsfo_core.solvers.limited import limited
from lsfo_core.solvers.lsfo import first_centers
from lsfo_core.solvers.lsfo.rounds import lsfo
from lsfo_core.solvers.strict import SearchContext, given_points, polish, result_of, search, strict
from lsfo_core.solvers.swaps.assignment import Assignment
from lsfo_core.solvers.verify_radii import RadiusVerifier
from lsfo_core.solvers.zero_weights import without_zero_weights

SOLVERS = ("lsfo", "strict")
METHODS = (*SOLVERS, *BASELINES)


def solve(problem: Problem, settings: Search, *, progress: Progress = silent) -> Result:
    """Answer a problem by the method that the settings name, and time it."""
    started = time.perf_counter()
    if settings.method not in METHODS:
        raise InputError(
            f"The method must be one of {', '.join(METHODS)}; got {settings.method!r}."
        )
    _check_offered(problem, settings)
    problem, settings, on_all_rows = without_zero_weights(problem, settings)
    if settings.method in SOLVERS:
        result = _best_of_restarts(problem, settings, progress)
    else:
        result = fit_baseline(problem, settings, progress)
    if problem.rank_error:
        result = RadiusVerifier(problem, settings.seed, progress).check(result, problem.gamma)
        problem = replace(problem, radii=result.fair_radii)
    if settings.prove:
        *_, result = certify(problem, result, settings.time_limit, progress)
    return replace(
        on_all_rows(result), method=settings.method, seconds=time.perf_counter() - started
    )


def warm_up(progress: Progress = silent, *, strict: bool = True) -> None:
    """Compile the solvers' kernels, or load them from disk, by running a small problem.

    Those of the ``strict`` solver take longer than all the rest.
    """

    def report(*_: object) -> None:
        progress("Compiling the solvers for this machine (the first start only)", None)

    rng, first = np.random.default_rng(0), np.arange(3)
    settings = Settings(n_clusters=3, n_outliers=2, gamma=0.5)
    problem = build_problem(rng.normal(size=(60, 2)), settings, progress=report)
    solve(problem, Search(), progress=report)
    Assignment(problem, first).least_after_drops(problem.all_kept(), first, first, 2, 2)
    first_centers.warm_up()
    if strict:
        problem, context = replace(problem, gamma=2.0), SearchContext(rng, report)
        found = search(problem, context, share=0.01)
        polish(problem, found, context)
        search(replace(problem, free=True), context, [found.path], share=0.01)
        sized = replace(problem, max_size=0.34, gamma=np.inf, free=True)
        limited(sized, result_of(sized.without_limits(), found.path, context), context, share=0.01)


def _check_offered(problem: Problem, settings: Search) -> None:
    method = settings.method
    search = {each.name: getattr(settings, each.name) for each in fields(Search)}
    asked = refused(method, search | option_values(problem))
    if method == "lsfo" and asked:
        raise InputError(
            f"LSFO is the paper's method and does not offer {' or '.join(asked.values())}; "
            "the strict solver does."
        )
    if "prove" in asked:
        raise InputError("A proof is about the strict solver's limits, so only it offers one.")
    if asked:
        raise refusal(method, list(asked.values()))


def _best_of_restarts(problem: Problem, settings: Search, progress: Progress) -> Result:
    if settings.n_init == 1:
        return _restart(problem, settings, 0, progress)
    restarts = run_batch(
        partial(_restart, problem, settings),
        range(settings.n_init),
        progress=progress,
        label="Restarts",
        n_jobs=thread_count(),
    )
    return min(restarts, key=_rank)


def _rank(result: Result) -> tuple[bool, float, float]:
    """Among strict results that all miss γ, the fairest that keeps the other limits is best."""
    ratio = result.max_fairness_ratio if result.feasible is False else 0.0
    return bool(set(result.broken) - {"gamma"}), ratio, result.cost


def _restart(problem: Problem, settings: Search, number: int, progress: Progress = relay) -> Result:
    rng = np.random.default_rng([settings.seed, number])
    if settings.method == "lsfo":
        return lsfo(problem, settings, rng, progress)
    context = SearchContext(rng, progress)
    if not problem.is_coupled:
        return strict(problem, settings, context)
    unlimited = strict(problem.without_limits(), settings, context)
    given = given_points(problem, settings)
    return limited(problem, unlimited, context, [] if given is None else [given])
