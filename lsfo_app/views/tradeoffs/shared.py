"""What the page's parts share: cached curves and peers, and when work may start unasked."""

import itertools
import math
import time
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace

import streamlit as st

from lsfo_app.presentation.text import read_count_or_share
from lsfo_app.shell import state, work
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.explain.run import Run
from lsfo_core.explain.table_problem import budget_of
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.strict import round_up
from lsfo_core.studies.compare import lacking, with_dropped
from lsfo_core.studies.curve import CurvePoint, walk_curve

QUICK_CELLS = 20_000  # rows times features, up to which many runs start without being asked for
REDRAW_SECONDS = 0.4


class Drafts:
    """Paces the pictures of unfinished work, so that drawing them does not slow it."""

    def __init__(self) -> None:
        self._numbers: Iterator[int] = itertools.count()
        self._due = 0.0

    def draw(self, picture: Callable[[str], object]) -> None:
        """Call ``picture`` with a new key for its charts, unless the last one is still fresh."""
        if (started := time.monotonic()) >= self._due:
            picture(f"draft-{next(self._numbers)}")
            now = time.monotonic()
            self._due = now + max(REDRAW_SECONDS, 3 * (now - started))


def curve_settings(centers: str | None = None) -> Settings:
    """Return the sidebar's question without γ or the search's details, as ``tradeoff_curve``."""
    settings = state.current_settings().for_curve()
    return replace(settings, centers=centers or state.current().wanted.centers)


def curve_for(
    settings: Settings, progress: Progress, arrived: Callable[[list[CurvePoint]], None]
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


def open_point(points: list[CurvePoint], position: int, settings: Settings) -> None:
    """Show one point's very solution in Explore. Does not return."""
    point = points[position]
    gamma, ratio = point.gamma, point.result.max_fairness_ratio
    if math.isinf(gamma):  # the sidebar needs a number: one that this solution meets, if any does
        gamma = round_up(ratio) if 0 < ratio < math.inf else state.current_settings().gamma
    settings = replace(settings, gamma=gamma)
    state.open_in_explore(
        Run(state.current_data(), settings, point.result, state.current_source(), position)
    )


def kmeans_dropping(weight: float, progress: Progress) -> Result | None:
    """Return plain k-means, scored without its farthest rows; None if it cannot take part."""
    prepared, settings = state.current_data(), replace(curve_settings("rows"), method="kmeans")
    problem = work.problem_of(prepared, settings, progress)
    if lacking(problem, "kmeans"):
        return None
    return with_dropped(problem, work.result_of(prepared, settings, progress), weight)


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


def spell_numbers(values: Iterable[float], *, shares: bool = False) -> str:
    """Write numbers for ``read_numbers``."""
    return ", ".join(f"{100 * x:.6g}%" if shares else f"{x:.10g}" for x in values)
