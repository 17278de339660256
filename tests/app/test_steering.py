"""Pushes in the address, their prices, the report, and the bound on the list of runs."""

import html
from dataclasses import replace

import pytest

from lsfo_app.presentation import constraints, limits, text
from lsfo_app.presentation.report import html_report
from lsfo_app.shell import history, links, work
from lsfo_core.base.progress import silent
from lsfo_core.data.prepare import prepare
from lsfo_core.explain.run import Run
from lsfo_core.model.settings import Settings
from tests.runs import built_in, marked_up
from tests.support import squared_matrix

STRICT = Settings(method="strict", n_clusters=3, n_outliers=6, gamma=1.5)


def test_pushes_survive_the_address_unless_they_are_too_long():
    iris = built_in("iris").prepared
    pushed = constraints.steered(
        replace(STRICT, max_group_share=0.02),
        locked=[iris.X[7], (0.1, 2.0, -1e-9, 1 / 3)],
        protected_rows=[3, 4, 5, 12],
        protected_values=[("species", "setosa")],
        groups=("species",),
    )
    query = links.to_query(iris, pushed)
    assert (query["lock"][:2], query["keep"]) == ("7_", "3-5_12")
    assert links.parse_pushes(query, STRICT, iris) == (pushed, [])
    many = constraints.steered(STRICT, locked=[(i / 7,) * 4 for i in range(60)])
    assert set(links.to_query(iris, many)) == {"lock", "held"}
    assert not links.fits(iris, many)


def test_a_balance_by_several_columns_survives_the_address_beside_a_cap():
    iris = built_in("iris").prepared
    limited = replace(STRICT, max_group_share=0.1, min_balance=0.8)
    pushed = constraints.steered(limited, groups=("species", iris.features[0]), pooled=True)
    assert links.parse_pushes(links.to_query(iris, pushed), STRICT, iris) == (pushed, [])
    settings, (notice,) = links.parse_pushes({"groups": "species", "balance": "8"}, STRICT, iris)
    assert (settings, "from 0 to 1" in notice) == (STRICT, True)


def test_a_link_says_that_it_lacks_a_file_of_sites():
    iris = built_in("iris").prepared
    with_sites = prepare(iris.table, iris.recipe, sites=iris.table)
    query = links.to_query(with_sites, STRICT)
    assert links.parse_pushes(query, STRICT, with_sites) == (STRICT, [])
    assert "file of sites" in links.parse_pushes(query, STRICT, iris)[1][0]


@pytest.mark.parametrize(
    "bad",
    ["lock=150", "lock=1,2", "lock=1_2_3_4", "lock=nan,0,0,0", "keep=9-2", "keep=x", "cap=2%",
     "balance=0.8",
     'protect=[["species","rose"]]', "protect=3", "from=1_2"],
)  # fmt: skip
def test_a_bad_push_is_named_and_left_out(bad):
    name, value = bad.split("=")
    settings, (notice,) = links.parse_pushes({name: value}, STRICT, built_in("iris").prepared)
    assert settings == STRICT
    assert bad in notice


def test_the_report_states_the_true_price_and_the_pinned_run_and_names_stay_text():
    plain = marked_up()
    prepared, column, value = plain.prepared, "<i>kind</i>", "<svg onload=alert(2)>"
    settings = constraints.steered(
        replace(STRICT, n_outliers=15), protected_values=[(column, value)]
    )
    (push,) = constraints.pushes_of(prepared, settings)
    before, after = (work.result_of(prepared, one, silent) for one in (push.without, settings))
    assert after.kept[::3].all()
    was, now = (
        squared_matrix(prepared.X[one.kept], one.centers).min(axis=1).sum()
        for one in (before, after)
    )
    price = constraints.Price(push, Run(prepared, settings, after, plain.source), before)
    assert price.sentence.startswith(f"Protecting the 20 rows with {column} = {value} raises")
    stated = float(price.sentence.split(" by ")[1].split("%")[0])
    assert stated == pytest.approx(100 * (now / was - 1), abs=0.5)
    page = html_report(price.run, pinned=plain, prices=[price])
    assert html.escape(price.sentence) in page
    assert "Against the pinned run" in page
    assert value not in page


def test_a_cap_and_a_balance_keep_their_columns_until_both_are_lifted():
    both = limits.balanced(replace(STRICT, max_group_share=0.1), 0.8, ("species",))
    balance, cap = constraints.pushes_of(built_in("iris").prepared, both)
    assert balance.without.steering.groups == cap.without.steering.groups == ("species",)
    assert limits.unbalanced(cap.without) == constraints.uncapped(balance.without) == STRICT


def test_the_report_names_a_missed_limit_and_keeps_the_names_of_groups_as_text():
    plain = marked_up()
    settings = limits.balanced(STRICT, 0.8, ("<i>kind</i>",))
    missed = replace(plain.result, feasible=False, broken=("min_balance",))
    page = html_report(replace(plain, settings=settings, result=missed))
    assert "this one misses the balance" in page
    assert "By &lt;i&gt;kind&lt;/i&gt;: a balance of" in page
    assert "<svg onload" not in page
    assert "<i>kind" not in page


@pytest.mark.parametrize(
    ("typed", "cuts"),
    [("30, 60", (30, 60)), ("100,200", (100, 200)), ("1,500; 12,000", (1500, 12000)),
     ("5,000", (5000,)), (" -1.5 0 ", (-1.5, 0)), ("", ())],
)  # fmt: skip
def test_cut_points_are_read_as_people_type_them(typed, cuts):
    assert text.read_numbers(typed) == cuts


@pytest.mark.parametrize("stored", [False, True])
def test_the_list_of_runs_is_bounded_and_keeps_the_pinned_one(stored, monkeypatch):
    monkeypatch.setattr(history, "MOST_BYTES", 200_000)
    run, past = built_in("iris"), history.History()
    for seed in range(60):
        past.admit(run, replace(run.settings, seed=seed), stored=stored)
        past.pinned = past.pinned or past.shown
    assert 2 < len(past.entries) <= history.MOST_RUNS
    assert sum(entry.size for entry in past.entries) <= 200_000
    assert (past.entries[0].number, past.entries[-1].number) == (1, 60)
