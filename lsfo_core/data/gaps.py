"""What missing numbers cost, and which column is to blame."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lsfo_core.data.notices import Rank, notice
from lsfo_core.data.table import Table, counted, listed, quoted

MANY = 0.05  # of the rows, and 3 at the least
SPREAD = 0.2  # of the rows, where no few columns are to blame


@dataclass(frozen=True)
class Costly:
    """The features whose gaps cost many rows that are otherwise whole."""

    columns: tuple[str, ...]  # none, if the gaps are spread over more than a few
    n_rows: int


def costly_columns(table: Table, features: Sequence[str]) -> Costly | None:
    """Return the sparsest feature, or the few that share their gaps, if they cost many rows."""
    n_rows = table.n_rows - len(table.left_out)
    gappy = sorted(_gappy(table, features), key=lambda name: -table.columns[name].n_missing)
    if not gappy or sum(table.columns[name].n_missing for name in gappy) < max(3, MANY * n_rows):
        return None
    n_gaps = np.zeros(table.n_rows, dtype=np.int16)
    for name in gappy:
        n_gaps += np.isnan(table.numbers(name))
    n_gaps[list(table.left_out)] = -1
    whole = (n_gaps == 0).sum()
    lost = int(n_rows - whole)
    # Where most rows are lost, leaving out a column is no remedy unless it wins back half of them.
    enough = max(3, MANY * n_rows, lost / 2 if 2 * lost > n_rows else 0)
    for count, name in enumerate(gappy[: min(3, len(features) - 1)], 1):
        n_gaps -= np.isnan(table.numbers(name))
        if (gain := int((n_gaps == 0).sum() - whole)) >= enough:
            return Costly(tuple(gappy[:count]), gain)
    return Costly((), lost) if lost >= max(3, SPREAD * n_rows) else None


def loss_notice(
    table: Table, features: Sequence[str], n_lost: int, lack: str, *, may_fill: bool
) -> str:
    """Say how many rows lack a number, where, and what can be done."""
    n_rows = table.n_rows - len(table.left_out)
    sentence = f"Left out for lack of {lack}: {counted(n_lost, 'row')}"
    sentence += f", which is most of the {n_rows:,}." if 2 * n_lost > n_rows else "."
    gappy = sorted(_gappy(table, features), key=lambda name: -table.columns[name].n_missing)
    costly = costly_columns(table, features) if may_fill else None
    if costly and costly.columns:
        cost, it = ("costs", "it") if len(costly.columns) == 1 else ("cost", "them")
        sentence += (
            f" {listed([quoted(name) for name in costly.columns])} alone {cost} {costly.n_rows:,}: "
            f"leave {it} out of the features, or fill missing cells with the median."
        )
        return notice(Rank.LOSS, sentence, "missing")
    if gappy:
        sentence += f" The gaps are in {listed([quoted(name) for name in gappy])}."
    if costly:
        sentence += " To keep these rows, fill missing cells with the median."
    return notice(Rank.LOSS, sentence, "missing" if costly else "")


def _gappy(table: Table, features: Sequence[str]) -> list[str]:
    return [name for name in features if table.columns[name].n_missing]
