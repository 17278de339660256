"""What the page's parts share: cached curves and peers, and when work may start unasked."""

import math
import time
from collections.abc import Callable, Hashable
from dataclasses import replace

import streamlit as st

from lsfo_app.pictures.text import read_count_or_share
from lsfo_app.shell import state, work
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.explain.run import Run
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.strict.solver import round_up
from lsfo_core.studies.compare import with_dropped
from lsfo_core.studies.curve import CurvePoint, walk_curve

QUICK_CELLS = 20_000  # rows times features, up to which many runs start without being asked for
REDRAW_SECONDS = 0.3


def curve_settings(n_outliers: int) -> Settings:
    """Return the settings of a curve: only k, m and the seed count, as in ``tradeoff_curve``."""
    now = state.current_settings()
    return Settings(
        method="strict", n_clusters=now.n_clusters, n_outliers=n_outliers, seed=now.seed
    )


def curve_for(
    n_outliers: int, progress: Progress, draw: Callable[[list[CurvePoint]], None]
) -> list[CurvePoint]:
    """Return the current data's curve. If it must be walked, ``draw`` sees it grow."""
    prepared, settings = state.current_data(), curve_settings(n_outliers)

    def walk() -> list[CurvePoint]:
        problem = work.problem_of(prepared, settings, progress)
        due = time.monotonic()
        for points in walk_curve(problem, settings, progress=progress):
            if time.monotonic() >= due:
                draw(points)
                due = time.monotonic() + REDRAW_SECONDS
        return points

    return work.remember(("curve", prepared.digest, settings), walk, progress)


def open_point(points: list[CurvePoint], position: int, n_outliers: int) -> None:
    """Show one point's very solution in Explore. Does not return."""
    point, settings = points[position], curve_settings(n_outliers)
    gamma, ratio = point.gamma, point.result.max_fairness_ratio
    if math.isinf(gamma):  # the sidebar needs a number: one that this solution meets, if any does
        gamma = round_up(ratio) if 0 < ratio < math.inf else state.current_settings().gamma
    settings = replace(settings, gamma=gamma)
    state.open_in_explore(
        Run(state.current_data(), settings, point.result, state.current_source(), position)
    )


def kmeans_dropping(n_dropped: int, progress: Progress) -> Result:
    """Return plain k-means on the current data, scored without its farthest rows."""
    prepared, settings = state.current_data(), replace(curve_settings(0), method="kmeans")
    problem = work.problem_of(prepared, settings, progress)
    return with_dropped(problem, work.result_of(prepared, settings, progress), n_dropped)


def may_start(name: str, job: Hashable, label: str, why: str) -> bool:
    """Say whether to do a job of many runs: at once on small data, else after a button."""
    key = f"tradeoffs.{name}.asked"
    if state.current_data().X.size <= QUICK_CELLS or st.session_state.get(key) == job:
        return True
    with st.container(border=True):
        st.markdown(why)
        st.button(
            label,
            type="primary",
            key=f"{key}.button",
            on_click=st.session_state.__setitem__,
            args=(key, job),
            help="You can leave or change a setting at any time, and the work stops.",
        )
    return False


def read_numbers(typed: str) -> list[float]:
    """Read numbers and percentages that are set apart by commas or spaces."""
    numbers = []
    for word in typed.replace(",", " ").replace(";", " ").split():
        try:
            numbers.append(read_count_or_share(word))
        except ValueError as error:
            raise InputError(f"{error}. Type values such as 5, 10, 20.") from error
    if not numbers:
        raise InputError("Type at least one value, such as 5, 10, 20.")
    return numbers
