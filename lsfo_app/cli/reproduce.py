"""``lsfo reproduce``: the paper's tables, run again and printed beside the published values."""

import argparse
from pathlib import Path

from lsfo_app.cli import common, files, terminal
from lsfo_core.model.settings import Settings
from lsfo_core.studies.paper import EXPERIMENTS, PAPER_DATASETS, reproduce
from lsfo_core.studies.paper.report import markdown


def register(parser: argparse.ArgumentParser) -> None:
    """Add the options."""
    parser.description = (
        "Rerun the paper's Tables 1 to 5, and set the strict trade-off curve against "
        "every baseline. Prints Markdown. The data sets are downloaded on first use."
    )
    parser.add_argument(
        "--tables",
        type=common.names,
        default=tuple(EXPERIMENTS),
        metavar="A,B",
        help=f"any of {', '.join(EXPERIMENTS)} (default: all)",
    )
    parser.add_argument(
        "--datasets",
        type=common.names,
        default=PAPER_DATASETS,
        metavar="A,B",
        help=f"any of {', '.join(PAPER_DATASETS)} (default: all)",
    )
    parser.add_argument(
        "--quick", action="store_true", help="one seed, and smaller samples for the slow methods"
    )
    parser.add_argument(
        "--time-limit",
        type=common.number,
        default=Settings.time_limit,
        metavar="SECONDS",
        help="for each linear program (default: %(default)s)",
    )
    parser.add_argument("--out", type=Path, metavar="FILE", help="also write the Markdown here")
    common.add_work_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    """Run the chosen tables, printing each as soon as it is whole."""
    files.check_outputs([arguments.out])
    reports, sections = [], []
    with common.working(arguments) as progress:
        for report in reproduce(
            arguments.tables,
            arguments.datasets,
            quick=arguments.quick,
            time_limit=arguments.time_limit,
            progress=progress,
        ):
            reports.append(report)
            sections.append(f"## {report.title}\n\n{markdown(report)}\n")
            if not arguments.json:
                print(f"\n{sections[-1]}", end="", flush=True)
    if arguments.out:
        files.write_file(arguments.out, "\n".join(sections))
    if arguments.json:
        tables = [
            {
                "table": report.name,
                "title": report.title,
                "lines": report.frame.to_dict("records"),
                "notices": report.notices,
            }
            for report in reports
        ]
        terminal.print_json({"quick": arguments.quick, "tables": tables})
