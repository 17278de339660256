"""What the fair baselines ask of the greedy filter: at most k anchors, as tight as they come."""

from collections.abc import Callable

from lsfo_core.base.arrays import Floats, Indices
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.geometry.space import EUCLIDEAN, Space
from lsfo_core.solvers.swaps.anchors import greedy_filter

BISECTIONS = 20


def filter_at(X: Floats, radii: Floats, factor: float, k: int, space: Space = EUCLIDEAN) -> Indices:
    """Return the anchors at a factor on the radii, stopping at k + 1."""
    return greedy_filter(X, radii, space.chords(factor * radii), limit=k)


def at_most_k(X: Floats, radii: Floats, factor: float, k: int, space: Space = EUCLIDEAN) -> Indices:
    """Filter at a factor of 2 or more, which leaves at most k anchors on the data's own radii."""
    anchors = filter_at(X, radii, factor, k, space)
    if len(anchors) > k:
        raise radii_too_small(k)
    return anchors


def radii_too_small(k: int) -> InputError:
    """Word the refusal of radii that no k centres can meet."""
    return InputError(
        f"The fair radii are too small for this method: no {k} centres can serve every row "
        "within them; raise k or the radii."
    )


def tightest(
    anchors_at: Callable[[float], Indices], low: float, high: float, k: int, progress: Progress
) -> Indices:
    """Bisect for the least value whose filter leaves at most k anchors, as ``high`` does."""
    if len(best := anchors_at(low)) <= k:
        return best
    best = anchors_at(high)
    for step in range(BISECTIONS):
        progress("Tightening the filter", step / BISECTIONS)
        middle = (low + high) / 2
        anchors = anchors_at(middle)
        if len(anchors) <= k:
            best, high = anchors, middle
        else:
            low = middle
    return best
