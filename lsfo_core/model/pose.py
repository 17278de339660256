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
from lsfo_core.geometry.space import Space
from lsfo_core.model.problem import Problem
from lsfo_core.model.settings import Settings
from lsfo_core.model.terms import PLAIN, Terms, check_matrix, check_per_row, check_terms

RandomState = int | np.random.RandomState | np.random.Generator | None


def pose(
    X: ArrayLike,
    settings: Settings,
    radii: Radii | ArrayLike | None = None,
    progress: Progress = silent,
    *,
    terms: Terms = PLAIN,
    distinct: bool = True,
) -> Problem:
    """Return the problem. Radii are computed unless given; a plain array is the user's own.

    Without ``distinct`` there may be fewer than k different spots, which no solver accepts.
    """
    given, k = check_matrix(X), settings.n_clusters
    terms = check_terms(given, terms)
    settings.check(len(given), terms.total_weight)
    _check_together(settings, terms)
    space = Space(terms.metric)
    problem = Problem(
        space.embed(given),
        no_floats(),
        k,
        settings.outlier_count(len(given), terms.total_weight),
        settings.gamma,
        own_radii=not (radii is None or isinstance(radii, Radii)),
        terms=terms,
        objective=settings.objective,
        free=settings.centers == "free",
        max_group_share=settings.max_group_share,
        places=given if space.curved else None,
    )
    if distinct:
        check_spots(problem, k)
    if radii is None:
        radii = radii_of(given, k, terms, progress)
    elif not isinstance(radii, Radii):
        radii = Radii(check_per_row(radii, len(given), "fair radius", "Fair radii"))
    return replace(problem, radii=radii.values, rank_error=radii.rank_error)


def radii_of(
    X: Floats, k: int, terms: Terms, progress: Progress = silent, *, exact: bool | None = None
) -> Radii:
    """Return the fair radii. They depend on X, k, the metric, weights, and any sites."""
    terms = check_terms(X, terms)
    space = Space(terms.metric)
    vectors = space.embed(X)
    radii = compute_radii(vectors, k, weights=terms.weights, exact=exact, progress=progress)
    chords = radii.values
    if terms.sites is not None:
        spots = terms.sites if terms.fixed is None else np.vstack([terms.fixed, terms.sites])
        chords = np.maximum(chords, np.sqrt(nearest(vectors, space.embed(spots))[1]))
    return replace(radii, values=space.arcs(chords))


def repose(problem: Problem, settings: Settings, progress: Progress = silent) -> Problem:
    """Return the problem that other settings pose on the same data, reusing radii that hold."""
    radii: Radii | Floats | None = problem.radii
    if not problem.own_radii:
        same = settings.n_clusters == problem.k
        radii = Radii(problem.radii, problem.rank_error) if same else None
    return pose(problem.given, settings, radii, progress, terms=problem.terms)


def check_spots(problem: Problem, k: int) -> None:
    """Raise ``InputError`` unless there is room for k different centres, the fixed among them."""
    spots, n_fixed, sited = problem.spots, problem.n_fixed, problem.terms.sites is not None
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


def _check_together(settings: Settings, terms: Terms) -> None:
    if settings.centers == "free" and terms.sites is not None:
        raise InputError(
            "Centres cannot be both free and chosen among sites: leave out the sites, or keep "
            'centers="rows".'
        )
    if settings.max_group_share is not None and terms.groups is None:
        raise InputError("max_group_share caps each group's loss, so it needs groups too.")


def seed_from(random_state: RandomState) -> int:
    """Turn any ``random_state`` that scikit-learn users expect to work into a seed."""
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**31 - 1))
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int((random_state or np.random).randint(2**31 - 1))
    return random_state
