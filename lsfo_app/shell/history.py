"""One visitor's runs: the list, the last one and the pinned one, with clusters numbered alike.

The list holds settings and a few numbers. Going back finds the result in the shared cache, or
solves again, which gives the same. Only a result that no fit repeats is kept, within a bound.
"""

from dataclasses import dataclass, field, replace

import streamlit as st

from lsfo_app.presentation import limits, runs, style
from lsfo_app.shell import state
from lsfo_app.shell.cache import weigh
from lsfo_core.base.arrays import Indices
from lsfo_core.data.prepare import Prepared
from lsfo_core.explain.numbering import numbered_apart, numbered_like, numbers_by_place, renumbered
from lsfo_core.explain.run import Run
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Settings

MOST_RUNS = 40
MOST_PINS = 4  # that wait for their data; each holds a whole run
MOST_BYTES = 16 * 2**20
N_COLORS = len(style.LIGHT.clusters)
_KEY = "history"


@dataclass(eq=False, kw_only=True)
class Entry:
    """A line of the list."""

    number: int
    digest: str
    settings: Settings  # as they were asked for
    title: str
    curve_point: int | None
    on_map: bool = False
    cost: float
    ratio: float
    figures: dict[str, float]  # the headline numbers, by label
    unmet: str  # what the run fails to meet, if anything
    slots: Indices | None = None  # the numbering that it was last shown with
    stored: tuple[Settings, Result] | None  # of a saved run or a point of the curve
    size: int  # bytes


@dataclass(frozen=True, eq=False)
class Seen:
    """A run as it was shown, and its line of the list."""

    entry: Entry
    run: Run


@dataclass
class History:
    """The list, oldest first, and the two runs that are held whole."""

    entries: list[Entry] = field(default_factory=list)
    count: int = 0
    shown: Seen | None = None
    before: Entry | None = None
    pinned: Seen | None = None
    waiting: list[Seen] = field(default_factory=list)  # pins on other data, oldest first
    recalled: Entry | None = None  # asked for by a click, so it gets its own numbering back
    dragged: dict[tuple[float, ...], int] = field(default_factory=dict)  # numbers, by new place

    def admit(self, run: Run, asked: Settings, *, stored: bool) -> Run:
        """Note that a run is being shown, and return it with its clusters numbered to match."""
        entry = next((entry for entry in self.entries if _is_of(entry, run, asked, stored)), None)
        shown, recalled, self.recalled = self.shown, self.recalled, None
        if shown and shown.run.prepared is not run.prepared:
            shown = None  # other rows, or a saved run, whose labels are its own
        self._take_up_pin(run, stored)
        if shown and entry is shown.entry:
            return shown.run
        result = run.result
        if self.pinned and entry is self.pinned.entry:
            result = self.pinned.run.result
        elif entry and entry is recalled and not self.pinned:
            if entry.slots is not None and not stored:
                result = renumbered(result, entry.slots)
        elif model := self.pinned or shown:
            held = self.dragged | numbers_by_place((shown or model).run.result)
            result = numbered_like(result, model.run.result, held)
            result = numbered_apart(result, N_COLORS, first=len(model.run.result.centers))
        elif not stored:
            result = numbered_apart(result, N_COLORS)
        run = replace(run, result=result)
        self.before = shown.entry if shown else None
        self.shown = Seen(entry or self._add(run, asked, stored), run)
        self.shown.entry.slots = result.slots
        return run

    def of(self, digest: str) -> list[Entry]:
        """Return the runs on some data, oldest first."""
        return [entry for entry in self.entries if entry.digest == digest]

    @property
    def rival(self) -> Seen | None:
        """The pinned run, unless it is the one shown."""
        pinned, shown = self.pinned, self.shown
        return pinned if pinned and shown and pinned.entry is not shown.entry else None

    def _take_up_pin(self, run: Run, stored: bool) -> None:
        """Make the pin on this run's data the pinned run, and let any other wait for its own."""
        pins = [*self.waiting, *filter(None, [self.pinned])]
        self.pinned = None
        for pin in reversed(pins):
            data = pin.run.prepared
            if data is run.prepared or (not stored and _same_matrix(data, run.prepared)):
                moved = Seen(pin.entry, replace(pin.run, prepared=run.prepared))
                self.pinned = pin if data is run.prepared else moved
                pins.remove(pin)
                break
        self.waiting = pins[-MOST_PINS:]

    def _add(self, run: Run, asked: Settings, stored: bool) -> Entry:
        self.count += 1
        result = run.result
        entry = Entry(
            number=self.count,
            digest=run.prepared.digest,
            settings=asked,
            title=runs.describe(run),
            curve_point=run.curve_point,
            on_map=run.on_map,
            cost=result.cost,
            ratio=result.max_fairness_ratio,
            figures={figure.label: figure.value for figure in runs.figures(run)},
            unmet=limits.unmet(result) if result.feasible is False else "",
            stored=(run.settings, result) if stored else None,
            size=weigh(asked) + (weigh(result) if stored else 0),
        )
        spare = [old for old in self.entries if not (self.pinned and old is self.pinned.entry)]
        self.entries.append(entry)
        for old in sorted(spare, key=lambda old: old.stored is None):
            if sum(kept.size for kept in self.entries) > MOST_BYTES:
                self.entries.remove(old)
        if len(self.entries) > MOST_RUNS:
            self.entries.remove(next(old for old in spare if old in self.entries))
        return entry


