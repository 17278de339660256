"""What keeps a run the one that was asked for, and its figures from contradicting each other."""

import numpy as np
import pandas as pd
import pytest

from lsfo_app.presentation import text
from lsfo_app.views.tradeoffs.shared import read_numbers
from lsfo_core.base.errors import InputError
from lsfo_core.data.prepare import prepare
from lsfo_core.data.reader import table_from_frame
from lsfo_core.data.recipe import Recipe
from lsfo_core.explain.standout import grouping_column
from lsfo_core.model.settings import Settings


@pytest.mark.parametrize(
    ("typed", "read"),
    [("5,400", [5400]), ("5, 400", [5, 400]), ("5,10,20", [5, 10, 20]), ("0,100", [0, 100]),
     ("0, 5,400 people, 1,200,000.5; 1 %", [0, 5400, 1200000.5, 0.01]),
     ("1.1, No limit", [1.1, np.inf])],
)  # fmt: skip
def test_values_are_read_as_the_sidebar_spells_them(typed, read):
    assert read_numbers(typed, "people") == read


@pytest.mark.parametrize(
    ("ratio", "gamma", "shown"),
    [(0.8157, 0.816, "0.816"), (0.8157, 0.9, "0.82"), (1.1004, 1.1, "1.1004"),
     (1.1 + 1e-12, 1.1, "1.10"), (np.inf, 1.1, "∞")],
)  # fmt: skip
def test_a_rounded_ratio_stays_on_its_side_of_gamma(ratio, gamma, shown):
    assert text.ratio(ratio, gamma) == shown


@pytest.mark.parametrize("bad", [{"n_clusters": 0}, {"n_outliers": -1}, {"gamma": 0},
                                 {"epsilon": 2}, {"n_outliers": 9, "max_outliers": 3}])  # fmt: skip
def test_a_refused_value_is_not_called_by_its_code_name(bad):
    with pytest.raises(InputError) as refusal:
        Settings(**bad).check(150)
    said = text.without_code_names(refusal.value)
    assert "got" in said
    assert not any(name in said for name in ("_", *bad))


def test_groups_do_not_start_on_an_id_or_a_name():
    frame = pd.DataFrame({"id": range(40), "name": [f"Town {i}" for i in range(40)]})
    frame["x"] = np.random.default_rng(0).normal(size=40)
    for table, first in ((frame, "x"), (frame.assign(region=["N", "S"] * 20), "region")):
        assert grouping_column(prepare(table_from_frame(table, "t"), Recipe())) == first
