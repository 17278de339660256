"""What the stages of one LSFO run share: the centres S, the outliers Z and the rules."""

from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator

from lsfo_core.base.arrays import Indices, Kinds
from lsfo_core.base.progress import Progress
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import OutlierKind
from lsfo_core.model.trace import Recorder, StepKind
from lsfo_core.solvers.swaps.assignment import Assignment
from lsfo_core.solvers.swaps.candidates import weighted_sample
from lsfo_core.solvers.swaps.zones import Zones


@dataclass(eq=False)
class State:
    """A solution in the making. Change it only through ``move``, which writes the trace."""

    assignment: Assignment
    kinds: Kinds
    zones: Zones
    least_gain: float  # ε/k
    rng: Generator
    record: Recorder
    progress: Progress
    refused: set[tuple[int, int]] = field(
        default_factory=set
    )  # (centre, zone) already in the trace

    def __post_init__(self) -> None:
        self.kept = np.flatnonzero(self.kinds == OutlierKind.KEPT)
        self.cost = self.problem.cost(self.assignment.squared, self.kinds)

    @property
    def problem(self) -> Problem:
        """What is being solved."""
        return self.assignment.problem

    @property
    def centers(self) -> Indices:
        """The rows that are centres, by centre index."""
        return self.assignment.centers

    @property
    def cutoff(self) -> float:
        """The cost that a move must get below to be taken."""
        return self.cost * (1 - self.least_gain)

    def sample_by_cost(self, rows: Indices, count: int) -> Indices:
        """Draw some of ``rows`` in proportion to their costs: D² sampling."""
        costs = self.problem.row_weights[rows] * self.assignment.squared[rows]
        return weighted_sample(rows, costs, count, self.rng)

    def move(
        self,
        stage: int,
        cost: float,
        center_index: int = -1,
        row: int = -1,
        dropped: Indices | None = None,
    ) -> None:
        """Replace a centre by ``row``, if one is given, and discard the rows ``dropped``."""
        kinds = None
        if dropped is not None and len(dropped):
            kinds = self.kinds
            kinds[dropped] = OutlierKind.COST
            self.kept = np.flatnonzero(kinds == OutlierKind.KEPT)
        self.cost = cost
        if center_index < 0:
            self.record(StepKind.DISCARD, stage=stage, cost=cost, kinds=kinds)
            return
        swap = {"slot": center_index, "row_out": int(self.centers[center_index]), "row_in": row}
        self.assignment.swap(center_index, row)
        self.record(
            StepKind.SWAP, stage=stage, cost=cost, kinds=kinds, centers=self.centers, **swap
        )

    def report(self) -> None:
        """Tell the caller how far the search has come."""
        self.progress(f"Improving the centres: cost {self.cost:,.6g}", None)
