"""``lsfo fit``: cluster one table, print the answer, and write any of the exports."""

import argparse
from pathlib import Path
from typing import Any

import pandas as pd

from lsfo_app.cli import common
from lsfo_app.cli.files import atomic_file, check_outputs, write_file
from lsfo_app.cli.terminal import print_json, print_notices, printable
from lsfo_app.pictures import style, text
from lsfo_core import export
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.explain.run import Run
from lsfo_core.model.pose import pose
from lsfo_core.model.result import OutlierKind
from lsfo_core.solvers.baselines import BASELINES
from lsfo_core.solvers.solve import solve

METHOD_TITLES = style.SOLVER_TITLES | {name: method.title for name, method in BASELINES.items()}
OUTPUTS = {
    "out": "the input table with labels added: .csv, .xlsx or .parquet",
    "centers": "the centres in original units: .csv, .xlsx or .parquet",
    "report": "an HTML report that opens offline",
    "snippet": "a Python script that gives this result again",
    "save": "the whole run, to reopen in the app: .lsfo",
}
MOST_CENTERS_SHOWN = 30


def register(parser: argparse.ArgumentParser) -> None:
    """Add the options."""
    parser.usage = "lsfo fit FILE_OR_DATASET [options]"
    parser.description = "Cluster a table, print the result, and write any of the exports."
    parser.epilog = "Example: lsfo fit customers.xlsx -k 8 -m 1% --out labelled.xlsx"
    parser.add_argument(
        "--method",
        choices=list(METHOD_TITLES),
        default="lsfo",
        metavar="NAME",
        help=f"one of {', '.join(METHOD_TITLES)} (default: lsfo)",
    )
    common.add_settings_options(parser)
    group = parser.add_argument_group("writing (whole or not at all, and never over the input)")
    for name, description in OUTPUTS.items():
        group.add_argument(f"--{name}", type=_output_path, metavar="FILE", help=description)
    common.add_data_options(parser)
    common.add_work_options(parser)
    parser.set_defaults(run=fit)


def fit(arguments: argparse.Namespace) -> None:
    """Refuse what can be refused before the work, then solve, write and print."""
    settings = common.settings_from(arguments)
    check_outputs([getattr(arguments, name) for name in OUTPUTS], [common.input_path(arguments)])
    for path in filter(None, [arguments.out, arguments.centers]):
        _table_format(path)
    if arguments.snippet:
        export.check_snippet(settings.method)

    with common.working(arguments) as progress:
        prepared, source = common.load(arguments, progress)
        if arguments.out:
            export.check_labelled(prepared.table, _table_format(arguments.out))
        if arguments.save:
            export.check_savable(prepared)
        problem = pose(prepared.X, settings, prepared.radii, progress)
        run = Run(prepared, settings, solve(problem, settings, progress=progress), source)
        _write(run, arguments, progress)

    notices = [*prepared.notices, *run.result.notices]
    if arguments.out:
        notices += export.export_notices(prepared.table)
    if arguments.json:
        print_json(_facts(run) | {"notices": notices})
    else:
        print_notices(notices)
        print(_summary(run))


def _output_path(name: str) -> Path:
    return Path(name).expanduser()


def _table_format(path: Path) -> str:
    format = path.suffix.lower().removeprefix(".")
    if format not in export.TABLE_FORMATS:
        raise InputError(f"{path} must end in .csv, .xlsx or .parquet, which decides its format.")
    return format


def _write(run: Run, arguments: argparse.Namespace, progress: Progress) -> None:
    if arguments.save:  # first: should another export fail, the work is not lost
        progress("Saving the run", None)
        with atomic_file(arguments.save) as file:
            export.write_run(run, file)
    if arguments.out:
        with atomic_file(arguments.out) as file:
            export.write_labelled(run, file, _table_format(arguments.out), progress)
    if arguments.centers:
        with atomic_file(arguments.centers) as file:
            export.write_table(export.centers_table(run), file, _table_format(arguments.centers))
    if arguments.snippet:
        write_file(arguments.snippet, export.snippet(run))
    if arguments.report:
        from lsfo_app.pictures.report import (
            html_report,  # brings in Plotly, which nothing else needs
        )

        progress("Writing the report", None)
        write_file(arguments.report, html_report(run))


def _facts(run: Run) -> dict[str, Any]:
    """Return the object that ``--json`` prints. Its keys are public."""
    prepared, settings, result = run.prepared, run.settings, run.result
    centers = export.centers_table(run)
    return {
        "method": settings.method,
        "k": settings.n_clusters,
        "m": settings.outlier_count(len(prepared.X)),
        "gamma": settings.gamma,
        "epsilon": settings.epsilon,
        "seed": settings.seed,
        "rows": prepared.table.n_rows,
        "rows_used": len(prepared.X),
        "columns": prepared.features,
        "cost": result.cost,
        "max_fairness_ratio": result.max_fairness_ratio,
        "share_within_radius": result.share_within_radius,
        "outliers": result.n_outliers,
        "fairness_outliers": result.count(OutlierKind.FAIRNESS),
        "cost_outliers": result.count(OutlierKind.COST),
        "feasible": result.feasible,
        "locally_optimal": result.locally_optimal,
        "radius_rank_error": result.rank_error,
        "sizes": centers.column(1).to_pylist(),
        "center_rows": centers.column(2).to_pylist(),
        "centers": export.original_centers(run),
        "seconds": result.seconds,
    }


def _summary(run: Run) -> str:
    prepared, settings, result = run.prepared, run.settings, run.result
    n_rows = len(prepared.X)
    dropped = f"{result.count(OutlierKind.FAIRNESS):,} fairness, "
    dropped += f"{result.count(OutlierKind.COST):,} cost"
    lines = {
        "Data": f"{printable(prepared.table.name)}: {n_rows:,} of {prepared.table.n_rows:,} rows, "
        + text.count(len(prepared.features), "feature"),
        "Method": f"{METHOD_TITLES[settings.method]}, k = {settings.n_clusters}, "
        f"m = {settings.outlier_count(n_rows):,}, γ = {settings.gamma:g}",
        style.COST: text.number(result.cost),
        style.WORST_RATIO: text.ratio(result.max_fairness_ratio),
        style.WITHIN_RADIUS: f"{text.percent(result.share_within_radius)} of kept rows",
        "Outliers": f"{result.n_outliers:,} ({dropped})",
    }
    if result.feasible is not None:
        lines["γ was met"] = "yes" if result.feasible else "no"
    head = "\n".join(f"{label:<20}{value}" for label, value in lines.items())
    return f"{head}\n\nCentres, in original units:\n{_centers(run)}"


def _centers(run: Run) -> str:
    centers = export.centers_table(run).to_pandas(types_mapper=pd.ArrowDtype)
    shown = centers.astype(object).map(lambda cell: "" if cell is pd.NA else text.number(cell))
    return shown.rename(columns=printable).to_string(
        index=False, max_rows=MOST_CENTERS_SHOWN, max_cols=11
    )
