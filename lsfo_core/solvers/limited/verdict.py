"""Whether a result meets every limit; if not, which conflict, and the values that were reached."""

import math
from dataclasses import replace

import numpy as np

from lsfo_core.assign.constraints import broken_limits
from lsfo_core.model.balance import cluster_sizes
from lsfo_core.model.missed_gamma import round_up
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result


def judged(problem: Problem, result: Result, unlimited: Result | None = None) -> Result:
    """Return the result with ``feasible`` and ``broken`` counted from its labels, and a notice."""
    broken = broken_limits(
        replace(problem, gamma=math.inf), result.labels, np.zeros(len(result.labels))
    )
    if result.max_fairness_ratio > problem.gamma:
        broken.insert(0, "gamma")
    notices = (_not_met(problem, result, broken, unlimited),) if broken else ()
    return replace(result, feasible=not broken, broken=tuple(broken), notices=notices)


def _not_met(problem: Problem, result: Result, broken: list[str], unlimited: Result | None) -> str:
    least, most = problem.size_range
    asked = _in_words(problem, problem.min_balance, least, most)
    if broken != ["gamma"]:
        return (
            f"No way was found to give whole rows {asked}, at any γ. This result has "
            f"{_reached(problem, result)}; ask for that, or lower k."
        )
    ratio = result.max_fairness_ratio
    met = f"meets γ = {round_up(ratio):g}" if ratio < math.inf else "meets no finite γ"
    notice = (
        f"No solution was found with both γ = {problem.gamma:g} and {asked}. This one keeps "
        f"{asked}, and {met}."
    )
    if unlimited is None:
        return notice
    if unlimited.feasible:
        reached = _reached(problem, unlimited)
        return f"{notice} At γ = {problem.gamma:g}, a solution exists with {reached}."
    return f"{notice} γ = {problem.gamma:g} was not met on its own either."


def _reached(problem: Problem, result: Result) -> str:
    sizes = cluster_sizes(result.labels, problem.row_weights, problem.k)
    balance = None if result.balance is None else math.floor(result.balance * 1000) / 1000
    least = 0.0 if problem.min_size is None else float(sizes.min())
    most = math.inf if problem.max_size is None else float(sizes.max())
    return _in_words(problem, balance if problem.min_balance else None, least, most)


def _in_words(problem: Problem, balance: float | None, least: float, most: float) -> str:
    parts = [] if balance is None else [f"a balance of {balance:g}"]
    unit = "rows" if problem.weights is None else "in weight"
    if problem.min_size and most < math.inf:
        parts.append(f"clusters of {least:,.10g} to {most:,.10g} {unit}")
    elif problem.min_size:
        parts.append(f"clusters of at least {least:,.10g} {unit}")
    elif most < math.inf:
        parts.append(f"clusters of at most {most:,.10g} {unit}")
    return " and ".join(parts) or "each group's cap"
