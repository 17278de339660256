"""The randomness, progress and step count that the parts of a strict search share."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from numpy.random import Generator

from lsfo_core.base.progress import Progress, silent
from lsfo_core.compute.pool import map_chunks, thread_count, threads

Item = TypeVar("Item")
Answer = TypeVar("Answer")


@dataclass(eq=False)
class Effort:
    """What a search spends. It counts steps, not seconds, so that a seed fixes the result."""

    rng: Generator
    progress: Progress
    steps: int = 0

    def side_by_side(
        self, function: Callable[[Item, "Effort"], Answer], items: Sequence[Item]
    ) -> list[Answer]:
        """Call ``function`` on each item, on the pool, each with a random stream of its own."""
        streams, caller = self.rng.spawn(len(items)), threading.current_thread()
        each = max(1, thread_count() // max(1, len(items)))

        def work(position: int, _: int) -> Answer:
            progress = self.progress if threading.current_thread() is caller else silent
            with threads(each):
                return function(items[position], Effort(streams[position], progress))

        return map_chunks(work, len(items), 1)
