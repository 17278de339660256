"""The options that several sub-commands share, and what they turn into."""

import argparse
import csv
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

from lsfo_app.cli.terminal import terminal_progress
from lsfo_app.presentation.text import read_count_or_share, read_number, read_whole
from lsfo_core.base.progress import Progress
from lsfo_core.compute.batch import scheduler
from lsfo_core.compute.pool import threads
from lsfo_core.data.load import find_source, load_prepared, path_and_layer
from lsfo_core.data.prepare import Prepared
from lsfo_core.data.recipe import MISSING_RULES, SCALINGS, Recipe
from lsfo_core.data.sources.catalogue import DATASETS
from lsfo_core.data.sources.source import Source
from lsfo_core.data.table import CHOSEN_ROLES, ReadOptions
from lsfo_core.model.options import SWAP_SEARCHES
from lsfo_core.model.settings import Settings

T = TypeVar("T")
SEPARATOR_NAMES = {
    "tab": "\t",
    "\\t": "\t",
    "space": " ",
    "comma": ",",
    "semicolon": ";",
    "none": "",
}


def typed(read: Callable[[str], T]) -> Callable[[str], T]:
    """Return an option's type, which refuses in the words of ``read``."""

    def convert(word: str) -> T:
        try:
            return read(word)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


whole, number, count_or_share = typed(read_whole), typed(read_number), typed(read_count_or_share)


def names(text: str) -> tuple[str, ...]:
    """Read ``a,b``. A name with a comma in it goes in double quotes, as in a CSV file."""
    cells = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])
    return tuple(cell.strip() for cell in cells if cell.strip())


def _threads(text: str) -> int:
    if whole(text) < 1:
        raise argparse.ArgumentTypeError(f"there must be 1 or more; got {text}")
    return whole(text)


def _role(text: str) -> tuple[str, str]:
    column, equals, role = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} should look like COLUMN=ROLE")
    return column, role


def _separator(text: str) -> str:
    return SEPARATOR_NAMES.get(text, text)


def add_data_options(parser: argparse.ArgumentParser) -> None:
    """Add the data's name, with every override of the reader and every choice of preparation."""
    parser.add_argument(
        "data",
        metavar="FILE_OR_DATASET",
        help=f"a table's file, uci:ID, or a built-in set: {', '.join(DATASETS)}",
    )
    add = parser.add_argument_group("reading a file (detected unless given)").add_argument
    add("--encoding", metavar="NAME", help="such as utf-8, utf-16 or cp1252")
    add("--separator", type=_separator, metavar="MARK", help="one character, tab, space or none")
    add("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    add(
        "--header-row", type=whole, metavar="N", help="the row of names, from 1; 0 if there is none"
    )
    add("--sheet", "--layer", metavar="NAME", help="a workbook's sheet, or a GIS file's layer")
    add("--crs", metavar="CODE", help="the coordinate system, if undeclared, such as EPSG:27700")
    add(
        "--role",
        dest="roles",
        type=_role,
        action="append",
        metavar="COLUMN=ROLE",
        help=f"read a column as one of {', '.join(CHOSEN_ROLES)}; may be repeated",
    )
    add("--keep-totals", action="store_true", help="keep rows of totals, labels or 0, 0 places")

    add = parser.add_argument_group("preparing the features").add_argument
    add("--columns", type=names, metavar="A,B", help="the columns to cluster by, as numbers")
    add("--scaling", choices=SCALINGS, help="default: standard, or a built-in set's own")
    add("--missing", choices=MISSING_RULES, help="drop rows that lack a number (default), or fill")
    add("--log", type=names, metavar="A,B", help="columns to take the logarithm of")
    add("--one-hot", type=names, metavar="A,B", help="text columns to turn into 0/1 features")
    add("--radius-column", metavar="NAME", help="a column of your own fair radii")
    add("--subsample", type=whole, metavar="N", help="use N rows drawn at random")
    add("--noise", type=count_or_share, metavar="1%", help="share of rows given the paper's noise")
    add("--data-seed", type=whole, metavar="N", help="seed of the subsample and noise (default: 0)")


