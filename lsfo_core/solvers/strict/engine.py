"""The interface between the search and its engines: ``matrix``, ``tiled`` and ``continuous``.

An engine is one local search algorithm. It supplies chains, each of which can descend and perturb,
and says how much effort they deserve. ``ils`` and ``multistart`` do the rest, the same for all.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from lsfo_core.model.problem import Problem
from lsfo_core.solvers.strict.context import SearchContext
from lsfo_core.solvers.strict.solution import Path, Solution


class Effort(NamedTuple):
    """How long a chain may run: until either count is reached."""

    work: float
    perturbations: float = math.inf
    spent: float = 0.0  # the share of it that is used up


class Round(NamedTuple):
    """One round of a multistart."""

    width: int  # how many of the best chains go on
    effort: Effort
    patience: float = math.inf  # stop after so many rounds without a gain; 0 is after this one


class Chain(ABC):
    """One line of search. It adds the work that it does to the context's counters."""

    best: Solution

    @abstractmethod
    def descend(self, context: SearchContext) -> Solution:
        """Return a local optimum, reached from where the chain stands."""

    @abstractmethod
    def perturb(self, best: Solution, context: SearchContext, effort: Effort) -> Solution:
        """Leave ``best``, descend, and return the result."""


@dataclass(eq=False)
class Engine(ABC):
    """One algorithm on one problem. ``share`` scales its effort, since good starts need less."""

    name: ClassVar[str]
    problem: Problem
    context: SearchContext
    share: float = 1.0

    @abstractmethod
    def start_chains(self, starts: Sequence[Solution]) -> Sequence[Chain]:
        """Return chains that have searched from the starts, and from some of the engine's own."""

    def rounds(self) -> Iterator[Round]:
        """Yield the rounds that those chains deserve. Each is asked for when the last has run."""
        yield from ()

    @abstractmethod
    def finish(self, found: Solution, starts: Sequence[Solution]) -> Solution:
        """Return the best chain's solution, with any last improvement, assessed."""

    @abstractmethod
    def seek_feasible(self, start: Path, *, thorough: bool) -> Solution:
        """Look near a start for any centres that meet γ, whatever they cost. It is assessed."""
