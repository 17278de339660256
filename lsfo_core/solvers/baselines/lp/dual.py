"""The LP of fair clustering, and the lower bound that any price per row puts on its value."""

from dataclasses import dataclass

from lsfo_core.base.arrays import Floats
from lsfo_core.geometry.distances import largest
from lsfo_core.solvers.baselines.lp.balls import Balls, site_gains


@dataclass(frozen=True)
class Program:
    """Serve each row from its ball with a mass of k in all, dropping a mass of at most m rows."""

    balls: Balls
    weights: Floats  # of each row's cost
    k: int
    m: int

    @property
    def ceiling(self) -> float:
        """More than any solution costs. A bound above this proves that there is none."""
        return float(self.weights @ self.balls.edges) + 1

    def bound(self, prices: Floats) -> tuple[float, Floats]:
        """Return the lower bound that prices give, and what each site gains at those prices."""
        gains, offers = site_gains(*self.balls, prices, self.weights), self.weights * prices
        spent = gains[largest(gains, self.k)].sum() + offers[largest(offers, self.m)].sum()
        return float(offers.sum() - spent), gains
