"""Each option, set to something other than its default, arrives by every route.

Nothing is solved: a route ends where the solver would be called, with what it hands over.
"""

import inspect
import io
import json
import pickle
import zipfile
from dataclasses import dataclass, field, fields, replace
from types import SimpleNamespace

import numpy as np
import pytest
from sklearn.base import clone

from lsfo_app.cli import main
from lsfo_app.shell import address, links, state
from lsfo_app.views.tradeoffs.shared import curve_settings
from lsfo_core import LSFO, InputError, StrictLSFO, export, functions
from lsfo_core.assign import score
from lsfo_core.data.load import find_source, load_prepared
from lsfo_core.data.recipe import Recipe
from lsfo_core.explain.run import Run
from lsfo_core.explain.table_problem import data_of, table_problem
from lsfo_core.model import options
from lsfo_core.model.build import option_values
from lsfo_core.model.problem_data import ProblemData
from lsfo_core.model.settings import Search, Settings
from lsfo_core.model.steering import Steering
from lsfo_core.solvers.solve import METHODS, solve
from tests.released.surface import towns

ESTIMATORS = {"lsfo": LSFO, "strict": StrictLSFO}
OPTIONS = {option.name: option for option in options.OPTIONS}
NO_OPTIONS = {"self", "X", "y", "others", "n_jobs", "fair_radii"}
COLUMNS = ("latitude", "longitude")
MIDDLE = round(float(towns()["latitude"].median()), 2)
GROUPED = Steering(groups="side")
TWICE, CUT = Steering(groups=("side", "latitude")), {"ranges": {"latitude": [MIDDLE]}}
BOTH = f"--groups side --groups latitude --ranges latitude={MIDDLE}"
STRICT, NOT_LSFO = {"strict"}, set(METHODS) - {"lsfo"}


@dataclass
class Example:
    """One value of one option, as the app holds it and as the command line spells it."""

    name: str
    flags: str | None  # None where the command line does not offer it
    settings: dict = field(default_factory=dict)
    recipe: dict = field(default_factory=dict)
    method: str = "strict"
    accepted_by: set = field(default_factory=lambda: set(METHODS))
    saved_as: int = 1
    in_address: bool = True


def setting(name, value, flags, also=None, **details):
    return Example(name, flags, {name: value, **(also or {})}, **details)


def wider(name, flags, accepted_by, recipe=None, **settings):
    return Example(name, flags, settings, recipe or {}, accepted_by=accepted_by, saved_as=2)


def limited(name, flags, recipe=None, **settings):
    settings["n_clusters"] = 3  # a balance needs each group to have k rows
    methods = STRICT | {"bera"} if "min_balance" in settings else STRICT
    return Example(name, f"-k 3 {flags}", settings, recipe or {}, accepted_by=methods, saved_as=3)


EXAMPLES = [
    setting("n_clusters", 4, "-k 4"),
    setting("n_outliers", 3, "-m 3"),
    setting("gamma", 1.5, "--gamma 1.5"),
    setting("gamma", np.inf, "--gamma inf", saved_as=2),
    wider("metric", "--places", set(METHODS), {"places": True}),
    wider("centers", "--free-centers", NOT_LSFO, centers="free"),
    wider("objective", "--objective distance", NOT_LSFO, objective="distance"),
    wider(
        "weights", "--weight people", set(METHODS) - {"lp-outliers"}, {"weight_column": "people"}
    ),
    wider("sites", "--site-rows use=vacant", STRICT, {"site_rows": "use=vacant"}),
    wider("fixed", "--fixed-rows use=open", STRICT, {"fixed_rows": "use=open"}),
    wider(
        "protected",
        "--protect side=coast",
        NOT_LSFO,
        steering=Steering(protected_values=[("side", "coast")]),
    ),
    *(
        wider(
            name,
            "--groups side --max-group-share 20%",
            NOT_LSFO,
            steering=GROUPED,
            max_group_share=0.2,
        )
        for name in ("groups", "max_group_share")
    ),
    *(
        limited(name, f"{BOTH} --max-group-share 20%", CUT, steering=TWICE, max_group_share=0.2)
        for name in ("groups", "max_group_share")
    ),
    limited("min_balance", "--groups side --min-balance 0.5", steering=GROUPED, min_balance=0.5),
    limited("groups", f"{BOTH} --min-balance 50%", CUT, steering=TWICE, min_balance=0.5),
    limited("min_size", "--min-size 5%", min_size=0.05),
    limited("max_size", "--max-size 30", max_size=30),
    wider("fixed", None, STRICT, steering=Steering(locked=[(0.5, 0.25)])),
    setting("method", "strict", "--method strict"),
    setting("epsilon", 0.01, "--epsilon 0.01", method="lsfo"),
    setting("n_init", 2, "--n-init 2"),
    setting("max_outliers", 7, "--max-outliers 7", method="lsfo"),
    setting("swap_search", "sampled", "--swap-search sampled", method="lsfo"),
    setting("init", tuple(range(10)), None),
    setting("init_points", tuple((i / 10, 0.5) for i in range(10)), None),
    setting("prove", True, "--prove", accepted_by=STRICT, in_address=False),
    setting(
        "time_limit",
        7.0,
        "--prove --time-limit 7",
        {"prove": True},
        accepted_by=STRICT,
        in_address=False,
    ),
    setting("seed", 5, "--seed 5"),
]


