"""The strict solver: at most m outliers, and each kept row within its limit, γ fair radii (γ·δ).

Read from the top: ``solver`` runs a whole fit, ``search`` chooses an engine, ``multistart`` runs
its chains, and ``ils`` improves one chain. ``docs/strict.md`` has the formulas and a glossary.
"""

from lsfo_core.solvers.strict.context import SearchContext
from lsfo_core.solvers.strict.history import path_of, result_of
from lsfo_core.solvers.strict.min_gamma import min_gamma
from lsfo_core.solvers.strict.search import polish, search
from lsfo_core.solvers.strict.solution import Path, Solution, assess
from lsfo_core.solvers.strict.solver import given_points, repair, strict

__all__ = [
    "Path",
    "SearchContext",
    "Solution",
    "assess",
    "given_points",
    "min_gamma",
    "path_of",
    "polish",
    "repair",
    "result_of",
    "search",
    "strict",
]
