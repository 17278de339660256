"""One visitor's data and settings, which all pages share."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import streamlit as st

from lsfo_app.presentation.style import SOLVER_TITLES
from lsfo_app.shell.cache import remember
from lsfo_app.shell.progress import progress_bar
from lsfo_core.data.matching import is_version_of
from lsfo_core.data.prepare import Prepared, Recipe, prepare
from lsfo_core.data.sources.catalogue import DATASETS, load_dataset
from lsfo_core.data.sources.source import Source
from lsfo_core.data.table import Table
from lsfo_core.explain import carry
from lsfo_core.explain.run import Run
from lsfo_core.explain.table_problem import budget_of, check_settings, data_of
from lsfo_core.model.options import refused
from lsfo_core.model.settings import Settings

FIRST_DATASET = "city"
MAX_SEED = 2**32 - 1
_KEY = "state.session"


@dataclass(frozen=True)
class Choice:
    """What is being clustered, and how."""

    prepared: Prepared
    source: Source
    # The method is one of the two solvers, and m is a count or a weight. What only Strict offers
    # waits here while LSFO is chosen, as do locks that k has no room for.
    wanted: Settings
    opened: Run | None = None  # shown in place of a fresh fit until a setting moves

    @property
    def settings(self) -> Settings:
        """The settings that the chosen solver is given."""
        if self.wanted.method == "strict":
            return carry.in_force(self.prepared, self.wanted)
        return plain(self.wanted)


@dataclass
class Session:
    """All that the frame keeps for one visitor."""

    choice: Choice | None = None
    own: Choice | None = None  # the visitor's own data, set aside while a built-in set is open
    wanted_k: int | None = None  # what k was before data too small for it lowered it
    drawn: Choice | None = None  # what ``undo`` measures a loss against
    refusal: tuple[str, str] | None = None  # a digest, and why the Data page could not change it
    page: str = ""
    # The sidebar's widgets hold their own values. To set them from code we draw new ones: their
    # keys end in this number, and they start from `initial`.
    edition: int = 0
    initial: Settings = field(default_factory=Settings)
    drawn_edition: int = 0


def session() -> Session:
    """Return this visitor's session."""
    return st.session_state.setdefault(_KEY, Session())


def current() -> Choice:
    """Return the data and settings in use; for a new visitor, the first scene."""
    return session().choice or use_dataset(FIRST_DATASET)


def current_data() -> Prepared:
    """Return the matrix that is clustered, with its table."""
    return current().prepared


def current_source() -> Source:
    """Return where the table came from."""
    return current().source


def current_settings() -> Settings:
    """Return the sidebar's settings. ``n_outliers`` is a count or a weight; below 1, a share."""
    return current().settings


def plain(settings: Settings) -> Settings:
    """Return settings without what only Strict offers."""
    return settings.offered_by("lsfo")


def unstarted(settings: Settings) -> Settings:
    """Return settings without centres to start from."""
    return replace(settings, init=None, init_points=None)


def needs_strict(prepared: Prepared) -> bool:
    """Say whether the data itself asks for something that LSFO does not offer."""
    return bool(refused("lsfo", vars(data_of(prepared, Settings()))))


def current_title() -> str:
    """Return the data's name for people. It may be a file's name: escape it for Markdown."""
    return title_of(current())


def title_of(choice: Choice) -> str:
    """Return the name for people of a choice's data."""
    source = choice.source
    return DATASETS[source.name].title if is_built_in(source) else choice.prepared.table.name


def is_built_in(source: Source) -> bool:
    """Say whether an address can name this data."""
    return source.kind == "dataset" and source.name in DATASETS


def use_data(table: Table, recipe: Recipe, source: Source, preset: Settings | None = None) -> None:
    """Make a table the data of every page. If it cannot be prepared, the data before it stays."""
    use_prepared(prepare(table, recipe), source, preset)


