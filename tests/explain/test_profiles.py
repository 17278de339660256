import numpy as np
import pandas as pd
import pytest

from lsfo_core.data.prepare import Recipe, prepare
from lsfo_core.data.reader import table_from_frame
from lsfo_core.explain.finding import find_rows
from lsfo_core.explain.profiles import cluster_profiles, join, outlier_table, worst_served
from tests.support import scored


@pytest.fixture
def worked():
    """Two groups of three, a row with a gap (the second) and two strays, worked by hand."""
    frame = pd.DataFrame(
        {
            "age": [20, None, 21, 22, 60, 61, 65, 21, 90],
            "pay": [5, 5, 5, 5, 5, 5, 5, 45, 34],
        }
    )
    prepared = prepare(table_from_frame(frame, "people"), Recipe(scaling="none"))
    radii = np.array([2, 1, 0.5, 2, 2, 1, 40, 50.0])
    kinds = np.array([0, 0, 0, 0, 0, 0, 2, 1], dtype=np.int8)
    return prepared, scored(prepared.X, radii, np.array([1, 4]), kinds, method="lsfo")


def test_profiles_give_size_centre_and_what_stands_out(worked):
    table = cluster_profiles(*worked)
    assert table["Rows"].tolist() == [3, 3]
    assert table["Centre row"].tolist() == [3, 6]
    assert table["Worst ratio"].tolist() == [2, 4]
    assert table["age"].tolist() == [21, 61]
    assert table["What sets it apart"].tolist() == ["low age (21 vs 41.5)", "high age (62 vs 41.5)"]


def test_worst_served_are_kept_rows_by_falling_ratio(worked):
    table = worst_served(*worked, n=2)
    assert table["Row"].tolist() == [7, 4]
    assert table.index.tolist() == [5, 2]
    assert table["Reason"].iloc[0] == "Nearest centre 4 away, beyond its fair radius of 1"
    assert table["What drives its distance"].iloc[0] == "age 100% (65 vs 61)"


def test_outliers_have_a_reason_and_drivers(worked):
    table = outlier_table(*worked)
    assert table["Row"].tolist() == [9, 8]
    assert table["Status"].tolist() == ["Fairness outlier", "Cost outlier"]
    assert "fair radius, 50," in table["Reason"].iloc[0]
    assert "1,600" in table["Reason"].iloc[1]
    assert table["What drives its distance"].tolist() == [
        "age 50% (90 vs 61); pay 50% (34 vs 5)",
        "pay 100% (45 vs 5)",
    ]


def test_scaled_data_is_told_in_original_units_and_centres_need_not_be_rows():
    frame = pd.DataFrame({"Cluster": [1e8 + 0.5, 1e8 + 1.5, 1e8 + 10.5, 1e8 + 12.5]})
    prepared = prepare(table_from_frame(frame, "far"))
    means = np.array([prepared.X[:2].mean(axis=0), prepared.X[2:].mean(axis=0)])
    result = scored(prepared.X, np.zeros(4), means, method="kmeans")
    table = cluster_profiles(prepared, result)
    assert table["Cluster (input)"].to_numpy() - 1e8 == pytest.approx([1, 11.5])
    assert "Centre row" not in table
    assert "100,000,001 vs 100,000,006" in table["What sets it apart"][0]
    assert outlier_table(prepared, result).empty
    assert "fair radius is 0" in worst_served(prepared, result)["Reason"].iloc[0]


def test_join_keeps_every_column():
    theirs = pd.DataFrame({"Row": [1], "Row (input)": [2]})
    joined = join(pd.DataFrame({"Row": [0]}), theirs)
    assert joined.columns.is_unique
    assert joined.iloc[0].tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("ann", [1, 0]),
        (" 2 ", [1, 2, 0]),
        ("Floor = 12", [0]),
        ("(", [3]),
        ("9", []),
        ("name=", []),
    ],
)
def test_search_puts_the_row_number_then_whole_cells_first(query, rows):
    cells = pd.DataFrame({"name": ["Joanna", "Ann", None, "a (b)"], "floor": [12, 7, 2, 0]})
    assert find_rows(cells, query).tolist() == rows
