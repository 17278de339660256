"""What a run was asked beyond k, m and γ, and what is proven of it, for commands and reports."""

import math
from decimal import ROUND_FLOOR, Context

from lsfo_app.presentation import text
from lsfo_app.presentation.units import Units
from lsfo_core.data.listing import Listing
from lsfo_core.explain.run import Run
from lsfo_core.explain.service import group_losses
from lsfo_core.explain.table_problem import protected_rows


def described(run: Run) -> dict[str, str]:
    """Return a few words on each part of the question that is not the default, by its title."""
    prepared, settings, steering = run.prepared, run.settings, run.settings.steering
    recipe, lines = prepared.recipe, {}
    if recipe.weight_column is not None:
        total = Units.of(prepared).amount(prepared.total_weight or len(prepared.X))
        lines["Weights"] = f"{recipe.weight_column}: {total} in all"
    if settings.objective == "distance":
        lines["Objective"] = "Sum of distances"
    if settings.centers == "free":
        lines["Centres"] = "Anywhere"
    if prepared.site_list:
        lines["Sites"] = _listed(prepared.site_list, recipe.site_rows)
    if prepared.fixed_list:
        lines["Fixed centres"] = _listed(prepared.fixed_list, recipe.fixed_rows)
    if steering.locked:
        lines["Locked centres"] = f"{len(steering.locked):,}"
    if (protected := protected_rows(prepared, steering)) is not None:
        which = [f"{column} = {value}" for column, value in steering.protected_values]
        which += [f"{len(steering.protected_rows):,} picked"] * bool(steering.protected_rows)
        lines["Protected"] = f"{text.count(int(protected.sum()), 'row')} ({'; '.join(which)})"
    if steering.groups:
        worst = group_losses(prepared, run.result, steering)[0]
        most = f"{worst['group']} loses most, {worst['share']:.2%}"
        share = settings.max_group_share
        cap = "" if share is None else f", each losing at most {text.number(100 * share)}%"
        columns = " and ".join(steering.groups)
        lines["Groups"] = f"By {columns}{cap}; {most if worst['share'] else 'none loses'}"
    return lines


def proof(run: Run) -> str:
    """Say what is proven of the cost; "" if nothing is. No bound speaks of free centres."""
    result, bound = run.result, run.result.lower_bound
    if bound is None or run.settings.centers == "free":
        return ""
    among = "these sites" if run.prepared.site_list else "centres on rows"
    if bound == math.inf:
        return f"No choice of {among} meets γ"
    if result.optimal:
        return f"Optimal for {among}"
    if bound <= 0:
        return "Time ran out before any bound was proven"
    least = Units.of(run.prepared).cost(rounded_down(bound))
    if result.feasible is False:
        return f"Any choice of {among} that meets γ costs at least {least}"
    above = gap(result.cost, bound)
    return f"At most {above} above the optimum for {among}, which is at least {least}"


def gap(cost: float, bound: float) -> str:
    """Say how far a cost lies above a bound, rounded up so that what is shown is true too."""
    share = max(0.0, cost / bound - 1)
    decimals = 2 if share < 0.01 else 1
    return f"{math.ceil(share * 10 ** (decimals + 2)) / 10**decimals:,.{decimals}f}%"


def rounded_down(bound: float, digits: int = 4) -> float:
    """Cut a bound to the digits that are shown, so that what is shown is true too."""
    return float(Context(prec=digits, rounding=ROUND_FLOOR).create_decimal(bound))


def _listed(points: Listing, mark: str | None) -> str:
    origin = f"the rows marked {mark}" if points.table is None else points.table.name
    return f"{len(points.X):,}, from {origin}"
