"""``lsfo fit``: cluster one table, print the answer, and write any of the exports."""

import argparse
from pathlib import Path
from typing import BinaryIO

from lsfo_app.cli import answer, common, question, why_not
from lsfo_app.cli.answer import METHOD_TITLES
from lsfo_app.cli.files import atomic_file, check_outputs
from lsfo_app.cli.terminal import print_json, print_notices
from lsfo_core import export
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.explain.run import Run
from lsfo_core.explain.table_problem import table_problem
from lsfo_core.solvers.solve import solve
from lsfo_core.studies.why_not import TIME_LIMIT, explain_miss

OUTPUTS = {  # written in this order: should a later one fail, the saved run keeps the work
    "save": "the whole run, to reopen in the app: .lsfo",
    "out": "the input table with labels added: .csv, .xlsx, .parquet or .geojson",
    "centers": "the centres in original units, in the same formats",
    "geojson": "places only: rows and centres in one file for a GIS",
    "snippet": "a Python script that gives this result again",
    "report": "an HTML report that opens offline",
}
LAYERS = {"out": ["row"], "centers": ["center"], "geojson": ["row", "center"]}


def register(parser: argparse.ArgumentParser) -> None:
    """Add the options."""
    parser.usage = "lsfo fit FILE_OR_DATASET [options]"
    parser.description = "Cluster a table, print the result, and write any of the exports."
    parser.epilog = "Example: lsfo fit customers.xlsx -k 8 -m 1% --out labelled.xlsx"
    parser.add_argument(
        "--method",
        choices=list(METHOD_TITLES),
        metavar="NAME",
        help=f"one of {', '.join(METHOD_TITLES)} (default: lsfo, or strict for its own options)",
    )
    common.add_settings_options(parser)
    question.add_options(parser)
    group = parser.add_argument_group("proofs, which select the strict solver")
    group.add_argument(
        "--prove", action="store_true", help="prove a lower bound on the cost, or optimality"
    )
    group.add_argument(
        "--why-not",
        action="store_true",
        help="if γ is not met: is that proven, which rows are in the way, and what would work",
    )
    group = parser.add_argument_group("writing (whole or not at all, and never over the input)")
    for name, description in OUTPUTS.items():
        group.add_argument(
            f"--{name}", dest=f"{name}_path", type=_output_path, metavar="FILE", help=description
        )
    common.add_data_options(parser)
    common.add_work_options(parser)
    parser.set_defaults(run=fit)


def fit(arguments: argparse.Namespace) -> None:
    """Refuse what can be refused before the work, then solve, write and print."""
    settings = question.settings_from(arguments)
    if arguments.why_not and settings.method != "strict":
        raise InputError("Only the strict solver can miss γ, so --why-not needs --method strict.")
    paths = {name: path for name in OUTPUTS if (path := getattr(arguments, f"{name}_path"))}
    check_outputs(paths.values(), common.input_paths(arguments))
    formats: dict[str, str] = {
        name: _table_format(paths[name]) for name in ("out", "centers") if name in paths
    }
    if "snippet" in paths:
        export.check_snippet(settings.method)

    with common.working(arguments) as progress:
        prepared, source = common.load(arguments, progress)
        settings = question.steered(settings, prepared, arguments)
        if "out" in paths:
            export.check_labelled(prepared.table, formats["out"])
        if "geojson" in [*paths, *formats.values()]:
            export.check_geojson(prepared)
        if "save" in paths:
            export.check_savable(prepared)
        problem = table_problem(prepared, settings, progress=progress)
        run = Run(prepared, settings, solve(problem, settings, progress=progress), source)
        for name, path in paths.items():
            with atomic_file(path) as file:
                _write(run, name, formats.get(name, ""), file, arguments, progress)
        why, missed = None, run.result.feasible is False
        if missed and arguments.why_not:
            limit = arguments.time_limit or TIME_LIMIT
            why = explain_miss(problem, settings, run.result, limit, progress)

    notices = [*question.notices(prepared), *run.result.notices]
    if missed and not why:
        notices.append(why_not.HINT)
    if "out" in paths:
        notices += export.export_notices(prepared.table)
    if arguments.json:
        asked = {"why_not": why and why_not.facts(run, why)} if arguments.why_not else {}
        print_json(answer.facts(run) | asked | {"notices": notices})
    else:
        print_notices(notices)
        print(answer.summary(run))
        if why:
            print(f"\n{why_not.summary(run, why)}")


def _output_path(name: str) -> Path:
    return Path(name).expanduser()


def _table_format(path: Path) -> str:
    format = path.suffix.lower().removeprefix(".")
    if format not in (*export.TABLE_FORMATS, "geojson"):
        raise InputError(
            f"{path} must end in .csv, .xlsx or .parquet, or for places .geojson, which decides "
            "its format."
        )
    return format


def _write(
    run: Run,
    output: str,
    format: str,
    file: BinaryIO,
    arguments: argparse.Namespace,
    progress: Progress,
) -> None:
    if "geojson" in (output, format):
        export.write_geojson(run, file, LAYERS[output], progress)
    elif output == "save":
        progress("Saving the run", None)
        export.write_run(run, file)
    elif output == "out":
        export.write_labelled(run, file, format, progress)
    elif output == "centers":
        export.write_table(export.centers_table(run), file, format)
    elif output == "snippet":
        paths = {"sites": arguments.sites, "fixed": arguments.fixed}
        file.write(export.snippet(run, paths).encode())
    else:
        from lsfo_app.presentation.report import html_report  # brings in Plotly; nothing else does

        progress("Writing the report", None)
        file.write(html_report(run).encode())
