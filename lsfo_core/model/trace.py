"""The record of a run: what the solver did, step by step."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Kinds, no_floats, no_indices


class StepKind(StrEnum):
    """What happened in a step."""

    START = "start"  # all rows, no centres
    FAIRNESS_OUTLIERS = "fairness_outliers"  # the m rows of largest fair radius leave
    ANCHOR = "anchor"  # an anchor appears with its zone; past 3k of them, all the rest at once
    SET_COVER = "set_cover"  # more than k anchors: the greedy cover at γ + 2 keeps a few
    REFILTER = "refilter"  # the cover left more than k too: the greedy pass again, at γ + 2
    FILL = "fill"  # sampled rows bring the centres up to k
    SWAP = "swap"  # one centre moves; in stage 3 and in the strict solver outliers change too
    REFUSED = "refused"  # a cheaper swap would have emptied a zone; nothing changes
    DISCARD = "discard"  # stage 2: the farthest rows leave
    JUMP = "jump"  # strict solver: a restart found better centres, so several move at once
    GLIDE = "glide"  # free centres all move towards their best places
    REASSIGN = "reassign"  # a balance or sizes: rows leave their nearest centre for the result's
    DONE = "done"  # the result


@dataclass(frozen=True, kw_only=True, eq=False)
class Step:
    """The state after one step. Rows are positions in the matrix that was clustered."""

    kind: StepKind
    # A centre keeps its index through a swap, and that is its cluster label. Until FILL the
    # centres are the anchors, of which there may be more or fewer than k.
    centers: Indices = field(default_factory=no_indices)
    anchors: Indices = field(default_factory=no_indices)
    anchor_radii: Floats = field(default_factory=no_floats)
    # The rows whose outlier kind changed in this step, and their new kinds (0: kept again).
    changed: Indices = field(default_factory=no_indices)
    changed_to: Kinds = field(default_factory=lambda: np.empty(0, dtype=np.int8))
    cost: float | None = None  # None until there are k centres
    stage: int = 0  # LSFO's stage 1, 2 or 3; otherwise 0
    # SWAP and REFUSED: the centre of index `slot` goes, or would go, from `row_out` to `row_in`.
    slot: int = -1
    row_out: int = -1
    row_in: int = -1
    # REFUSED: the cost the swap would have reached, and the position in `anchors` of its zone.
    refused_cost: float | None = None
    zone: int = -1
    excess: float = 0  # strict solver: the violation, the weight past γ·δ that cannot be dropped
    # Set if any centre is no row, and so is -1 in `centers`: all k, in the user's coordinates.
    points: Floats | None = None
    held: Indices | None = None  # free centres: rows whose limits keep one from its best place


Trace = tuple[Step, ...]


def replay(trace: Trace, n_rows: int) -> Iterator[tuple[Step, Kinds]]:
    """Yield each step with every row's outlier kind after it. The array is reused: copy to keep."""
    kinds = np.zeros(n_rows, dtype=np.int8)
    for step in trace:
        kinds[step.changed] = step.changed_to
        yield step, kinds


class Recorder:
    """Builds a trace. A step inherits the centres, zones and cost that it does not set."""

    def __init__(self, n_rows: int) -> None:
        self.steps = [Step(kind=StepKind.START)]
        self._kinds = np.zeros(n_rows, dtype=np.int8)

    def __call__(self, kind: StepKind, *, kinds: Kinds | None = None, **fields: Any) -> None:
        """Add a step. ``kinds`` is every row's outlier kind after it, if any may have changed."""
        last = self.steps[-1]
        for name in ("centers", "anchors", "anchor_radii"):
            fields[name] = fields[name].copy() if name in fields else getattr(last, name)
        fields.setdefault("cost", last.cost)
        if kinds is not None:
            changed = np.flatnonzero(kinds != self._kinds)
            fields.update(changed=changed, changed_to=kinds[changed])
            self._kinds[changed] = kinds[changed]
        self.steps.append(Step(kind=kind, **fields))