def is_same_data(old: Choice, prepared: Prepared, source: Source) -> bool:
    """Say whether data is a choice's own table, or a corrected version of its file."""
    before, table = old.prepared.table, prepared.table
    if old.source.kind == source.kind == "file":
        return is_version_of(before, table)
    return old.source == source and (source.kind != "drawn" or before.digest == table.digest)


def own_choice() -> Choice | None:
    """Return the visitor's own data, whether it is in use or set aside."""
    choice = session().choice
    return choice if choice and not is_built_in(choice.source) else session().own


def use_prepared(prepared: Prepared, source: Source, preset: Settings | None = None) -> Choice:
    """Like ``use_data``, for a table that is prepared already.

    Without a preset the settings stay, as far as they apply. For other data that is only the
    sliders, and m returns to the default share.
    """
    old = session().choice
    if (own := own_choice()) and is_same_data(own, prepared, source):
        old = own
    if preset is None and old is not None:
        if (old.prepared.digest, old.source) == (prepared.digest, source):
            if old.prepared.recipe != prepared.recipe:
                return choose(_regrouped(old, prepared))
            return old if old is session().choice else choose(old)
        preset = _carried_over(old, prepared, source)
    settings = replace(preset or Settings(), centers=first_centers(prepared, old))
    if needs_strict(prepared):
        settings = replace(settings, method="strict")
    k = _possible_k(prepared, settings.n_clusters)
    session().wanted_k = settings.n_clusters if k != settings.n_clusters else None
    was_share = settings.n_outliers < 1
    settings = _fit_to(replace(settings, n_clusters=k), prepared)
    if prepared.total_weight is not None and was_share and settings.n_outliers >= 1:
        settings = replace(settings, n_outliers=carry.round_weight(settings.n_outliers))
    if settings.max_outliers is not None:
        least = budget_of(prepared, settings)
        settings = replace(settings, max_outliers=max(settings.max_outliers, least))
    return choose(Choice(prepared, source, carry.accepted(settings, prepared)))


def _regrouped(old: Choice, prepared: Prepared) -> Choice:
    """Take other protected columns or ranges. An opened run stays, unless its groups changed."""
    new = replace(old, prepared=prepared, opened=None)
    if old.opened and new.settings == old.settings:
        return replace(new, opened=replace(old.opened, prepared=prepared))
    return new


def use_dataset(name: str, recipe: Recipe | None = None) -> Choice:
    """Open a built-in set with its preset, downloading it if need be."""
    dataset = DATASETS[name]
    chosen = recipe or dataset.recipe
    prepared = _prepared_set(name, chosen)
    old = session().choice
    preset = replace(dataset.preset, method=old.settings.method) if old else dataset.preset
    if chosen != dataset.recipe:  # m keeps its share of the rows, as it does on the Data page
        usual = _prepared_set(name, dataset.recipe)
        share = budget_of(usual, preset) / (usual.total_weight or len(usual.X))
        preset = replace(preset, n_outliers=share)
    return use_prepared(prepared, Source.dataset(name), preset)


def _prepared_set(name: str, recipe: Recipe) -> Prepared:
    with progress_bar(f"Opening {DATASETS[name].title}") as progress:
        return remember(
            ("prepared", name, recipe),
            lambda: prepare(load_dataset(name, progress=progress), recipe),
            progress,
        )


def use_settings(settings: Settings, opened: Run | None = None) -> None:
    """Move the sidebar's controls to these settings. ``opened`` is shown in place of their fit."""
    choice = current()
    check_settings(choice.prepared, carry.in_force(choice.prepared, settings))
    choose(Choice(choice.prepared, choice.source, _adopted(settings, choice.prepared), opened))


def use_strict() -> None:
    """Switch to the strict solver, with all that was waiting for it."""
    choose(replace(current(), wanted=replace(current().wanted, method="strict"), opened=None))


def open_in_explore(run: Run) -> None:
    """Go to Explore and show this very run there, until a setting moves. Does not return."""
    choose(Choice(run.prepared, run.source, _adopted(run.settings, run.prepared), run))
    st.switch_page("pages/explore.py")


