"""Which columns are clustered, and what is done to them first."""

from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from lsfo_app.shell import state
from lsfo_app.shell.navigation import plain_errors
from lsfo_app.views.data.uploads import uploads
from lsfo_core.data.features import MAX_CATEGORIES
from lsfo_core.data.prepare import Prepared
from lsfo_core.data.recipe import Recipe, default_columns

SCALINGS = {"standard": "Standard", "robust": "Robust", "none": "None"}
MISSING = {"drop": "Leave the row out", "median": "Fill with the median"}


@dataclass
class _Form:
    """Widgets hold their own values, so data that changed elsewhere needs new ones."""

    shows: str = ""  # the digest of the data that the widgets describe
    edition: int = 0


def choose_preparation() -> None:
    """Draw the controls, and prepare the table anew when one moves."""
    prepared = state.current_data()
    form: _Form = st.session_state.setdefault("data.form", _Form())
    if form.shows != prepared.digest:
        form.shows, form.edition = prepared.digest, form.edition + 1
    edition = f"{form.edition}.{uploads().edition}"

    chosen = _features(prepared, edition)
    trouble = st.container()
    with st.expander("Logarithms, categories and your own radii", expanded=False):
        chosen |= _transforms(prepared, chosen["columns"], edition)
    with st.expander("Subsample and noise"):
        chosen |= _rows(prepared, edition)

    before = _spelled_out(prepared)
    with trouble, plain_errors():
        recipe = replace(before, **chosen)
        if recipe != before:
            if recipe.columns == before.columns:
                recipe = replace(recipe, columns=prepared.recipe.columns)
            state.use_data(prepared.table, recipe, state.current_source())
            form.shows = state.current_data().digest
            st.rerun()


def _spelled_out(prepared: Prepared) -> Recipe:
    recipe = prepared.recipe
    if recipe.columns is None:
        return replace(recipe, columns=default_columns(prepared.table))
    return recipe


def _features(prepared: Prepared, edition: str) -> dict[str, Any]:
    table, recipe = prepared.table, _spelled_out(prepared)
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
        "a feature.\n\n**None** suits features that share a unit, such as map coordinates.",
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


def _transforms(prepared: Prepared, columns: list[str], edition: str) -> dict[str, Any]:
    table, recipe = prepared.table, prepared.recipe
    numeric = table.with_role("number")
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
    radius = st.selectbox(
        "Your own fair radii",
        numeric,
        index=numeric.index(recipe.radius_column) if recipe.radius_column else None,
        key=f"data.radius.{edition}",
        placeholder="None: work them out from k",
        help="A column that says how far each row may be from a centre; it is then no feature. "
        "Radii are distances after scaling: to give them in the features' own units, set scaling "
        "to None.",
    )
    log = [name for name in log if name in columns and name != radius]
    return {"log": log, "one_hot": one_hot, "radius_column": radius}


def _rows(prepared: Prepared, edition: str) -> dict[str, Any]:
    recipe = prepared.recipe
    subsample = st.number_input(
        "Rows to use",
        min_value=1,
        value=recipe.subsample,
        step=100,
        key=f"data.subsample.{edition}",
        placeholder=f"All {prepared.table.n_rows:,}",
        help="A random subsample makes the slower methods quick. The paper uses 4,000 rows.",
    )
    percent = st.number_input(
        "Rows to add noise to, in per cent",
        min_value=0.0,
        max_value=100.0,
        value=100.0 * recipe.noise,
        step=1.0,
        format="%g",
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