class ArrivedError(BaseException):
    """Carries the problem and the settings out of the code under test."""


def arrive(problem, settings=None, *_, **__):
    raise ArrivedError(problem, settings)


def values_of(problem, settings):
    search = {each.name: getattr(settings, each.name, None) for each in fields(Search)}
    return search | option_values(problem)


def handed_over(call, *arguments, **keywords):
    with pytest.raises(ArrivedError) as caught:
        call(*arguments, **keywords)
    return values_of(*caught.value.args)


def keywords_of(run):
    """Return all that a Python caller would write for this run."""
    values = vars(run.settings) | vars(data_of(run.prepared, run.settings))
    values["init"] = run.settings.init_points or run.settings.init
    return {
        o.keyword: values[name]
        for name, o in OPTIONS.items()
        if o.public and o.is_set(values[name])
    }


def by_estimator(run, _):
    Model, keywords = ESTIMATORS[run.settings.method], keywords_of(run)
    inputs = {name: keywords.pop(name) for name in options.FIT_KEYWORDS if name in keywords}
    return handed_over(clone(Model(**keywords)).fit, run.prepared.X, **inputs)


def by_function(function):
    def route(run, _):
        keywords = keywords_of(run)
        if function is not functions.tradeoff_curve:
            keywords.setdefault("gamma", 3.0)
        return handed_over(function, run.prepared.X, **keywords)

    return route


def by_command(command):
    def route(run, example):
        flags = ["--columns", ",".join(COLUMNS), "--quiet", *example.flags.split()]
        if command == "fit" and "lsfo" in example.accepted_by:  # else the option must select it
            flags += ["--method", example.method]
        return handed_over(main, [command, run.source.name, *flags])

    return route


def by_address(run, _):
    query = address.to_query("iris", run.prepared.recipe, run.settings)
    query |= links.to_query(run.prepared, run.settings)
    recipe = address.parse_recipe(query["prepare"], Recipe())
    prepared = load_prepared(run.source, vars(recipe))
    settings, _ = address.parse_settings(query, Settings(), len(prepared.X), prepared.total_weight)
    settings, _ = links.parse_pushes(query, settings, prepared)
    return values_of(table_problem(prepared, settings), settings)


def by_saved_run(run, _):
    opened = export.open_run(export.save_run(run))
    return values_of(table_problem(opened.prepared, opened.settings), opened.settings)


def by_script(run, _):
    return handed_over(exec, export.snippet(run), {})


def by_script_of_curve(run, example):
    return by_script(replace(run, curve_point=0), example)


def by_curve_page(run, _):
    choice = state.Choice(run.prepared, run.source, run.settings)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(state, "session", lambda: SimpleNamespace(choice=choice))
        settings = curve_settings()
    return values_of(table_problem(run.prepared, settings), settings)


def routes_of(example):
    """Only an option of the search, never a part of the question, may go without a route."""
    routes = {"estimator": by_estimator, "saved run": by_saved_run, "script": by_script}
    in_question = example.name not in {each.name for each in fields(Search)}
    if example.flags is not None:
        routes["lsfo fit"] = by_command("fit")
    if example.in_address or in_question:
        routes["address"] = by_address
    if in_question and example.name != "centers":
        routes["cost_lower_bound"] = by_function(functions.cost_lower_bound)
    if in_question or example.name == "seed":
        routes["why_not"] = by_function(functions.why_not)
    if (in_question and example.name != "gamma") or example.name == "seed":
        routes["tradeoff_curve"] = by_function(functions.tradeoff_curve)
        routes["curve's page"] = by_curve_page
        routes["curve's script"] = by_script_of_curve
        if example.flags is not None:
            routes["lsfo tradeoff"] = by_command("tradeoff")
    return routes


@pytest.fixture(autouse=True)
def nothing_is_solved(monkeypatch):
    for end in (
        "lsfo_core.estimators.solve",
        "lsfo_core.functions.solve",
        "lsfo_core.functions.walk_curve",
        "lsfo_core.functions.prove_bound",
        "lsfo_core.solvers.solve.without_zero_weights",
        "lsfo_core.studies.sweep.walk_curve",
        "lsfo_app.cli.fit.solve",
    ):
        monkeypatch.setattr(end, arrive)


