"""Trade-off curves and maps, walked once for all pages and visitors, and their points as runs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from lsfo_app.shell import state, work
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.data.marks import find_column
from lsfo_core.explain.carry import in_force
from lsfo_core.explain.run import Run
from lsfo_core.explain.table_problem import budget_of
from lsfo_core.model.missed_gamma import round_up
from lsfo_core.model.settings import Settings
from lsfo_core.studies.curve import AUTO, CurvePoint, walk_curve


def curve_for(
    settings: Settings,
    progress: Progress,
    arrived: Callable[[list[CurvePoint]], None] = lambda _: None,
    *,
    on_map: bool = False,
) -> list[CurvePoint]:
    """Return the current data's curve or map. If it must be walked, ``arrived`` sees it grow."""
    prepared = state.current_data()

    def walk() -> list[CurvePoint]:
        problem = work.problem_of(prepared, settings, progress)
        balances = AUTO if on_map else None
        for points in walk_curve(problem, settings, balances=balances, progress=progress):
            if not points[0].result.feasible:
                raise InputError(
                    "Nothing was found that keeps the limits on balance and size, even with no "
                    "limit on γ. Loosen one: Explore offers values that work."
                )
            arrived(points)
        return points

    question = replace(settings, n_outliers=0), budget_of(prepared, settings)
    return work.remember(("curve", prepared.digest, question, on_map), walk, progress)


def map_settings(settings: Settings, columns: Sequence[str]) -> Settings:
    """Return the settings of the current data's map for some columns' groups."""
    prepared = state.current_data()
    groups = tuple(find_column(prepared.table, column) for column in columns)
    steering = replace(settings.steering, groups=groups)
    return in_force(prepared, replace(settings.for_curve(), min_balance=None, steering=steering))


def point_run(
    points: Sequence[CurvePoint], position: int, settings: Settings, *, on_map: bool = False
) -> Run:
    """Return a point of the current data's curve as a run. ``settings`` are the curve's."""
    point = points[position]
    gamma, ratio = point.gamma, point.result.max_fairness_ratio
    if math.isinf(gamma):  # the sidebar needs a number: one that this solution meets, if any does
        gamma = round_up(ratio) if 0 < ratio < math.inf else state.current_settings().gamma
    settings = replace(settings, gamma=gamma)
    if on_map:
        settings = replace(settings, min_balance=point.min_balance or None)
    prepared, source = state.current_data(), state.current_source()
    return Run(prepared, settings, point.result, source, position, on_map)


def point_at(position: int, columns: Sequence[str], progress: Progress) -> Run | None:
    """Return a point of the current settings' curve, or of their map for some columns, if any."""
    settings, on_map = state.current_settings().for_curve(), bool(columns)
    if on_map:
        settings = map_settings(settings, columns)
    points = curve_for(settings, progress, on_map=on_map)
    if position >= len(points) or not points[position].result.feasible:
        return None
    return point_run(points, position, settings, on_map=on_map)