def history() -> History:
    """Return this visitor's history."""
    return st.session_state.setdefault(_KEY, History())


def go_back_to(number: int) -> None:
    """Make a run of the list the current one, if it is still there and on the current data."""
    choice, past = state.current(), history()
    for entry in past.of(choice.prepared.digest):
        if entry.number == number:
            prepared = _with_ranges_of(entry.settings)
            opened = entry.stored and Run(
                prepared, *entry.stored, choice.source, entry.curve_point, entry.on_map
            )
            state.use_settings(entry.settings, opened)
            past.recalled = entry


def regroup(prepared: Prepared) -> None:
    """Take the current data with other protected columns or ranges. Clusters keep their numbers."""
    past, choice = history(), state.current()

    def moved(seen: Seen | None) -> Seen | None:
        if seen is None or seen.run.prepared is not choice.prepared:
            return seen
        return Seen(seen.entry, replace(seen.run, prepared=prepared))

    new = state.use_prepared(prepared, choice.source)
    if new.prepared is prepared:
        past.shown, past.pinned = moved(past.shown), moved(past.pinned)


def _with_ranges_of(settings: Settings) -> Prepared:
    """Cut the columns of a run's cap or balance as they were cut for it, and return the data."""
    prepared, steering = state.current_data(), settings.steering
    others = [pair for pair in prepared.recipe.ranges if pair[0] not in steering.groups]
    regroup(prepared.regrouped(ranges=(*others, *steering.ranges)))
    return state.current_data()


def pin() -> None:
    """Set every later run against the one that is shown."""
    history().pinned = history().shown


def unpin() -> None:
    """Stop comparing."""
    history().pinned = None


def forget_waiting_pin() -> None:
    """Let go of the last pin on other data."""
    del history().waiting[-1:]


def go_to_waiting_pin() -> None:
    """Return to the data and settings of the last pin on other data."""
    for pin in history().waiting[-1:]:
        opened = pin.run if pin.entry.stored else None
        state.choose(state.Choice(pin.run.prepared, pin.run.source, pin.entry.settings, opened))


def _same_matrix(one: Prepared, other: Prepared) -> bool:
    """Say whether two preparations differ in no more than what rows are called."""

    def key(data: Prepared) -> tuple[object, ...]:
        recipe = replace(data.recipe, name_column=None, columns=data.numeric_features)
        recipe = replace(recipe, group_columns=(), ranges=())
        return data.table.digest, recipe, [t and t.digest for t in data.second_tables.values()]

    return key(one) == key(other)


def _is_of(entry: Entry, run: Run, asked: Settings, stored: bool) -> bool:
    ours = (entry.digest, entry.settings, entry.curve_point, entry.stored is not None)
    same = ours == (run.prepared.digest, asked, run.curve_point, stored)
    return same and (not stored or entry.cost == run.result.cost)
