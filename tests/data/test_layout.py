"""Separators, headers and rows that are not data."""

import pytest

from lsfo_core.base.errors import InputError
from lsfo_core.data.prepare import Recipe, prepare
from tests.data.files import matrix, read, said


def lines(text):
    return text.replace("/", "\n")


@pytest.mark.parametrize(
    ("text", "names", "expected"),
    [
        ("x;y/28,7;1,5/28,95;2,5", "x y", [[28.7, 1.5], [28.95, 2.5]]),
        ("sep=;/x;y/28,7;1,5/28,95;2,5", "x y", [[28.7, 1.5], [28.95, 2.5]]),
        ("28,7;1,5/28,95;2,5", "column_1 column_2", [[28.7, 1.5], [28.95, 2.5]]),
        ("x y/28,7 1,5/28,95 2,5", "x y", [[28.7, 1.5], [28.95, 2.5]]),
        ("value/1/2/3", "value", [[1], [2], [3]]),
        ("value/1,5/2,25/3,5", "value", [[1.5], [2.25], [3.5]]),
        ("value/1 234,50/2 000,25", "value", [[1234.5], [2000.25]]),
        ("1/2/4", "column_1", [[1], [2], [4]]),
        ("A,B,C/1,4,7,/2,5,8,", "A B C", [[1, 4, 7], [2, 5, 8]]),
        ("A,B,C,/1,4,7/2,5,8", "A B C", [[1, 4, 7], [2, 5, 8]]),
        ("Title/x,y/1,5/2,6", "x y", [[1, 5], [2, 6]]),
        ("Sales, 2024/x,y/1,5/2,6", "x y", [[1, 5], [2, 6]]),
        ("Year,2024//x,y/1,5/2,6", "x y", [[1, 5], [2, 6]]),
        ("Title//1,5/2,6", "column_1 column_2", [[1, 5], [2, 6]]),
        ("x,y/cm,kg/1,5/2,6", "x y", [[1, 5], [2, 6]]),
        ("Size,,Mass/x,y,z/1,5,3/2,6,4", "x y z", [[1, 5, 3], [2, 6, 4]]),
        ("0,1/2,3/4,7", "column_1 column_2", [[0, 1], [2, 3], [4, 7]]),
        ("0,1/2.5,3.5/4.5,7.5", "0 1", [[2.5, 3.5], [4.5, 7.5]]),
        ("Ada,3,4/Bo,5,7", "column_2 column_3", [[3, 4], [5, 7]]),
        ("Ada,?,4/Bo,5,7/Cy,6,8", "column_2 column_3", [[5, 7], [6, 8]]),
        ("land,2019,2020/A,3,4/B,5,7", "2019 2020", [[3, 4], [5, 7]]),
        ("A,2019,2020/B,1990,2001", "column_2 column_3", [[2019, 2020], [1990, 2001]]),
        ("who,v/a,OK/b,1/c,3", "v", [[1], [3]]),
        ("street,v/1 High St,5/2 Low Rd,7", "v", [[5], [7]]),
        ("who\tv/Flat no 1\t5/Flat no 2\t7", "v", [[5], [7]]),
        ("the flat,v/Flat 1,500/Flat 2,700", "v", [[500], [700]]),
        ("28,7 1,5/28,95 2,5", "column_1 column_2", [[28.7, 1.5], [28.95, 2.5]]),
        (
            "x\t\ty/1.5\t\t5/12345678.5\t7/1234567.25\t8",
            "x y",
            [[1.5, 5], [12345678.5, 7], [1234567.25, 8]],
        ),
        ("tags,v/a;b,5/c;d,7", "v", [[5], [7]]),
        ("note;v/a, b, c;5/d, e, f;7", "v", [[5], [7]]),
        ("[kg],[cm]/1,5/2,6", "[kg] [cm]", [[1, 5], [2, 6]]),
    ],
)
def test_small_files(text, names, expected):
    prepared = prepare(read(lines(text)), Recipe(scaling="none"))
    assert prepared.X.tolist() == expected
    assert prepared.features == tuple(names.split())


