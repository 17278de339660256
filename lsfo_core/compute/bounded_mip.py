"""Small mixed-integer programs, solved in this process and bounded by nodes, never by seconds."""

from collections.abc import Callable

import highspy
import numpy as np

from lsfo_core.base.arrays import Floats
from lsfo_core.base.errors import InputError
from lsfo_core.compute.highs import CheckedHighs
from lsfo_core.compute.mip import Mip


def best_found(
    mip: Mip, nodes: int, gap: float, tick: Callable[[], object], start: Floats | None = None
) -> Floats | None:
    """Return the best solution within so many nodes, or within a relative gap of the optimum.

    ``tick`` is called now and then, and raises to stop the work.
    """
    highs = CheckedHighs()
    options = {
        "mip_max_nodes": nodes,
        "mip_rel_gap": gap,
        "mip_feasibility_tolerance": 1e-8,
        "objective_bound": mip.cutoff,
        "mip_allow_restart": False,
        "mip_pscost_minreliable": 0,  # strong branching does not pay within a few nodes
    }
    for name, value in options.items():
        highs.setOptionValue(name, value)
    shape = len(mip.costs), len(mip.low), len(mip.factors)
    by_columns, minimise = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)
    highs.passModel(
        *(*shape, by_columns, minimise, mip.offset, mip.costs, mip.least, mip.most),
        *(mip.low, mip.high, mip.starts, mip.rows, mip.factors, mip.whole.astype(np.int32)),
    )
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    try:
        highs.run_until(tick)
    except InputError:  # HiGHS calls it an error if its own solution fails its last check
        if highs.getModelStatus() != highspy.HighsModelStatus.kSolveError:
            raise
        return None
    is_feasible = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    return np.array(highs.getSolution().col_value) if is_feasible else None
