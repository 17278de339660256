"""Notice sites or fixed centres that seem to be in other units than the data."""

from collections.abc import Iterator

from lsfo_core.geometry.distances import nearest
from lsfo_core.model.problem import Problem

# In multiples of the distance from the data's mean to its farthest row. Some site should lie among
# the rows, whereas a few fixed centres may well stand outside them.
FAR_SITES, FAR_FIXED = 1.25, 3.0


def far_points(problem: Problem) -> Iterator[str]:
    """Yield a sentence if all the sites lie far from the data, and one if all fixed centres do."""
    for what, points, far in (
        ("sites", problem.data.sites, FAR_SITES),
        ("fixed centres", problem.data.fixed, FAR_FIXED),
    ):
        if points is None:
            continue
        weights = problem.row_weights
        mean = (weights / weights.sum() @ problem.X)[None]
        reach = nearest(problem.X, mean)[1].max(where=weights > 0, initial=0.0)
        if 0 < far**2 * reach < nearest(problem.space.embed(points), mean)[1].min():
            yield (
                f"All the {what} lie far from the data; check that they have its units and "
                "scaling, which Pipeline.fit_predict does not give them."
            )
