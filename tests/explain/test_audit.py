import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from lsfo_core.base.errors import InputError
from lsfo_core.data.groups import MAX_GROUPS, group_rows
from lsfo_core.explain.audit import audit_groups
from tests.support import scored


def result_with(ratios, discarded=(), radii=None):
    """One centre at 0 and radii of 1, so that each row's place on the line is its ratio."""
    kinds = np.zeros(len(ratios), dtype=np.int8)
    kinds[list(discarded)] = 2
    radii = np.ones(len(ratios)) if radii is None else np.array(radii, dtype=float)
    X = np.array(ratios, dtype=float)[:, None]
    return scored(X, radii, np.zeros((1, 1)), kinds, method="strict")


def wilson(count, total, z=1.959964):
    middle = (count + z * z / 2) / (total + z * z)
    half = z * math.sqrt(count * (total - count) / total + z * z / 4) / (total + z * z)
    return middle - half, middle + half


def test_a_case_worked_by_hand():
    result = result_with([0.5, 1.0, 1.5, 9.0, 0.2, 7.0], discarded=[3, 5])
    table = audit_groups(pd.Series(["a", "a", "a", "a", "b", None]), result).set_index("group")
    assert table["rows"].to_dict() == {"a": 4, "b": 1, "(missing)": 1}
    assert table["discarded_share"].tolist() == [0.25, 0, 1]
    assert table.loc["a", ["beyond", "ratio_median", "ratio_max"]].tolist() == [1, 1.0, 1.5]
    assert table.loc["a", "beyond_share"] == pytest.approx(1 / 3)
    assert table.loc["b", "discarded_high"] > 0.75  # one kept row proves little
    assert table.loc["(missing)", ["beyond_share", "ratio_median"]].isna().all()


def test_intervals_equal_their_formulas():
    rng = np.random.default_rng(0)
    ratios, groups = rng.gamma(4, 0.2, 400), rng.choice(list("abc"), 400, p=[0.75, 0.2, 0.05])
    result = result_with(ratios, discarded=range(30))
    for line in audit_groups(pd.Series(groups), result).itertuples():
        kept = np.sort(ratios[30:][groups[30:] == line.group])
        size, n = np.sum(groups == line.group), len(kept)
        assert (line.discarded_low, line.discarded_high) == pytest.approx(wilson(size - n, size))
        assert (line.beyond_low, line.beyond_high) == pytest.approx(wilson(np.sum(kept > 1), n))
        tails = np.cumsum([math.comb(n, i) / 2**n for i in range(n)])
        rank = np.sum(tails <= 0.025)
        assert (line.median_low, line.median_high) == pytest.approx((kept[rank - 1], kept[-rank]))
        assert line.ratio_p95 == pytest.approx(kept[math.ceil(0.95 * n) - 1])


def test_infinite_ratios_stay_infinite():
    result = result_with([1] * 8, radii=[0] * 7 + [1])
    line = audit_groups(pd.Series(["a"] * 8), result).iloc[0]
    assert (line.ratio_p05, line.ratio_median, line.median_high) == (1, math.inf, math.inf)


def test_numbers_are_cut_into_equal_ranges():
    codes, names = group_rows(pd.Series([*range(100, 0, -1), math.nan]))
    assert names == ["1 to 20", "21 to 40", "41 to 60", "61 to 80", "81 to 100", "(missing)"]
    assert codes.tolist() == [*np.repeat([4, 3, 2, 1, 0], 20), 5]


def test_one_common_number_does_not_swallow_the_others():
    _, names = group_rows(pd.Series([0] * 900 + list(range(1, 41))))
    assert names == ["0", "1 to 10", "11 to 20", "21 to 30", "31 to 40"]


def test_few_numbers_are_a_group_each_with_distinct_names():
    assert group_rows(pd.Series([1.00001, 1.00002, 2020]))[1] == ["1.00001", "1.00002", "2020"]


def test_rare_texts_are_pooled():
    codes, names = group_rows(pd.Series([f"t{i}" for i in range(30) for _ in range(i + 1)]))
    assert names == [*(f"t{i}" for i in range(29, 18, -1)), "(19 rarer values)"]
    assert np.sum(codes == MAX_GROUPS - 1) == sum(range(1, 20))


@pytest.mark.parametrize(
    ("values", "names"),
    [
        (["(missing)", " "], ["(missing)", "((missing))"]),
        ([math.nan, math.nan], ["(missing)"]),
        (["", ""], ["(missing)"]),
    ],
)
def test_missing_values_are_a_group_of_their_own(values, names):
    assert group_rows(pd.Series(values))[1] == names


def test_a_column_of_another_length_is_refused():
    with pytest.raises(InputError, match="3 rows were clustered"):
        audit_groups(pd.Series(["a"]), result_with([1, 2, 3]))


def test_weights_give_the_shares_of_repeated_rows_and_intervals_that_ignore_their_unit():
    rng = np.random.default_rng(1)
    ratios, groups = rng.gamma(4, 0.2, 90), rng.choice(["a", "b"], 90, p=[0.8, 0.2])
    weights = rng.integers(0, 6, 90)
    result = result_with(ratios, discarded=range(12))
    weighted, scaled = (
        audit_groups(pd.Series(groups), replace(result, weights=unit * weights))
        for unit in (1.0, 1024.0)
    )
    repeated = result_with(ratios.repeat(weights), discarded=range(weights[:12].sum()))
    expected = audit_groups(pd.Series(groups.repeat(weights)), repeated)
    same = ["discarded_share", "beyond_share", "ratio_median", "ratio_max", "mean_distance"]
    np.testing.assert_allclose(weighted[same], expected[same])
    ends = ["discarded_low", "beyond_high", "median_low"]
    np.testing.assert_allclose(weighted[ends], scaled[ends])
    assert (weighted["discarded_high"] > expected["discarded_high"]).all()
