"""Exports are read back with other libraries than those that wrote them."""

import datetime
import functools
import io
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lsfo_core import export
from lsfo_core.base.errors import InputError
from lsfo_core.data.reader import table_from_frame
from lsfo_core.export import formats
from lsfo_core.model.settings import Settings
from tests.export.samples import (
    FORMULAS,
    HEADER,
    MISSING_ROW,
    STRAY_ROW,
    csv_rows,
    messy_rows,
    messy_run,
    run_of,
)

ADDED = ["lsfo_cluster", "outlier", "fair_radius", "distance", "fairness_ratio", "reason"]
READERS = {
    "csv": pd.read_csv,
    "xlsx": functools.partial(pd.read_excel, engine="openpyxl"),
    "parquet": pd.read_parquet,
}


@pytest.fixture(scope="module")
def run():
    return messy_run()


def labelled(run, format):
    file = io.BytesIO()
    export.write_labelled(run, file, format)
    return file.getvalue()


def written(table, format):
    file = io.BytesIO()
    export.write_table(table, file, format)
    return file.getvalue()


def sheet_rows(content):
    return list(openpyxl.load_workbook(io.BytesIO(content)).active.iter_rows())


def test_csv_has_every_cell_as_typed_and_only_formulas_are_guarded(run):
    found = csv_rows(labelled(run, "csv"))
    typed = [HEADER, *messy_rows()]
    assert [row[: len(HEADER)] for row in found] == [
        [f"'{cell}" if cell in FORMULAS else cell for cell in row] for row in typed
    ]
    assert found[0][len(HEADER) :] == ADDED
    assert any(row[2].startswith("-") for row in found)


@pytest.mark.parametrize("format", export.TABLE_FORMATS)
def test_added_columns_agree_with_the_definitions(run, format):
    frame = READERS[format](io.BytesIO(labelled(run, format)))
    assert frame["cluster"].tolist() == [row[5] for row in messy_rows()]
    unused = frame.iloc[[MISSING_ROW, STRAY_ROW]]
    assert unused["reason"].tolist() == ["not used: no number in balance"] * 2
    assert unused[ADDED[:-1]].isna().all(axis=None)

    used = frame.drop(unused.index)
    distances = np.linalg.norm(run.prepared.X[:, None] - run.result.centers, axis=2)
    dropped = used["outlier"].to_numpy(bool)
    assert dropped.sum() == run.result.n_outliers >= 2
    assert used["lsfo_cluster"].tolist() == np.where(dropped, -1, distances.argmin(axis=1)).tolist()
    np.testing.assert_allclose(used["distance"], distances.min(axis=1))
    np.testing.assert_allclose(used["fairness_ratio"], used["distance"] / used["fair_radius"])
    assert used["reason"][~dropped].isna().all()
    widest = used.nlargest(2, "fair_radius").index
    assert set(used.index[used["reason"] == "fairness outlier"]) == set(widest)
    assert set(used["reason"][dropped].drop(widest)) <= {"cost outlier"}


def test_in_xlsx_text_stays_text_and_numbers_are_numbers(run):
    header, *rows = sheet_rows(labelled(run, "xlsx"))
    assert [cell.value for cell in header] == HEADER + ADDED
    assert not [cell for row in (header, *rows) for cell in row if cell.data_type == "f"]
    assert not [cell for row in rows for cell in row if cell.hyperlink]
    for i, (row, typed) in enumerate(zip(rows, messy_rows(), strict=True)):
        expected = [cell or None for cell in typed]
        expected[3] = int(typed[3])
        if i not in (MISSING_ROW, STRAY_ROW):
            expected[2] = float(typed[2])
        assert [cell.value for cell in row[: len(HEADER)]] == expected


def test_in_parquet_a_column_is_numeric_only_if_no_cell_is_lost(run):
    frame = pd.read_parquet(io.BytesIO(labelled(run, "parquet")))
    for j, name in enumerate(HEADER):
        typed = [row[j] for row in messy_rows()]
        assert frame[name].tolist() == (list(map(int, typed)) if name == "visits" else typed)


