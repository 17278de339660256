from dataclasses import fields, replace
from types import SimpleNamespace

import pytest
from streamlit.runtime.scriptrunner import ScriptRunContext

from lsfo_app.presentation import text
from lsfo_app.shell import address
from lsfo_core.base.errors import InputError
from lsfo_core.data.prepare import Recipe
from lsfo_core.data.sources.catalogue import DATASETS
from lsfo_core.model.settings import Settings

PRESET = Settings(n_clusters=6, n_outliers=4, gamma=1.2)


def test_settings_and_recipe_survive_the_address():
    settings = Settings(
        method="strict", n_clusters=3, n_outliers=10, gamma=1.037, epsilon=1e-6, seed=20,
        max_outliers=30, swap_search="sampled", n_init=2, init=(0, 10, 149),
    )  # fmt: skip
    recipe = Recipe(
        columns=("a, b", "c"), scaling="robust", missing="median", log=("c",), one_hot=("d",),
        radius_column="e", subsample=100, noise=0.01, seed=4, weight_column="w",
        site_rows="s", fixed_rows="s=open", name_column="n",
        group_columns=("g", "c"), ranges=(("c", (1.5, 30)),),
    )  # fmt: skip
    assert {f.name for f in fields(Recipe) if getattr(recipe, f.name) == f.default} == {"places"}
    places = address.to_query("iris", Recipe(places=True), settings)["prepare"]
    assert address.parse_recipe(places, Recipe()).places
    query = address.to_query("iris", recipe, settings)
    assert address.parse_settings(query, PRESET, 150) == (settings, [])
    assert address.parse_recipe(query["prepare"], DATASETS["iris"].recipe) == recipe


def test_a_usual_run_has_a_short_address():
    assert address.to_query("iris", DATASETS["iris"].recipe, PRESET) == {
        "data": "iris", "solver": "lsfo", "k": "6", "m": "4", "gamma": "1.2",
        "epsilon": "0.0001", "seed": "0",
    }  # fmt: skip


@pytest.mark.parametrize(
    "bad",
    ["k=0", "k=151", "k=2.5", "m=-1", "m=145", "m=inf", "gamma=nan", "gamma=", "epsilon=1",
     "seed=1e99", "seed=99999999999999999999", "solver=jung", "search=all", "starts=500",
     "init=1-2"],
)  # fmt: skip
def test_a_bad_value_is_named_and_left_out(bad):
    name, value = bad.split("=")
    settings, notices = address.parse_settings({name: value, "limit": "9"}, PRESET, 150)
    assert settings == replace(PRESET, max_outliers=9)
    assert len(notices) == 1
    assert bad in notices[0]


def test_the_presets_m_gives_way_to_a_large_k():
    settings, notices = address.parse_settings({"k": "149"}, PRESET, 150)
    assert (settings.n_clusters, settings.n_outliers, notices) == (149, 1, [])


@pytest.mark.parametrize(
    "bad", ["{", "[]", '{"x":1}', '{"seed":"a"}', '{"log":[[]]}', '{"noise":2}']
)
def test_a_bad_recipe_is_refused(bad):
    with pytest.raises(InputError):
        address.parse_recipe(bad, Recipe())


@pytest.mark.parametrize(
    ("value", "shown"),
    [(0, "0"), (52210.4, "52,210"), (1200, "1,200"), (1.2, "1.2"), (0.012345, "0.01235"),
     (3e-20, "3e-20"), (float("inf"), "∞")],
)  # fmt: skip
def test_numbers_are_readable(value, shown):
    assert text.number(value) == shown


def test_a_share_is_not_rounded_to_all_or_none():
    assert [text.percent(x) for x in (0, 1e-5, 0.5, 0.99999, 1)] == [
        "0%", "<0.1%", "50%", ">99.9%", "100%",
    ]  # fmt: skip


def test_back_is_recognised_while_streamlit_tells_and_nothing_breaks_when_it_stops(monkeypatch):
    assert "is_history_navigation" in ScriptRunContext.__annotations__
    name = "streamlit.runtime.scriptrunner.get_script_run_ctx"
    monkeypatch.setattr(name, lambda: SimpleNamespace(is_history_navigation=True))
    assert address._went_back_or_forward()
    monkeypatch.setattr(name, SimpleNamespace)
    assert not address._went_back_or_forward()
    monkeypatch.delattr(name)
    assert not address._went_back_or_forward()
