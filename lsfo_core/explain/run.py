"""A result together with everything that led to it: what is shown, exported and saved."""

from dataclasses import dataclass

from lsfo_core.data.prepare import Prepared
from lsfo_core.data.sources.source import Source
from lsfo_core.explain.table_problem import budget_of, table_problem
from lsfo_core.geometry.radii import Radii
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Settings


@dataclass(frozen=True, eq=False)
class Run:
    """One clustering of one table."""

    prepared: Prepared
    settings: Settings
    result: Result
    source: Source
    # Set when the result is this point of the default trade-off curve, not a plain fit.
    curve_point: int | None = None
    on_map: bool = False  # that point is one of the default map over γ and balance

    @property
    def problem(self) -> Problem:
        """The question that the result answers."""
        radii = Radii(self.result.fair_radii, self.result.rank_error)
        return table_problem(self.prepared, self.settings, radii)

    @property
    def m(self) -> float:
        """How much may be dropped: a weight, or without weights a whole number of rows."""
        return budget_of(self.prepared, self.settings)
