"""The report's sections on what the analyst did: each push's price, and the pinned run."""

import html
from collections.abc import Callable, Sequence

import pandas as pd

from lsfo_app.presentation import runs, style, text
from lsfo_app.presentation.constraints import Price
from lsfo_app.presentation.player import sources
from lsfo_app.presentation.player.options import Highlight, Options
from lsfo_app.presentation.units import Units
from lsfo_core.explain.difference import Difference
from lsfo_core.explain.run import Run
from lsfo_core.explain.standout import most_dropped

N_CHANGED = 100
WIDTH, HEIGHT = 600, 130  # of the histogram's plot, in its own units

Tabulate = Callable[[pd.DataFrame], str]


def prices_section(prices: Sequence[Price], table: Tabulate) -> str:
    """Return what each push costs and, for a cap, each group's loss before and after."""
    if not prices:
        return ""
    lines = "".join(f"<li>{html.escape(price.sentence)}</li>" for price in prices)
    losses = [table(_in_percent(price.losses())) for price in prices if price.push.kind == "cap"]
    return (
        "<h2>What was asked for, and its price</h2>"
        "<p>Each is set against the same search without it.</p>"
        f'<ul class="prices">{lines}</ul>{"".join(losses)}'
    )


def pictures(pinned: Run | None, run: Run) -> list[tuple[Run, Options]]:
    """Return the runs to draw side by side, on linked axes and with the changed rows lit."""
    if pinned is None:
        return []
    rows = Difference(pinned.result, run.result).changed_rows()
    changed = Highlight(rows, "that changed") if len(rows) else None
    options = Options(compact=True, height=380, link="pin", highlight=changed)
    return [(pinned, options), (run, options)]


def pinned_section(pinned: Run | None, run: Run, table: Tabulate) -> str:
    """Return the comparison. The report's script fills each ``.beside`` with a picture."""
    if pinned is None:
        return ""
    change, prepared = Difference(pinned.result, run.result), run.prepared
    figures = "".join(
        f'<figure class="beside"><figcaption><b>{title}:</b> {html.escape(_summary(one))}'
        f"</figcaption>{sources.read('player.html')}</figure>"
        for title, one in (("Pinned", pinned), ("This run", run))
    )
    parts = [
        "<h2>Against the pinned run</h2>",
        f"<p>{html.escape(runs.what_changed(pinned, run))}</p>",
        f'<div class="pair">{figures}</div>',
        _histograms(change),
        f"<p>{html.escape(runs.who_gained(change))}</p>",
    ]
    texts = list(prepared.table.with_role("text"))
    found = most_dropped(prepared, pinned.result)
    if column := next(
        iter(run.settings.steering.groups or ([found.column] if found else texts)), ""
    ):
        groups = _in_percent(change.by_group(prepared.column(column), prepared.recipe.cuts(column)))
        parts.append(f"<p>By {html.escape(column)}:</p>{table(groups)}")
    if len(rows := change.changed_rows()):
        which = f"The first {N_CHANGED} of {len(rows):,}" if len(rows) > N_CHANGED else "All"
        changed = table(change.describe_rows(prepared, rows[:N_CHANGED]))
        parts.append(f"<p>{which} rows that changed, the dropped ones first.</p>{changed}")
    return "".join(parts)


def _summary(run: Run) -> str:
    cost, ratio = Units.of(run.prepared).cost(run.result.cost), run.result.max_fairness_ratio
    return f"{runs.describe(run)}. Cost {cost}, ρ {text.ratio(ratio, run.settings.gamma)}."


def _in_percent(frame: pd.DataFrame) -> pd.DataFrame:
    shares = frame.select_dtypes("float")
    return frame.assign(**{name: shares[name].map(text.percent) for name in shares})


def _histograms(change: Difference) -> str:
    """Draw this run's ratios as bars and the pinned run's as a line."""
    edges, before, after = change.histograms()
    step, unit = WIDTH / len(after), HEIGHT / (max(before.max(), after.max()) or 1)
    bars = "".join(
        f"M{i * step + 1:.1f} 0v{-share * unit:.1f}h{step - 2:.1f}V0z"
        for i, share in enumerate(after)
    )
    line = "".join(f"V{-share * unit:.1f}h{step:.1f}" for share in before)
    ticks = "".join(
        f'<text x="{half / 2 / edges[-1] * WIDTH:.1f}" y="16">{half / 2:g}</text>'
        for half in range(int(2 * edges[-1]) + 1)
    )
    return (
        f'<figure class="ratios-apart"><svg viewBox="-12 {-HEIGHT - 4} {WIDTH + 24} {HEIGHT + 26}" '
        f'role="img" aria-label="Both runs’ fairness ratios"><path d="{bars}" '
        f'fill="{style.LIGHT.kept}"/><path class="line" d="M0 0{line}"/>{ticks}</svg>'
        "<figcaption>Those kept, by fairness ratio: bars for this run, a line for the pinned one."
        "</figcaption></figure>"
    )
