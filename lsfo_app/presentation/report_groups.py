"""The report's section on who is in each cluster, by each protected or balanced column."""

import html

from lsfo_app.presentation import makeup, sentences
from lsfo_app.presentation.makeup_picture import picture
from lsfo_app.presentation.report_steering import Tabulate
from lsfo_app.presentation.units import Units
from lsfo_core.explain.composition import Composition, composition_of, is_pooled
from lsfo_core.explain.run import Run
from lsfo_core.explain.standout import protected_columns


def balances(run: Run) -> list[tuple[str, str]]:
    """Return each column's balance as a headline number."""
    return [
        (f"Balance by {sentences.shorten(seen.column, 20)}", makeup.balance(seen.balance))
        for seen in _compositions(run)
    ]


def section(run: Run, table: Tabulate) -> str:
    """Return each column's make-up in words, as a picture and as a table."""
    units, parts = Units.of(run.prepared), []
    for seen in _compositions(run):
        title = f"By {seen.column}: a balance of {makeup.balance(seen.balance)}"
        parts.append(
            f"<h3>{html.escape(title)}</h3><p>{html.escape(makeup.summary(seen, units))}</p>"
            f"{picture(seen, units)}<details><summary>Every share</summary>"
            f"{table(makeup.table(seen, units))}</details>"
        )
    if not parts:
        return ""
    about = makeup.BALANCE_HELP + (f" {makeup.LAW}" if run.settings.min_balance else "")
    return f"<h2>Who is in each cluster</h2><p>{html.escape(about)}</p>{''.join(parts)}"


def _compositions(run: Run) -> list[Composition]:
    columns = dict.fromkeys((*run.settings.steering.groups, *protected_columns(run.prepared)))
    return [
        composition_of(column, run.prepared.grouping(column, is_pooled(run, column)), run.result)
        for column in columns
    ]