def test_typed_columns_keep_their_types():
    frame = pd.DataFrame(
        {
            "x": np.arange(8, dtype=np.float32) ** 2 / 10,
            "key": 2**62 + np.arange(8),
            "day": pd.date_range("2024-02-27", periods=8),
            "count": pd.array([3, None, -1, 4, 4, 0, 2, 9], dtype="Int64"),
            "flag": [True, False] * 4,
            "kind": pd.Categorical(["=a", "b"] * 4),
        }
    )
    run = run_of(table_from_frame(frame, "t"), settings=Settings(n_clusters=2), columns=("x",))
    back = pd.read_parquet(io.BytesIO(labelled(run, "parquet")), dtype_backend="numpy_nullable")
    assert back[frame.columns].astype(object).equals(frame.astype(object))
    second = ["0.1", str(2**62 + 1), "2024-02-28", "", "false", "b"]
    assert csv_rows(labelled(run, "csv"))[2][:6] == second
    first = [cell.value for cell in sheet_rows(labelled(run, "xlsx"))[1][:6]]
    assert first == [0, str(2**62), datetime.datetime(2024, 2, 27), 3, True, "=a"]


@pytest.mark.parametrize("format", export.TABLE_FORMATS)
def test_writing_in_blocks_changes_nothing(run, format, monkeypatch):
    whole = READERS[format](io.BytesIO(labelled(run, format)))
    monkeypatch.setitem(formats.BLOCK_CELLS, format, 100)
    pd.testing.assert_frame_equal(READERS[format](io.BytesIO(labelled(run, format))), whole)


def test_rows_outside_a_subsample_stay_in_place():
    run = messy_run(subsample=20)
    frame = pd.read_csv(io.BytesIO(labelled(run, "csv")))
    assert frame.index[frame["distance"].notna()].tolist() == run.prepared.rows.tolist()
    assert (frame["reason"] == "not used: not in the subsample").sum() == 60 - 20 - 2


@given(st.lists(st.text(st.characters(codec="utf-8", min_codepoint=1)), min_size=1, max_size=6))
def test_any_text_survives_csv(cells):
    found = csv_rows(written(pa.table({"a": cells, "b": range(len(cells))}), "csv"))[1:]
    for (cell, _), typed in zip(found, cells, strict=True):
        assert cell in (typed, f"'{typed}")
        assert not cell.lstrip(" \t\r\n").startswith(("=", "@"))


@pytest.mark.parametrize(
    "cell", ["-5", "-1,5", "-1.234,50", "-$1,200", "-12%", "+3", "-1e-3", "--"]
)
def test_signed_numbers_are_not_guarded(cell):
    assert csv_rows(written(pa.table({"a": [cell]}), "csv"))[1] == [cell]


def test_only_text_beyond_ascii_gets_a_byte_order_mark():
    assert written(pa.table({"a": ["e"]}), "csv") == b"a\ne\n"
    assert written(pa.table({"a": ["é"]}), "csv") == "a\né\n".encode("utf-8-sig")


def test_an_infinite_ratio_is_written_as_inf(run):
    ratios = np.full(len(run.prepared.X), np.inf)
    unfair = replace(run, result=replace(run.result, fairness_ratios=ratios))
    for format, read in READERS.items():
        assert float(read(io.BytesIO(labelled(unfair, format)))["fairness_ratio"][0]) == np.inf


def test_xlsx_refuses_what_excel_would_cut_off():
    with pytest.raises(InputError, match="1,048,575 rows"):
        written(pa.table({"a": np.zeros(2**20)}), "xlsx")
    with pytest.raises(InputError, match="Row 2 of “a”"):
        written(pa.table({"a": ["x", "x" * 40_000]}), "xlsx")


def test_centres_are_the_rows_as_they_were_typed():
    centers = export.centers_table(messy_run(log=("price",), scaling="robust")).to_pandas()
    assert centers.columns.tolist() == ["cluster", "size", "row", "balance", "visits", "price"]
    for center in centers.itertuples():
        _, _, balance, visits, price, *_ = messy_rows()[center.row - 1]
        assert center[4:] == (float(balance), int(visits), int(price[1:].replace(",", "")))


def test_centres_that_are_means_are_mapped_back_to_original_units():
    run = messy_run(Settings(method="kmeans", n_clusters=3))
    centers = export.centers_table(run).to_pandas()
    groups = pd.read_csv(io.BytesIO(labelled(run, "csv"))).groupby("lsfo_cluster")["visits"]
    assert centers["row"].isna().all()
    assert centers["size"].tolist() == groups.size().tolist()
    np.testing.assert_allclose(centers["visits"], groups.mean())


def test_rows_that_were_given_noise_say_so():
    run, file = messy_run(noise=0.1), io.BytesIO()
    export.write_labelled(run, file, "csv")
    marked = [i for i, row in enumerate(csv_rows(file.getvalue())[1:]) if "noise added" in row[-1]]
    assert marked
    assert marked == run.prepared.rows[run.prepared.noisy].tolist()
