"""``lsfo reproduce``."""

import json
from types import SimpleNamespace

import pytest

from lsfo_app.cli import main
from lsfo_core.studies.paper.curve_check import judge


def test_lsfo_is_at_most_a_tenth_above_each_cost_of_table_3(capsys, data_file, tmp_path):
    data_file("adult.data"), data_file("bank-full.csv")
    path = tmp_path / "tables.md"
    assert main(["reproduce", "--tables", "3", "--quick", "--json", "--out", str(path)]) == 0
    [table] = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)["tables"]
    assert [line["k"] for line in table["lines"]] == [5, 10, 15, 20, 30] * 2
    for line in table["lines"]:
        assert 0.8 * line["paper_cost"] < line["cost"] <= 1.1 * line["paper_cost"]
        assert f"{line['cost']:,.0f}" in path.read_text(encoding="utf-8")


def test_a_baseline_is_set_against_the_cheapest_point_that_is_as_fair():
    def point(cost, ratio):
        return SimpleNamespace(cost=cost, max_fairness_ratio=ratio)

    curve = [point(10, 1.5), point(12, 1.2), point(20, 1.0)]
    verdicts = [judge(point(*baseline), curve) for baseline in ((13, 1.3), (11, 1.3), (30, 0.9))]
    found = [(verdict["strict_cost"], verdict["matched"]) for verdict in verdicts]
    assert found == [(12, True), (12, False), (20, False)]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--tables", "9"], "no table '9'"),
        (["--datasets", "iris"], "no set 'iris'"),
        (["--tables", "4", "--datasets", "skin"], "None of the chosen tables"),
    ],
)
def test_refusals(capsys, options, words):
    assert main(["reproduce", *options]) == 2
    assert words in capsys.readouterr().err
