"""The address of a run that was opened, not fitted: a curve's point, a proof's or a saved run.

Its settings alone may lead to another run. So the address also has its ``cost``, and the way to it
where there is one. Whoever follows the address gets a run of that cost, or is told otherwise.
"""

import json
import math
from collections.abc import Mapping

from lsfo_app.presentation import text
from lsfo_app.shell import curves, state, work
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.explain.run import Run

# A point's position; the columns whose map it is on, as a JSON list, unless it is the curve's.
PARAMETERS = ("point", "map", "cost")
DIGITS = 8  # of the cost; the last few of all may differ between processors


def to_query(opened: Run | None) -> dict[str, str]:
    """Return what names an opened run, beyond its data and settings."""
    if opened is None:
        return {}
    query = {} if opened.curve_point is None else {"point": str(opened.curve_point)}
    if opened.on_map:
        query["map"] = json.dumps(opened.settings.steering.groups, separators=(",", ":"))
    return query | {"cost": f"{opened.result.cost:.{DIGITS}g}"}


def follow(query: Mapping[str, str]) -> list[str]:
    """Open the run that a link names, once its data and settings are in use. Return any notice."""
    named = [name for name in PARAMETERS if name in query]
    if not named:
        return []
    try:
        cost = float(query["cost"]) if "cost" in query else None
        with work.progress_bar("Finding the link's run") as progress:
            if _open(query, cost, progress):
                return []
    except InputError:
        pass  # the page says why these settings cannot be solved
    except ValueError:
        spelt = "&".join(f"{name}={query[name][:20]}" for name in named)
        return [f"The link's {spelt} was left out. It is not a number of that kind."]
    which = "a run" if cost is None else f"a run of cost {text.number(cost, 6)}"
    return [
        f"The link was made for {which} that it cannot repeat, so this is a fresh run with its "
        "settings. A saved run keeps its very result."
    ]


def _open(query: Mapping[str, str], cost: float | None, progress: Progress) -> bool:
    """Say whether the link's run was found. If so, it is the current one."""

    def agrees(found: float) -> bool:
        return cost is None or math.isclose(found, cost, rel_tol=10 ** (1 - DIGITS))

    settings = state.current_settings()
    if "point" not in query:
        return agrees(work.result_of(state.current_data(), settings, progress).cost)
    if (position := int(query["point"])) < 0 or settings.method != "strict":
        return False
    run = curves.point_at(position, _columns(query.get("map", "[]")), progress)
    if run is None or not agrees(run.result.cost):
        return False
    # Other limits were typed into the address, and are what its reader wants.
    if (run.settings.gamma, run.settings.min_balance) != (settings.gamma, settings.min_balance):
        return False
    state.use_settings(run.settings, run)
    return True


def _columns(word: str) -> list[str]:
    names = json.loads(word) if word.count("[") < 100 else None  # deep nesting would overflow
    if not isinstance(names, list):
        raise ValueError(word)
    return list(map(str, names))