def choose(choice: Choice, *, knowingly: bool = False) -> Choice:
    """Replace the data and settings, and have the sidebar drawn anew.

    The next page says what this lost and offers it back, unless it was given up ``knowingly``.
    """
    visitor = session()
    if not is_built_in(choice.source):
        visitor.own = None
    elif visitor.choice and not is_built_in(visitor.choice.source):
        visitor.own = visitor.choice
    visitor.choice, visitor.initial = choice, choice.wanted
    visitor.edition += 1
    if knowingly:
        visitor.drawn = choice
    return choice


def follow_sidebar(settings: Settings) -> None:
    """Take the values that the sidebar's widgets hold now."""
    choice = current()
    if settings.n_clusters != choice.settings.n_clusters:
        session().wanted_k = None
    if settings != choice.wanted:
        # Starting centres were chosen for one setting of the sliders, and go when it does.
        moved = replace(choice, wanted=unstarted(settings), opened=None)
        session().choice = session().drawn = moved


def begin_page(name: str) -> None:
    """Note that a page is about to be drawn with the present data and settings."""
    choice, visitor = current(), session()
    if name != visitor.page:
        visitor.page = name
        choose(choice)  # widgets belong to the page that drew them
    visitor.drawn_edition = visitor.edition


def changed_since_drawn() -> bool:
    """Say whether the page changed the data or settings after the sidebar was drawn."""
    return session().edition != session().drawn_edition


def _carried_over(old: Choice, prepared: Prepared, source: Source) -> Settings:
    """Return old settings for new data. Limits mean nothing for another table."""
    settings = replace(
        unstarted(old.wanted), n_clusters=session().wanted_k or old.wanted.n_clusters
    )
    if is_same_data(old, prepared, source):
        return carry.translated(settings, old.prepared, prepared)
    return replace(plain(settings), n_outliers=Settings.n_outliers, max_outliers=None)


def first_centers(prepared: Prepared, old: Choice | None) -> str:
    """Centres start anywhere in a table and at real places on a map. A choice made stays."""
    if prepared.sites is not None:
        return "rows"
    if old and old.prepared.sites is None and old.prepared.places == prepared.places:
        return old.wanted.centers
    return "rows" if prepared.places else "free"


def _adopted(settings: Settings, prepared: Prepared) -> Settings:
    """Settings for LSFO say nothing of centres or the objective, so those choices stay."""
    settings, old = _fit_to(settings, prepared), session().choice
    if settings.method == "strict" or settings.centers != Settings.centers:
        return settings
    objective = old.wanted.objective if old else settings.objective
    return replace(settings, centers=first_centers(prepared, old), objective=objective)


def _possible_k(prepared: Prepared, k: int) -> int:
    """Fit k to new data, so that it opens on a result, not a refusal."""
    X, fixed = prepared.X, prepared.fixed
    if prepared.sites is not None:
        X = prepared.sites if fixed is None else np.vstack([fixed, prepared.sites])
    elif prepared.weights is not None:
        X = X[prepared.weights > 0]
    if (room := min(len(X), len(prepared.X))) <= k:
        k = max(1, room // 2)
    for rows in (X[: 10 * k], X):  # the first few nearly always settle it
        n_distinct = int((~pd.DataFrame(rows).duplicated()).sum())
        if n_distinct >= k:
            break
    return max(min(k, n_distinct), 0 if fixed is None else min(len(fixed), len(prepared.X)))


def _fit_to(settings: Settings, prepared: Prepared) -> Settings:
    """Bring settings into the form, and the range, that the sidebar can show."""
    m = budget_of(prepared, settings)
    if prepared.total_weight is None:
        m = min(m, len(prepared.X) - settings.n_clusters)
    elif m < 1:  # it would be read as a share
        m = settings.n_outliers
    method = settings.method if settings.method in SOLVER_TITLES else Settings.method
    return replace(
        settings, method=method, n_outliers=m, prove=False, time_limit=Settings.time_limit
    )
