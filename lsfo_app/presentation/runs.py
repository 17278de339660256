"""Runs in words: what a run was, its headline numbers, and how it differs from another."""

import math

from lsfo_app.presentation import constraints, limits, makeup, sentences, style, text
from lsfo_app.presentation.units import LONGEST_TRIP, MEAN_TRIP, Figure, Units, service_figures
from lsfo_core.explain.difference import Difference
from lsfo_core.explain.run import Run
from lsfo_core.model.result import OutlierKind
from lsfo_core.model.settings import Settings

RATIO_HELP = (
    "A row's fairness ratio is its distance to its centre, divided by its fair radius. This is the "
    "largest among kept rows. At 1 or less, everyone is served fairly."
)


def describe(run: Run) -> str:
    """Name a run by its settings, leaving out those that are as usual."""
    settings, units = run.settings, Units.of(run.prepared)
    parts = [
        style.SOLVER_TITLES.get(settings.method, settings.method),
        *["anywhere"] * (settings.centers == "free"),
        *["distances"] * (settings.objective == "distance"),
        f"k {settings.n_clusters}",
        f"m {text.number(run.m, 3)}",
        f"γ {text.number(settings.gamma, 6)}",
    ]
    if settings.method == "lsfo" and settings.epsilon != Settings.epsilon:
        parts.append(f"ε {text.number(settings.epsilon)}")
    if settings.seed:
        parts.append(f"seed {settings.seed}")
    if settings.n_init > 1:
        parts.append(f"{settings.n_init} starts")
    if settings.max_outliers is not None:
        parts.append(f"at most {units.amount(settings.max_outliers)} dropped")
    steering = settings.steering
    if steering.locked:
        parts.append(text.count(len(steering.locked), "lock"))
    if steering.protected_rows:
        parts.append(f"{text.count(len(steering.protected_rows), 'row')} protected")
    parts += [f"{sentences.shorten(value)} protected" for _, value in steering.protected_values[:3]]
    if steering.groups and settings.max_group_share is not None:
        columns = sentences.shorten(" and ".join(steering.groups))
        parts.append(f"{columns} ≤ {constraints.share(settings.max_group_share)}")
    parts += [name[0].lower() + name[1:] for name in limits.names(settings, units).values()]
    return ", ".join(parts)


def figures(run: Run) -> list[Figure]:
    """Return the headline numbers: for places and weights, first how people are served."""
    balance = run.result.balance
    if run.settings.min_balance is None or balance is None:
        return _usual_figures(run)
    about = f"{makeup.BALANCE_HELP} This figure is only for the columns that are balanced."
    return [*_usual_figures(run), Figure(makeup.BALANCE, balance, makeup.balance(balance), about)]


def _usual_figures(run: Run) -> list[Figure]:
    result, units = run.result, Units.of(run.prepared, run.settings)
    ratio, within = result.max_fairness_ratio, result.share_within_radius
    cost_title = f"{style.COST}, {units.cost_unit}".removesuffix(", ")
    cost = Figure(cost_title, result.cost, units.cost(result.cost), units.cost_help)
    worst = Figure(style.WORST_RATIO, ratio, text.ratio(ratio, run.settings.gamma), RATIO_HELP)
    if units.places:
        return [*service_figures(run), worst, cost]
    about = (
        f"The share of kept {units.noun} whose centre is within their own fair radius: the "
        f"distance within which a row finds 1/k of all {units.noun}."
    )
    served = Figure(style.WITHIN_RADIUS, within, text.percent(within), about)
    if units.weighted:
        return [cost, worst, served, *service_figures(run)]
    reasons = {
        OutlierKind.FAIRNESS: "Rows dropped for having no centre within γ times their fair radius."
        if result.method == "strict"
        else "The m rows of largest fair radius, dropped before any centre is placed.",
        OutlierKind.COST: "Rows dropped because that lowers the cost, or helps to meet a limit."
        if limits.are_set(run.settings)
        else "Rows dropped because they lay farthest from the centres.",
    }
    counts = [(style.KIND_TITLES[kind], result.count(kind), why) for kind, why in reasons.items()]
    return [cost, worst, served, *(Figure(f"{name}s", n, f"{n:,}", why) for name, n, why in counts)]


def shift(figure: Figure, before: float) -> str | None:
    """Spell a headline number's change with its sign, or return None if it is too small to show."""
    gap = abs(figure.value - before)
    if not math.isfinite(gap):
        return None
    if figure.label in (style.WORST_RATIO, makeup.BALANCE):
        size = text.ratio(gap) if gap >= 0.005 else ""
    elif figure.label == style.WITHIN_RADIUS:
        size = f"{100 * gap:.1f}" if gap >= 0.0005 else ""
    elif figure.label.partition(",")[0] in (style.COST, MEAN_TRIP, LONGEST_TRIP):
        size = sentences.change(gap / before) if gap >= 0.0005 * before > 0 else ""
    else:
        size = text.number(gap, 3) if gap > 1e-9 * before else ""
    return f"{'+' if figure.value > before else '-'}{size}" if size else None


def cost_change(before: float, after: float) -> str:
    """Complete "The cost ...", as in "rises by 3.1%"."""
    if math.isclose(before, after):
        return "stays the same"
    if before == 0:
        return f"rises from 0 to {text.number(after)}"
    return (
        f"{'rises' if after > before else 'falls'} by {sentences.change(abs(after / before - 1))}"
    )


def what_changed(pinned: Run, run: Run) -> str:
    """Say what became of the cost, of ρ and of the rows."""
    before, after = pinned.result, run.result
    change, same_cost = (
        Difference(before, after),
        pinned.settings.objective == run.settings.objective,
    )
    was, now = sentences.ratios_apart([before.max_fairness_ratio, after.max_fairness_ratio])
    ratio = f"stays at {now}" if was == now else f"goes from {was} to {now}"
    cost = cost_change(before.cost, after.cost) if same_cost else "is measured another way"
    moved, dropped, restored = (
        int(rows.sum()) for rows in (change.moved, change.dropped, change.restored)
    )
    return (
        f"The cost {cost}, and ρ {ratio}. {text.count(moved, 'row')} changed cluster; "
        f"newly dropped: {dropped:,}; kept again: {restored:,}."
    )


def who_gained(change: Difference) -> str:
    """Say what shares gained and lost, and what those words mean."""
    gained, lost = (text.percent(change.share(rows)) for rows in (change.gained, change.lost))
    whole = "rows" if change.after.weights is None else "the weight"
    return (
        f"{gained} of {whole} gained: no longer dropped, or over 5% nearer to a centre. "
        f"{lost} lost in the same sense."
    )
