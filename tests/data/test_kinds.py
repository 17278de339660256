"""Each kind of trouble in other spellings than the given files have, and its innocent double."""

import numpy as np
import pytest

from lsfo_core.base.errors import InputError
from lsfo_core.data.prepare import Recipe, prepare
from tests.data.files import read, said

N = 24
_random = np.random.default_rng(3)
SIZES = _random.normal(50, 12, N).round(1)
PEOPLE = _random.integers(1000, 90_000, N)
BEDS = _random.integers(10, 90, N)
RATES = _random.uniform(1, 9, N).round(2)
HEADER = "name,people,beds,rate"
BODY = [f"Town {i},{PEOPLE[i]},{BEDS[i]},{RATES[i]}" for i in range(N)]
GROUPS = [slice(0, 7), slice(7, 12), slice(12, 18), slice(18, N)]


def prepared(*lines, **options):
    return prepare(read("\n".join(lines) + "\n", **options), Recipe(scaling="none"))


def beside_rates(name, cells, **options):
    rows = (f'"{cell}",{rate}' for cell, rate in zip(cells, RATES, strict=True))
    return prepared(f"{name},rate", *rows, **options)


def distinct(low, high):
    return np.random.default_rng(low).choice(high - low, N, replace=False) + low


def with_cells(values, cell, rows=(2, 9, 20)):
    return [cell if row in rows else value for row, value in enumerate(values)]


def total(label, rows=slice(None)):
    return f"{label},{PEOPLE[rows].sum()},{BEDS[rows].sum()},{RATES[rows].mean():.2f}"


@pytest.mark.parametrize(
    "spellings",
    [["{}°C"], ["{} µg/m³"], ["{} Sq. Ft."], ["{} Mbps"], ["{}", "{}*", "{} ep"], ["{}", "<{}"]],
)
def test_marks_are_taken_off_with_a_notice(spellings):
    cells = [spellings[i % len(spellings)].format(size) for i, size in enumerate(SIZES)]
    found = beside_rates("v", cells)
    assert found.X[:, 0].tolist() == SIZES.tolist()
    assert "“v”" in said(found)


@pytest.mark.parametrize("units", [("kg", "lb"), ("km", "km", "m"), ("K", "M")])
def test_mixed_units_are_not_guessed(units):
    found = beside_rates("v", [f"{size} {units[i % len(units)]}" for i, size in enumerate(SIZES)])
    assert found.features == ("rate",)
    assert "“v” mixes the units" in said(found)