SETTING_FLAGS: dict[str, tuple[tuple[str, ...], dict[str, Any]]] = {
    "n_clusters": (("-k", "--clusters"), {"type": whole, "metavar": "K", "help": "clusters"}),
    "n_outliers": (
        ("-m", "--outliers"),
        {
            "type": count_or_share,
            "metavar": "M",
            "help": "outliers: a count (of people, with --weight), or a share such as 1%%",
        },
    ),
    "gamma": (("--gamma",), {"type": number, "metavar": "G", "help": "fairness slack, γ, or inf"}),
    "epsilon": (("--epsilon",), {"type": number, "metavar": "E", "help": "least gain, ε"}),
    "seed": (("--seed",), {"type": whole, "metavar": "N", "help": "seed of the search"}),
    "n_init": (("--n-init",), {"type": whole, "metavar": "N", "help": "starts; the best is kept"}),
    "max_outliers": (
        ("--max-outliers",),
        {"type": whole, "metavar": "N", "help": "the most that LSFO may drop (default: 3m)"},
    ),
    "swap_search": (
        ("--swap-search",),
        {"choices": SWAP_SEARCHES, "help": "which swaps are tried"},
    ),
    "time_limit": (
        ("--time-limit",),
        {
            "type": number,
            "metavar": "SECONDS",
            "help": "for each linear program (default: 300), --prove (60) or --why-not (20)",
        },
    ),
}


def add_settings_options(parser: argparse.ArgumentParser) -> None:
    """Add the options for the sizes and the search."""
    group = parser.add_argument_group("settings")
    for field, (flags, details) in SETTING_FLAGS.items():
        default = None if field == "time_limit" else getattr(Settings, field)
        action = group.add_argument(*flags, dest=field, default=default, **details)
        if default is not None:
            action.help = f"{action.help} (default: %(default)s)"


def add_work_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that say where the work runs and how it reports."""
    add = parser.add_argument_group("running").add_argument
    add("--json", action="store_true", help="print JSON in place of text")
    add("--quiet", action="store_true", help="show no progress")
    add("--threads", type=_threads, metavar="N", help="use at most N threads (default: all cores)")
    add("--scheduler", metavar="ADDRESS", help="send independent runs to this Dask scheduler")


@contextmanager
def working(arguments: argparse.Namespace) -> Iterator[Progress]:
    """Apply the options of ``add_work_options`` to a block, and give its progress callback."""
    with (
        threads(arguments.threads),
        scheduler(arguments.scheduler),
        terminal_progress(arguments.quiet) as progress,
    ):
        yield progress


def input_paths(arguments: argparse.Namespace) -> list[Path]:
    """Return the files that are read: the data if it is one, and any sites and fixed centres."""
    source = find_source(arguments.data)
    names = [source.name if source.kind == "file" else None, arguments.sites, arguments.fixed]
    return [path_and_layer(name)[0] for name in names if name]


def load(arguments: argparse.Namespace, progress: Progress) -> tuple[Prepared, Source]:
    """Read and prepare the data that the options describe."""
    source = find_source(arguments.data, ReadOptions(**given(arguments, ReadOptions)))
    choices = given(arguments, Recipe) | {"seed": arguments.data_seed}
    choices["group_columns"] = arguments.groups
    second = {"sites": arguments.sites, "fixed": arguments.fixed}
    prepared = load_prepared(source, choices, progress, **second)
    return prepared.with_usual_ranges() if arguments.min_balance else prepared, source


def given(arguments: argparse.Namespace, kind: type) -> dict[str, Any]:
    """Return the options that were given and are named after a field of the dataclass ``kind``."""
    values = {field.name: getattr(arguments, field.name, None) for field in fields(kind)}
    return {name: value for name, value in values.items() if value is not None}
