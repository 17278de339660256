"""Iterated local search: perturb the best solution, descend, and keep the result if it gains."""

from lsfo_core.solvers.strict.context import SearchContext
from lsfo_core.solvers.strict.engine import Chain, Effort
from lsfo_core.solvers.strict.solution import Solution


def iterated_local_search(
    chain: Chain, context: SearchContext, effort: Effort, *, until_feasible: bool = False
) -> Solution:
    """Run a chain until the effort is spent, and return its best solution."""
    first_work, first_perturbation = context.work, context.perturbations
    best = chain.descend(context)
    while effort.work and not best.is_perfect() and (best.violation or not until_feasible):
        work, perturbations = context.work - first_work, context.perturbations - first_perturbation
        spent = max(work / effort.work, perturbations / effort.perturbations)
        if spent >= 1:
            break
        trial = chain.perturb(best, context, effort._replace(spent=spent))
        if trial.beats(best):
            best = trial
    chain.best = min(chain.best, best, key=Solution.rank)
    return chain.best
