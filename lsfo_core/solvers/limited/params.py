"""All tuning of the search under limits. An average row costs about 1."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LimitedParams:
    """Work is in pairs of a row and a centre that the dual is evaluated on."""

    sample_rows: int = 3000  # chains search a sample of the more of these two,
    sample_rows_per_center: int = 150  # if there are twice as many rows
    work: float = 6e7  # in each chain
    call_work: float = 20_000  # what an evaluation costs besides its pairs
    max_tries_per_center: int = 30  # perturbations in each chain
    swap_share: float = 0.5  # of them are ranked swaps, unless centres are free; others are random
    ranked_candidates: int = 256  # drawn for those swaps
    near_candidates: int = 24  # a centre's next place is one of so many nearest its mean
    small_matrix: int = 250_000  # pairs of a row and a candidate; up to here it is any of them
    # A row past its limit pays a penalty times the excess, which is at least ``least_excess``
    # unless centres are free, since those can always come a little nearer.
    low_penalty: float = 4.0  # a descent begins here, so that limits give way
    penalty: float = 60.0  # chains compare solutions here
    last_penalties: tuple[float, ...] = (60.0, 400.0, 3000.0, 30_000.0)  # until labels are found
    hopeless_growth: float = 2.0  # a rise that multiplies the objective by more is the last
    last_moves: int = 20  # of free centres, once their labels are whole
    least_excess: float = 0.1
    smoothing: float = 0.1  # on a sample
    last_smoothing: float = 0.02
    overshoot: float = 1.7  # a step of free centres aims this far along the way to the mean
    max_steps: int = 150
    tolerance: float = 1e-3  # the gain of a step, as a share, at which a descent ends
    close_tolerance: float = 2e-4  # for a new best
    last_tolerance: float = 4e-6
    gain_horizon: float = 8.0  # give up if so many steps like the last would not reach the best
    # With few rows in a cluster it matters that they are whole, so more solutions get labels,
    # and HiGHS chooses among the centres of the best.
    few_rows_per_center: int = 100
    labeled_solutions: int = 4
    shortlist_pairs: int = 2400  # of a row and a candidate
    shortlist_nodes: int = 60
    whole_nodes: int = 500  # while no solution is known
    shortlist_gap: float = 2e-3
    whole_pairs: int = 15_000  # up to here HiGHS gets every candidate, if nothing else is found
    gamma_steps: int = 5  # of bisection for the least γ, when the one asked for is missed


PARAMS = LimitedParams()
