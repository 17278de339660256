"""Anchor zones: balls around the anchors that must each hold a centre.

A swap is allowed if it empties no zone, which is what bounds ρ in the paper's local search.
"""

from dataclasses import dataclass

import numpy as np

from lsfo_core.base.arrays import Floats, Indices, Mask
from lsfo_core.geometry.distances import squared_table


@dataclass(frozen=True, eq=False)
class Zones:
    """The balls of the given radii around the rows ``anchors``. They may overlap."""

    X: Floats
    anchors: Indices
    radii: Floats

    def contain(self, rows: Indices) -> Mask:
        """Return whether each row lies in each zone, shape (rows, zones)."""
        return np.sqrt(squared_table(self.X[rows], self.X[self.anchors])) <= self.radii

    def sole_centers(self, centers: Indices) -> Indices:
        """Return the index of each zone's only centre, or -1 where it holds several."""
        inside = self.contain(centers)
        return np.where(inside.sum(axis=0) == 1, inside.argmax(axis=0), -1)

    def allowed(self, centers: Indices, candidates: Indices) -> Mask:
        """Return whether each candidate may replace each centre and empty no zone, shape (c, k)."""
        allowed = np.ones((len(candidates), len(centers)), dtype=np.bool_)
        inside = self.contain(candidates)
        for zone, center_index in enumerate(self.sole_centers(centers).tolist()):
            if center_index >= 0:
                allowed[:, center_index] &= inside[:, zone]
        return allowed

    def emptied(self, centers: Indices, center_index: int, row: int) -> int:
        """Return the first zone left empty if ``row`` replaces that centre, or -1 if none is."""
        at_risk = self.sole_centers(centers) == center_index
        if at_risk.any():
            at_risk &= ~self.contain(np.array([row]))[0]
        return int(at_risk.argmax()) if at_risk.any() else -1
