"""The linear program of fair clustering, and its rounding, which three baselines share."""

from lsfo_core.solvers.baselines.lp.program import MAX_LP_ROWS, Infeasible, Relaxation, solve_lp
from lsfo_core.solvers.baselines.lp.rounding import round_opening

__all__ = ["MAX_LP_ROWS", "Infeasible", "Relaxation", "round_opening", "solve_lp"]
