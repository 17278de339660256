"""The one way from a prepared table and its settings to a ``Problem``."""

from collections.abc import Hashable

import numpy as np

from lsfo_core.base.arrays import Floats, Mask
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.data.listing import Listing
from lsfo_core.data.prepare import Prepared
from lsfo_core.data.table import counted, quoted
from lsfo_core.geometry.radii import Radii
from lsfo_core.model.build import build_problem, radii_of
from lsfo_core.model.limit_checks import MAX_BALANCED_GROUPS
from lsfo_core.model.problem import Problem
from lsfo_core.model.problem_data import ProblemData
from lsfo_core.model.settings import Settings
from lsfo_core.model.steering import Steering


def table_problem(
    prepared: Prepared, settings: Settings, radii: Radii | None = None, progress: Progress = silent
) -> Problem:
    """Return the problem. The table's own radii come first; others are computed unless given."""
    check_settings(prepared, settings)
    given = radii if prepared.radii is None else prepared.radii
    return build_problem(prepared.X, settings, given, progress, data=data_of(prepared, settings))


def table_radii(prepared: Prepared, settings: Settings, progress: Progress = silent) -> Radii:
    """Return the radii that ``table_problem`` would compute, for a cache keyed by ``radii_key``."""
    check_settings(prepared, settings)
    return radii_of(prepared.X, settings.n_clusters, data_of(prepared, settings), progress)


def radii_key(prepared: Prepared, settings: Settings) -> Hashable:
    """Return all that the radii depend on. A lock matters only where it adds to the sites."""
    locked = () if prepared.sites is None else settings.steering.locked
    return prepared.digest, settings.n_clusters, locked


def budget_of(prepared: Prepared, settings: Settings) -> float:
    """Return m: a weight if the rows have weights, and else a whole number of rows."""
    return settings.outlier_count(len(prepared.X), prepared.total_weight, prepared.weights)


def data_of(prepared: Prepared, settings: Settings) -> ProblemData:
    """Return what the table and the analyst's pushes add to the coordinates."""
    steering = settings.steering
    codes = [prepared.grouping(column, steering.pooled)[0] for column in steering.groups]
    return ProblemData(
        metric="great-circle" if prepared.places else "euclidean",
        weights=prepared.weights,
        sites=prepared.sites,
        fixed=staying(prepared, steering),
        protected=protected_rows(prepared, steering),
        groups=np.column_stack(codes) if codes else None,
    )


def staying(prepared: Prepared, steering: Steering) -> Floats | None:
    """Return the centres that stay: the table's fixed ones, then the locked ones."""
    fixed = [] if prepared.fixed is None else list(map(tuple, prepared.fixed.tolist()))
    points = fixed + [point for point in steering.locked if point not in fixed]
    return np.array(points) if points else None


def protected_rows(prepared: Prepared, steering: Steering) -> Mask | None:
    """Return which rows of X may not be dropped, if any."""
    if not (steering.protected_rows or steering.protected_values):
        return None
    protected = np.zeros(len(prepared.X), dtype=bool)
    protected[list(steering.protected_rows)] = True
    for column, value in steering.protected_values:
        protected |= prepared.where(column, value)
    return protected


def check_settings(prepared: Prepared, settings: Settings) -> None:
    """Refuse settings that do not suit this table, in the table's own names and row numbers."""
    (n, d), steering, k = prepared.X.shape, settings.steering, settings.n_clusters
    settings.check(n, prepared.total_weight, prepared.weights)
    if bad := [point for point in steering.locked if len(point) != d]:
        raise InputError(f"A locked centre needs the data's {d} features; got {len(bad[0])}.")
    if outside := [row for row in steering.protected_rows if not 0 <= row < n]:
        raise InputError(f"A protected row's position lies from 0 to {n - 1}; got {outside[0]}.")
    if settings.min_balance:
        _check_groups(prepared, steering, k)
    if prepared.fixed_list is not None:
        _check_fixed(prepared, prepared.fixed_list, k)
    stay = staying(prepared, steering)
    if stay is not None and len(stay) > k:
        raise InputError(
            f"{len(stay):,} centres are locked{' or fixed' * (prepared.fixed is not None)}, and "
            f"they count toward k = {k}; raise k or unlock some."
        )
    if (sites := prepared.site_list) is not None:
        found = len(np.unique(sites.X if stay is None else np.vstack([stay, sites.X]), axis=0))
        if found < k:
            raise InputError(
                f"There are fewer sites than k = {k}: {_origin(sites, prepared.recipe.site_rows)} "
                f"gives {counted(found, 'different site')}"
                f"{'' if stay is None else ', fixed centres included'}; lower k or add sites."
            )


def _check_groups(prepared: Prepared, steering: Steering, k: int) -> None:
    """Refuse groups that cannot be balanced, as ``check_limits`` does, but by their names."""
    counts = slice(None) if prepared.weights is None else prepared.weights > 0
    for column in steering.groups:
        codes, names = prepared.grouping(column, steering.pooled)
        groups, sizes = np.unique(codes[counts], return_counts=True)
        if len(groups) > MAX_BALANCED_GROUPS:
            raise InputError(
                f"{quoted(column)} has {len(groups):,} groups, and a balance can be kept for at "
                f"most {MAX_BALANCED_GROUPS}; choose a broader column, or merge its rare values."
            )
        if (fewest := int(sizes.min())) < k:
            is_number = prepared.table.columns[column].values is not None
            remedy = "choose wider ranges" if is_number else "merge it with another"
            lower = f", or lower k to {fewest}" if fewest > 1 else ""
            raise InputError(
                f"A balance needs every group in each of the {k} clusters, and the group "
                f"{quoted(names[groups[sizes.argmin()]])} of {quoted(column)} has only "
                f"{counted(fewest, 'row')}; {remedy}{lower}."
            )


def _check_fixed(prepared: Prepared, fixed: Listing, k: int) -> None:
    origin = _origin(fixed, prepared.recipe.fixed_rows)
    if len(fixed.X) > k:
        raise InputError(
            f"There are more fixed centres than k = {k}: {origin} gives {len(fixed.X):,}, and they "
            "count toward k; raise k or fix fewer."
        )
    seen: dict[tuple[float, ...], int] = {}
    for row, point in zip(fixed.rows.tolist(), map(tuple, fixed.X.tolist()), strict=True):
        if (first := seen.setdefault(point, row)) != row:
            raise InputError(
                f"Two fixed centres are the same point: data rows {first + 1:,} and {row + 1:,} of "
                f"{origin}; keep one."
            )


def _origin(points: Listing, mark: str | None) -> str:
    return quoted(mark if points.table is None else points.table.name)
