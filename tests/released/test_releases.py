"""What was written against a release, or stored by it, keeps working. No record is made anew."""

import json
import pickle
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.datasets import load_iris

from lsfo_app.cli import answer
from lsfo_app.cli.terminal import json_text
from lsfo_app.presentation.report import html_report
from lsfo_app.shell import address
from lsfo_core.data.prepare import Recipe
from lsfo_core.export import open_run, save_run, snippet
from lsfo_core.model.settings import Settings
from tests.released import surface

HERE = Path(__file__).parent
RELEASES = [
    json.loads(path.read_text(encoding="utf-8")) | {"folder": path.parent}
    for path in sorted(HERE.glob("*/surface.json"))
]


def name_of(release):
    return release["folder"].name


@pytest.fixture(params=RELEASES, ids=name_of)
def release(request):
    return request.param


@pytest.fixture(params=[each for each in RELEASES if "wider" in each], ids=name_of)
def wider(request):
    """What a release stored with the options beyond the paper's, if it had them."""
    return request.param["wider"] | {"folder": request.param["folder"]}


def test_calls_keep_their_meaning(release):
    now = surface.signatures()
    for name, old in release["signatures"].items():
        positional = [p for p in old if "POSITIONAL" in p[1]]
        assert now[name][: len(positional)] == positional, name
        assert all(p in now[name] for p in old), name
        added = [p for p in now[name] if p not in old and not p[1].startswith("VAR")]
        assert all(default != "_empty" for *_, default in added), name


@pytest.mark.parametrize(("part", "read"), [("options", "options"), ("json", "json_keys")])
def test_commands_keep_their_options_and_keys(release, part, read):
    now = getattr(surface, read)()
    for name, old in release[part].items():
        assert set(old) <= set(now[name]), name


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize("name", surface.ESTIMATORS)
def test_pickled_estimators_load_whole(release, name):
    model, X = pickle.loads((release["folder"] / f"{name}.pickle").read_bytes()), load_iris().data
    old, kept = release["models"][name], model.labels_ >= 0
    assert set(old["attributes"]) <= set(vars(model)) & set(vars(surface.fitted(name)))
    assert (model.inertia_, [step.kind for step in model.trace_]) == (old["cost"], old["steps"])
    assert np.array_equal(model.predict(X)[kept], model.labels_[kept])
    assert np.array_equal(model.trace_[-1].centers, model.center_indices_)
    assert "Step(" in repr(model.trace_[-1])
    assert name in repr(model)
    assert model.get_params() == surface.fitted(name).get_params()
    assert clone(model).fit(X).inertia_ == model.fit(X).inertia_ == surface.fitted(name).inertia_


@pytest.mark.parametrize("method", ["lsfo", "strict", "kmeans"])
def test_saved_runs_open_and_can_be_handed_on(release, method):
    run = open_run((release["folder"] / f"{method}.lsfo").read_bytes())
    old = release["runs"][method]
    for result in (run.result, open_run(save_run(run)).result):
        rows = [int(run.prepared.rows[i]) + 1 if i >= 0 else None for i in result.center_indices]
        assert (result.cost, rows) == (old["cost"], old["center_rows"])
    assert "<html" in html_report(run)
    assert method == "kmeans" or "load_data(" in snippet(run)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_a_pickle_with_the_wider_options_loads_whole(wider):
    model = pickle.loads((wider["folder"] / "wider.pickle").read_bytes())
    (X, inputs), kept = surface.wider_inputs(), model.labels_ >= 0
    assert wider["parameters"].items() <= model.get_params().items()
    assert (model.inertia_, model.optimal_) == (wider["cost"], True)
    assert np.array_equal(model.predict(X)[kept], model.labels_[kept])
    assert "great-circle" in repr(model)
    assert clone(model).fit(X, **inputs).inertia_ == pytest.approx(wider["cost"], rel=1e-4)


@pytest.mark.parametrize("name", surface.WIDER_RUNS)
def test_runs_and_scripts_with_the_wider_options_keep_their_answers(
    wider, name, tmp_path, monkeypatch
):
    old, run = wider["runs"][name], open_run((wider["folder"] / f"{name}.lsfo").read_bytes())
    for opened in (run, open_run(save_run(run))):
        now = json.loads(json_text(answer.facts(opened)))
        for key in old["json"].keys() - {"notices"}:
            value = old["json"][key]
            assert now[key] == (pytest.approx(value) if isinstance(value, float) else value), key
    assert "<html" in html_report(run)
    monkeypatch.chdir(tmp_path)
    surface.towns().to_csv("towns.csv", index=False)
    for script in (old["script"], snippet(run)):
        names = {}
        exec(script, names)
        assert names["model"].feasible_
        assert names["model"].inertia_ == pytest.approx(run.result.cost, rel=0.01)


def test_addresses_keep_their_meaning():
    pages = {path.stem for path in (HERE.parents[1] / "pages").glob("*.py")}
    assert pages >= {"explore", "data", "tradeoffs", "compare", "learn"}
    link = "solver=strict&k=3&m=10&gamma=1.03&epsilon=1e-06&seed=20&limit=30&search=sampled"
    query = dict(parse_qsl(f"{link}&starts=2&init=0-10-149"))
    expected = Settings(
        method="strict", n_clusters=3, n_outliers=10, gamma=1.03, epsilon=1e-6, seed=20,
        max_outliers=30, swap_search="sampled", n_init=2, init=(0, 10, 149),
    )  # fmt: skip
    assert address.parse_settings(query, Settings(), 150) == (expected, [])
    recipe = address.parse_recipe('{"columns":["a"],"scaling":"robust","subsample":9}', Recipe())
    assert recipe == Recipe(columns=("a",), scaling="robust", subsample=9)
