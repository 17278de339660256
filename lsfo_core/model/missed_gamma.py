"""What to say when γ was not met, and a value that can be asked for instead."""

import math

from lsfo_core.model.problem import Problem


def round_up(gamma: float) -> float:
    """Return the next multiple of 0.001 above ``gamma``, which what meets ``gamma`` also meets."""
    return math.floor(gamma * 1000 + 1.000001) / 1000 if gamma < 1e9 else gamma


def not_met(problem: Problem, met: float) -> str:
    """Return the notice of a result that only meets a higher γ."""
    fairest = f"meets γ = {round_up(met):g}" if met < math.inf else "meets no finite γ"
    budget = f"{problem.m:,.10g} {'outliers' if problem.weights is None else 'in weight dropped'}"
    if problem.data.protected is not None:
        budget += ", none of them protected"
    if problem.max_group_share is not None:
        budget += ", within each group's cap"
    return (
        f"No solution was found with every kept row within γ = {problem.gamma:g} times its fair "
        f"radius and at most {budget}. This is the fairest one seen; it {fairest}."
    )
