"""The protected columns and the user's own ranges."""

from dataclasses import replace

import pandas as pd
import pytest

from lsfo_core.base.errors import InputError
from lsfo_core.data.prepare import Recipe, prepare
from lsfo_core.data.reader import table_from_frame
from lsfo_core.explain.carry import in_force
from lsfo_core.explain.table_problem import data_of
from lsfo_core.model.settings import Settings
from lsfo_core.model.steering import Steering

FRAME = pd.DataFrame({"x": range(6), "age": [18, 30, 59.5, 60, None, 90], "sex": list("fmfmff")})
PLAIN = prepare(table_from_frame(FRAME, "people"), Recipe(columns=("x",)))


def test_a_cut_point_begins_a_range_and_empty_ranges_are_left_out():
    codes, names = PLAIN.regrouped(ranges=(("AGE", (60, 30, 200)),)).grouping("age")
    assert names == ["under 30", "30 to under 60", "60 to under 200", "(missing)"]
    assert codes.tolist() == [0, 1, 1, 2, 3, 2]


def test_naming_columns_leaves_the_digest_and_ranges_change_only_settings_that_use_them():
    named = PLAIN.regrouped(["SEX", "age"], (("age", (60,)),))
    assert named.recipe.group_columns == ("sex", "age")
    assert named.digest == PLAIN.digest
    by_sex = Settings(n_clusters=2, steering=Steering(groups="sex"))
    by_both = replace(by_sex, steering=Steering(groups=("sex", "age")))
    assert in_force(named, by_sex) == by_sex
    assert in_force(named, by_both) != in_force(PLAIN, by_both)
    assert data_of(named, by_both).groups.T.tolist() == [[0, 1, 0, 1, 0, 0], [0, 0, 0, 1, 2, 1]]


@pytest.mark.parametrize(
    ("ranges", "says"),
    [
        (("sex", (1,)), "does not hold numbers"),
        (("age", ("old",)), "numbers to cut at"),
        (("age", (float("nan"),)), "numbers to cut at"),
        (("aeg", (1,)), "did you mean"),
    ],
)
def test_bad_ranges_are_refused(ranges, says):
    with pytest.raises(InputError, match=says):
        PLAIN.regrouped(ranges=(ranges,))
