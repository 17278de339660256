"""Our own question: does the strict curve hold a point as good as each baseline in cost and ρ?"""

from collections.abc import Iterator, Sequence

from lsfo_core.data.sources.catalogue import DATASETS
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.baselines import BASELINES
from lsfo_core.studies.compare import with_dropped
from lsfo_core.studies.curve import walk_curve
from lsfo_core.studies.paper.protocol import Data, Protocol
from lsfo_core.studies.paper.tables import Line, heading

SETTINGS = Settings(n_clusters=10, n_outliers=0.01)


def against_curve(protocol: Protocol, names: Sequence[str]) -> Iterator[Line]:
    """Set each baseline beside its rival on the default curve, with 1% dropped by both."""
    for name in names:
        data, title = Data(name), DATASETS[name].title
        problem = protocol.problem(data, SETTINGS)
        *_, points = walk_curve(problem, SETTINGS, progress=protocol.progress)
        curve = [point.result for point in points if point.result.feasible]
        methods = [name for name, baseline in BASELINES.items() if not baseline.needs_groups]
        fair_first = sorted(methods, key=lambda method: not BASELINES[method].fair)
        for outcome in protocol.baselines(data, fair_first, SETTINGS):
            line = {"data": title, **heading(outcome, title)}
            if outcome.result:
                line |= judge(with_dropped(problem, outcome.result, problem.m), curve)
            yield line


def judge(result: Result, curve: Sequence[Result]) -> Line:
    """Compare a result with the cheapest point that is as fair, or else with the fairest."""
    as_fair = [point for point in curve if point.max_fairness_ratio <= result.max_fairness_ratio]
    if as_fair:
        rival = min(as_fair, key=lambda point: point.cost)
    else:
        rival = min(curve, key=lambda point: point.max_fairness_ratio)
    return {
        "method_cost": result.cost,
        "method_ratio": result.max_fairness_ratio,
        "strict_cost": rival.cost,
        "strict_ratio": rival.max_fairness_ratio,
        "difference": rival.cost / result.cost - 1,
        "matched": bool(as_fair) and rival.cost <= result.cost,
    }
