"""Bera, Chakrabarty, Flores and Negahbani (NeurIPS 2019): k-means, then a balanced assignment.

They round a linear program, and a cluster may end a few rows outside its bounds. Here the rows are
assigned as Strict assigns them, so the balance holds exactly or the result says that it does not.
"""

import math
from dataclasses import replace

from lsfo_core.assign import score
from lsfo_core.assign.rounding import limited_labels
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.model.limit_checks import check_limits
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Search
from lsfo_core.solvers.baselines import kmeans

USUAL_BALANCE = 0.8  # their δ = 0.2, after the four-fifths rule


def fit(problem: Problem, settings: Search, progress: Progress) -> Result:
    """Keep k-means's centres, and give every row one of them under the balance."""
    if problem.data.groups is None:
        raise InputError("Bera et al. balances groups, so it needs a protected column; name one.")
    balance, notices = problem.min_balance, []
    if balance is None:
        balance = USUAL_BALANCE
        notices.append(f"No balance was asked for, so it aims at {balance:g}.")
    own = replace(problem, min_balance=balance, m=0, gamma=math.inf, max_group_share=None)
    check_limits(own)
    plain = kmeans.fit(problem, settings, progress)
    if plain.balance is not None and plain.balance >= balance:
        return replace(plain, notices=tuple(notices))
    centers = problem.space.embed(plain.centers)
    labels, holds = limited_labels(own, centers, lambda: progress("Balancing the clusters", None))
    if not holds:
        notices.append(f"No way was found to give whole rows a balance of {balance:g}.")
    result = score(problem, plain.centers, problem.all_kept(), labels)
    return replace(result, notices=tuple(notices))
