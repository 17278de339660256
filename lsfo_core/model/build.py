"""From data and settings to a ``Problem``, checking both."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lsfo_core.base.arrays import Floats, no_floats
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.geometry.distances import nearest
from lsfo_core.geometry.distinct import distinct_rows, positions_in
from lsfo_core.geometry.radii import Radii, compute_radii
from lsfo_core.geometry.space import space_for
from lsfo_core.model.data_checks import check_matrix, check_per_row
from lsfo_core.model.limit_checks import check_limits
from lsfo_core.model.options import SETTINGS, check_needed, refused
from lsfo_core.model.problem import Problem
from lsfo_core.model.problem_data import PLAIN, ProblemData, check_problem_data
from lsfo_core.model.settings import Settings

RandomState = int | np.random.RandomState | np.random.Generator | None
# The settings that a ``Problem`` holds as they are: all of the question, but for these four.
_CONVERTED = ("n_clusters", "n_outliers", "centers", "steering")
_COPIED = tuple(s.name for s in SETTINGS if not s.search and s.name not in _CONVERTED)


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
    settings.check(len(given), data.total_weight, data.weights)
    _check_together(settings, data)
    space = space_for(data.metric)
    problem = Problem(
        space.embed(given),
        no_floats(),
        k,
        settings.outlier_count(len(given), data.total_weight, data.weights),
        own_radii=not (radii is None or isinstance(radii, Radii)),
        data=data,
        free=settings.centers == "free",
        places=given if space.curved else None,
        **{name: getattr(settings, name) for name in _COPIED},
    )
    if distinct:
        check_candidates(problem, k)
    if problem.is_coupled:
        check_limits(problem)
    if radii is None:
        radii = radii_of(given, k, data, progress)
    elif not isinstance(radii, Radii):
        radii = Radii(check_per_row(radii, len(given), "fair radius", "Fair radii"))
    return replace(problem, radii=radii.values, rank_error=radii.rank_error)


def option_values(problem: Problem) -> dict[str, Any]:
    """Return the values of the options that a problem holds, by their names."""
    return {
        "n_clusters": problem.k,
        "n_outliers": problem.m,
        "centers": "free" if problem.free else "rows",
        **{name: getattr(problem, name) for name in _COPIED},
        **vars(problem.data),
    }


def not_offered(problem: Problem, method: str) -> list[str]:
    """Name the parts of a problem that a method does not offer."""
    return list(refused(method, option_values(problem)).values())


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
    check_needed(vars(settings) | vars(data))


def settings_from(arguments: Mapping[str, Any], **others: Any) -> Settings:
    """Gather the settings among a caller's keyword arguments, still unchecked."""
    values = {s.name: arguments[s.keyword] for s in SETTINGS if s.keyword in arguments}
    if "seed" in values:
        values["seed"] = seed_from(values["seed"])
    return Settings(**values, **others)


def seed_from(random_state: RandomState) -> int:
    """Turn any ``random_state`` that scikit-learn users expect to work into a seed."""
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**31 - 1))
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int((random_state or np.random).randint(2**31 - 1))
    return random_state
