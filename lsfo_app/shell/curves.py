"""Trade-off curves, walked once for all pages and visitors, and their points as runs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from lsfo_app.shell import state, work
from lsfo_core.base.progress import Progress
from lsfo_core.explain.run import Run
from lsfo_core.explain.table_problem import budget_of
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.strict import round_up
from lsfo_core.studies.curve import CurvePoint, walk_curve


def curve_for(
    settings: Settings,
    progress: Progress,
    arrived: Callable[[list[CurvePoint]], None] = lambda _: None,
) -> list[CurvePoint]:
    """Return the current data's curve. If it must be walked, ``arrived`` sees it grow."""
    prepared = state.current_data()

    def walk() -> list[CurvePoint]:
        problem = work.problem_of(prepared, settings, progress)
        for points in walk_curve(problem, settings, progress=progress):
            arrived(points)
        return points

    question = replace(settings, n_outliers=0), budget_of(prepared, settings)
    return work.remember(("curve", prepared.digest, question), walk, progress)


def point_run(points: Sequence[CurvePoint], position: int, settings: Settings) -> Run:
    """Return a point of the current data's curve as a run. ``settings`` are the curve's."""
    point = points[position]
    gamma, ratio = point.gamma, point.result.max_fairness_ratio
    if math.isinf(gamma):  # the sidebar needs a number: one that this solution meets, if any does
        gamma = round_up(ratio) if 0 < ratio < math.inf else state.current_settings().gamma
    settings = replace(settings, gamma=gamma)
    return Run(state.current_data(), settings, point.result, state.current_source(), position)


def point_at(position: int, progress: Progress) -> Run | None:
    """Return a point of the curve that the current settings ask for, if it has such a point."""
    settings = state.current_settings().for_curve()
    points = curve_for(settings, progress)
    return point_run(points, position, settings) if position < len(points) else None
