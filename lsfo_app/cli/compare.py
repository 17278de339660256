"""``lsfo compare``: several methods on the same data, scored alike."""

import argparse
from pathlib import Path

from lsfo_app.cli import columns, common, files, question, terminal
from lsfo_app.presentation import comparison as words
from lsfo_app.presentation.units import Units
from lsfo_core.base.errors import InputError
from lsfo_core.explain.table_problem import table_problem
from lsfo_core.solvers.solve import warm_up
from lsfo_core.studies.compare import (
    QUICK_METHODS,
    SCORINGS,
    TITLES,
    balance_columns,
    compare,
    comparison_table,
    default_methods,
    rescore,
    with_protected_groups,
)
from lsfo_core.studies.paper.report import markdown_table


def register(parser: argparse.ArgumentParser) -> None:
    """Add the options."""
    parser.description = (
        "Run several methods on the same data and settings, and score them alike. "
        "A method that fails is reported, and the others stand."
    )
    common.add_data_options(parser)
    parser.add_argument(
        "--methods",
        type=_methods,
        metavar="A,B",
        help=f"all, or any of {', '.join(TITLES)} (default: {','.join(QUICK_METHODS)}, "
        "and bera where there are groups)",
    )
    parser.add_argument(
        "--scoring",
        choices=SCORINGS,
        default="equal",
        help="rows dropped by every method: m (equal, the default), as many as the method that "
        "drops most (most), or each its own (own)",
    )
    parser.add_argument("--out", type=Path, metavar="FILE", help="write the table as CSV")
    common.add_settings_options(parser)
    question.add_options(parser)
    common.add_work_options(parser)
    parser.set_defaults(run=run)


def _methods(text: str) -> tuple[str, ...]:
    names = tuple(TITLES) if text == "all" else tuple(dict.fromkeys(common.names(text)))
    if not names or not set(names) <= set(TITLES):
        raise argparse.ArgumentTypeError(f"choose from {', '.join(TITLES)}, or all; got {text!r}")
    return names


def run(arguments: argparse.Namespace) -> None:
    """Run the methods and print one line for each."""
    files.check_outputs([arguments.out], common.input_paths(arguments))
    settings = question.settings_from(arguments)
    with common.working(arguments) as progress:
        prepared, _ = common.load(arguments, progress)
        settings = question.steered(settings, prepared, arguments)
        problem = table_problem(prepared, settings, progress=progress)
        problem = with_protected_groups(problem, prepared)
        methods = arguments.methods or default_methods(grouped=problem.data.groups is not None)
        warm_up(progress)  # or the first method's time would include compiling
        outcomes = list(compare(problem, settings, methods, progress=progress))
    if not any(outcome.result for outcome in outcomes):
        raise InputError(f"{TITLES[outcomes[0].method]}: {outcomes[0].failure}")

    outcomes = rescore(problem, outcomes, arguments.scoring)
    table = comparison_table(outcomes, prepared.noisy, places=prepared.places, problem=problem)
    results = [outcome.result for outcome in outcomes if outcome.result]
    taking_part = [not outcome.lacks for outcome in outcomes]
    notices = [*question.notices(prepared), *words.sitting_out(outcomes)]
    notices += [f"{TITLES[o.method]}: {o.failure}" for o in outcomes if o.failure and not o.lacks]
    notices += [f"{who}: {notice}" for notice, who in words.remarks(results).items()]
    if arguments.out:
        files.write_file(arguments.out, table.to_csv(index=False, lineterminator="\n"))
    if arguments.json:
        summary = question.facts(prepared, settings)
        lines = {"scoring": arguments.scoring, "methods": table.to_dict("records")}
        terminal.print_json(summary | lines | {"notices": notices})
        return
    units = Units.of(prepared, settings)
    cells = words.cells(outcomes, table, units)[taking_part]
    print(markdown_table(cells, [heading != "Method" for heading in cells]), end="\n\n")
    print(words.scoring_note(arguments.scoring, results, units))
    terminal.print_notices(words.limit_notes(problem, balance_columns(prepared, settings)))
    terminal.print_notices(notices)
    columns.print_unused(prepared)