@pytest.mark.parametrize(
    "labels",
    [
        ["<=50K", ">50K"],
        ["<25", "25-29", "30-35", ">35"],
        ["1/2", "2/2", "1/1"],
        ["2WD", "4WD"],
        ["12 Broadway", "7 Kingsway", "90 Strand"],
    ],
)
def test_labels_that_hold_digits_stay_text(labels):
    assert beside_rates("v", labels * (N // len(labels))).table.roles["v"] == "text"


@pytest.mark.parametrize("code", [-99.9, 9999, -888888888, 9.96921e36, -32768])
def test_a_stand_in_is_missing_until_it_is_overruled(code):
    cells = with_cells(SIZES, code)
    found = beside_rates("v", cells)
    assert found.X[:, 0].tolist() == np.delete(SIZES, [2, 9, 20]).tolist()
    assert "stand for a missing value" in said(found)
    assert beside_rates("v", cells, roles=[("v", "number")]).X[:, 0].tolist() == cells


@pytest.mark.parametrize(("values", "cell"), [(BEDS, 99), (SIZES - 80, -99), (SIZES, 5000)])
def test_nines_among_their_like_and_plain_outliers_are_numbers(values, cell):
    assert len(beside_rates("v", with_cells(values, cell)).X) == N


NO_MEASURES = {
    "TRACTCE": distinct(100, 990_000),
    "invoiceno": distinct(500_000, 590_000),
    "muni": [f"{code:03}" for code in distinct(1, 300)],
    "SEQN": range(93_703, 93_703 + N),
    "wave": [2000, 2005, 2010] * 8,
    "cultivar": [1, 2, 2, 3] * 6,
    "obs": [*range(1, 11), *range(1, 8), *range(1, 8)],
    "event": distinct(1_600_000_000_000, 1_600_900_000_000),
    "inspection": distinct(43_800, 44_200),
    "well": [f"{1 + i % 4}E{10 + i}" for i in range(N)],
    "residue": [0, 5.551115123125783e-17, -1.1102230246251565e-16] * 8,
}
MEASURES = {
    "heat_index": distinct(70, 110),
    "store_index": distinct(80, 130),
    "phone_bill": distinct(1000, 9000),
    "zip_sales": distinct(10_000, 90_000),
    "id_checks": distinct(10, 200),
    "Reynolds_number": distinct(1000, 90_000),
    "unpaid": distinct(1000, 9000),
    "group_size": [1, 2, 2, 3] * 6,
    "calories": distinct(1900, 2100),
    "salary": distinct(43_000, 45_000),
    "attendance": distinct(40_000, 46_000),
    "cells": [f"{1 + i % 9}E+0{1 + i % 5}" for i in range(N)],
    "fine": 1 + RATES * 1e-9,
}


@pytest.mark.parametrize("name", NO_MEASURES)
def test_numbers_that_are_no_measures_are_named_kept_as_typed_and_can_be_chosen(name):
    typed = [str(cell) for cell in NO_MEASURES[name]]
    found = beside_rates(name, typed)
    assert (found.features, len(found.X)) == (("rate",), N)
    assert f"“{name}”" in said(found)
    assert found.table.cells[name].tolist() == typed
    chosen = prepare(found.table, Recipe(columns=(name,), scaling="none"))
    assert chosen.X[:, 0].tolist() == [float(cell) for cell in typed]
    assert f"“{name}”" not in said(chosen)


@pytest.mark.parametrize("name", MEASURES)
def test_values_outweigh_a_name(name):
    found = beside_rates(name, MEASURES[name])
    assert (found.features, found.notices) == ((name, "rate"), ())


_UNDER = [line for rows in GROUPS for line in [*BODY[rows], total("Subtotal", rows)]]
NOT_DATA = {
    "a nation first": [total("Utopia"), *BODY],
    "a nation among its towns": [*BODY[:20], total("Utopia"), *BODY[20:]],
    "regions above": [line for rows in GROUPS for line in [total("Shire", rows), *BODY[rows]]],
    "a sum over the subtotals": [*_UNDER, f"Total,{2 * PEOPLE.sum()},{2 * BEDS.sum()},"],
    "statistics": [*BODY, f"Max,{PEOPLE.max()},{BEDS.max()},{RATES.max()}", "SD,2500.1,20.3,2.2"],
    "labels": [*BODY[:9], "Town,Residents,Hospital beds,Crude rate", *BODY[9:]],
}


@pytest.mark.parametrize("kind", NOT_DATA)
def test_rows_that_are_not_data_are_left_out_until_they_are_kept(kind):
    found = prepared(HEADER, *NOT_DATA[kind])
    assert found.X[:, 0].tolist() == PEOPLE.tolist()
    assert "left out" in found.notices[0]
    assert not read("\n".join([HEADER, *NOT_DATA[kind]]), keep_totals=True).left_out


WHOLE = {
    "a firm called Total": [HEADER, *BODY[:-1], BODY[-1].replace("Town 23", "Total")],
    "a note": [HEADER, *(line + ",checked" * (i % 2) for i, line in enumerate(BODY))],
    "a sum beside": [f"{HEADER},,Notes:", f"{BODY[0]},,VAT,0.2", *BODY[1:]],
    "units": [HEADER, ",persons,beds,%", *BODY],
    "inches": [HEADER, *(line.replace(",", '",', 1) for line in BODY)],
    "open quotes": [HEADER, *('"' * (i in (3, 9)) + line for i, line in enumerate(BODY))],
    "a comma in a name": [HEADER, *(line.replace("n 1", "n, 1") for line in BODY)],
    "thousands": [HEADER, *(f"T{i},{PEOPLE[i]:,},{BEDS[i]},{RATES[i]}" for i in range(N))],
    "thousands that push into a blank": [
        f"{HEADER},note",
        *(f"T{i},{PEOPLE[i]:,},{BEDS[i]},{RATES[i]},{'ok' * (i % 5 == 0)}" for i in range(N)),
    ],
}


@pytest.mark.parametrize("kind", WHOLE)
def test_no_row_is_lost_merged_or_shifted(kind):
    found = prepared(*WHOLE[kind])
    assert found.features == ("people", "beds", "rate")
    assert found.X.tolist() == np.column_stack([PEOPLE, BEDS, RATES]).tolist()


def test_thousands_that_could_be_in_two_columns_are_refused_by_line():
    with pytest.raises(InputError, match=r"Line 2 .* comma"):
        prepared("name,a,b,c", *(f"T{i},{11 + i},{311 + i},{523 + i},{i}.5" for i in range(N)))


_SHARES = [",".join(map(str, row)) for row in _random.uniform(0, 1, (N, 4)).round(3)]
_LABELLED = [f"S{i},{row}" for i, row in enumerate(_SHARES)]


@pytest.mark.parametrize(
    ("lines", "names"),
    [
        (["125,250,500,1000", *_SHARES], "125/250/500/1000"),
        (["sample,402.5,405.1,407.7,410.3", *_LABELLED], "402.5/405.1/407.7/410.3"),
        ([",Men,,Women,", "Town,in,out,in,out", *_LABELLED], "Men in/Men out/Women in/Women out"),
        (["Town,A,,B,", ",2020,2021,2020,2021", *_LABELLED], "A 2020/A 2021/B 2020/B 2021"),
        (["! w x y z", *(row.replace(",", " ") for row in _SHARES)], "w/x/y/z"),
        (
            ["# made today", "# columns: w x y z", *(r.replace(",", " ") for r in _SHARES)],
            "w/x/y/z",
        ),
        (["0.2,0.4,0.6,0.8", *_SHARES[1:]], "column_1/column_2/column_3/column_4"),
    ],
)
def test_the_right_names_stand_on_the_right_columns(lines, names):
    found = prepared(*lines)
    assert (found.features, len(found.X)) == (tuple(names.split("/")), N)
