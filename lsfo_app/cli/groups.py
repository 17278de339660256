"""Groups on the command line: their options, and who is in each cluster."""

import argparse
from typing import Any

from lsfo_app.cli import common
from lsfo_app.cli.terminal import printable
from lsfo_app.presentation import makeup, text
from lsfo_app.presentation.units import Units
from lsfo_core.base.errors import InputError
from lsfo_core.explain.composition import Composition, composition_of
from lsfo_core.explain.run import Run
from lsfo_core.model.limit_checks import MAX_BALANCED_GROUPS

MOST_LINES = 32
MOST_COLUMNS = 16


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add them all."""
    add = parser.add_argument_group(
        "groups (the solver is strict unless you name one)"
    ).add_argument
    add(
        "--groups",
        action="append",
        metavar="COLUMN",
        help="measure each cluster's make-up by this column; may be repeated",
    )
    add(
        "--ranges",
        type=common.typed(_ranges),
        action="append",
        metavar="COLUMN=30,60",
        help="group a numeric column into ranges that begin at these values; may be repeated",
    )
    add(
        "--min-balance",
        type=common.typed(_balance),
        metavar="0.8",
        help="keep each group's share of each cluster within this factor of its share of all rows",
    )
    add(
        "--max-group-share",
        type=common.typed(_share),
        metavar="2%",
        help="the most that any group may lose",
    )


def _ranges(word: str) -> tuple[str, tuple[float, ...]]:
    column, _, cuts = word.rpartition("=")
    if not (column and common.names(cuts)):
        raise ValueError(f"{word!r} should look like age=30,60")
    return column, tuple(map(text.read_number, common.names(cuts)))


def _share(word: str, example: str = "a share looks like 2% or 0.02") -> float:
    share = 1 if word == "100%" else text.read_count_or_share(word)
    if not 0 <= share <= 1:
        raise ValueError(f"{example}; got {word}")
    return float(share)


def _balance(word: str) -> float:
    return _share(word, "a balance lies from 0 to 1, such as 0.8")


def check(arguments: argparse.Namespace) -> None:
    """Refuse an option that is about groups where none are named."""
    if arguments.groups:
        return
    for value, does in (
        (arguments.max_group_share, "--max-group-share caps each group's loss"),
        (arguments.min_balance, "--min-balance is about each cluster's groups"),
        (arguments.ranges, "--ranges says how a column is cut into groups"),
    ):
        if value is not None:
            raise InputError(f"{does}, so it needs --groups COLUMN.")


def facts(run: Run) -> dict[str, Any]:
    """Return the keys that the JSON gains with ``--groups``. They are public."""
    found = _compositions(run)
    composition = [
        {
            "column": each.column,
            "groups": each.names,
            "balance": each.balance,
            "overall": each.overall,
            "shares": each.shares[:-1],
            "weights": each.cells[:-1],
            "dropped": each.cells[-1],
        }
        for each in found
    ]
    return {"balance": min(each.balance for each in found), "composition": composition}


def lines(run: Run) -> dict[str, str]:
    """Return the summary's line on the balance, if there are groups."""
    if not (found := _compositions(run)):
        return {}
    least, asked = min(each.balance for each in found), run.settings.min_balance
    wanted = "" if asked is None else f" (asked for {asked:g})"
    return {makeup.BALANCE: makeup.balance(least) + wanted}


def paragraphs(run: Run) -> list[str]:
    """Return each column's make-up in words and as a table, and the warning about the law."""
    units = Units.of(run.prepared, run.settings)
    tables = [_make_up(each, units) for each in _compositions(run)]
    return [*tables, makeup.LAW] if run.settings.min_balance else tables


def _compositions(run: Run) -> list[Composition]:
    """Count by the groups of the balance. Without one, many numbers or texts are pooled."""
    prepared, found = run.prepared, []
    for column in run.settings.steering.groups:
        grouping = prepared.grouping(column, run.settings.steering.pooled)
        is_number = prepared.table.columns[column].values is not None
        if not run.settings.min_balance and (is_number or len(grouping[1]) > MAX_BALANCED_GROUPS):
            grouping = prepared.grouping(column)
        found.append(composition_of(column, grouping, run.result))
    return found


def _make_up(seen: Composition, units: Units) -> str:
    table = makeup.table(seen, units)
    table.columns = [printable(name.removeprefix(f"{seen.column} = ")) for name in table.columns]
    head = printable(f"Make-up by {seen.column}. {makeup.summary(seen, units)}")
    return f"{head}\n{table.to_string(index=False, max_rows=MOST_LINES, max_cols=MOST_COLUMNS)}"
