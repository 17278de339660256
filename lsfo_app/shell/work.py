"""Running the solver for a page: with progress, once, and no longer than it is wanted."""

import functools
import gc
import threading
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lsfo_app.presentation import constraints, limits
from lsfo_app.shell import history, state
from lsfo_app.shell.cache import POLL_SECONDS, remember
from lsfo_app.shell.progress import progress_bar
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.data.prepare import Prepared
from lsfo_core.explain import frames
from lsfo_core.explain.composition import Composition, composition_of, is_pooled
from lsfo_core.explain.run import Run
from lsfo_core.explain.standout import Standout, most_dropped
from lsfo_core.explain.table_problem import (
    budget_of,
    check_settings,
    radii_key,
    table_problem,
    table_radii,
)
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.solve import solve, warm_up

__all__ = ["current_run", "problem_of", "progress_bar", "remember", "result_of", "standout"]


class NeedsStrictError(InputError):
    """LSFO is chosen for data that only Strict can take. The page offers to switch."""


def current_run() -> Run:
    """Return the run that the visitor opened, or else the one for the sidebar's settings.

    It joins the visitor's history, and its clusters are numbered like those of the run before.
    """
    choice = state.current()
    run, prepared = choice.opened, choice.prepared
    asked = choice.settings
    with progress_bar(stop=stopper()) as progress:
        if run is None:
            check_solver(prepared, asked)
            asked = possible_settings(progress)[0]
            settings = _started(prepared, asked, progress)
            run = Run(prepared, settings, result_of(prepared, settings, progress), choice.source)
    return history.history().admit(run, asked, stored=choice.opened is not None)


def possible_settings(progress: Progress) -> tuple[Settings, str]:
    """Return the current settings less any balance or sizes that arithmetic rules out, and why."""
    prepared, settings = state.current_data(), state.current_settings()
    if not limits.are_set(settings):
        return settings, ""

    def refusal(tried: Settings) -> str:
        try:
            problem_of(prepared, tried, progress)
        except InputError as error:
            return str(error)
        return ""

    def find() -> tuple[Settings, str]:
        if not (why := refusal(settings)):
            return settings, ""
        for fewer in (limits.unbalanced(settings), limits.unsized(settings)):
            if not refusal(fewer):
                return fewer, why
        return limits.unsized(limits.unbalanced(settings)), why

    return remember(("possible", prepared.digest, settings), find, progress)


def stopper() -> Callable[[], None] | None:
    """Return what a Stop button does. Only a balance or sizes take long enough to need one."""
    return _stop if limits.are_set(state.current_settings()) else None


def _stop() -> None:
    """Go back to the last run that was shown in full, or else lift the balance and sizes."""
    choice, past = state.current(), history.history()
    listed = past.of(choice.prepared.digest)
    for entry in (past.shown and past.shown.entry, past.before):
        if entry and entry in listed and entry.settings != choice.settings:
            history.go_back_to(entry.number)
            return
    state.use_settings(limits.unsized(limits.unbalanced(choice.wanted)))


def composition(run: Run, column: str) -> Composition:
    """Return each cluster's make-up by a column."""
    prepared, pooled = run.prepared, is_pooled(run, column)
    key = ("grouping", prepared.digest, column, pooled, prepared.recipe.cuts(column))
    grouping = remember(key, lambda: prepared.grouping(column, pooled))
    return composition_of(column, grouping, run.result)


def check_solver(prepared: Prepared, settings: Settings) -> None:
    """Refuse LSFO for data that only Strict can take."""
    if settings.method == "lsfo" and state.needs_strict(prepared):
        raise NeedsStrictError(
            "LSFO is the paper's method, and takes no sites or fixed centres. Strict does."
        )


def standout(run: Run) -> Standout | None:
    """Return the group that is dropped most, among the columns of text."""
    key = ("standout", run.prepared.digest, np.packbits(run.result.kept).tobytes())
    return remember(key, lambda: most_dropped(run.prepared, run.result))


def problem_of(prepared: Prepared, settings: Settings, progress: Progress) -> Problem:
    """Return the problem. Its radii depend on little but the data and k, so runs share them."""
    _ensure_compiled(progress, strict=settings.method == "strict")
    if prepared.radii is not None:
        return table_problem(prepared, settings)
    key = ("radii", radii_key(prepared, settings))
    radii = remember(key, lambda: table_radii(prepared, settings, progress), progress)
    return table_problem(prepared, settings, radii)


def result_of(prepared: Prepared, settings: Settings, progress: Progress) -> Result:
    """Return the result of any method on any data."""
    check_settings(prepared, settings)
    settings = _started(prepared, settings, progress)
    m = budget_of(prepared, settings)
    if not 0 < m < 1:  # a weight below 1 would be read as a share
        settings = replace(settings, n_outliers=m)
    return remember(
        ("result", prepared.digest, settings),
        lambda: solve(problem_of(prepared, settings, progress), settings, progress=progress),
        progress,
    )


def _started(prepared: Prepared, settings: Settings, progress: Progress) -> Settings:
    """Have a steered search start from the unsteered answer too.

    The other centres then settle around a push, and its price is not the luck of another search.
    Under a balance or sizes the solver does so by itself.
    """
    if (
        settings.method != "strict"
        or not limits.unbalanced(settings).steering
        or settings != state.unstarted(settings)
    ):
        return settings
    check_settings(prepared, settings)
    centers = result_of(prepared, constraints.unsteered(settings), progress).centers
    return replace(settings, init_points=tuple(map(tuple, centers.tolist())))


def _ensure_compiled(progress: Progress, *, strict: bool) -> None:
    """Wait for the kernels. They compile on a thread of their own, which nobody interrupts."""
    compiler = _start_compiler(strict=strict)
    while compiler.is_alive():
        progress("Getting the solvers ready (slow only the first time)", None)
        compiler.join(POLL_SECONDS)


@functools.cache
def _start_compiler(*, strict: bool) -> threading.Thread:
    def compile_kernels() -> None:
        warm_up(strict=strict)
        frames.warm_up()
        # Streamlit collects garbage after each rerun, which keeps the server's memory level. Going
        # through the libraries' own objects each time would take longer than the solver does.
        gc.collect()
        gc.freeze()

    thread = threading.Thread(target=compile_kernels, name="lsfo-compiler", daemon=True)
    thread.start()
    return thread
