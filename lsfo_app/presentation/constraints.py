"""An analyst's pushes (locks, protections, a cap, a balance, sizes): names and prices."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lsfo_app.presentation import limits, makeup, sentences, text
from lsfo_app.presentation.units import Units
from lsfo_core.base.arrays import Mask
from lsfo_core.data.prepare import Prepared
from lsfo_core.explain.centers import centers_of
from lsfo_core.explain.composition import composition_of
from lsfo_core.explain.run import Run
from lsfo_core.explain.service import group_losses, served
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Settings
from lsfo_core.model.steering import Steering

MOST_APART = 3  # pushes of one kind with a price each, which takes a run each; more share one


@dataclass(frozen=True)
class Push:
    """One thing that was asked for, and the settings as they would be without it."""

    kind: str  # "lock", "protect", "cap", "balance" or "size"
    name: str  # for a chip
    doing: str  # begins a sentence: "Protecting these 212 rows"
    without: Settings


@dataclass(frozen=True, eq=False)
class Price:
    """A push, and the results with it and without it."""

    push: Push
    run: Run
    without: Result

    @property
    def sentence(self) -> str:
        """Say what the push costs and, for a balance or a size, what it changes."""
        return f"{self._cost()} {self._before()}".strip()

    def _before(self) -> str:
        prepared, steering, before = self.run.prepared, self.run.settings.steering, self.without
        if self.push.kind == "balance":
            least = min(
                composition_of(column, prepared.grouping(column, steering.pooled), before).balance
                for column in steering.groups
            )
            return f"Without it the balance is {makeup.balance(least)}."
        if self.push.kind == "size":
            return f"Without it {size_range(before, Units.of(prepared))}."
        return ""

    def _cost(self) -> str:
        doing, before, after = self.push.doing, self.without, self.run.result
        if after.feasible is False:
            if before.feasible is False:
                return f"{doing} has no price yet: even without it, {_not_met(before)}."
            return f"{doing} is why {_not_met(after)}: without that, every limit holds."
        if before.feasible is False:
            return f"{doing} meets {limits.unmet(before)}, which the search did not without it."
        was, now = (Units.of(self.run.prepared).cost(result.cost) for result in (before, after))
        if after.cost <= before.cost * (1 + 1e-9):
            luck = f": the search even went from {was} to {now}" if was != now else ""
            return f"{doing} costs nothing{luck}."
        if before.cost == 0:
            return f"{doing} raises the cost from 0 to {now}."
        rise = f"{doing} raises the cost by {sentences.change(after.cost / before.cost - 1)}"
        return f"{rise}." if was == now else f"{rise}, from {was} to {now}."

    def losses(self) -> pd.DataFrame:
        """Return each capped group's dropped share before and after, the worst hit first."""
        before, after = (
            pd.DataFrame(group_losses(self.run.prepared, result, self.run.settings.steering))
            for result in (self.without, self.run.result)
        )
        now = after.set_index("group")["share"][before["group"]].to_numpy()
        return pd.DataFrame(
            {"Group": before["group"], "Dropped without the cap": before["share"], "With it": now}
        )


def _not_met(result: Result) -> str:
    return f"{limits.unmet(result)} {'are' if len(result.broken) > 1 else 'is'} not met"


def size_range(result: Result, units: Units) -> str:
    """Say "clusters hold 800 to 12,000 rows"."""
    loads = served(result).loads
    least, most = text.number(loads.min(), 3), units.amount(loads.max())
    return (
        f"clusters hold {most} each"
        if loads.min() == loads.max()
        else f"clusters hold {least} to {most}"
    )


def switching(label: str, settings: Settings) -> str:
    """Return the label of a push's button. Under LSFO it says that it switches."""
    if settings.method == "strict":
        return label
    return f"Switch to Strict and {label[0].lower()}{label[1:]}"


def pushes_of(prepared: Prepared, settings: Settings, result: Result | None = None) -> list[Push]:
    """List the pushes of some settings. With their result, a lock is named by its cluster."""
    return [
        *_locks(prepared, settings, result),
        *_protections(prepared, settings),
        *_limits(prepared, settings),
        *_caps(settings),
    ]