def test_what_was_detected_is_recorded_and_can_be_overridden():
    table = read(lines("Report//x;y/1,5;2/3,5;4"))
    found = table.detected
    assert (found.separator, found.decimal, found.header_row) == (";", ",", 3)
    assert "Skipped 1 row above the table, beginning “Report”" in said(table)
    assert matrix(lines("1,5/2,25"), separator="") == [[1.5], [2.25]]
    assert matrix(lines("a:b/1:5/2:6"), separator=":") == [[1, 5], [2, 6]]
    assert matrix(lines("7,8/1,5/2,6"), header_row=1) == [[1, 5], [2, 6]]
    assert matrix(lines("0,1/2.5,3.5"), header_row=0) == [[0, 1], [2.5, 3.5]]
    with pytest.raises(InputError, match="cannot be row 9"):
        read(lines("x/1/2"), header_row=9)
    with pytest.raises(InputError, match="not a letter"):
        read(lines("value/1/2"), separator="a")


def test_names_are_made_unique_with_a_notice():
    table = read(lines("x,x,x_1,, y  z /1,2,3,4,5/6,7,8,9,0"))
    assert list(table.cells) == ["x", "x_2", "x_1", "column_4", "y z"]
    assert table.cells["x_1"].tolist() == ["3", "8"]
    assert "repeated “x” is now “x_2”" in said(table)
    assert "Stray spaces" in said(table)


def test_aligned_text_with_spaces_in_cells_and_a_gap():
    table = read(
        "home town     petal length   width\n"
        "New York               1.5      10\n"
        "Leeds                           20\n"
        "San Jose               3.5      30\n"
        "Los Altos              4.5      40\n"
    )
    assert table.cells.to_numpy()[:2].tolist() == [["New York", "1.5", "10"], ["Leeds", "", "20"]]
    assert list(table.cells) == ["home town", "petal length", "width"]


def test_rows_whose_cells_may_have_shifted_are_left_out():
    table = read(lines("x,y/1,5/2,6/1,200,7/4,8"))
    assert prepare(table, Recipe(scaling="none")).X.tolist() == [[1, 5], [2, 6], [4, 8]]
    assert "Data row 3 is left out: it has more cells" in said(table)
    assert read(lines("x y z/1 2 3/4 5/6 7 8/9 1 2")).left_out.keys() == {1}


def test_line_breaks_in_quotes_are_kept_but_a_stray_quote_swallows_nothing():
    assert read('v,note\n1,"two\nlines"\n2,"a ""b"""\n').cells["note"].tolist() == [
        "two\nlines",
        'a "b"',
    ]
    table = read(lines('v,note/1,"oops/2,fine/3,"again/4,5" disk'))
    assert table.numbers("v").tolist()[:3] == [1, 2, 3]
    assert "quotes do not pair up" in said(table)
    assert matrix(lines('v,note/1,a/2,"oops/3,b/5,c')) == [[1], [2], [3], [5]]


@pytest.mark.parametrize(
    "text",
    [
        "who,x,y/a,1,10/b,2,20/c,4,40/Total,7,70",
        "who;x;y/a;1;10/b;2;20/c;4;40//Gesamt;7;70/Mittelwert;2,333;23,33",
        "CustomerID,x,y/1,1,10/2,2,20/3,4,40/Grand total,7,70",
        "who,x,y/a,1,10/b,2,20/c,4,40/TOTAL:,,70",
    ],
)
def test_a_total_row_is_left_out_but_stays_in_the_table(text):
    table = read(lines(text))
    prepared = prepare(table, Recipe(scaling="none", missing="median"))
    assert prepared.X.tolist() == [[1, 10], [2, 20], [4, 40]]
    assert prepared.unused_reasons()[3] == "holds the column totals"
    assert "Data row 4 is left out: it holds the column totals." in table.notices


def test_a_firm_called_total_is_data():
    assert len(matrix(lines("firm,x,y/Shell,1,10/BP,2,20/Total,9,11"))) == 3


def test_totals_without_a_label():
    rows = [(1, 9), (5, 2), (3, 3), (8, 1), (2, 7), (4, 4), (23, 26)]
    assert len(matrix("x,y\n" + "".join(f"{x},{y}\n" for x, y in rows))) == 6
