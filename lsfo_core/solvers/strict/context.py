"""What the parts of one search share: random numbers, parameters, progress and counters."""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from numpy.random import Generator

from lsfo_core.base.progress import Progress, silent
from lsfo_core.compute.pool import map_chunks, thread_count, threads
from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.params import Params

Item = TypeVar("Item")
Answer = TypeVar("Answer")


@dataclass(eq=False)
class SearchContext:
    """One thread's share of a search."""

    rng: Generator
    progress: Progress = silent
    params: Params = field(default_factory=Params)
    engines: set[str] = field(default_factory=set)  # the names of those that have run
    work: float = 0
    perturbations: int = 0

    def in_parallel(
        self, function: Callable[[Item, "SearchContext"], Answer], items: Sequence[Item]
    ) -> list[Answer]:
        """Call ``function`` on each item, on the pool, each with a random stream of its own."""
        streams, caller = self.rng.spawn(len(items)), threading.current_thread()
        threads_each = max(1, thread_count() // max(1, len(items)))

        def run(position: int, _: int) -> Answer:
            progress = self.progress if threading.current_thread() is caller else silent
            own = SearchContext(streams[position], progress, self.params, self.engines)
            with threads(threads_each):
                return function(items[position], own)

        return map_chunks(run, len(items), 1)

    def report(self, problem: Problem, violation: float) -> None:
        """Say what the search is after. This is also where the user can stop it."""
        goal = "centres" if violation else "cheaper centres"
        if problem.gamma == math.inf:
            self.progress("Searching with no limit on fairness", None)
        else:
            self.progress(f"Searching for {goal} that meet γ = {problem.gamma:.4g}", None)

    def is_hopeless(self, problem: Problem, violation: float) -> bool:
        """Tell whether a search ended so far from meeting γ that finer work would be wasted."""
        share = self.params.hopeless_share * float(problem.row_weights.sum())
        rows = self.params.hopeless_rows * float(problem.row_weights.max())
        return violation > max(problem.m, share, rows)
