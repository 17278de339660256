"""The LP of fair clustering: open a mass of k, and serve every row from within its radius.

Written out, it has n²/k variables. Here gradient steps first guess which sites open and how far
each row reaches; HiGHS then solves a master over those alone, and sites and cuts join it until
none is missing, which makes its optimum that of the whole LP.
"""

from dataclasses import dataclass
from time import monotonic

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Mask
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.solvers.baselines.filtering import radii_too_small
from lsfo_core.solvers.baselines.lp.balls import TOLERANCE, Balls, find_balls, serve
from lsfo_core.solvers.baselines.lp.dual import Program
from lsfo_core.solvers.baselines.lp.estimate import estimate, promising
from lsfo_core.solvers.baselines.lp.master import Master, Solution

MAX_LP_ROWS = 4000
GAP = 1e-6  # between a solution and the lower bound, at which it counts as optimal
SPAN = 1e6  # the largest squared distance that HiGHS sees, where a usual one is 1
SITES_PER_ROUND = 40
MARGIN = 0.004  # of mass, by which the first cuts allow for the estimate being wrong


class Infeasible(InputError):
    """Not even fractional centres can serve every row within its radius."""


class TimedOut(InputError):
    """The time limit passed before any solution was found."""


@dataclass(frozen=True)
class Relaxation:
    """A fractional clustering. Each array has one entry per row."""

    value: float
    opening: Floats
    dropped: Floats
    costs: Floats
    notices: tuple[str, ...] = ()


def solve_lp(
    X: Floats,
    radii: Floats,
    k: int,
    weights: Floats | None = None,
    *,
    n_outliers: int = 0,
    time_limit: float = np.inf,
    progress: Progress = silent,
) -> Relaxation:
    """Solve the LP. At the time limit, return the best solution so far, with a notice."""
    deadline = monotonic() + time_limit

    def report(message: str, done: float | None) -> None:
        progress(message, done)
        if monotonic() > deadline:
            raise TimedOut(
                f"The linear program found no solution within the time limit of "
                f"{max(time_limit, 0):.3g} s; raise the limit or use fewer rows."
            )

    distinct = np.sort(np.unique(X, axis=0, return_index=True)[1])
    balls = find_balls(X, radii, distinct, report)
    weights = np.ones(len(X)) if weights is None else weights
    # HiGHS has absolute tolerances and refuses huge factors, so squared distances are brought to
    # about 1 and cut off at SPAN. An optimum that pays none of the cut ones is that of the true LP.
    positive = balls.squared[balls.squared > 0]
    unit = float(np.median(positive)) if len(positive) else 1.0
    while True:
        scaled = balls._replace(squared=np.minimum(balls.squared / unit, SPAN))
        best, notices = _search(Program(scaled, weights, k, n_outliers), time_limit, report)
        service = serve(balls, best.opening, 1 - best.dropped)
        if notices or service.reach.max() <= SPAN * unit:
            value = float(weights @ service.costs)
            return Relaxation(value, best.opening, best.dropped, service.costs, notices)
        unit = float(positive[positive > SPAN * unit].min() / np.sqrt(SPAN))


def _search(
    problem: Program, time_limit: float, progress: Progress
) -> tuple[Relaxation, tuple[str, ...]]:
    """Return the best solution, with a notice if time ran out before it was shown optimal."""
    search = _Search(problem, progress)
    notices: tuple[str, ...] = ()
    try:
        search.run()
    except TimedOut:
        if search.best is None:
            raise
        notices = (
            f"The time limit of {time_limit:.3g} s stopped the linear program within "
            f"{search.gap:.2%} of its optimum; that solution was rounded.",
        )
    if search.best is None:
        raise Infeasible(str(radii_too_small(problem.k)))
    return search.best, notices


class _Search:
    """Grows the master, keeping the best solution and the best lower bound seen."""

    def __init__(self, problem: Program, progress: Progress) -> None:
        self.problem, self.progress = problem, progress
        self.best: Relaxation | None = None
        self.bound = 0.0

    @property
    def gap(self) -> float:
        """The share of the best solution's cost that may yet be saved."""
        if self.best is None:
            return 1.0
        return max(0.0, 1 - self.bound / self.best.value) if self.best.value > 0 else 0.0

    def run(self) -> None:
        """Search until the best solution is optimal, or it is clear that there is none."""
        master = self._start()
        while self.gap > GAP and self.bound <= self.problem.ceiling:
            solution = master.solve(self._report)
            cuts, sites = (
                self._missing_cuts(master, solution),
                self._missing_sites(master, solution),
            )
            if len(sites):
                master.add_sites(sites)
            if len(cuts[0]):
                master.add_cuts(*cuts)
            if len(sites) or len(cuts[0]):
                continue
            if solution.excess <= TOLERANCE or master.fine > self.problem.ceiling / TOLERANCE:
                return
            master.set_fine(10 * master.fine)

    def _start(self) -> Master:
        """Set up the master with the estimate's sites, and the cuts that are nearly tight there."""
        problem, balls = self.problem, self.problem.balls
        opening, dropped, prices = estimate(problem, self.progress)
        self.bound, gains = problem.bound(prices)
        guess = serve(balls, opening, 1 - dropped).reach
        master = Master(problem, guess, fine=problem.ceiling)
        master.add_sites(_reaching_all(balls, promising(opening, gains)))
        for margin in (-MARGIN, MARGIN):
            service = serve(balls, opening, 1 - dropped + margin)
            for reach in (service.reach, np.where(service.unmet > TOLERANCE, np.inf, guess)):
                rows = np.flatnonzero(reach != guess)
                master.add_cuts(rows, reach[rows])
        return master

    def _report(self) -> None:
        words = "" if self.best is None else f", within {self.gap:.2%} of its optimum"
        self.progress(f"Solving the linear program{words}", None)

    def _missing_cuts(self, master: Master, solution: Solution) -> tuple[Indices, Floats]:
        """Return the cuts and covers that a solution breaks; if it is feasible, note its cost."""
        service = serve(self.problem.balls, solution.opening, 1 - solution.dropped)
        short = service.unmet > TOLERANCE
        value = float(self.problem.weights @ service.costs)
        feasible = solution.excess <= TOLERANCE and not short.any()
        if feasible and (self.best is None or value < self.best.value):
            self.best = Relaxation(value, solution.opening, solution.dropped, service.costs)
        broken = short | (service.costs > solution.costs * (1 + GAP) + 1e-7)
        reach = np.where(short, np.inf, service.reach)
        # Within HiGHS's tolerance, a cut that is there already can still look broken.
        broken[master.cut_rows[master.cut_reach == reach[master.cut_rows]]] = False
        return np.flatnonzero(broken), reach[broken]

    def _missing_sites(self, master: Master, solution: Solution) -> Indices:
        """Return the sites that would gain most above the rent, and note the lower bound."""
        bound, gains = self.problem.bound(solution.prices)
        self.bound = max(self.bound, bound)
        gains[master.sites] = 0
        best = np.argsort(-gains, kind="stable")[:SITES_PER_ROUND]
        return best[gains[best] > solution.rent * (1 + GAP) + 1e-9]


def _reaching_all(balls: Balls, chosen: Mask) -> Indices:
    """Add sites to those ``chosen`` until every ball holds one, so that covers can be met."""
    for start, stop in zip(balls.starts[:-1], balls.starts[1:], strict=True):
        if not chosen[balls.sites[start:stop]].any():
            chosen[balls.sites[start]] = True
    return np.flatnonzero(chosen)
