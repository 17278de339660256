"""Ordering points so that neighbours share a block."""

import numpy as np

from lsfo_core.base.arrays import Floats, Indices


def compact_order(points: Floats, block: int) -> Indices:
    """Order the points as a k-d tree would, cutting only between whole blocks."""
    order, spans = np.arange(len(points)), [(0, len(points))]
    while spans:
        start, stop = spans.pop()
        if stop - start > block:
            part = points[order[start:stop]]
            half = block * (-(-len(part) // block) // 2)
            by_side = np.argsort(part[:, part.var(axis=0).argmax()], kind="stable")
            order[start:stop] = order[start:stop][by_side]
            spans += [(start, start + half), (start + half, stop)]
    return order
