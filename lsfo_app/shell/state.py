"""One visitor's data and settings, which all pages share."""

from dataclasses import dataclass, field, replace

import pandas as pd
import streamlit as st

from lsfo_app.pictures.style import SOLVER_TITLES
from lsfo_app.shell.cache import remember
from lsfo_app.shell.progress import progress_bar
from lsfo_core.base.arrays import Floats
from lsfo_core.data.prepare import Prepared, Recipe, prepare
from lsfo_core.data.sources.catalogue import DATASETS, load_dataset
from lsfo_core.data.sources.source import Source
from lsfo_core.data.table import Table
from lsfo_core.explain.run import Run
from lsfo_core.model.settings import Settings

FIRST_DATASET = "city"
MAX_SEED = 2**32 - 1
_KEY = "state.session"


@dataclass(frozen=True)
class Choice:
    """What is being clustered, and how."""

    prepared: Prepared
    source: Source
    settings: Settings  # its method is one of the two solvers, and m is a count
    opened: Run | None = None  # shown in place of a fresh fit until a setting moves


@dataclass
class Session:
    """All that the frame keeps for one visitor."""

    choice: Choice | None = None
    own: Choice | None = None  # the visitor's own data, set aside while a built-in set is open
    wanted_k: int | None = None  # what k was before data too small for it lowered it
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
    """Return the sidebar's settings. ``n_outliers`` is a count."""
    return current().settings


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


def use_prepared(prepared: Prepared, source: Source, preset: Settings | None = None) -> Choice:
    """Like ``use_data``, for a table that is prepared already.

    Without a preset the settings stay, except that m keeps its share of the rows for the same
    table and returns to the default share for a new one.
    """
    old = session().choice
    if preset is None and old is not None:
        same_table = old.prepared.table.digest == prepared.table.digest
        if same_table and (old.prepared.recipe, old.source) == (prepared.recipe, source):
            return old
        share = old.settings.n_outliers / len(old.prepared.X)
        preset = replace(
            old.settings,
            n_clusters=session().wanted_k or old.settings.n_clusters,
            n_outliers=share if same_table else Settings.n_outliers,
            max_outliers=None,
            init=None,
        )
    settings = preset or Settings()
    k = _possible_k(prepared.X, settings.n_clusters)
    session().wanted_k = settings.n_clusters if k < settings.n_clusters else None
    return choose(
        Choice(prepared, source, _fit_to(replace(settings, n_clusters=k), len(prepared.X)))
    )


def use_dataset(name: str, recipe: Recipe | None = None) -> Choice:
    """Open a built-in set with its preset, downloading it if need be."""
    dataset = DATASETS[name]
    chosen = recipe or dataset.recipe
    with progress_bar(f"Opening {dataset.title}") as progress:
        prepared = remember(
            ("prepared", name, chosen),
            lambda: prepare(load_dataset(name, progress=progress), chosen),
            progress,
        )
    old = session().choice
    preset = replace(dataset.preset, method=old.settings.method) if old else dataset.preset
    return use_prepared(prepared, Source.dataset(name), preset)


def use_settings(settings: Settings) -> None:
    """Move the sidebar's controls to these settings."""
    choice = current()
    settings.check(len(choice.prepared.X))
    choose(Choice(choice.prepared, choice.source, _fit_to(settings, len(choice.prepared.X))))


def open_in_explore(run: Run) -> None:
    """Go to Explore and show this very run there, until a setting moves. Does not return."""
    choose(Choice(run.prepared, run.source, _fit_to(run.settings, len(run.prepared.X)), run))
    st.switch_page("pages/explore.py")


def choose(choice: Choice) -> Choice:
    """Replace the data and settings, and have the sidebar drawn anew."""
    visitor = session()
    if not is_built_in(choice.source):
        visitor.own = None
    elif visitor.choice and not is_built_in(visitor.choice.source):
        visitor.own = visitor.choice
    visitor.choice, visitor.initial = choice, choice.settings
    visitor.edition += 1
    return choice


def follow_sidebar(settings: Settings) -> None:
    """Take the values that the sidebar's widgets hold now."""
    choice = current()
    if settings.n_clusters != choice.settings.n_clusters:
        session().wanted_k = None
    if settings != choice.settings:
        # Starting centres were chosen for one setting of the sliders, and go when it does.
        session().choice = replace(choice, settings=replace(settings, init=None), opened=None)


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


def _possible_k(X: Floats, k: int) -> int:
    """Lower k where new data is too small for it, so that it opens on a result, not a refusal."""
    if len(X) <= k:
        k = max(1, len(X) // 2)
    for rows in (X[: 10 * k], X):  # the first few nearly always settle it
        n_distinct = int((~pd.DataFrame(rows).duplicated()).sum())
        if n_distinct >= k:
            return k
    return n_distinct


def _fit_to(settings: Settings, n_rows: int) -> Settings:
    """Bring settings into the form, and the range, that the sidebar can show."""
    m = min(settings.outlier_count(n_rows), n_rows - settings.n_clusters)
    method = settings.method if settings.method in SOLVER_TITLES else Settings.method
    return replace(settings, method=method, n_outliers=m)
