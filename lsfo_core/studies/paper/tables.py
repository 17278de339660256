"""The paper's five tables. Each function yields the lines of one, ours beside the published."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from lsfo_core.data.sources.catalogue import DATASETS
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Settings
from lsfo_core.studies.compare import TITLES, Outcome, with_dropped
from lsfo_core.studies.paper import published
from lsfo_core.studies.paper.protocol import PAPER, Data, Protocol

Line = dict[str, Any]  # keys of report.COLUMNS, and perhaps "notices"


def methods(protocol: Protocol, names: Sequence[str]) -> Iterator[Line]:
    """Table 1: each method as the paper seems to have run it, then on equal terms."""
    for name in names:
        clean, figures = Data(name), published.TABLE_1[name]
        settings = replace(PAPER, n_outliers=0.01) if name == "skin" else PAPER
        problem, title = protocol.problem(clean, settings), DATASETS[name].title
        baselines = [method for method in figures if method != "lsfo"]
        # Baselines keep every row, so m is no part of their run.
        for outcome in protocol.baselines(clean, baselines, Settings()):
            line = {"data": title, **heading(outcome, title)}
            line |= _beside(outcome.result, *figures[outcome.method])
            yield line | _on_equal_terms(problem, outcome.result)
        noisy = protocol.lsfo(Data(name, noisy=True), settings)
        line = {"data": title, "method": TITLES["lsfo"], **_beside(noisy, *figures["lsfo"])}
        yield line | _on_equal_terms(problem, protocol.lsfo(clean, settings))


def against_lp(protocol: Protocol, names: Sequence[str]) -> Iterator[Line]:
    """Table 2: LSFO and the LP with outliers on the same 1,000 rows."""
    data = Data("adult", noisy=True, sample=1000)
    for k, costs in published.TABLE_2.items():
        settings = replace(PAPER, n_clusters=k, n_outliers=0.01)
        ours = Outcome("lsfo", protocol.lsfo(data, settings))
        outcomes = [ours, *protocol.baselines(data, ["lp-outliers"], settings)]
        for outcome, cost in zip(outcomes, costs, strict=True):
            line = {"k": k, **heading(outcome, f"k = {k}"), **_beside(outcome.result, cost)}
            line["dropped"] = outcome.result and outcome.result.n_outliers
            yield line | _on_equal_terms(protocol.problem(data, settings), outcome.result)


def clusters(protocol: Protocol, names: Sequence[str]) -> Iterator[Line]:
    """Table 3: LSFO as k grows."""
    for name in names:
        for k, figures in published.TABLE_3[name].items():
            line = {"data": DATASETS[name].title, "k": k}
            yield line | _lsfo(protocol, name, replace(PAPER, n_clusters=k), figures)


def gammas(protocol: Protocol, names: Sequence[str]) -> Iterator[Line]:
    """Table 4: LSFO as γ grows."""
    for gamma, figures in published.TABLE_4.items():
        settings = replace(PAPER, n_clusters=5, gamma=gamma)
        yield {"gamma": gamma} | _lsfo(protocol, "adult", settings, figures)


def epsilons(protocol: Protocol, names: Sequence[str]) -> Iterator[Line]:
    """Table 5: LSFO as ε grows."""
    for epsilon, figures in published.TABLE_5.items():
        settings = replace(PAPER, n_clusters=5, epsilon=epsilon)
        yield {"epsilon": epsilon} | _lsfo(protocol, "adult", settings, figures)


def heading(outcome: Outcome, where: str) -> Line:
    """Name a method, with the size of any sample, and pass on a failure or a time limit."""
    title, result = TITLES[outcome.method], outcome.result
    notices = result.notices if result and outcome.method != "lsfo" else ()
    if result and result.fitted_rows:  # the title says what the first notice does
        title, notices = f"{title} ({result.fitted_rows:,} rows)", notices[1:]
    said = [notice for notice in (outcome.failure, *notices) if notice]
    return {"method": title, "notices": [f"{title}, {where}: {notice}" for notice in said]}


def _beside(result: Result | None, cost: float, ratio: float | None = None) -> Line:
    line = {
        "paper_cost": cost,
        "cost": result and result.cost,
        "difference": result and result.cost / cost - 1,
    }
    if ratio is not None:
        line["paper_ratio"] = ratio
    return line | {"ratio": result and result.max_fairness_ratio}


def _on_equal_terms(problem: Problem, result: Result | None) -> Line:
    equal = result and with_dropped(problem, result, problem.m)
    return {"equal_cost": equal and equal.cost, "equal_ratio": equal and equal.max_fairness_ratio}


def _lsfo(protocol: Protocol, name: str, settings: Settings, figures: published.Figures) -> Line:
    result = protocol.lsfo(Data(name, noisy=True), settings)
    return _beside(result, figures.cost, figures.ratio) | {
        "paper_dropped": figures.dropped,
        "dropped": result.n_outliers,
        "paper_seconds": figures.seconds,
        "seconds": result.seconds,
    }
