"""Strict under limits that couple the rows: a balance, sizes, or caps on overlapping groups.

A row may then belong to a centre that is not its nearest, which the engines of ``strict`` cannot
see. So the search starts from their answer, and alternates assignment and moves of the centres.
"""

from lsfo_core.solvers.limited.solver import limited, relabeled, restated
from lsfo_core.solvers.limited.verdict import judged

__all__ = ["judged", "limited", "relabeled", "restated"]
