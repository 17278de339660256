"""SPSS, Stata, ARFF, GeoJSON, and what only a workbook's formats say."""

import gzip
import json

import numpy as np
import openpyxl
import pyreadstat
import pytest

from lsfo_core.base.errors import InputError
from lsfo_core.data import limits
from lsfo_core.data.prepare import Recipe, prepare
from tests.data.files import ARFF, FEATURES, SAMPLE, matrix, read, written


def points(coordinates, **feature):
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": at},
            "properties": {"v": i},
        }
        | feature
        for i, at in enumerate(coordinates, 5)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.fixture(scope="module")
def spss(tmp_path_factory):
    path = tmp_path_factory.mktemp("spss") / "a.sav"
    frame = SAMPLE.assign(kind=[1, 2] * 20, age=[7, *SAMPLE["age"][1:]])
    labels = {"kind": {1: "owner", 2: "tenant"}, "age": {7: "refused"}}
    pyreadstat.write_sav(frame, path, variable_value_labels=labels, missing_ranges={"age": [7]})
    return path.read_bytes()


def test_spss_labels_are_text_and_its_declared_gaps_are_missing(spss):
    found = prepare(read(gzip.compress(spss)), Recipe(scaling="none"))
    assert found.X.tolist() == SAMPLE[FEATURES][1:].to_numpy().tolist()
    assert found.table.cells["kind"].tolist() == ["owner", "tenant"] * 20


def test_stata_as_pandas_writes_it():
    stata = written(SAMPLE.to_stata, write_index=False, version=114)
    assert matrix(stata) == SAMPLE[FEATURES].to_numpy().tolist()
    with pytest.raises(InputError, match="Stata file is damaged or was cut off"):
        read(stata[:-200])


def test_arff_with_quotes_gaps_sparse_rows_and_weights():
    table = read(ARFF)
    assert table.roles == {"leaf width": "number", "note": "text", "class": "text", "n": "number"}
    assert matrix(ARFF) == [[1.5, 4], [2.5, 0], [3.5, 7]]
    with pytest.raises(InputError, match="Line 10 has 3 values"):
        read(ARFF.replace("?,c,", "?,"))


def test_geojson_points_however_they_are_typed():
    right = [[7.5, 50.25, 5], [8, 51, 6]]
    assert matrix(points([[7.5, 50.25], [8, 51]])) == right
    assert matrix(points([["7.5", "50.25"], [8, 51]], type="feature")) == right
    table = read(points([[7.5, 50.25], [[1, 2], [3, 4]], [8, 51]]))
    assert np.isnan(table.numbers("latitude")).tolist() == [False, True, False]
    assert "no shape that can be read in 1 row" in " ".join(table.notices)


def test_the_limits_hold_for_each(spss, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 3)
    for content in (spss, ARFF, points([[i, i] for i in range(5)])):
        with pytest.raises(InputError, match="limit of 3 rows"):
            read(content)


def test_a_workbook_column_formatted_with_zeros_is_codes_as_shown():
    book = openpyxl.Workbook()
    for row in [["area", "v"], [1234, 1.5], [90210, 2.5], [501, 4.5]]:
        book.active.append(row)
    for cell in book.active["A"][1:]:
        cell.number_format = "00000"
    table = read(written(book.save))
    assert table.roles == {"area": "id", "v": "number"}
    assert table.cells["area"].tolist() == ["01234", "90210", "00501"]
