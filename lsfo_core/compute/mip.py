"""Mixed-integer programs, solved by HiGHS in a process of its own, which runs this module.

HiGHS looks at its clock and its callbacks only now and then, and has no limit on memory. Ending the
process is what keeps the time limit, a cancellation and the memory limit exact.
"""

import math
import os
import pickle
import sys
import tempfile
import threading
from collections.abc import Callable, Generator
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Mask
from lsfo_core.base.errors import InputError
from lsfo_core.compute.highs import CheckedHighs
from lsfo_core.compute.worker import WorkerError, messages_of

MEMORY_BYTES = 1_000_000_000
GAP = 5e-5
# The budget is scaled to 1, so at the default of 1e-6 one of millions could be overspent by a few.
FEASIBILITY = 1e-9
_Status = highspy.HighsModelStatus


class Mip(NamedTuple):
    """Minimise ``offset + costs·x`` with ``low ≤ A·x ≤ high``, if it can go below ``cutoff``."""

    costs: Floats
    offset: float
    cutoff: float
    least: Floats  # of each variable
    most: Floats
    whole: Mask
    low: Floats
    high: Floats
    starts: Indices  # A, by columns
    rows: Indices
    factors: Floats


class MipError(Exception):
    """HiGHS gave up. The message says why."""


def solve_mip(mip: Mip, tick: Callable[[], object]) -> Generator[float | Floats]:
    """Yield each higher bound, a float, and each better solution, an array, as they are found.

    ``tick`` is called often, and raises to stop the work.
    """
    # On Windows, a process that was just ended may still hold its file.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        (path := Path(folder) / "program").write_bytes(pickle.dumps(tuple(mip)))
        try:
            yield from messages_of(["-m", __name__, str(path)], MEMORY_BYTES, tick)
        except MemoryError:
            raise MipError(f"it reached its limit of {MEMORY_BYTES / 1e9:g} GB") from None
        except WorkerError as error:
            words = error.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise MipError(words or f"its process ended with status {error.status}") from error
        except OSError as error:
            raise MipError(f"its process could not be run: {error}") from error


def run(mip: Mip, send: Callable[[float | Floats], None]) -> None:
    """Solve in this process, sending what ``solve_mip`` yields."""
    highs, bound = CheckedHighs(), -math.inf

    def send_bound(value: float) -> None:
        nonlocal bound
        if min(value, mip.cutoff) > bound:
            send(bound := min(value, mip.cutoff))

    options = {
        "mip_rel_gap": GAP,
        "mip_abs_gap": 0.0,
        "mip_feasibility_tolerance": FEASIBILITY,
        "objective_bound": mip.cutoff,
    }
    for name, value in options.items():
        highs.setOptionValue(name, value)
    shape = len(mip.costs), len(mip.low), len(mip.factors)
    by_columns, minimise = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)
    highs.passModel(
        *(*shape, by_columns, minimise, mip.offset, mip.costs, mip.least, mip.most),
        *(mip.low, mip.high, mip.starts, mip.rows, mip.factors, mip.whole.astype(np.int32)),
    )
    highs.on("MipInterrupt", lambda found: send_bound(found.mip_dual_bound))
    highs.on("MipImprovingSolution", lambda found: send(np.array(found.mip_solution)))
    highs.run()
    status = highs.getModelStatus()
    if status == _Status.kOptimal:
        send(np.array(highs.getSolution().col_value))
        send_bound(highs.getInfo().mip_dual_bound)
    elif status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible, _Status.kObjectiveBound):
        send_bound(math.inf)  # every variable is bounded, so nothing lies below the cutoff
    else:
        raise MipError(f"it ended with the status “{highs.modelStatusToString(status)}”")


def _work(path: str) -> None:
    def send(message: Any) -> None:
        pickle.dump(message, output)
        output.flush()

    def end_with_the_caller() -> None:
        os.read(0, 1)
        os._exit(1)

    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # HiGHS prints a few things whatever it is told
    if os.name == "posix":  # on Windows, a pending read can block the loading of libraries
        threading.Thread(target=end_with_the_caller, daemon=True).start()
    try:
        run(Mip(*pickle.loads(Path(path).read_bytes())), send)
    except (InputError, MipError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    _work(sys.argv[1])
