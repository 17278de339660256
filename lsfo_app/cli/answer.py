"""What ``lsfo fit`` prints: an object for programs, or a summary for people."""

from typing import Any

import pandas as pd

from lsfo_app.cli import columns, groups, question
from lsfo_app.cli.terminal import printable
from lsfo_app.presentation import style, terms, text
from lsfo_app.presentation.study_tables import from_one
from lsfo_app.presentation.units import Units, lined_up, service_figures
from lsfo_core import export
from lsfo_core.explain import profiles
from lsfo_core.explain.centers import centers_of
from lsfo_core.explain.run import Run
from lsfo_core.explain.service import group_losses, service_of
from lsfo_core.model.result import OutlierKind, Result
from lsfo_core.solvers.baselines import BASELINES

METHOD_TITLES = style.SOLVER_TITLES | {name: method.title for name, method in BASELINES.items()}
MOST_CENTERS_SHOWN = 30
FLAGS = {"n_outliers": "-m", "protected": "--protect"}  # other limits are named like their flags


def facts(run: Run) -> dict[str, Any]:
    """Return the object that ``--json`` prints. Its keys are public."""
    prepared, settings, result = run.prepared, run.settings, run.result
    centers, service = centers_of(prepared, result), service_of(prepared, result)
    found = {
        "method": settings.method,
        "k": settings.n_clusters,
        "m": run.m,
        "gamma": settings.gamma,
        "epsilon": settings.epsilon,
        "seed": settings.seed,
        **question.facts(prepared, settings),
        "cost": result.cost,
        "max_fairness_ratio": result.max_fairness_ratio,
        "share_within_radius": result.share_within_radius,
        "mean_trip": service.mean_trip,
        "longest_trip": service.longest_trip,
        "outliers": result.n_outliers,
        "fairness_outliers": result.count(OutlierKind.FAIRNESS),
        "cost_outliers": result.count(OutlierKind.COST),
        "dropped_weight": result.dropped_weight,
        "feasible": result.feasible,
        "broken": _broken(result),
        "locally_optimal": result.locally_optimal,
        "radius_rank_error": result.rank_error,
        "sizes": service.sizes,
        "loads": service.loads,
        "center_rows": from_one(centers.rows),
        "listed_rows": from_one(centers.listed_rows),
        "center_kinds": centers.kinds,
        "center_names": centers.names,
        "centers": centers.original,
        "seconds": result.seconds,
    }
    if settings.steering.groups:
        found["group_losses"] = group_losses(prepared, result, settings.steering)
        found |= groups.facts(run)
    if settings.prove:
        found |= {"lower_bound": result.lower_bound, "optimal": result.optimal}
    return found


def summary(run: Run) -> str:
    """Return the figures, a line each, and the table of centres."""
    prepared, settings, result = run.prepared, run.settings, run.result
    units = Units.of(prepared, settings)
    dropped = f"{result.count(OutlierKind.FAIRNESS):,} fairness, "
    dropped += f"{result.count(OutlierKind.COST):,} cost"
    m = units.amount(run.m) if units.weighted else f"{run.m:,}"
    lines = {
        "Data": f"{prepared.table.name}: {len(prepared.X):,} of {prepared.table.n_rows:,} rows, "
        + ("as places" if prepared.places else text.count(len(prepared.features), "feature")),
        "Method": f"{METHOD_TITLES[settings.method]}, k = {settings.n_clusters}, "
        f"m = {m}, γ = {settings.gamma:g}",
        **terms.described(run),
        style.COST: f"{units.cost(result.cost)} {units.cost_unit}".rstrip(),
        style.WORST_RATIO: text.ratio(result.max_fairness_ratio, run.settings.gamma),
        style.WITHIN_RADIUS: f"{text.percent(result.share_within_radius)} of kept {units.noun}",
        **{figure.label: figure.shown for figure in service_figures(run)},
        "Outliers": f"{result.n_outliers:,}{' rows' * units.weighted} ({dropped})",
    }
    if units.weighted:
        share = text.percent(result.dropped_weight / (prepared.total_weight or 1))
        lines[f"{units.noun.capitalize()} left out"] += f" ({share})"
    lines |= groups.lines(run) | _verdict(run)
    if proof := terms.proof(run):
        lines["Proof"] = proof
    head = "\n".join(printable(f"{label:<19} {value}") for label, value in lines.items())
    centers = f"Centres{', in original units' * (not prepared.places)}:\n{_centers(run)}"
    return "\n\n".join([head, columns.summary(prepared), centers, *groups.paragraphs(run)])


def _broken(result: Result) -> tuple[str, ...]:
    """Return the limits that do not hold. Without a balance or sizes, that can only be γ."""
    return result.broken or (("gamma",) if result.feasible is False else ())


def _verdict(run: Run) -> dict[str, str]:
    """Say what the clusters' sizes are if they are limited, and whether each limit was met."""
    settings, result, lines = run.settings, run.result, {}
    if settings.min_size is not None or settings.max_size is not None:
        loads, units = service_of(run.prepared, result).loads, Units.of(run.prepared, settings)
        lines["Cluster sizes"] = f"{loads.min():,.10g} to {loads.max():,.10g} {units.noun}"
    if result.feasible is not None:
        lines["γ was met"] = "no" if "gamma" in _broken(result) else "yes"
    if others := [name for name in result.broken if name != "gamma"]:
        lines["Not met"] = ", ".join(
            FLAGS.get(name, f"--{name.replace('_', '-')}") for name in others
        )
    return lines


def _centers(run: Run) -> str:
    if run.prepared.is_plain:
        centers = export.centers_table(run).to_pandas(types_mapper=pd.ArrowDtype)
        centers = centers.dropna(axis=1, how="all")  # free centres have no row
    else:
        centers = profiles.cluster_profiles(run.prepared, run.result)
        centers = centers.drop(columns=["What sets it apart", "Worst ratio"], errors="ignore")
        centers = lined_up(centers, run.prepared.places)
    shown = {printable(name): [*map(_cell, cells)] for name, cells in centers.items()}
    return pd.DataFrame(shown).to_string(index=False, max_rows=MOST_CENTERS_SHOWN, max_cols=11)


def _cell(cell: Any) -> str:
    if isinstance(cell, str):
        return printable(cell)
    return "" if cell is pd.NA else text.number(cell)
