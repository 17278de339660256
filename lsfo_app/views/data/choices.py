"""Which columns are clustered, and what is done to them first."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from lsfo_app.shell import state, undo
from lsfo_app.shell.navigation import plain_errors
from lsfo_app.views.data import centers, places
from lsfo_app.views.data.form import Form, current_form
from lsfo_app.views.data.uploads import uploads
from lsfo_core.base.errors import InputError
from lsfo_core.data.features import MAX_CATEGORIES
from lsfo_core.data.prepare import Prepared, prepare
from lsfo_core.data.recipe import Recipe, default_columns
from lsfo_core.data.table import Table

SCALINGS = {"standard": "Standard", "robust": "Robust", "none": "None"}
MISSING = {"drop": "Leave the row out", "median": "Fill with the median"}


def choose_preparation() -> None:
    """Draw the controls, and prepare the table anew when one moves."""
    prepared, form = state.current_data(), current_form()
    table, before = prepared.table, _spelled_out(prepared, prepared.recipe)
    start = _spelled_out(prepared, form.draft) if form.draft else before
    state.session().refusal = None
    edition = f"{form.edition}.{uploads().edition}"

    places.choose_kind(form, table, start, edition)
    chosen = (places.choose_coordinates if start.places else _features)(table, start, edition)
    chosen |= places.choose_weight(table, start, edition)
    trouble = st.container()
    with st.expander("Candidate sites and fixed centres"):
        chosen |= centers.choose(form, table, start, edition)
        trouble_with_lists = st.container()
        centers.consequences()
    if start.places:
        with st.expander("Names and your own radii"):
            chosen |= places.choose_names(table, start, edition)
            chosen["radius_column"] = _radius(table, start, edition)
    else:
        with st.expander("Logarithms, categories and your own radii"):
            chosen |= _transforms(table, start, chosen["columns"], edition)
    with st.expander("Subsample and noise"):
        chosen |= _rows(table, start, edition)

    if not start.places:
        chosen["log"] = [name for name in chosen["log"] if name != chosen["weight_column"]]
    elif len(set(chosen["columns"])) < 2:
        line = "Choose a column of latitudes and another of longitudes."
        state.session().refusal = prepared.digest, line
        trouble.info(line)
        return
    recipe = replace(start, **chosen)
    own_lists = replace(before, site_rows=recipe.site_rows, fixed_rows=recipe.fixed_rows)
    with trouble_with_lists if recipe == own_lists else trouble, plain_errors():
        if recipe != before or form.second != prepared.second_tables:
            if recipe.columns == start.columns:
                recipe = replace(recipe, columns=(form.draft or prepared.recipe).columns)
            _try(form, table, recipe)
        elif form.draft:
            form.draft = None
            st.rerun()


def _try(form: Form, table: Table, recipe: Recipe) -> None:
    """Use a recipe. If it is refused, every page says so; a bad weight does not stop a map."""
    try:
        prepared = prepare(table, recipe, **form.second)
    except InputError as error:
        if recipe.places and recipe.weight_column and not state.current_data().places:
            with suppress(InputError):
                unweighted = prepare(table, replace(recipe, weight_column=None), **form.second)
                _use(form, unweighted, draft=recipe)
        state.session().refusal = state.current_data().digest, str(error)
        raise
    _use(form, prepared)


def _use(form: Form, prepared: Prepared, draft: Recipe | None = None) -> None:
    before, drafted = state.current(), form.draft
    now = state.use_prepared(prepared, before.source)
    undo.undo().same_file = now is not before
    # Equal data is not replaced, so the form must hold the very tables that are in use.
    form.draft, form.second = draft, now.prepared.second_tables
    # A weight is no feature, so a new one needs the list of features drawn anew.
    if draft or prepared.recipe.weight_column == before.prepared.recipe.weight_column:
        form.shows = prepared.digest
    if now is not before or drafted != draft:
        st.rerun()


def _spelled_out(prepared: Prepared, recipe: Recipe) -> Recipe:
    """Name the columns that a recipe leaves to be found."""
    if recipe.places:
        return replace(recipe, columns=prepared.features) if recipe.columns is None else recipe
    columns = default_columns(prepared.table) if recipe.columns is None else recipe.columns
    return replace(recipe, columns=tuple(name for name in columns if name != recipe.weight_column))


def _features(table: Table, recipe: Recipe, edition: str) -> dict[str, Any]:
    chosen: dict[str, Any] = {}
    chosen["columns"] = st.multiselect(
        "Features to cluster by",
        list(dict.fromkeys([*table.with_role("number"), *table.offered, *(recipe.columns or ())])),
        default=recipe.columns,
        key=f"data.columns.{edition}",
        placeholder="Choose numeric columns",
        wrap=True,
        help="Distances between rows are measured in these columns. The others stay available "
        "for colour, hover and the audit of who pays.",
    )
    chosen["scaling"] = st.segmented_control(
        "Scaling",
        list(SCALINGS),
        default=recipe.scaling,
        required=True,
        format_func=SCALINGS.__getitem__,
        key=f"data.scaling.{edition}",
        width="stretch",
        help="**Standard** gives every feature the same spread, so that none wins by its unit.\n\n"
        "**Robust** does so by the middle half of the rows, so that a few extremes do not flatten "
        "a feature.\n\n**None** suits features that share a unit, such as metres on a plan.",
    )
    if any(column.n_missing for column in table.columns.values()):
        chosen["missing"] = st.radio(
            "Where a number is missing",
            list(MISSING),
            index=list(MISSING).index(recipe.missing),
            format_func=MISSING.__getitem__,
            key=f"data.missing.{edition}",
            horizontal=True,
            help="Either way the row stays in the downloaded table, in its place.",
        )
    return chosen


def _transforms(table: Table, recipe: Recipe, columns: list[str], edition: str) -> dict[str, Any]:
    log = st.multiselect(
        "Take the logarithm of",
        columns,
        default=[name for name in recipe.log if name in columns],
        key=f"data.log.{edition}",
        placeholder="No feature",
        wrap=True,
        help="For skewed features such as income, where a few large values would decide every "
        "distance. Zeros and negative values are fine.",
    )
    one_hot = st.multiselect(
        "Also cluster by categories (one-hot)",
        list(dict.fromkeys([*table.with_role("text", "id", "date"), *recipe.one_hot])),
        default=recipe.one_hot,
        key=f"data.one_hot.{edition}",
        placeholder="No text column",
        wrap=True,
        help=f"Each of a column's {MAX_CATEGORIES} commonest values becomes a feature that is 0 "
        "or 1, and is not scaled.",
    )
    radius = _radius(table, recipe, edition)
    log = [name for name in log if name in columns and name != radius]
    return {"log": log, "one_hot": one_hot, "radius_column": radius}


def _radius(table: Table, recipe: Recipe, edition: str) -> str | None:
    about = "A column that says how far each row may be from a centre"
    about += (
        ", in km."
        if recipe.places
        else "; it is then no feature. Radii are distances after scaling: to give them in the "
        "features' own units, set scaling to None."
    )
    numeric, unset = table.with_role("number"), "None: work them out from k"
    return places.pick_column(
        "Your own fair radii", numeric, recipe.radius_column, edition, unset, about
    )


def _rows(table: Table, recipe: Recipe, edition: str) -> dict[str, Any]:
    subsample = st.number_input(
        "Rows to use",
        min_value=1,
        value=recipe.subsample,
        step=100,
        key=f"data.subsample.{edition}",
        placeholder=f"All {table.n_rows:,}",
        help="A random subsample makes the slower methods quick. The paper uses 4,000 rows.",
    )
    percent = st.number_input(
        "Rows to add noise to, in per cent",
        min_value=0.0,
        max_value=100.0,
        value=100.0 * recipe.noise,
        step=1.0,
        format="%g",
        disabled=recipe.places,
        key=f"data.noise.{edition}",
        help="The paper's planted outliers: each feature of these rows gains a random amount "
        "between 0 and that feature's largest value, before scaling. The paper uses 1%.",
    )
    seed = st.number_input(
        "Seed of the subsample and the noise",
        min_value=0,
        value=recipe.seed,
        required=True,
        key=f"data.seed.{edition}",
        help="The same seed always picks the same rows.",
    )
    noise = recipe.noise if abs(percent - 100 * recipe.noise) < 1e-9 else percent / 100
    return {"subsample": subsample, "noise": noise, "seed": seed}
