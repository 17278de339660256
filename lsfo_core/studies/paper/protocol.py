"""Our reading of the paper's protocol: which rows, which noise, which settings."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from lsfo_core.base.arrays import Floats
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.compute.batch import relay, run_batch
from lsfo_core.data.prepare import prepare
from lsfo_core.data.reader import table_from_frame
from lsfo_core.data.sources.catalogue import DATASETS, load_dataset
from lsfo_core.geometry.radii import Radii, compute_radii
from lsfo_core.model.build import build_problem
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.baselines import BASELINES, fit_baseline
from lsfo_core.solvers.solve import solve
from lsfo_core.studies.compare import Outcome, attempt

PAPER = Settings(n_clusters=10, n_outliers=400, gamma=3.0, epsilon=1e-4)
NOISE = 0.01
NOISY_BANK_ROWS = 40_000
SLOW_ROWS, QUICK_SLOW_ROWS = 4000, 500


class Data(NamedTuple):
    """One of the paper's sets, standardised after any sampling and noise."""

    name: str
    noisy: bool = False
    sample: int | None = None


@dataclass
class Protocol:
    """Makes the runs of the tables, and keeps what more than one table needs."""

    quick: bool = False  # one seed in place of three, and smaller samples for slow methods
    time_limit: float = Settings.time_limit
    progress: Progress = silent
    _matrices: dict[Data, Floats] = field(default_factory=dict)
    _radii: dict[tuple[Data, int], Radii] = field(default_factory=dict)
    _outcomes: dict[tuple[Data, Settings], Outcome] = field(default_factory=dict)

    def matrix(self, data: Data) -> Floats:
        """Return the features that the paper's figures use."""
        if data not in self._matrices:
            table = load_dataset(data.name, progress=self.progress)
            recipe = replace(
                DATASETS[data.name].recipe,
                noise=NOISE * data.noisy,
                subsample=data.sample,
                group_columns=(),
            )
            if data.name == "skin":
                recipe = replace(recipe, columns=("B", "G", "R", "class"))
            if data.name == "bank" and data.noisy:
                first = table.cells[list(recipe.columns or ())].head(NOISY_BANK_ROWS)
                table = table_from_frame(first, table.name)
            self._matrices[data] = prepare(table, recipe).X
        return self._matrices[data]

    def problem(self, data: Data, settings: Settings) -> Problem:
        """Return the problem, with fair radii measured once for each k."""
        X, k = self.matrix(data), settings.n_clusters
        if (data, k) not in self._radii:
            self._radii[data, k] = compute_radii(X, k, progress=self.progress)
        return build_problem(X, settings, self._radii[data, k])

    def lsfo(self, data: Data, settings: Settings) -> Result:
        """Return the run of median cost among seeds 0, 1 and 2."""
        seeds = [replace(settings, seed=seed) for seed in range(1 if self.quick else 3)]
        fit = partial(solve, self.problem(data, settings), progress=relay)
        runs = run_batch(fit, seeds, progress=self.progress, label="LSFO runs", n_jobs=1)
        return sorted(runs, key=lambda result: result.cost)[len(seeds) // 2]

    def baselines(self, data: Data, methods: Sequence[str], settings: Settings) -> list[Outcome]:
        """Run baselines side by side, the slow ones on the paper's sample size."""
        problem = self.problem(data, settings)
        runs = [replace(settings, method=name, time_limit=self.time_limit) for name in methods]
        new = [run for run in runs if (data, run) not in self._outcomes]
        fit = partial(_baseline, problem, QUICK_SLOW_ROWS if self.quick else SLOW_ROWS)
        outcomes = run_batch(fit, new, progress=self.progress, label="Baselines")
        self._outcomes |= {(data, run): found for run, found in zip(new, outcomes, strict=True)}
        return [self._outcomes[data, run] for run in runs]


def _baseline(problem: Problem, slow_rows: int, settings: Settings) -> Outcome:
    if not BASELINES[settings.method].slow:
        return attempt(problem, settings)
    try:
        result = fit_baseline(problem, settings, relay, max_rows=slow_rows)
    except InputError as error:
        return Outcome(settings.method, failure=str(error))
    return Outcome(settings.method, result)