def lock_of(prepared: Prepared, settings: Settings, point: tuple[float, ...]) -> Push:
    """Return one lock where no result numbers the centres: named by its row, or by its turn."""
    locked = settings.steering.locked
    name = "a centre" if len(locked) == 1 else f"lock {locked.index(point) + 1}"
    if len(on := np.flatnonzero(np.equal(prepared.X, point).all(axis=1))):
        name = f"centre on row {prepared.rows[on[0]] + 1:,}"
    others = tuple(other for other in locked if other != point)
    return Push("lock", name.capitalize(), "Locking a centre", steered(settings, locked=others))


def steered(settings: Settings, **fields: Any) -> Settings:
    """Return settings with some fields of their steering changed."""
    return replace(settings, steering=replace(settings.steering, **fields))


def unsteered(settings: Settings) -> Settings:
    """Return settings without any push."""
    return replace(
        limits.unsized(settings), steering=Steering(), max_group_share=None, min_balance=None
    )


def uncapped(settings: Settings) -> Settings:
    """Return settings without their cap."""
    return limits.grouped(replace(settings, max_group_share=None), settings.steering.groups)


def share(value: float) -> str:
    """Spell a cap as it was typed."""
    return f"{text.number(100 * value)}%"


def _locks(prepared: Prepared, settings: Settings, result: Result | None) -> Iterator[Push]:
    locked = settings.steering.locked
    if result is None:  # no price is worked out, so each has a chip of its own
        yield from (lock_of(prepared, settings, point) for point in locked)
        return
    if len(locked) > MOST_APART:
        these = f"{len(locked)} centres"
        yield Push("lock", these, f"Locking these {these}", steered(settings, locked=()))
        return
    for point in locked:
        name, where = "a centre", ""
        if len(at := np.flatnonzero(np.isclose(result.centers, point, 1e-12, 0).all(1))):
            place = centers_of(prepared, result).names[at[0]] if prepared.places else ""
            name = f"centre {at[0]}"
            where = f" {'' if place.startswith('near ') else 'at '}{place}" if place else " there"
        others = tuple(other for other in locked if other != point)
        doing = f"Locking {name}{where}"
        yield Push("lock", name.capitalize(), doing, steered(settings, locked=others))


def _protections(prepared: Prepared, settings: Settings) -> Iterator[Push]:
    rows, values = settings.steering.protected_rows, settings.steering.protected_values
    if rows:
        picked = np.isin(np.arange(len(prepared.X)), rows)
        name = f"row {prepared.rows[rows[0]] + 1:,}" if len(rows) == 1 else f"{len(rows):,} rows"
        doing = f"Protecting {'these ' * (len(rows) > 1)}{name}{_weight(prepared, picked)}"
        yield Push("protect", name.capitalize(), doing, steered(settings, protected_rows=()))
    for batch in [values] if len(values) > MOST_APART else [(pair,) for pair in values]:
        named = np.logical_or.reduce([prepared.where(*pair) for pair in batch])
        name = " = ".join(map(sentences.shorten, batch[0]))
        name += f" and {len(batch) - 1} more" * (len(batch) > 1)
        whom = f"{text.count(int(named.sum()), 'row')}{_weight(prepared, named)}"
        others = tuple(pair for pair in values if pair not in batch)
        doing = f"Protecting the {whom} with {name}"
        yield Push("protect", name, doing, steered(settings, protected_values=others))


def _weight(prepared: Prepared, rows: Mask) -> str:
    if prepared.weights is None:
        return ""
    return f" ({Units.of(prepared).amount(float(prepared.weights[rows].sum()))})"


def _limits(prepared: Prepared, settings: Settings) -> Iterator[Push]:
    units = Units.of(prepared)
    names = limits.names(settings, units)
    if settings.min_balance is not None:
        doing = f"Balancing to {settings.min_balance:g} by {limits.columns(settings)}"
        yield Push("balance", names["min_balance"], doing, limits.unbalanced(settings))
    if settings.min_size is not None:
        doing = f"Giving each cluster at least {limits.size(settings.min_size, units)}"
        yield Push("size", names["min_size"], doing, replace(settings, min_size=None))
    if settings.max_size is not None:
        doing = f"Giving each cluster at most {limits.size(settings.max_size, units)}"
        yield Push("size", names["max_size"], doing, replace(settings, max_size=None))


def _caps(settings: Settings) -> Iterator[Push]:
    column, most = limits.columns(settings), settings.max_group_share
    if column and most is not None:
        doing = f"Capping the loss of each group of {column} at {share(most)}"
        yield Push("cap", f"{column} ≤ {share(most)}", doing, uncapped(settings))
