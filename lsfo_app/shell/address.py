"""The query parameters that carry built-in data and settings, so that a link repeats a run."""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from types import UnionType
from typing import Any

import streamlit as st

from lsfo_app.presentation import text
from lsfo_app.presentation.style import SOLVER_TITLES
from lsfo_app.shell import links, reopen, state
from lsfo_core.base.errors import InputError
from lsfo_core.data.recipe import OPTIONAL_COLUMNS, Recipe
from lsfo_core.data.sources.catalogue import DATASETS, is_available
from lsfo_core.model.settings import Settings

NOTICES = "address.notices"  # session key: what was wrong with the link
PENDING = "address.pending"  # session key: a link that waits for leave to download its data
_READ = "address.read"
MAX_RESTARTS = 20
OWN_DATA = {"own": "1"}  # all that an address says of data that is not built in


def _solver(word: str) -> str:
    if word not in SOLVER_TITLES:
        raise InputError(f"The solver must be {' or '.join(SOLVER_TITLES)}.")
    return word


def _restarts(word: str) -> int:
    if int(word) > MAX_RESTARTS:
        raise InputError(f"The app makes at most {MAX_RESTARTS} starts.")
    return int(word)


def _seed(word: str) -> int:
    if int(word) > state.MAX_SEED:
        raise InputError(f"The seed must be at most {state.MAX_SEED}.")
    return int(word)


# Parameter: its field in Settings, and how to read it. Most appear only when changed.
PARAMETERS: dict[str, tuple[str, Callable[[str], Any]]] = {
    "solver": ("method", _solver),
    "k": ("n_clusters", int),
    "m": ("n_outliers", float),
    "gamma": ("gamma", float),
    "epsilon": ("epsilon", float),
    "seed": ("seed", _seed),
    "centers": ("centers", str),
    "objective": ("objective", str),
    "limit": ("max_outliers", text.read_count_or_share),
    "min_size": ("min_size", text.read_count_or_share),
    "max_size": ("max_size", text.read_count_or_share),
    "search": ("swap_search", str),
    "starts": ("n_init", _restarts),
    "init": ("init", lambda word: tuple(map(int, word.split("-")))),
}
_ALWAYS_WRITTEN = ("solver", "k", "m", "gamma", "epsilon", "seed")
_OURS = ("data", "prepare", *OWN_DATA, *PARAMETERS, *links.PARAMETERS, *reopen.PARAMETERS)
_RECIPE_TYPES: dict[str, type | UnionType] = {
    "columns": list | None,
    "scaling": str,
    "missing": str,
    "log": list,
    "one_hot": list,
    "radius_column": str | None,
    "subsample": int | None,
    "noise": int | float,
    "seed": int,
    "places": bool,
    "group_columns": list,
    **dict.fromkeys(OPTIONAL_COLUMNS, str | None),
}


def read() -> None:
    """Follow the address on arrival and after Back or Forward. Otherwise it follows the session."""
    if _READ in st.session_state and not _went_back_or_forward():
        return
    query = {name: st.query_params[name] for name in _OURS if name in st.query_params}
    name = query.get("data")
    if name in DATASETS and not is_available(name):
        st.session_state[PENDING] = query
    elif query == OWN_DATA:
        _return_to_own_data()
    elif query and not (_READ in st.session_state and query == _query_of(state.current())):
        follow(query)
    st.session_state[_READ] = True


def _return_to_own_data() -> None:
    """Only the session that brought the data has it. Anyone else is told so."""
    own = state.own_choice()
    if own is None:
        st.session_state[NOTICES] = [
            "This is not the run that the link was made from. That one was on a file or other "
            "data of its maker's own, which no address carries and a reload forgets. Open that "
            "data, or a saved run of it, on the Data page."
        ]
    elif own is not state.current():
        state.choose(own)


def follow(query: Mapping[str, str]) -> None:
    """Open what a link names. Each part that cannot be used is left out, with a notice."""
    notices = []
    name = query.get("data", state.FIRST_DATASET)
    if name not in DATASETS:
        notices.append(f"The link names data that is not built in: {name[:40]}.")
        name = state.FIRST_DATASET
    before = state.session().choice
    try:
        recipe = parse_recipe(query.get("prepare"), DATASETS[name].recipe)
        choice = state.use_dataset(name, recipe)
    except InputError as error:
        notices.append(f"The link's way of preparing the data was left out. {error}")
        choice = state.use_dataset(name)
    if before and (before.source, before.prepared.recipe) == (
        choice.source,
        choice.prepared.recipe,
    ):
        # No address carries files of sites or fixed centres, so none can ask to be without them.
        choice = state.choose(replace(choice, prepared=before.prepared))
    prepared, preset = choice.prepared, state.plain(choice.settings)
    settings, refused = parse_settings(query, preset, len(prepared.X), prepared.total_weight)
    settings, unusable = links.parse_pushes(query, settings, prepared)
    if settings != state.plain(settings) and "solver" not in query:
        settings = replace(settings, method="strict")
    elif settings.method == "lsfo" and settings.objective != Settings.objective:
        notices.append("The link's objective is not in force: it waits for the solver Strict.")
    try:
        state.use_settings(settings)
        # Under LSFO these wait, and a link that names them means them.
        named = {
            name: getattr(settings, name) for name in ("centers", "objective") if name in query
        }
        state.choose(replace(state.current(), wanted=replace(state.current().wanted, **named)))
    except InputError as error:
        notices.append(f"The link's settings were left out. {error}")
    st.session_state[NOTICES] = notices + refused + unusable + reopen.follow(query)


