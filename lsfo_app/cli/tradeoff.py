"""``lsfo tradeoff``: the curve of cost against ρ, a map with balance, or a sweep of one setting."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import pandas as pd

from lsfo_app.cli import columns, common, question
from lsfo_app.cli.files import check_outputs, write_file
from lsfo_app.cli.terminal import json_text, print_notices
from lsfo_app.presentation import balance_map, makeup, sentences, style, text
from lsfo_app.presentation import study_tables as tables
from lsfo_app.presentation.measures import measures
from lsfo_app.presentation.units import Units
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.data.prepare import Prepared
from lsfo_core.explain.table_problem import table_problem
from lsfo_core.model.options import CURVE_SETTINGS, DEFAULTS
from lsfo_core.model.settings import Settings
from lsfo_core.studies.curve import AUTO, CurvePoint
from lsfo_core.studies.sweep import curves_for, default_values, spread_over_seeds, sweep

SWEPT = {short: name for name, short in tables.SHORT_NAMES.items()}
# The options that only one of the two jobs reads, each with its default.
CURVE_ONLY = {"points": 10, "gammas": None, "curves_for": None, "balances": None}
SWEEP_ONLY = {"values": None, "seeds": 3, "method": None} | {
    name: DEFAULTS[name]
    for name in common.SETTING_FLAGS
    if name not in (*CURVE_SETTINGS, "time_limit")
}
UNPRINTED = ("share_within_radius", "largest_load", "centers", "seconds")  # in the files only

Answer = tuple[pd.DataFrame, str, list[str]]  # the lines, their summary for people, and notices


def register(parser: argparse.ArgumentParser) -> None:
    """Add the options."""
    parser.usage = "lsfo tradeoff FILE_OR_DATASET [options]"
    parser.description = (
        "Print the strict solver's cost from no limit on ρ down to the tightest γ "
        "found. With --balances, map it over γ and balance together. With --sweep, "
        "move one setting through several values instead."
    )
    parser.epilog = "Example: lsfo tradeoff adult -k 10 -m 1% --out curve.csv"
    add = parser.add_argument_group("the curve, which depends on k, m and the seed").add_argument
    add("--points", type=common.whole, metavar="N", help="points on the curve (default: 10)")
    add("--gammas", type=_each(common.number), metavar="A,B", help="your own γ; inf is no limit")
    add(
        "--curves-for", type=_each(common.count_or_share), metavar="0,1%", help="a curve for each m"
    )
    add(
        "--balances",
        type=lambda typed: typed if typed == AUTO else _each(common.number)(typed),
        metavar="auto|A,B",
        help="a map: each of these least balances at each γ; 0 is no limit. Needs --groups",
    )
    add = parser.add_argument_group("a sweep").add_argument
    add("--sweep", choices=list(SWEPT), help="the setting to move")
    add("--values", type=_each(common.count_or_share), metavar="A,B", help="default: about six")
    add("--seeds", type=common.whole, metavar="N", help="runs at each value (default: 3)")
    add("--method", choices=list(style.SOLVER_TITLES), help="the solver (default: lsfo)")
    common.add_settings_options(parser)
    question.add_options(parser)
    add = parser.add_argument_group("writing").add_argument
    add("--csv", action="store_true", help="print CSV in place of text")
    add("--out", type=Path, metavar="FILE", help="also write a .csv or .json file")
    common.add_data_options(parser)
    common.add_work_options(parser)
    parser.set_defaults(run=tradeoff, **CURVE_ONLY, **SWEEP_ONLY)


def tradeoff(arguments: argparse.Namespace) -> None:
    """Refuse what can be refused before the work, then run, write and print."""
    out = arguments.out and arguments.out.expanduser()
    _check_options(arguments)
    check_outputs([out], common.input_paths(arguments))
    settings = question.settings_from(arguments)
    with common.working(arguments) as progress:
        prepared, _ = common.load(arguments, progress)
        settings = question.steered(settings, prepared, arguments)
        job = _sweep if arguments.sweep else _curves
        lines, summary, notices = job(prepared, settings, arguments, progress)

    notices = [*question.notices(prepared), *notices]
    facts = question.facts(prepared, settings)
    records = lines.to_dict("records")
    if arguments.sweep:
        body = {"sweep": arguments.sweep, "runs": records}
    else:
        body = {"k": settings.n_clusters, "seed": settings.seed, "points": records}
    forms = {
        ".csv": lines.to_csv(index=False, lineterminator="\n"),
        ".json": json_text(facts | body | {"notices": notices}),
    }
    if out:
        write_file(out, forms[out.suffix.lower()])
    if not arguments.json:
        print_notices(notices)
        columns.print_unused(prepared)
    shown = forms[".json"] if arguments.json else forms[".csv"] if arguments.csv else summary
    print(shown.rstrip("\n"))


def _each(read: Callable[[str], float]) -> Callable[[str], list[float]]:
    return lambda typed: [read(word.strip()) for word in typed.split(",")]


def _check_options(arguments: argparse.Namespace) -> None:
    for name, default in (CURVE_ONLY if arguments.sweep else SWEEP_ONLY).items():
        if getattr(arguments, name) not in (default, Settings.method):
            where = "a sweep" if arguments.sweep else "the curve; it needs --sweep"
            raise InputError(f"--{name.replace('_', '-')} has no effect on {where}.")
    if arguments.balances:
        if not arguments.groups:
            raise InputError("--balances is about each cluster's groups, so it needs --groups.")
        if arguments.min_balance is not None:
            raise InputError("--balances takes the place of --min-balance; leave out one of them.")
        if arguments.points != CURVE_ONLY["points"]:
            raise InputError("--points has no effect on a map; choose its columns with --gammas.")
    if arguments.csv and arguments.json:
        raise InputError("Only one of --csv and --json can be printed; write the other with --out.")
    if arguments.out and arguments.out.suffix.lower() not in (".csv", ".json"):
        raise InputError(f"{arguments.out} must end in .csv or .json, which decides its format.")


def _curves(
    prepared: Prepared, settings: Settings, arguments: argparse.Namespace, progress: Progress
) -> Answer:
    outliers = arguments.curves_for or [settings.n_outliers]
    curves = curves_for(
        table_problem(prepared, replace(settings, n_outliers=outliers[0]), progress=progress),
        settings,
        outliers,
        n_points=arguments.points,
        gammas=arguments.gammas,
        balances=arguments.balances,
        progress=progress,
    )
    lines = tables.curve_lines(prepared, curves)
    results = [point.result for points in curves.values() for point in points]
    notices = list(dict.fromkeys(notice for result in results for notice in result.notices))
    if arguments.balances:
        return lines, "\n\n".join(_map_summary(*each) for each in curves.items()), notices
    units = Units.of(prepared, settings)
    shown = pd.DataFrame(
        {
            "m": [text.number(m) for m in lines["m"]],
            "γ": [text.number(gamma, 6) for gamma in lines["gamma"]],
            "Met": ["yes" if met else "no" for met in lines["feasible"]],
            **{
                measure.heading: lines[name].map(measure.show)
                for name, measure in measures(units).items()
                if name in lines and name not in UNPRINTED
            },
            style.WORST_RATIO: sentences.ratios_apart(lines["max_fairness_ratio"].tolist()),
        }
    )
    if "balance" in lines:
        shown["Balance"] = lines["balance"].map(makeup.balance)
    shown.iloc[lines["cost"].isna().to_numpy(), 3:] = "–"  # nothing was found under the limits
    prices = []
    for m, points in curves.items():
        met = [points[position].result for position in sentences.met(points)]
        price = sentences.price(met[0], met[-1]) if met else "no γ was met."
        prices.append(f"m = {text.number(m)}: {price}")
    return lines, "\n".join([shown.to_string(index=False, col_space=7), "", *prices]), notices


def _map_summary(m: float, points: list[CurvePoint]) -> str:
    said = [balance_map.reach(points)]
    title = f"m = {text.number(m)}"
    if points[0].result.feasible:
        title += f": extra cost over {text.number(points[0].result.cost)}"
        said.insert(0, balance_map.price(points, points[balance_map.usual(points)]))
    table = balance_map.table(points).to_string(index=False, col_space=11)
    return "\n".join([title, table, "", *said])


def _sweep(
    prepared: Prepared, settings: Settings, arguments: argparse.Namespace, progress: Progress
) -> Answer:
    parameter = SWEPT[arguments.sweep]
    # The setting that moves may be one that these rows do not allow.
    first = replace(settings, **{parameter: arguments.values[0]}) if arguments.values else settings
    runs = sweep(
        table_problem(prepared, first, progress=progress),
        settings,
        parameter,
        arguments.values or default_values(parameter, settings, prepared),
        n_seeds=arguments.seeds,
        progress=progress,
    )
    spread = spread_over_seeds(runs, parameter)

    def ranges(name: str, show: Callable[[float], str]) -> list[str]:
        spelt = spread[[f"{name}_{part}" for part in ("median", "min", "max")]].map(show).to_numpy()
        return [mid if low == high else f"{mid} ({low} to {high})" for mid, low, high in spelt]

    shown = pd.DataFrame(
        {
            style.SETTING_LABELS[parameter]: [text.number(x, 6) for x in spread[parameter]],
            **{
                measure.heading: ranges(name, measure.show)
                for name, measure in measures(Units.of(prepared, settings)).items()
                if name in runs and name not in UNPRINTED
            },
            "Seconds": [text.number(x, 2) for x in spread["seconds_median"]],
        }
    )
    if settings.method == "strict":
        has_limits = settings.min_balance or settings.min_size or settings.max_size
        shown["Limits not met" if has_limits else "γ not met"] = spread["missed"]
    over = f"Medians over {text.count(arguments.seeds, 'seed')}, with the range where they differ."
    return tables.sweep_lines(runs), f"{shown.to_string(index=False)}\n\n{over}", []
