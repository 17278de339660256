"""Rows as places and as people: the offer, the coordinates and the weight."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from lsfo_app.presentation import text
from lsfo_app.shell import state
from lsfo_app.shell.cache import remember
from lsfo_app.views.data.form import Form, current_form
from lsfo_core.data import hints
from lsfo_core.data.load import default_recipe
from lsfo_core.data.places import as_places
from lsfo_core.data.recipe import Recipe
from lsfo_core.data.table import Table, quoted

KINDS = {False: "Features", True: "Places on a map"}


def offer() -> None:
    """Offer to read a table as places if it looks like them, or to weigh places by a column."""
    prepared, form = state.current_data(), current_form()
    table, recipe = prepared.table, prepared.recipe
    pair, weight = _guesses(table)
    weight = recipe.weight_column or weight
    if form.draft or not pair or (recipe.places and recipe.weight_column == weight):
        return
    people = f"with each row counting by its {quoted(weight)}" if weight else ""
    if recipe.places:
        line, label = f"Every place counts alike. It can be clustered {people}.", "Use that weight"
    else:
        line = f"By {quoted(pair[0])} and {quoted(pair[1])}, these rows look like places. "
        line += f"They can be clustered on a map, in km{', ' * bool(people)}{people}."
        label = "Cluster as places"
    with st.container(horizontal=True, vertical_alignment="center", key="data-offer"):
        st.info(text.escape(line), icon=":material/location_on:")
        if st.button(label, type="primary", help="Each choice can be changed below."):
            weighted = replace(recipe, weight_column=weight)
            form.start_from(weighted if recipe.places else as_places(table, weighted, pair))


def choose_kind(form: Form, table: Table, recipe: Recipe, edition: str) -> None:
    """Draw the switch between features and places. Each has controls of its own."""
    places = st.segmented_control(
        "Cluster the rows as",
        list(KINDS),
        default=recipe.places,
        required=True,
        format_func=KINDS.__getitem__,
        key=f"data.kind.{edition}",
        width="stretch",
        help="**Features** are any numbers, scaled alike.\n\n**Places** have a latitude and a "
        "longitude in degrees. Distances are km as the crow flies.",
    )
    if places and not recipe.places:
        pair = _guesses(table)[0] or next(iter(hints.named_coordinates(table, axes=True)), ())
        form.start_from(as_places(table, recipe, pair))
    elif recipe.places and not places:
        if not state.current_data().places:  # they never came into use
            form.start_from(state.current_data().recipe)
        usual = default_recipe(state.current_source())
        usual = Recipe() if usual.places else usual
        form.start_from(replace(recipe, places=False, columns=usual.columns, scaling=usual.scaling))


def choose_coordinates(table: Table, recipe: Recipe, edition: str) -> dict[str, Any]:
    """Draw the latitude and the longitude. Fewer than two ``columns`` are not yet a choice."""
    chosen = []
    given = recipe.columns or (None, None)
    with st.container(horizontal=True):
        for axis, name, way in zip(
            ("Latitude", "Longitude"), given, ("north", "east"), strict=True
        ):
            about = f"Degrees {way}, written as 45.5, or with minutes or a compass letter."
            chosen.append(
                pick_column(axis, list(table.columns), name, edition, "Choose a column", about)
            )
    return {"columns": tuple(filter(None, chosen))}


def choose_weight(table: Table, recipe: Recipe, edition: str) -> dict[str, Any]:
    """Draw the choice of a weight, which any table may have."""
    numeric = (*table.with_role("number"), *table.offered)
    weight = pick_column(
        "Weight",
        [name for name in numeric if not (recipe.places and name in (recipe.columns or ()))],
        recipe.weight_column,
        edition,
        "None: every row counts alike",
        "How many people each row stands for: a population, a survey's weight, or the count in an "
        "aggregated table. Fair radii, m and the cost then count people, and the column is no "
        "feature.",
    )
    return {"weight_column": weight}


def choose_names(table: Table, recipe: Recipe, edition: str) -> dict[str, Any]:
    """Draw the choice of what a place is called."""
    if not (texts := table.with_role("text", "id")):
        return {}
    found = ", ".join(remember(("names", table.digest), lambda: hints.name_columns(table)))
    about = "A centre is called by this column, on the map and in tables."
    unset = f"{found} (detected)" if found else "None"
    return {"name_column": pick_column("Names", texts, recipe.name_column, edition, unset, about)}


def pick_column(
    label: str, names: Sequence[str], now: str | None, edition: str, unset: str, help: str
) -> str | None:
    """Draw a choice of one column, or of none."""
    options = [None, *dict.fromkeys(filter(None, [*names, now]))]
    position = st.selectbox(
        label,
        range(len(options)),
        index=options.index(now),
        format_func=lambda i: options[i] or unset,
        key=f"data.{label}.{edition}",
        help=help,
    )
    return options[position]


def _guesses(table: Table) -> tuple[tuple[str, str] | None, str | None]:
    return remember(
        ("places", table.digest), lambda: (hints.find_places(table), hints.likely_weight(table))
    )
