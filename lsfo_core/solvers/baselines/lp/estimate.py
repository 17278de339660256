"""A near-optimal start for the LP, by primal-dual hybrid gradient steps (Chambolle and Pock).

Open mass flows toward the sites that gain most, and a row's price rises while it is underserved.
A step is one pass over the balls, where a pivot of the same LP is a dense solve.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsfo_core.base.arrays import Floats, Indices, Mask
from lsfo_core.base.progress import Progress
from lsfo_core.compute.jit import kernel
from lsfo_core.geometry.distances import largest
from lsfo_core.solvers.baselines.lp.balls import serve, site_gains
from lsfo_core.solvers.baselines.lp.dual import Program

STEPS_PER_ROUND = 200
MAX_ROUNDS = 60
CLOSE_GAP, CLOSE_MASS = 1e-4, 1e-3  # in cost and in a row's unmet demand, at which to stop


class Estimate(NamedTuple):
    """Nearly feasible and nearly optimal. Each array has one entry per row."""

    opening: Floats
    dropped: Floats
    prices: Floats


def estimate(problem: Program, progress: Progress) -> Estimate:
    """Take rounds of steps, each over the sites that are open or nearest to opening."""
    balls, weights, n = problem.balls, problem.weights, len(problem.weights)
    is_site = np.bincount(balls.sites, minlength=n) > 0
    middle = balls.squared[(balls.starts[:-1] + balls.starts[1:]) // 2]
    now = Estimate(is_site * problem.k / is_site.sum(), np.zeros(n), middle)
    # Far rows have high prices, which must move in long steps.
    pace = np.sqrt(balls.edges + 0.01)
    balance = 30.0  # of price steps against mass steps
    active = is_site
    for turn in range(MAX_ROUNDS):
        progress("Estimating the linear program", turn / MAX_ROUNDS)
        part = balls.among(active)
        # Steps of one over each row's and each column's sum are the longest that are safe.
        sizes, pull = np.diff(part.starts), weights * pace
        by_row, by_site = pace / (sizes + 1), np.bincount(part.sites, np.repeat(pull, sizes), n)
        steps = (active / np.maximum(balance * by_site, 1e-300), 1 / (balance * pull))
        before, now = now, Estimate(*(values.copy() for values in now))
        _descend(*part, weights, problem.k, problem.m, *now, *steps, balance * by_row)

        bound, gains = problem.bound(now.prices)
        service = serve(part, now.opening, 1 - now.dropped)
        close = abs(weights @ service.costs - bound) <= CLOSE_GAP * bound + 1e-9
        if bound > problem.ceiling or (close and service.unmet.max() <= CLOSE_MASS):
            break
        active = promising(now.opening, gains)
        # Move the balance toward the ratio of the distances that the two sides travelled.
        mass = by_site @ (now.opening - before.opening) ** 2
        mass += pull @ (now.dropped - before.dropped) ** 2
        price = (weights / by_row) @ (now.prices - before.prices) ** 2
        if mass > 0 and price > 0:
            balance = float(np.clip(np.sqrt(balance * np.sqrt(price / mass)), 1e-2, 1e6))
    return now


def promising(opening: Floats, gains: Floats) -> Mask:
    """Return the sites that are open, and a few more: those that gain most."""
    chosen = opening > 0
    best = largest(gains, int(1.3 * chosen.sum()) + 10)
    chosen[best[gains[best] > 0]] = True
    return chosen


@kernel
def _descend(
    starts: Indices,
    sites: NDArray[np.int32],
    squared: Floats,
    weights: Floats,
    k: int,
    m: int,
    opening: Floats,
    dropped: Floats,
    prices: Floats,
    opening_steps: Floats,
    drop_steps: Floats,
    price_steps: Floats,
) -> None:
    """Take one round of steps, changing ``opening``, ``dropped`` and ``prices`` in place."""
    gains = last_gains = site_gains(starts, sites, squared, prices, weights)
    last_prices = prices.copy()
    rent = toll = 0.0
    for _ in range(STEPS_PER_ROUND):
        rent = _share_out(opening, 2 * gains - last_gains, opening_steps, k, rent)
        if m > 0:
            toll = _share_out(dropped, weights * (2 * prices - last_prices), drop_steps, m, toll)
        last_gains, last_prices = gains, prices.copy()
        for row in range(len(prices)):
            # The price rises by the demand, and falls by the mass that it buys when it lands.
            price = prices[row] + price_steps[row] * (1 - dropped[row])
            for at in range(starts[row], starts[row + 1]):
                if squared[at] >= price:
                    break
                price = max(price - price_steps[row] * opening[sites[at]], squared[at])
            prices[row] = price
        gains = site_gains(starts, sites, squared, prices, weights)


@kernel
def _share_out(mass: Floats, gains: Floats, steps: Floats, total: int, rent: float) -> float:
    """Move each mass by its step times its gain less the rent, staying within [0, 1].

    Returns the least rent at which the masses come to ``total`` or less, found by Newton steps
    from the last one, with bisection where they overshoot.
    """
    low, high = -1.0, np.inf
    for _ in range(60):
        over, slope = -float(total), 0.0
        for i in range(len(mass)):
            moved = mass[i] + steps[i] * (gains[i] - rent)
            over += min(max(moved, 0.0), 1.0)
            slope += steps[i] if 0 < moved < 1 else 0.0
        if abs(over) < 1e-9 or (over < 0 and rent == 0):
            break
        low, high = (rent, high) if over > 0 else (low, rent)
        rent = max(rent + over / slope, 0.0) if slope > 0 else -1.0
        if not low < rent < high:
            rent = max((low + high) / 2, 0.0) if high < np.inf else 2 * low + 1
    for i in range(len(mass)):
        mass[i] = min(max(mass[i] + steps[i] * (gains[i] - rent), 0.0), 1.0)
    return rent
