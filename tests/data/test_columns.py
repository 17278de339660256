"""Numbers as people spell them, and columns that are not measurements."""

import numpy as np
import pytest

from lsfo_core.base.errors import InputError
from lsfo_core.data.prepare import Recipe, prepare
from tests.data.files import matrix, read, said


def column(cells, name="v", **options):
    """Read the cells as the first column of a tab-separated file."""
    rows = "".join(f"{cell}\t{i * i + 2}\n" for i, cell in enumerate(cells))
    return read(f"{name}\tother\n{rows}", **options)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234.50", 1234.5),
        ("1.234,50", 1234.5),
        ("1 234,50", 1234.5),
        ("1\u202f234,50", 1234.5),
        ("1'234.50", 1234.5),
        ("1.234.567", 1234567),
        ("12,34,567", 1234567),
        ("0,125", 0.125),
        ("$1,200", 1200),
        ("-$5.25", -5.25),
        ("$-5.25", -5.25),
        ("$ (1,200.00)", -1200),
        ("12,50 €", 12.5),
        ("kr. 12,50", 12.5),
        ("USD 40", 40),
        ("(300)", -300),
        ("300-", -300),
        ("12%", 0.12),
        ("-1,5 %", -0.015),
        ("−5", -5),
        ("+5", 5),
        ("１２．５", 12.5),
        (" 5 ", 5),
        (".5", 0.5),
        ("1,5E-3", 0.0015),
        ("−1.5e−3", -0.0015),
    ],
)
def test_spellings(cell, value):
    assert column([cell, "7", "8"]).numbers("v").tolist() == [value, 7, 8]


def test_a_column_has_one_convention():
    table = column(["1,5", "2,5", "1.234", "3.5"])
    np.testing.assert_array_equal(table.numbers("v"), [1.5, 2.5, 1234, np.nan])
    assert "row 4 (“3.5”)" in said(table)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("a\tb\n1,234\t0.5\n2,500\t1.5", 1234),
        ("a\tb\n1,234\t0,5\n2,500\t1,5", 1.234),
        ("a\tb\n1.234\t0,5\n2.500\t1,5", 1234),
        ("a;b\n1,234\t;5\n2,500;6", 1.234),
        ('a,b\n"1,234",5\n"2,500",6', 1234),
    ],
)
def test_an_ambiguous_column_follows_the_rest_of_the_file_and_says_so(text, first):
    table = read(text)
    assert table.numbers("a")[0] == first
    assert f"could be read two ways: it is taken as {first}," in said(table)


def test_the_decimal_mark_can_be_set():
    table = column(["1,234", "2,500"], decimal=",")
    assert table.numbers("v").tolist() == [1.234, 2.5]
    assert not table.notices


def test_conversions_are_reported():
    assert "12% is 0.12" in said(column(["5%", "7%"]))
    assert "mixes $ and €" in said(column(["$5", "€7"]))


@pytest.mark.parametrize(
    ("name", "cells", "role"),
    [
        ("CustomerID", [1, 2, 3, 4], "id"),
        ("customerid", [1, 2, 3, 4], "id"),
        ("order_id", [17, 5, 5, 90], "id"),
        ("", [0, 1, 2, 3], "id"),
        ("Unnamed: 0", [4, 9, 2, 7], "id"),
        ("Customer", range(1, 31), "id"),
        ("ref", [1234567890123456789 + 2 * i for i in range(4)], "id"),
        ("area", ["01234", "90210", "10115", "04109"], "id"),
        ("Zip", [12345, 90210, 10115, 54321], "id"),
        ("day", ["2024-01-31", "2024-02-01 10:30", "", "2024-02-03"], "date"),
        ("day", ["31.01.2024", "1.2.2024", "2.2.2024"], "date"),
        ("day", ["01/31/24", "02/01/24", "3 Feb 2024"], "date"),
        ("day", [20240131, 20240201, 20231115], "date"),
        ("day", [45322, 45323, 45245], "date"),
        ("created_at", [1706659200.5, 1706745600, 1700006400], "date"),
        ("salary", [45322, 45323, 45245], "number"),
        ("v", [5, 5, 5], "constant"),
        ("v", ["", "NA", ""], "empty"),
        (
            "ticket",
            ["A/5 21171", "113803", "PC 17599", "373450", "C 7", "330877", "W 9", 1],
            "text",
        ),
        ("paid", [1, 0, 1, 1], "number"),
        ("year", [1999, 2005, 2024], "date"),
        ("x", range(30), "number"),
        ("mass", ["1e20", "3e20", "2e20"], "number"),
    ],
)
def test_roles(name, cells, role):
    table = column(cells, name)
    name = name or "column_1"
    assert table.roles[name] == role
    assert table.cells[name].tolist() == [str(cell) for cell in cells]
    assert (name in prepare(table).features) == (role == "number")
    assert (f"“{name}”" in said(table)) == (role != "number")


def test_roles_can_be_overridden():
    text = "CustomerID,v\n1,5\n2,7\n"
    assert matrix(text, roles=[("CustomerID", "number"), ("v", "text")]) == [[1], [2]]
    with pytest.raises(InputError, match="“v” is taken as an identifier"):
        prepare(read(text, roles=[("v", "id")]), Recipe(columns=("v",)))
    with pytest.raises(InputError, match="no column “w”"):
        read(text, roles=[("w", "text")])


@pytest.mark.parametrize("bad", ["", "NA", "?", "-", "#N/A", "inf", "nan", "1e999", "OK"])
def test_a_bad_cell_is_located_and_its_row_dropped_or_filled(bad):
    table = column(["1", bad, "2", "9"])
    assert table.columns["v"].n_missing == 1
    assert "“v” has 1 cell without a number: data row 2" in said(table)
    assert table.cells["v"][1] == bad

    dropped = prepare(table, Recipe(scaling="none"))
    assert dropped.X[:, 0].tolist() == [1, 2, 9]
    assert dropped.unused_reasons().tolist() == ["", "no number in v", "", ""]
    filled = prepare(table, Recipe(scaling="none", missing="median"))
    assert filled.X[:, 0].tolist() == filled.original()[:, 0].tolist() == [1, 2, 2, 9]


def test_a_mostly_empty_column_does_not_cost_most_of_the_rows():
    prepared = prepare(column(["1", "", "", "", "5"]))
    assert (prepared.features, len(prepared.X)) == (("other",), 5)
    assert "mostly empty: “v”" in said(prepared)


def test_markup_formulas_and_a_column_called_cluster_stay_as_typed():
    texts = ["=1+1", "@SUM(A1)", "<img src=x onerror=alert(1)>", "**x**", "![a](b)"]
    rows = "".join(f"{text},-{i + 1},{i % 2}\n" for i, text in enumerate(texts))
    table = read(f"=1+1,<b>v</b>,cluster\n{rows}")
    assert table.roles == {"=1+1": "text", "<b>v</b>": "number", "cluster": "number"}
    assert table.cells["=1+1"].tolist() == texts
    assert table.numbers("<b>v</b>").tolist() == [-1, -2, -3, -4, -5]
