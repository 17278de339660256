"""The paper's experiments, run again, with our figures beside the published ones."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.solve import warm_up
from lsfo_core.studies.paper import curve_check, tables
from lsfo_core.studies.paper.protocol import QUICK_SLOW_ROWS, Protocol
from lsfo_core.studies.paper.report import Report

PAPER_DATASETS = ("adult", "bank", "skin")
QUICK = f"Quick run: one seed, and slow methods fit on {QUICK_SLOW_ROWS} rows."
_NOISE = "noise on 1% of the rows before standardising"


@dataclass(frozen=True)
class Experiment:
    """One table: what it asks, how it is run, and on which sets."""

    title: str
    method: str
    lines: Callable[[Protocol, Sequence[str]], Iterator[tables.Line]]
    datasets: tuple[str, ...] = ("adult",)


EXPERIMENTS = {
    "1": Experiment(
        "Table 1: the methods",
        "k = 10. As the paper seems to have done, the baselines run on clean data and keep every "
        f"row, while LSFO runs with {_NOISE} and drops rows. On equal terms, all run on the same "
        "clean data and drop m rows: 400, or 1% of Skin.",
        tables.methods,
        PAPER_DATASETS,
    ),
    "2": Experiment(
        "Table 2: LSFO against the LP",
        f"1,000 random rows of Adult, with {_NOISE}; m = 10. Both methods may drop more than m "
        "rows. On equal terms, both drop exactly m.",
        tables.against_lp,
    ),
    "3": Experiment(
        "Table 3: the number of clusters",
        f"LSFO with {_NOISE}; m = 400, γ = 3, ε = 0.0001. Bank is cut to its first 40,000 rows.",
        tables.clusters,
        ("adult", "bank"),
    ),
    "4": Experiment(
        "Table 4: the fairness slack",
        f"LSFO on Adult with {_NOISE}; k = 5, m = 400, ε = 0.0001.",
        tables.gammas,
    ),
    "5": Experiment(
        "Table 5: the least gain",
        f"LSFO on Adult with {_NOISE}; k = 5, m = 400, γ = 3.",
        tables.epsilons,
    ),
    "curve": Experiment(
        "The strict curve against the baselines",
        "Not in the paper. Clean data, k = 10, and 1% of the rows dropped by every method. Beside "
        "each method stands the cheapest point of the default trade-off curve that is at least as "
        "fair, or its fairest point if none is.",
        curve_check.against_curve,
        ("adult", "bank"),
    ),
}


def reproduce(
    names: Sequence[str] = tuple(EXPERIMENTS),
    datasets: Sequence[str] = PAPER_DATASETS,
    *,
    quick: bool = False,
    time_limit: float = Settings.time_limit,
    progress: Progress = silent,
) -> Iterator[Report]:
    """Yield each of the tables ``names`` that uses any of ``datasets``, as it is finished."""
    for kind, given, known in (("table", names, EXPERIMENTS), ("set", datasets, PAPER_DATASETS)):
        if unknown := [name for name in given if name not in known]:
            raise InputError(f"There is no {kind} {unknown[0]!r}; choose from {', '.join(known)}.")
    used = {name: [d for d in EXPERIMENTS[name].datasets if d in datasets] for name in names}
    if not any(used.values()):
        raise InputError("None of the chosen tables uses any of the chosen data sets.")
    Settings(time_limit=time_limit).check(n_rows=1000)
    warm_up(progress, strict=False)  # so that no time in a table includes compiling
    protocol = Protocol(quick, time_limit)
    for name in filter(used.get, used):
        experiment = EXPERIMENTS[name]
        protocol.progress = _titled(progress, experiment.title.partition(":")[0])
        lines = list(experiment.lines(protocol, used[name]))
        notices = [notice for line in lines for notice in line.pop("notices", ())]
        notices += [QUICK] if quick else []
        yield Report(name, experiment.title, experiment.method, pd.DataFrame(lines), tuple(notices))


def _titled(progress: Progress, title: str) -> Progress:
    return lambda message, done: progress(f"{title}. {message}", done)
