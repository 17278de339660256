"""The fairest centres we can find: warm starts down a ladder of γ."""

from collections.abc import Sequence
from dataclasses import replace

from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.descent import Descent
from lsfo_core.solvers.strict.effort import Effort
from lsfo_core.solvers.strict.free.roam import glide
from lsfo_core.solvers.strict.search import sample_size, search
from lsfo_core.solvers.strict.solution import Path
from lsfo_core.solvers.strict.starts import greedy_start, sample


def fairest(problem: Problem, paths: Sequence[Path], effort: Effort) -> Path:
    """Extend the first path to centres that meet as small a γ as we can, down to the problem's.

    They are at least as fair as the end of any of ``paths``.
    """
    ends = [*(path[-1] for path in paths), greedy_start(problem, effort.rng)]
    small = problem.free or len(problem.X) <= 2 * sample_size(problem.k)
    if not small:

        def on_a_sample(_: int, own: Effort) -> Path:
            rows, smaller = sample(problem, sample_size(problem.k), own.rng)
            start = (greedy_start(smaller, own.rng),)
            return (rows[_climb_down(smaller, start, own, 0.1, 0.01, share=0.1)[-1]],)

        ends += [path[-1] for path in effort.side_by_side(on_a_sample, range(2))]
    start = (*paths[0], min(ends, key=problem.gamma_met))
    if small:
        return _climb_down(problem, start, effort, 0.1, 0.003, share=0.3)
    return _climb_down(problem, start, effort, 0.016, 0.003, share=0)


def _climb_down(
    problem: Problem, path: Path, effort: Effort, stride: float, shortest: float, share: float
) -> Path:
    """Aim a stride below the γ that is met, and halve the stride on each miss.

    Misses of a middling stride get that ``share`` of a full search before they count.
    """
    met = problem.gamma_met(path[-1])
    while met > problem.gamma and stride > shortest:
        rung = replace(problem, gamma=max(problem.gamma, min(met * (1 - stride), 2.0)))
        # Only fairness counts here, so prices start high and small gains are not worth the time.
        if problem.free:
            found = glide(rung, path, effort)
        else:
            found = Descent(rung, path, effort, breadth=1, least_gain=1e-3).settle(8.0, rounds=6)
        if found.excess and share and 0.01 < stride < 0.03:
            found = search(rung, effort, [found.path], share)
        reached = problem.gamma_met(found.centers)
        if found.excess or reached >= met:
            stride /= 2
        if reached < met:
            met, path = reached, (*path, found.centers)
    return path
