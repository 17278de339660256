"""From data and settings to a ``Problem``, checking both."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from lsfo_core.base.arrays import Floats, no_floats
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.geometry.distances import nearest
from lsfo_core.geometry.distinct import distinct_rows, positions_in
from lsfo_core.geometry.radii import Radii, compute_radii
from lsfo_core.geometry.space import space_for
from lsfo_core.model.problem import Problem
from lsfo_core.model.problem_data import (
    PLAIN,
    ProblemData,
    check_matrix,
    check_per_row,
    check_problem_data,
)
from lsfo_core.model.settings import Settings

RandomState = int | np.random.RandomState | np.random.Generator | None


def build_problem(
    X: ArrayLike,
    settings: Settings,
    radii: Radii | ArrayLike | None = None,
    progress: Progress = silent,
    *,
    data: ProblemData = PLAIN,
    distinct: bool = True,
) -> Problem:
    """Return the problem. Radii are computed unless given; a plain array is the user's own.

    Without ``distinct`` there may be fewer than k different spots, which no solver accepts.
    """
    given, k = check_matrix(X), settings.n_clusters
    data = check_problem_data(given, data)
    settings.check(len(given), data.total_weight)
    _check_together(settings, data)
    space = space_for(data.metric)
    problem = Problem(
        space.embed(given),
        no_floats(),
        k,
        settings.outlier_count(len(given), data.total_weight),
        settings.gamma,
        own_radii=not (radii is None or isinstance(radii, Radii)),
        data=data,
        objective=settings.objective,
        free=settings.centers == "free",
        max_group_share=settings.max_group_share,
        places=given if space.curved else None,
    )
    if distinct:
        check_candidates(problem, k)
    if radii is None:
        radii = radii_of(given, k, data, progress)
    elif not isinstance(radii, Radii):
        radii = Radii(check_per_row(radii, len(given), "fair radius", "Fair radii"))
    return replace(problem, radii=radii.values, rank_error=radii.rank_error)


def radii_of(
    X: Floats, k: int, data: ProblemData, progress: Progress = silent, *, exact: bool | None = None
) -> Radii:
    """Return the fair radii. They depend on X, k, the metric, weights, and any sites."""
    data = check_problem_data(X, data)
    space = space_for(data.metric)
    vectors = space.embed(X)
    radii = compute_radii(vectors, k, weights=data.weights, exact=exact, progress=progress)
    chords = radii.values
    if data.sites is not None:
        spots = data.sites if data.fixed is None else np.vstack([data.fixed, data.sites])
        chords = np.maximum(chords, np.sqrt(nearest(vectors, space.embed(spots))[1]))
    return replace(radii, values=space.arcs(chords))


def rebuild_problem(problem: Problem, settings: Settings, progress: Progress = silent) -> Problem:
    """Return the problem that other settings pose on the same data, reusing radii that hold."""
    radii: Radii | Floats | None = problem.radii
    if not problem.own_radii:
        same = settings.n_clusters == problem.k
        radii = Radii(problem.radii, problem.rank_error) if same else None
    return build_problem(problem.given, settings, radii, progress, data=problem.data)


def check_candidates(problem: Problem, k: int) -> None:
    """Raise ``InputError`` unless there is room for k different centres, the fixed among them."""
    spots, n_fixed, sited = problem.candidates, problem.n_fixed, problem.data.sites is not None
    if n_fixed > k:
        raise InputError(
            f"There are {n_fixed} fixed centres, and they count toward k, so k must be at least "
            f"{n_fixed}; got {k}."
        )
    firsts = positions_in(spots[:n_fixed], spots[:n_fixed])
    if len(again := np.flatnonzero(firsts != np.arange(n_fixed))):
        raise InputError(f"Fixed centres {firsts[again[0]]} and {again[0]} are the same point.")
    usable = np.arange(len(spots))
    if not sited and problem.weights is not None:
        usable = np.r_[:n_fixed, n_fixed + np.flatnonzero(problem.weights)]
    found = len(distinct_rows(spots, usable, k)[0])
    if found < k:
        what = f"{found} distinct {'site' if sited else 'row'}{'s' * (found > 1)}"
        what += " of weight above 0" * (len(usable) < len(spots))
        what += ", fixed centres included" * bool(n_fixed)
        whose = "The table of sites" if sited else "The data"
        raise InputError(f"{whose} has only {what}, so k must be from 1 to {found}; got {k}.")


def _check_together(settings: Settings, data: ProblemData) -> None:
    if settings.centers == "free" and data.sites is not None:
        raise InputError(
            "Centres cannot be both free and chosen among sites: leave out the sites, or keep "
            'centers="rows".'
        )
    if settings.max_group_share is not None and data.groups is None:
        raise InputError("max_group_share caps each group's loss, so it needs groups too.")


def seed_from(random_state: RandomState) -> int:
    """Turn any ``random_state`` that scikit-learn users expect to work into a seed."""
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**31 - 1))
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int((random_state or np.random).randint(2**31 - 1))
    return random_state
