"""Running the solver for a page: with progress, once, and no longer than it is wanted."""

import functools
import gc
import threading
from dataclasses import replace

from lsfo_app import state
from lsfo_app.cache import POLL_SECONDS, remember
from lsfo_app.progress import progress_bar
from lsfo_core.analysis import frames
from lsfo_core.arrays import Floats
from lsfo_core.data.prepare import Prepared
from lsfo_core.geometry.radii import Radii, compute_radii
from lsfo_core.progress import Progress
from lsfo_core.result import Result
from lsfo_core.run import Run
from lsfo_core.settings import Settings
from lsfo_core.solve import solve, warm_up

__all__ = [
    "current_run",
    "progress_bar",
    "radii_of",
    "remember",
    "result_of",
    "solver_radii",
]


def current_run() -> Run:
    """Return the run that the visitor opened, or else the one for the sidebar's settings."""
    choice = state.current()
    with progress_bar() as progress:
        if choice.opened:
            return choice.opened
        result = result_of(choice.prepared, choice.settings, progress)
    return Run(choice.prepared, choice.settings, result, choice.source)


def radii_of(prepared: Prepared, n_clusters: int, progress: Progress) -> Radii:
    """Return fair radii. They depend on the data and k alone, so other settings reuse them."""
    _ensure_compiled(progress)
    if prepared.radii is not None:
        return Radii(prepared.radii)
    return remember(
        ("radii", prepared.digest, n_clusters),
        lambda: compute_radii(prepared.X, n_clusters, progress=progress),
        progress,
    )


def solver_radii(prepared: Prepared, n_clusters: int, progress: Progress) -> Radii | Floats:
    """Return the radii as solvers take them: a plain array marks them as the visitor's own."""
    radii = radii_of(prepared, n_clusters, progress)
    return radii if prepared.radii is None else prepared.radii


def result_of(prepared: Prepared, settings: Settings, progress: Progress) -> Result:
    """Return the result of any method on any data."""
    settings.check(len(prepared.X))
    settings = replace(settings, n_outliers=settings.outlier_count(len(prepared.X)))

    def compute() -> Result:
        radii = solver_radii(prepared, settings.n_clusters, progress)
        return solve(prepared.X, settings, radii, progress=progress)

    return remember(("result", prepared.digest, settings), compute, progress)


def _ensure_compiled(progress: Progress) -> None:
    """Wait for the kernels. They compile on a thread of their own, which nobody interrupts."""
    compiler = _start_compiler()
    while compiler.is_alive():
        progress("Getting the solvers ready (slow only the first time)", None)
        compiler.join(POLL_SECONDS)


@functools.cache
def _start_compiler() -> threading.Thread:
    def compile_kernels() -> None:
        warm_up()
        frames.warm_up()
        # Streamlit collects garbage after each rerun, which keeps the server's memory level. Going
        # through the libraries' own objects each time would take longer than the solver does.
        gc.collect()
        gc.freeze()

    thread = threading.Thread(target=compile_kernels, name="lsfo-compiler", daemon=True)
    thread.start()
    return thread
