"""The strict solver: the waits for a fit and a curve, and how much the seed matters."""

from collections.abc import Iterator

from benchmarks.measure import (
    Row,
    kmeans_seconds,
    median_fit,
    median_seconds,
    table,
    timed,
    within,
)
from lsfo_core import StrictLSFO, fair_radii, tradeoff_curve
from lsfo_core.base.arrays import Floats
from lsfo_core.solvers.solve import warm_up


def run() -> Iterator[Row]:
    """Yield the rows of this part."""
    warm_up()
    yield from _waits("Wine", fit=10, curve=50)
    yield from _waits("Digits", fit=15, curve=75)
    yield from _waits("Adult", free=2, curve=5)
    yield from _waits("Bank", free=2)
    yield from _waits("384 columns", fit=2)
    yield from _waits("384 columns, blobs")
    for name in ("Adult", "Bank"):
        yield _six_seeds(name)


def _waits(
    name: str, fit: float | None = None, free: float | None = None, curve: float | None = None
) -> Iterator[Row]:
    X = table(name)
    peer, radii = kmeans_seconds(X), fair_radii(X, 10)

    def row(work: str, given: Floats | None, target: float | None, centers: str = "rows") -> Row:
        seconds, note = median_fit(
            lambda seed: StrictLSFO(gamma=1.1, centers=centers, random_state=seed).fit(
                X, fair_radii=given
            ),
            3,
        )
        return Row(f"{name}: γ = 1.1, {work}", seconds, "KMeans", peer, target, note)

    yield row("whole fit", None, fit)
    if len(X) > 10_000:
        yield row("radii given", radii, None)
        yield row("free centres, radii given", radii, free, "free")
    if curve:
        seconds = median_seconds(lambda s: tradeoff_curve(X, fair_radii=radii, random_state=s), 3)
        yield Row(f"{name}: ten-point curve, radii given", seconds, "KMeans", peer, curve)


def _six_seeds(name: str) -> Row:
    X = table(name)
    radii, models = fair_radii(X, 10), [StrictLSFO(gamma=1.02, random_state=s) for s in range(6)]
    seconds, _ = timed(lambda: [model.fit(X, fair_radii=radii) for model in models])
    costs = [model.inertia_ if model.feasible_ else float("inf") for model in models]
    note = f"{min(costs):,.0f} to {max(costs):,.0f}: {within(max(costs) / min(costs) - 1, 0.02)}"
    return Row(
        f"{name}: six seeds at γ = 1.02", seconds / 6, "KMeans", kmeans_seconds(X), None, note
    )
