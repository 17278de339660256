"""The LP's dual: a price per row. Any prices bound its value, and good ones show where to look."""

from dataclasses import dataclass

import numpy as np

from lsfo_core.arrays import Floats, Indices
from lsfo_core.baselines.lp.balls import Balls, site_gains, takers
from lsfo_core.geometry.distances import largest
from lsfo_core.progress import Progress

STEPS = 600
FIRST_STEP, LAST_STEP = 0.2, 0.001  # the share by which a price moves
MOMENTUM = 0.7


@dataclass(frozen=True)
class Problem:
    """Serve each row from its ball with mass k in all, dropping a mass of at most m rows."""

    balls: Balls
    weights: Floats  # of each row's cost
    k: int
    m: int

    def respond(self, prices: Floats) -> tuple[float, Floats, Indices, Indices]:
        """Return the lower bound that prices give, each site's gain, and who opens and drops."""
        gains = site_gains(*self.balls, prices, self.weights)
        offers = self.weights * prices
        opened, dropped = largest(gains, self.k), largest(offers, self.m)
        bound = offers.sum() - gains[opened].sum() - offers[dropped].sum()
        return float(bound), gains, opened, dropped


def estimate_prices(problem: Problem, progress: Progress) -> tuple[Floats, Floats]:
    """Climb toward the best prices by subgradient steps, which cost far less than LP pivots.

    Returns the best prices seen, and how often each site opened near the end.
    """
    starts, _, squared = problem.balls
    n = len(problem.weights)
    prices = squared[(starts[:-1] + starts[1:]) // 2]
    floor = 0.01  # lets a price of 0 grow; squared distances are scaled to about 1
    best, best_prices = 0.0, np.zeros(n)
    direction, opening = np.zeros(n), np.zeros(n)
    for step, size in enumerate(np.geomspace(FIRST_STEP, LAST_STEP, STEPS)):
        if step % 20 == 0:
            progress("Estimating the linear program", step / STEPS)
        bound, _, opened, dropped = problem.respond(prices)
        if bound > best:
            best, best_prices = bound, prices
        is_open = np.zeros(n, dtype=np.bool_)
        is_open[opened] = True
        unmet = 1 - takers(*problem.balls, prices, is_open)
        unmet[dropped] -= 1
        direction = MOMENTUM * direction + (1 - MOMENTUM) * np.maximum(unmet, -3)
        prices = np.maximum(prices + size * (prices + floor) * direction, 0)
        if step >= STEPS - STEPS // 4:
            opening += is_open / (STEPS // 4)
    return best_prices, opening
