"""The search under limits at one γ: two chains, then labels for the best centres."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from lsfo_core.assign.location import Labeled, checked
from lsfo_core.assign.rounding import FINE_GAP, ROUGH_GAP, cost_unit, limited_labels
from lsfo_core.model.problem import Centers, Problem
from lsfo_core.solvers.limited.chain import LimitedChain
from lsfo_core.solvers.limited.descent import Alternation
from lsfo_core.solvers.limited.params import PARAMS
from lsfo_core.solvers.limited.shortlist import recombined
from lsfo_core.solvers.strict import SearchContext, Solution
from lsfo_core.solvers.strict.engine import Effort
from lsfo_core.solvers.strict.ils import iterated_local_search
from lsfo_core.solvers.strict.starts import on_candidates
from lsfo_core.solvers.swaps.sampling import sample


def search(
    problem: Problem, starts: Sequence[Centers], context: SearchContext, share: float
) -> tuple[Labeled | None, Centers]:
    """Return the best labelled centres, if any were found, and the most promising centres."""
    has_few = len(problem.X) <= PARAMS.few_rows_per_center * problem.k
    best: Labeled | None = None
    if problem.free and has_few:  # HiGHS can only help centres on rows, so start from those too
        on_rows = replace(problem, free=False)
        rows = [on_candidates(on_rows, problem.at(start), context.rng) for start in starts]
        best, centers = search(on_rows, rows, context, share)
        starts = [*starts, problem.at(best.centers if best else centers)]
        best = best and _improved(problem, best._replace(centers=starts[-1]), context)
    ranked = _local_optima(problem, starts, context, share)
    for centers in ranked[: PARAMS.labeled_solutions if has_few else 2]:
        gap = FINE_GAP if share >= 1 and not best else ROUGH_GAP
        best = labeled_near(problem, centers, context, best, gap)
        if best and not has_few:
            break
    for start in starts if has_few else ():  # rows in parts may have led away from one that holds
        best = labeled_at(problem, start, context, best)
    if has_few and not problem.free:
        best = recombined(problem, ranked, best, context, share)
    return best, ranked[0]


def labeled_near(
    problem: Problem,
    centers: Centers,
    context: SearchContext,
    best: Labeled | None = None,
    gap: float = ROUGH_GAP,
) -> Labeled | None:
    """Descend on all rows at rising penalties, until the centres have labels that beat ``best``."""
    alternation, multipliers = _alternation(problem, centers, PARAMS.last_smoothing, context), None
    tried, objective = None, np.inf
    tolerance = PARAMS.last_tolerance if gap == FINE_GAP else PARAMS.close_tolerance
    for penalty in PARAMS.last_penalties:
        centers, dual, _ = alternation.run(centers, multipliers, penalty, tolerance)
        if tried is not None and np.array_equal(centers, tried):
            continue
        found = labeled_at(problem, centers, context, best, gap)
        if found and found is not best:
            return _improved(problem, found, context)
        if problem.gamma == np.inf or dual.value > PARAMS.hopeless_growth * objective:
            break
        tried, multipliers, objective = centers, dual.multipliers, dual.value
    return best


def labeled_at(
    problem: Problem,
    centers: Centers,
    context: SearchContext,
    best: Labeled | None = None,
    gap: float = ROUGH_GAP,
) -> Labeled | None:
    """Return labels for these very centres, if some hold and beat ``best``; else ``best``."""
    tick, cutoff = (
        partial(context.progress, "Placing each row", None),
        best.cost if best else np.inf,
    )
    labels, holds = limited_labels(problem, centers, tick, gap, cutoff * (1 - PARAMS.tolerance))
    found = checked(problem, centers, labels) if holds and labels is not None else None
    return found if found and found.cost < cutoff else best


def _improved(problem: Problem, best: Labeled, context: SearchContext) -> Labeled:
    """Move the centres to suit their whole rows, and label again while that gains much."""
    alternation = _alternation(problem, best.centers, PARAMS.last_smoothing, context)
    while True:
        options, before = best.labels % (problem.k + 1), best.cost
        for _ in range(PARAMS.last_moves if problem.free else 1):
            centers = alternation.moved(best.centers, options, PARAMS.last_penalties[-1])
            moved = checked(problem, centers, best.labels)
            if not moved or moved.cost >= best.cost:
                break
            best = moved
        if best.cost >= before * (1 - PARAMS.tolerance):
            return best
        best = labeled_at(problem, best.centers, context, best) or best


def _local_optima(
    problem: Problem, starts: Sequence[Centers], context: SearchContext, share: float
) -> list[Centers]:
    """Return distinct local optima, best first. On large data each chain has its own sample."""
    if problem.n_fixed == problem.k:
        return [starts[0]]
    size = max(PARAMS.sample_rows, PARAMS.sample_rows_per_center * problem.k)
    is_large, unit = len(problem.X) > 2 * size, cost_unit(problem, problem.nearest(starts[0])[1])

    def run_chain(_: int, own: SearchContext) -> list[Solution]:
        candidates, smaller = sample(problem, size, own.rng) if is_large else (None, problem)
        firsts = list(starts)
        if is_large and not problem.free:
            firsts = [on_candidates(smaller, problem.at(start), own.rng) for start in starts]
        chain = LimitedChain(Alternation(smaller, unit, PARAMS.smoothing, own), firsts)
        work = share * PARAMS.work * max(1.0, problem.k / 10) ** 2
        best = iterated_local_search(
            chain, own, Effort(work, share * PARAMS.max_tries_per_center * problem.k)
        )
        if candidates is None:
            return chain.seen
        return [
            on_all_rows(
                best.centers if problem.free else candidates[best.centers.astype(np.int64)], own
            )
        ]

    def on_all_rows(centers: Centers, own: SearchContext) -> Solution:
        alternation = Alternation(problem, unit, PARAMS.last_smoothing, own)
        tolerance = PARAMS.close_tolerance / (5 if share >= 1 else 1)
        found = alternation.run(centers, None, PARAMS.penalty, tolerance)
        return Solution(0.0, found.dual.value, (found.centers,))

    optima = [each for seen in context.in_parallel(run_chain, range(2)) for each in seen]
    if is_large:  # a sample can miss the few rows that decide whether γ is met
        optima += context.in_parallel(on_all_rows, starts)
    distinct: dict[object, Centers] = {}
    for solution in sorted(optima, key=Solution.rank):
        key = f"{solution.cost:.3g}" if problem.free else frozenset(solution.centers.tolist())
        distinct.setdefault(key, solution.centers)
    return list(distinct.values())


def _alternation(
    problem: Problem, centers: Centers, smoothing: float, context: SearchContext
) -> Alternation:
    return Alternation(problem, cost_unit(problem, problem.nearest(centers)[1]), smoothing, context)
