"""The options that widen the question: places, weights, sites, free centres and limits."""

import argparse
from dataclasses import replace
from typing import Any

from lsfo_app.cli import columns, common, groups
from lsfo_core.base.errors import InputError
from lsfo_core.data import hints
from lsfo_core.data.marks import split_mark
from lsfo_core.data.prepare import Prepared
from lsfo_core.data.table import quoted
from lsfo_core.explain.table_problem import protected_rows
from lsfo_core.geometry.space import OBJECTIVES
from lsfo_core.model.options import refused
from lsfo_core.model.settings import Settings
from lsfo_core.model.steering import Steering

PROOF_SECONDS = 60.0
# The flags that give a data option under another name than its own.
DATA_FLAGS = {"site_rows": "sites", "fixed_rows": "fixed", "protect": "protected"}


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add them all."""
    add = parser.add_argument_group("places and people").add_argument
    add(
        "--places",
        action="store_true",
        default=None,
        help="measure in km between latitudes and longitudes, found by name or --columns LAT,LON",
    )
    add("--weight", dest="weight_column", metavar="COLUMN", help="how many people each row is")
    add("--name-column", metavar="COLUMN", help="what to call a centre (default: detected)")

    add = parser.add_argument_group(
        "for the strict solver, which any of these selects"
    ).add_argument
    add("--free-centers", action="store_true", help="let centres stand anywhere, not only on rows")
    add("--objective", choices=OBJECTIVES, help="sum squared distances (default) or distances")
    add("--sites", metavar="FILE", help="choose centres among this table's points")
    add("--fixed", metavar="FILE", help="keep this table's points as centres; they count toward k")
    add("--site-rows", metavar="COLUMN[=VALUE]", help="the sites are these rows of the data")
    add("--fixed-rows", metavar="COLUMN[=VALUE]", help="the fixed centres are these rows")
    add(
        "--protect",
        type=_pair,
        action="append",
        metavar="COLUMN=VALUE",
        help="never drop these rows; may be repeated",
    )
    size: dict[str, Any] = {"type": common.count_or_share, "metavar": "SIZE"}
    add(
        "--min-size", **size, help="the least that a cluster keeps: a count, or a share such as 5%%"
    )
    add("--max-size", **size, help="the most that a cluster keeps, likewise")
    groups.add_options(parser)


def _pair(text: str) -> str:
    if "=" not in text:
        raise argparse.ArgumentTypeError(f"{text!r} should look like COLUMN=VALUE")
    return text


def settings_from(arguments: argparse.Namespace) -> Settings:
    """Return the settings that the options describe, but for what needs the table's columns."""
    groups.check(arguments)
    if arguments.free_centers and (arguments.sites or arguments.site_rows):
        raise InputError(
            "Centres cannot be both free and chosen among sites: leave out --free-centers, or "
            "give the centres that must stay as --fixed."
        )
    prove = vars(arguments).get("prove")
    if arguments.free_centers and prove:
        raise InputError(
            "A bound is about centres on rows or sites: leave out --prove or --free-centers."
        )
    given = common.given(arguments, Settings)
    if arguments.free_centers:
        given["centers"] = "free"
    if prove:
        given.setdefault("time_limit", PROOF_SECONDS)
    flags = {DATA_FLAGS.get(name, name): value for name, value in vars(arguments).items() if value}
    if refused("lsfo", flags | given) or "groups" in flags or "why_not" in flags:
        given.setdefault("method", "strict")
    return Settings(**given)


def steered(settings: Settings, prepared: Prepared, arguments: argparse.Namespace) -> Settings:
    """Return the settings with the protections and groups, whose columns can now be looked up."""
    pairs: Any = [split_mark(prepared.table, mark) for mark in arguments.protect or ()]
    grouped = prepared.recipe.group_columns if arguments.groups else ()
    steering = Steering(protected_values=pairs, groups=grouped)
    return replace(settings, steering=steering)


def facts(prepared: Prepared, settings: Settings) -> dict[str, Any]:
    """Return the keys that every command's JSON has. They are public."""
    protected = protected_rows(prepared, settings.steering)
    return {
        "rows": prepared.table.n_rows,
        "rows_used": len(prepared.X),
        "columns": prepared.features,
        "column_uses": columns.facts(prepared),
        "metric": "great-circle" if prepared.places else "euclidean",
        "objective": settings.objective,
        "free_centers": settings.centers == "free",
        "weight": prepared.recipe.weight_column,
        "total_weight": prepared.total_weight or len(prepared.X),
        "sites": None if prepared.sites is None else len(prepared.sites),
        "fixed": 0 if prepared.fixed is None else len(prepared.fixed),
        "protected": 0 if protected is None else int(protected.sum()),
        "groups": next(iter(settings.steering.groups), None),
        "group_columns": settings.steering.groups,
        "ranges": dict(prepared.recipe.ranges),
        "max_group_share": settings.max_group_share,
        "min_balance": settings.min_balance,
        "min_size": settings.min_size,
        "max_size": settings.max_size,
    }


def notices(prepared: Prepared) -> list[str]:
    """Return the data's notices, and the options that its columns seem to call for."""
    table, found = prepared.table, columns.notices(prepared)
    weight = hints.likely_weight(table) if prepared.weights is None else None
    if prepared.places and weight:
        found.append(f"Every row counts alike; give {quoted(weight)} as --weight to count people.")
    elif not prepared.places and (pair := hints.find_places(table)):
        found.append(
            f"{quoted(pair[0])} and {quoted(pair[1])} look like latitude and longitude: add "
            "--places to cluster by real distances, in km"
            + (f", and {quoted(weight)} as --weight to count people." if weight else ".")
        )
    return found
