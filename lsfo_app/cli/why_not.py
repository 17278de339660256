"""What ``lsfo fit --why-not`` adds to the answer."""

from typing import Any

from lsfo_app.cli.terminal import printable
from lsfo_app.presentation import text
from lsfo_app.presentation import why_not as words
from lsfo_core.explain.run import Run
from lsfo_core.studies.why_not import Remedy, WhyNot

HINT = "Add --why-not to see whether that is proven, which rows stand in the way, and what works."
MOST_ROWS_SHOWN = 10
KEYS = {"n_outliers": "m", "n_clusters": "k"}  # other settings go by their own names


def facts(run: Run, why: WhyNot) -> dict[str, Any]:
    """Return the object under the key ``why_not``. Its keys are public."""
    remedies = [
        {
            "change": {KEYS.get(name, name): value for name, value in remedy.changes.items()},
            "cost": remedy.result.cost,
            "needs_start": remedy.needs_start,
            "centers": run.prepared.to_original(remedy.result.centers),
        }
        for remedy in why.remedies
    ]
    return {
        "proven": why.proven,
        "conflict": why.conflict,
        "least_m": why.least,
        "rows": run.prepared.rows[why.rows] + 1,
        "ratios": why.ratios,
        "remedies": remedies,
    }


def summary(run: Run, why: WhyNot) -> str:
    """Return the verdict, the worst rows, and the options that work."""
    parts = [words.verdict(run, why)]
    if len(why.rows):
        table = words.rows_table(run, why).head(MOST_ROWS_SHOWN)
        table = table.map(lambda c: printable(c) if isinstance(c, str) else text.number(c))
        some = f", the worst {MOST_ROWS_SHOWN}" * (len(why.rows) > MOST_ROWS_SHOWN)
        parts.append(f"In the way{some}:\n{table.to_string(index=False)}")
    lines = [f"  {_option(remedy):<18} {_outcome(run, remedy)}" for remedy in why.remedies]
    if lines:
        parts.append("\n".join(["Any one of these works:", *lines]))
    if why.tried_k and all(remedy.name != "n_clusters" for remedy in why.remedies):
        parts.append(f"No other k was found to work; tried {', '.join(map(str, why.tried_k))}.")
    return "\n\n".join(parts)


def _option(remedy: Remedy) -> str:
    words = []
    for name, value in remedy.changes.items():
        flag = f"-{KEYS[name]}" if name in KEYS else f"--{name.replace('_', '-')}"
        words.append(f"{flag} {value or 0}")
    return " ".join(words) or "as asked"


def _outcome(run: Run, remedy: Remedy) -> str:
    further = "; --prove looks further" * (run.settings.centers != "free")
    return (
        words.outcome(run, remedy) + f" (the search alone misses it{further})" * remedy.needs_start
    )