def write() -> None:
    """Bring the address up to date, leaving other pages' parameters alone."""
    if _went_back_or_forward():
        return  # a new entry in the history would keep the visitor from going further
    wanted = _query_of(state.current())
    if wanted == OWN_DATA:
        st.session_state[NOTICES] = None  # they were about a link's data, which is shown no more
    present = st.query_params.to_dict()
    wanted |= {name: value for name, value in present.items() if name not in _OURS}
    if wanted != present:
        st.query_params.from_dict(wanted)


def _query_of(choice: state.Choice) -> dict[str, str]:
    """Return all that was asked for, what waits for Strict included."""
    if not state.is_built_in(choice.source):
        return dict(OWN_DATA)
    wanted = choice.wanted
    query = to_query(choice.source.name, choice.prepared.recipe, wanted)
    if wanted.method != "strict":  # here a link without it means the kind that suits the data
        query.pop("centers", None)
        if wanted.centers != state.first_centers(choice.prepared, None):
            query["centers"] = wanted.centers
    return query | links.to_query(choice.prepared, wanted) | reopen.to_query(choice.opened)


def _went_back_or_forward() -> bool:
    """Streamlit has no public way to ask. Without this one, Back leaves the settings alone."""
    try:
        from streamlit.runtime.scriptrunner import get_script_run_ctx

        return bool(getattr(get_script_run_ctx(), "is_history_navigation", False))
    except ImportError:
        return False


def to_query(name: str, recipe: Recipe, settings: Settings) -> dict[str, str]:
    """Return the parameters that name a built-in set and its settings."""
    query = {"data": name}
    for parameter, (field, _) in PARAMETERS.items():
        value = getattr(settings, field)
        if parameter in _ALWAYS_WRITTEN or value != getattr(Settings, field):
            parts = value if isinstance(value, tuple) else (value,)
            query[parameter] = "-".join(str(part).removesuffix(".0") for part in parts)
    usual = asdict(DATASETS[name].recipe)
    if changed := {key: value for key, value in asdict(recipe).items() if value != usual[key]}:
        query["prepare"] = json.dumps(changed, separators=(",", ":"))
    return query


def parse_settings(
    query: Mapping[str, str], preset: Settings, n_rows: int, total_weight: float | None = None
) -> tuple[Settings, list[str]]:
    """Return the preset with the link's usable values, and a sentence for each of the others."""
    # m waits for its turn: the preset's m must not be the reason that a large k is refused.
    settings, notices = replace(preset, n_outliers=0), []
    for parameter, (field, convert) in PARAMETERS.items():
        if parameter == "m":
            m = preset.n_outliers
            if total_weight is None:
                m = min(preset.outlier_count(n_rows), n_rows - settings.n_clusters)
            settings = replace(settings, n_outliers=m)
        if parameter not in query:
            continue
        try:
            changed = replace(settings, **{field: convert(query[parameter])})
            changed.check(n_rows, total_weight)
            settings = changed
        except ValueError as error:
            why = error if isinstance(error, InputError) else "It is not a number of that kind."
            notices.append(f"The link's {parameter}={query[parameter][:40]} was left out. {why}")
    return settings, notices


def parse_recipe(changes: str | None, usual: Recipe) -> Recipe:
    """Return a set's usual recipe with the changes that a link holds as JSON."""
    try:
        changed = json.loads(changes or "{}")
        ranges = tuple((str(column), cuts) for column, cuts in changed.pop("ranges", usual.ranges))
        if all(_has_type(value, _RECIPE_TYPES[key]) for key, value in changed.items()):
            return replace(usual, **changed, ranges=ranges)
    except InputError:
        raise
    except (AttributeError, KeyError, RecursionError, TypeError, ValueError):
        pass
    raise InputError("It is not a JSON object of known choices.")


def _has_type(value: object, kind: type | UnionType) -> bool:
    names_only = not isinstance(value, list) or all(isinstance(name, str) for name in value)
    return isinstance(value, kind) and isinstance(value, bool) == (kind is bool) and names_only
