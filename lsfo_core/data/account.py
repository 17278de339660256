"""Account for every column: what it is used as, or why it is not and how to change that."""

from collections import defaultdict
from dataclasses import dataclass

from lsfo_core.data.columns.roles import PART, YES_NO
from lsfo_core.data.marks import split_mark
from lsfo_core.data.prepared import Prepared
from lsfo_core.data.table import CHOSEN

_ROLE_REASONS = {
    "text": "text",
    "id": "an identifier",
    "date": "dates",
    "constant": "constant",
    "empty": "empty",
    "derived": "derived",
}


@dataclass(frozen=True)
class Use:
    """What became of a column."""

    used: bool
    reason: str  # what it is used as, or why it is not
    # To use it: "choose" it as a feature; "fill" its gaps as well; make it "one-hot"; give it the
    # "role" of a number; cluster "plain" rows, not places. "" if nothing would help.
    remedy: str = ""

    def of(self, n_columns: int) -> str:
        """Return the reason as it reads for so many columns."""
        several = self.used and n_columns > 1 and self.reason.startswith("a ")
        return f"{self.reason[2:]}s" if several else self.reason


def account(prepared: Prepared) -> dict[str, Use]:
    """Return the use of each column, in the table's order."""
    table, recipe = prepared.table, prepared.recipe
    named = prepared.name_columns if prepared.places else (recipe.name_column,)
    jobs = {
        recipe.radius_column: "the fair radii",
        recipe.weight_column: "the weights",
        **dict.fromkeys(named, "the names of the centres"),
    }
    if prepared.places:
        jobs |= {name: PART for name, column in table.columns.items() if column.note == PART}
    for mark, job in ((recipe.site_rows, "sites"), (recipe.fixed_rows, "fixed centres")):
        if mark:
            jobs[split_mark(table, mark)[0]] = f"the marks of the {job}"
    for feature in prepared.transforms:
        plain = "a coordinate" if prepared.places else "a feature"
        jobs[feature.column] = plain if feature.categories is None else "one-hot features"
    return {
        name: Use(True, jobs[name]) if name in jobs else _unused(prepared, name)
        for name in table.columns
    }


def by_use(prepared: Prepared) -> dict[Use, list[str]]:
    """Return the columns of each use: those used first, then those that could be."""
    groups = defaultdict(list)
    for name, use in account(prepared).items():
        groups[use].append(name)
    return dict(sorted(groups.items(), key=lambda group: (not group[0].used, not group[0].remedy)))


def _unused(prepared: Prepared, name: str) -> Use:
    table = prepared.table
    column = table.columns[name]
    if column.role == "number":
        if prepared.places:
            return Use(False, "places are clustered by their coordinates alone", "plain")
        if 2 * column.n_missing > table.n_rows - len(table.left_out):
            return Use(False, "mostly empty", "fill")
        return Use(False, "not among the chosen features", "choose")
    if column.note == CHOSEN:
        return Use(False, f"its role is set to {column.role}", "role")
    reason = column.note or _ROLE_REASONS[column.role]
    if column.role in ("constant", "empty"):
        return Use(False, reason)
    if prepared.places:
        return Use(False, reason, "plain")
    labels = column.role == "text" and column.note != YES_NO and not column.note.startswith("mixes")
    return Use(False, reason, "choose" if column.offered and not labels else "one-hot")
