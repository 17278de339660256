"""Multistart: many chains begin, and in each round only the best go on, side by side."""

from collections.abc import Sequence
from functools import partial

from lsfo_core.solvers.strict.engine import Chain, Engine
from lsfo_core.solvers.strict.ils import iterated_local_search
from lsfo_core.solvers.strict.params import Params
from lsfo_core.solvers.strict.solution import Path, Solution, assess


def multistart(engine: Engine, paths: Sequence[Path]) -> Solution:
    """Return the best solution found, assessed. It is never worse than the end of any path."""
    context = engine.context
    starts = [assess(engine.problem, path) for path in paths]
    for start in starts:
        if start.is_perfect():
            return start
    chains, rounds_without_gain = best_first(engine.start_chains(starts)), 0
    for width, effort, patience in engine.rounds():
        before = chains[0].best
        context.in_parallel(partial(iterated_local_search, effort=effort), chains[:width])
        chains = best_first(chains)
        has_gained = _gains(before, chains[0].best, context.params)
        rounds_without_gain = 0 if has_gained else rounds_without_gain + 1
        if rounds_without_gain >= patience or chains[0].best.is_perfect():
            break
    return min([*starts, engine.finish(chains[0].best, starts)], key=Solution.rank)


def best_first(chains: Sequence[Chain]) -> list[Chain]:
    """Return the chains in the order of their best solutions."""
    return sorted(chains, key=lambda chain: chain.best.rank())


def _gains(old: Solution, new: Solution, params: Params) -> bool:
    if old.violation:
        return new.violation < params.gain_violation_ratio * old.violation
    return not new.violation and new.cost < params.gain_cost_ratio * old.cost