@pytest.fixture(params=EXAMPLES, ids=lambda example: example.name)
def example(request):
    return request.param


@pytest.fixture
def run(example, tmp_path):
    towns().to_csv(tmp_path / "towns.csv", index=False)
    source = find_source(str(tmp_path / "towns.csv"))
    prepared = load_prepared(source, {"columns": COLUMNS, **example.recipe})
    settings = Settings(**{"method": example.method, **example.settings})
    result = score(table_problem(prepared, settings), np.arange(settings.n_clusters))
    return Run(prepared, settings, result, source)


def test_an_option_arrives_by_every_route(example, run):
    sent = values_of(table_problem(run.prepared, run.settings), run.settings)
    assert OPTIONS[example.name].is_set(sent[example.name])
    for name, route in routes_of(example).items():
        arrived = route(run, example)
        np.testing.assert_equal(arrived[example.name], sent[example.name], f"by the {name}")
        if name in ("estimator", "lsfo fit", "address", "script"):
            assert arrived["method"] == example.method, name


def test_a_method_takes_an_option_or_refuses_it(example, run):
    problem, accepted = table_problem(run.prepared, run.settings), set()
    for method in METHODS:
        with pytest.raises((ArrivedError, InputError)) as caught:
            solve(problem, replace(run.settings, method=method))
        if caught.type is ArrivedError:
            accepted.add(method)
    assert accepted == example.accepted_by


def test_a_run_is_saved_in_the_oldest_version_that_holds_it(example, run):
    with zipfile.ZipFile(io.BytesIO(export.save_run(run))) as archive:
        assert json.loads(archive.read("run.json"))["version"] == example.saved_as


def test_a_sample_cuts_down_whatever_has_an_item_for_each_row(run):
    problem, rows = table_problem(run.prepared, run.settings), np.arange(5, 40, 2)
    whole, sample = option_values(problem), option_values(problem.on_rows(rows))
    del whole["n_outliers"]  # which shrinks with the sample
    if whole["max_size"] is not None:  # as does a size that is not a share already
        assert sample["max_size"] == pytest.approx(whole.pop("max_size") / len(problem.X))
    for name, value in whole.items():
        per_row = np.shape(value)[:1] == (len(problem.X),)
        np.testing.assert_equal(sample[name], value[rows] if per_row else value, name)


def test_every_option_has_an_example():
    assert len(OPTIONS) == len(options.OPTIONS)
    assert set(OPTIONS) == {example.name for example in EXAMPLES} | {"steering"}  # see "fixed"
    without_flags = set(OPTIONS) - {example.name for example in EXAMPLES if example.flags}
    assert without_flags == {"init", "init_points", "steering"}
    for name, option in OPTIONS.items():
        values = [e.settings[name] for e in EXAMPLES if e.name == name and name in e.settings]
        if values:
            assert all(any(option.support_of(v) is s for v in values) for s in option.support), name


def test_every_field_is_in_the_table_with_its_default():
    for kind, entries in (
        (Settings, options.SETTINGS),
        (Search, [each for each in options.SETTINGS if each.search]),
        (ProblemData, options.DATA_OPTIONS),
    ):
        assert {f.name: f.default for f in fields(kind)} == {o.name: o.default for o in entries}


@pytest.mark.parametrize("method", ESTIMATORS)
def test_every_parameter_of_an_estimator_is_in_the_table(method):
    Model, table = ESTIMATORS[method], options.parameters_of(method)
    defaults = {name: x for name, x in Model().get_params().items() if name not in NO_OPTIONS}
    assert set(defaults) == set(table)
    # A script leaves out a default, but for these two, which it always writes where they matter.
    assert {name for name in table if defaults[name] != table[name].default} <= {
        "gamma",
        "time_limit",
    }
    inputs = set(inspect.signature(Model.fit).parameters) - NO_OPTIONS
    assert inputs == (set(options.FIT_KEYWORDS) if method == "strict" else {"sample_weight"})


@pytest.mark.parametrize("method", ESTIMATORS)
def test_a_pickle_from_before_a_parameter_has_its_default(method):
    Model, X = ESTIMATORS[method], towns()[list(COLUMNS)]
    for name in options.parameters_of(method):
        model = Model()
        del vars(model)[name]
        old = pickle.loads(pickle.dumps(model))
        assert old.get_params() == clone(old).get_params() == Model().get_params()
        assert repr(old) == repr(Model())
        assert handed_over(old.fit, X) == handed_over(Model().fit, X)
