"""The ten methods that LSFO is compared with, and the one function that runs them."""

from dataclasses import dataclass, replace

from lsfo_core.assign import score
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.model.build import not_offered
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Search
from lsfo_core.solvers.baselines import (
    bera,
    greedy,
    icml20,
    jung,
    kmeans,
    kmeans_minus_minus,
    lp_outliers,
    lspp,
    neurips21,
    neurips21_sparsify,
)
from lsfo_core.solvers.baselines.lp import MAX_LP_ROWS
from lsfo_core.solvers.baselines.sampling import Fit, fit_on_sample

SQUARES_ONLY = "Defined for squared distances, and scored here by the sum of distances."


@dataclass(frozen=True, kw_only=True)
class Baseline:
    """A method, and what a reader of its results should know about it."""

    title: str
    description: str
    fit: Fit
    # Proven of ρ when the method sees every row and the radii are the data's own.
    ratio_bound: float | None = None
    max_rows: int | None = None  # past this many rows it fits on a sample
    slow: bool = False
    any_objective: bool = False  # else it is defined for squared distances only
    needs_groups: bool = False

    @property
    def fair(self) -> bool:
        """Whether the method heeds fair radii."""
        return self.ratio_bound is not None


BASELINES: dict[str, Baseline] = {
    "greedy": Baseline(
        title="Greedy",
        description="Anchors first, then the farthest row until there are k centres.",
        fit=greedy.fit,
        ratio_bound=3,
        any_objective=True,
    ),
    "jung": Baseline(
        title="Jung et al.",
        description="The fairest set of anchors that one greedy pass finds, whatever it costs.",
        fit=jung.fit,
        ratio_bound=2,
        any_objective=True,
    ),
    "icml20": Baseline(
        title="ICML20",
        description="Single swaps over all rows that keep a centre near each anchor.",
        fit=icml20.fit,
        ratio_bound=4,
        any_objective=True,
        max_rows=50_000,
        slow=True,
    ),
    "lspp": Baseline(
        title="LSPP",
        description="Sampled swaps, then k-means steps that keep a centre near each anchor.",
        fit=lspp.fit,
        ratio_bound=6,
    ),
    "neurips21": Baseline(
        title="NeurIPS21",
        description="A linear program that serves every row within its fair radius, rounded.",
        fit=neurips21.fit,
        ratio_bound=8,
        max_rows=MAX_LP_ROWS,
        slow=True,
    ),
    "neurips21-sparsify": Baseline(
        title="NeurIPS21 sparsified",
        description="The same linear program on a few rows that stand for their neighbours.",
        fit=neurips21_sparsify.fit,
        ratio_bound=13.4,
        max_rows=50_000,
        slow=True,
    ),
    "kmeans": Baseline(
        title="k-means",
        description="Plain k-means from scikit-learn, best of ten starts. Not fair.",
        fit=kmeans.fit,
    ),
    "kmeans-minus-minus": Baseline(
        title="k-means−−",
        description="k-means that ignores the m farthest rows at every step. Not fair.",
        fit=kmeans_minus_minus.fit,
    ),
    "lp-outliers": Baseline(
        title="LP with outliers",
        description="A linear program that may drop a mass of m rows, rounded.",
        fit=lp_outliers.fit,
        ratio_bound=14,
        max_rows=MAX_LP_ROWS,
        slow=True,
    ),
    "bera": Baseline(
        title="Bera et al.",
        description="k-means centres, then the cheapest assignment that balances the groups. "
        "It does not heed fair radii.",
        fit=bera.fit,
        needs_groups=True,
    ),
}


def refusal(method: str, asked: list[str]) -> InputError:
    """Return the error for a baseline that is asked for what it does not offer."""
    title = BASELINES[method].title
    return InputError(f"{title} does not offer {' or '.join(asked)}; the strict solver does.")


def fit_baseline(
    problem: Problem,
    settings: Search,
    progress: Progress = silent,
    *,
    max_rows: int | None = None,
) -> Result:
    """Run the baseline that ``settings.method`` names.

    Past ``max_rows``, by default the method's own size, it fits on a sample of that many.
    """
    baseline = BASELINES[settings.method]
    if asked := not_offered(problem, settings.method):
        raise refusal(settings.method, asked)
    own = problem if baseline.any_objective else replace(problem, objective="squared")
    size = max_rows or baseline.max_rows
    if size is not None and len(problem.X) > size:
        result = fit_on_sample(baseline.fit, own, settings, size, progress)
    else:
        result = baseline.fit(own, settings, progress)
    if own.objective != problem.objective:
        cost = score(problem, result.centers, result.outlier_kind, result.labels).cost
        result = replace(result, cost=cost, notices=(*result.notices, SQUARES_ONLY))
    return replace(result, method=settings.method)
