"""Every column accounted for, with the option that would change its use."""

import sys
import textwrap

from lsfo_app.cli.terminal import printable
from lsfo_core.data.account import account, by_use
from lsfo_core.data.notices import override_of
from lsfo_core.data.prepare import Prepared

REMEDIES = {
    "choose": "name it in --columns",
    "fill": "name it in --columns, with --missing median",
    "one-hot": "name it in --one-hot",
    "role": "change its --role",
    "plain": "choose --columns without --places",
}
OVERRIDES = {
    "missing": "Use --columns, or --missing median.",
    "keep_totals": "To take such rows as data, add --keep-totals.",
    "roles": "To keep such numbers, add --role COLUMN=number.",
    "decimal": "Use --decimal.",
    "crs": "Use --crs.",
    "sheet": "Use --layer.",
}
MOST_NAMES = 200  # of one use
WIDTH = 100


def facts(prepared: Prepared) -> list[dict[str, object]]:
    """Return what ``--json`` says of each column of the table. The keys are public."""
    return [
        {"column": name, "used": use.used, "reason": use.reason, "to_use": REMEDIES.get(use.remedy)}
        for name, use in account(prepared).items()
    ]


def summary(prepared: Prepared) -> str:
    """Return a paragraph for each use."""
    lines = ["Columns:"]
    for use, names in by_use(prepared).items():
        shown = ", ".join(names[:MOST_NAMES])
        if len(names) > MOST_NAMES:
            shown += f" and {len(names) - MOST_NAMES:,} more, which --json lists"
        reason = use.of(len(names))
        line = f"Used as {reason}: {shown}" if use.used else f"Not used ({reason}): {shown}"
        if use.remedy:
            line += f". To use {'it' if len(names) == 1 else 'one'}, {REMEDIES[use.remedy]}."
        lines += textwrap.wrap(
            printable(line),
            WIDTH,
            initial_indent="  ",
            subsequent_indent="      ",
            break_on_hyphens=False,
            break_long_words=False,
        )
    return "\n".join(lines)


def print_unused(prepared: Prepared) -> None:
    """Put the summary beside the notices, for a command whose answer is a table, if it has news."""
    if not all(use.used for use in account(prepared).values()):
        print(summary(prepared), file=sys.stderr)


def notices(prepared: Prepared) -> list[str]:
    """Return the data's notices, each with the option that overrules it."""
    return [
        f"{notice} {OVERRIDES.get(override_of(notice), '')}".rstrip() for notice in prepared.notices
    ]
