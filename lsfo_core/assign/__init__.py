"""From centres to labels: ``assign`` chooses the centre of each row, and ``score`` measures."""

from lsfo_core.assign.labeling import Labeling, assign
from lsfo_core.assign.scoring import score

__all__ = ["Labeling", "assign", "score"]
