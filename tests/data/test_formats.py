"""The same table, saved in every way, gives the same matrix."""

import bz2
import datetime
import decimal
import gzip
import json
import lzma

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from lsfo_core.base.errors import InputError
from lsfo_core.data.prepare import Recipe, prepare
from lsfo_core.data.reader import read_table
from tests.data.files import (
    CSV,
    FEATURES,
    SAMPLE,
    matrix,
    old_workbook,
    read,
    said,
    sample_rows,
    workbook,
    written,
    zipped,
)

SAVED = {
    "csv": lambda: CSV,
    "tsv": lambda: SAMPLE.to_csv(index=False, sep="\t"),
    "pipes": lambda: SAMPLE.to_csv(index=False, sep="|"),
    "all quoted": lambda: SAMPLE.to_csv(index=False, quoting=1),
    "semicolons": lambda: SAMPLE.to_csv(index=False, sep=";", decimal=","),
    "quoted decimal commas": lambda: SAMPLE.to_csv(index=False, decimal=","),
    "with an index": lambda: SAMPLE.to_csv(),
    "shuffled index": lambda: SAMPLE.set_axis(np.arange(40) * 7 % 40).to_csv(),
    "row names as R writes them": lambda: SAMPLE.to_csv(index_label=False),
    "space after the comma": lambda: CSV.replace(",", ", "),
    "single spaces": lambda: CSV.replace(",", " "),
    "aligned": lambda: SAMPLE.to_string(index=False),
    "printed by pandas": lambda: SAMPLE.to_string(),
    "windows line ends": lambda: CSV.replace("\n", "\r\n"),
    "old mac line ends": lambda: CSV.replace("\n", "\r"),
    "no last line end": lambda: CSV.rstrip(),
    "trailing separators": lambda: CSV.replace("\n", ",,\n"),
    "title": lambda: "Survey of incomes\n\n" + CSV,
    "padded title": lambda: "Survey 2024,,,\n,,,\n" + CSV,
    "title with commas": lambda: "Incomes, ages, shares, towns\n" + CSV,
    "notes with numbers": lambda: "Year:,2024\nRows:,40\n\n" + CSV,
    "comments": lambda: "# made on 2024-01-31\n# 40 rows, 4 columns\n" + CSV,
    "blank rows": lambda: "\n\n" + CSV.replace("\n", "\n\n,,,\n", 5),
    "footnote": lambda: CSV + "\nSource: national survey\n",
    "total": lambda: CSV + "Total," + ",".join(f"{v:.2f}" for v in SAMPLE[FEATURES].sum()),
    "two files joined": lambda: SAMPLE[:9].to_csv(index=False) + SAMPLE[9:].to_csv(index=False),
    "xlsx": lambda: written(SAMPLE.to_excel, index=False),
    "xlsx with margins": lambda: written(SAMPLE.to_excel, index=False, startrow=3, startcol=2),
    "xlsx with a title": lambda: workbook({"Data": [["Survey 2024"], [], *sample_rows()]}),
    "xlsx with a cover": lambda: workbook({"Cover": [["Read me"]], "Data": sample_rows()}),
    "xls": old_workbook,
    "ods": lambda: written(SAMPLE.to_excel, index=False, engine="odf"),
    "parquet": lambda: written(SAMPLE.to_parquet),
    "parquet with an index": lambda: written(SAMPLE.set_axis(np.arange(40) * 7 % 40).to_parquet),
    "json records": lambda: SAMPLE.to_json(orient="records", indent=2),
    "json lines": lambda: SAMPLE.to_json(orient="records", lines=True),
    "json columns": lambda: SAMPLE.to_json(),
    "json lists": lambda: json.dumps(SAMPLE.to_dict("list")),
    "json split": lambda: SAMPLE.to_json(orient="split"),
    "json by index": lambda: SAMPLE.to_json(orient="index"),
    "json wrapped": lambda: json.dumps({"ok": True, "data": SAMPLE.to_dict("records")}),
    "json pasted": lambda: f"```json\n// export\n{SAMPLE.to_json(orient='records')}\n```\n",
    "json in utf-16": lambda: SAMPLE.to_json(orient="records").encode("utf-16"),
    "gzip": lambda: gzip.compress(CSV.encode()),
    "bzip2": lambda: bz2.compress(CSV.encode()),
    "xz": lambda: lzma.compress(CSV.encode()),
    "zip": lambda: zipped({"d/a.csv": CSV, "__MACOSX/d/._a.csv": "x", "README.txt": "hello"}),
    "zipped xlsx": lambda: zipped({"a.xlsx": written(SAMPLE.to_excel, index=False)}),
}


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_data(way):
    prepared = prepare(read(SAVED[way]()), Recipe(scaling="none"))
    assert list(prepared.features) == FEATURES
    assert prepared.X.tolist() == SAMPLE[FEATURES].to_numpy().tolist()
    assert prepared.column("town").tolist() == SAMPLE["town"].tolist()


def test_a_data_file_has_no_header_and_a_space_after_each_comma(data_file):
    table = read_table(data_file("adult.data"))
    expected = pd.read_csv(data_file("adult.data"), header=None, skipinitialspace=True)
    assert prepare(table, Recipe(scaling="none")).X.tolist() == (
        expected[[0, 2, 4, 10, 11, 12]].to_numpy().tolist()
    )
    assert table.cells["column_10"].tolist() == expected[9].tolist()


@pytest.mark.parametrize(
    ("encoding", "named"),
    [
        ("utf-8", "utf-8"),
        ("utf-8-sig", "utf-8"),
        ("utf-16", "utf-16"),
        ("utf-16-le", "utf-16-le"),
        ("utf-16-be", "utf-16-be"),
        ("utf-32", "utf-32"),
        ("cp1252", "windows-1252"),
    ],
)
def test_the_encoding_is_found_and_named(encoding, named):
    table = read(CSV.encode(encoding))
    assert table.detected.encoding == named
    assert list(table.cells) == list(SAMPLE)
    assert table.cells["town"].tolist() == SAMPLE["town"].tolist()


@pytest.mark.parametrize(
    ("encoding", "towns"),
    [
        ("cp1251", ["Москва", "Санкт-Петербург", "Новосибирск", "Екатеринбург", "Казань"]),
        ("cp1250", ["Łódź", "Białystok", "Wrocław", "Dąbrowa Górnicza", "Częstochowa"]),
        ("cp1253", ["Αθήνα", "Θεσσαλονίκη", "Πάτρα", "Ηράκλειο", "Λάρισα"]),
        ("cp932", ["東京都", "さいたま市", "横浜市", "つくば市", "名古屋市"]),
    ],
)
def test_other_code_pages(encoding, towns):
    text = "town,x\n" + "".join(f"{town},{i}.5\n" for i, town in enumerate(towns * 3))
    table = read(text.encode(encoding))
    assert table.cells["town"].tolist() == towns * 3
    assert "not UTF-8" in said(table)


def test_one_pound_sign_in_the_last_row_of_two_megabytes():
    table = read(b"item,price\n" + b"some thing,12.5\n" * 130_000 + "last,£7\n".encode("cp1252"))
    assert table.detected.encoding == "windows-1252"
    assert table.cells["price"].iloc[-1] == "£7"
    assert table.numbers("price")[-1] == 7


def test_a_chosen_encoding_is_obeyed_or_refused_with_the_line():
    data = "town,x\nA,1\nŁódź,2\n".encode("iso8859-2")
    assert read(data, encoding="iso8859-2").cells["town"][1] == "Łódź"
    with pytest.raises(InputError, match="not valid utf-8 at line 3"):
        read(data, encoding="utf-8")
    with pytest.raises(InputError, match="no text encoding called “klingon”"):
        read(data, encoding="klingon")


def test_the_sheet_can_be_chosen():
    book = workbook({"One": sample_rows(), "Two": [["v"], [5], [7]], "Bare": []})
    table = read(book)
    assert (table.detected.sheet, table.detected.sheets) == ("One", ("One", "Two", "Bare"))
    assert "also has “Two”" in said(table)
    assert matrix(book, sheet="Two") == [[5], [7]]
    with pytest.raises(InputError, match="no sheet “Three”; the file has “One”"):
        read(book, sheet="Three")
    with pytest.raises(InputError, match="“Bare” is empty"):
        read(book, sheet="Bare")


def test_typed_and_written_numbers_share_a_spreadsheet_column():
    day = datetime.date(2024, 1, 31)
    rows = [["v", "day", "zip"], [1.234, day, "01234"], ["2,5", day, "20095"], [3, None, "04109"]]
    table = read(workbook({"Data": rows}))
    assert table.numbers("v").tolist() == [1.234, 2.5, 3]
    assert table.roles == {"v": "number", "day": "date", "zip": "id"}


def test_a_sheets_header_row_is_counted_as_the_spreadsheet_counts_it():
    book = written(SAMPLE.to_excel, index=False, startrow=3, startcol=2)
    assert read(book).detected.header_row == 4
    assert matrix(book, header_row=4) == matrix(CSV)


def test_parquet_columns_keep_their_types_and_their_memory():
    columns = {
        "x": pa.array([1.5, None, 3.5]),
        "key": pa.array([2**62 + 1, None, 2**62 + 3]),
        "price": pa.array([decimal.Decimal("1.50"), decimal.Decimal("2.25"), None]),
        "when": pa.array([datetime.datetime(2024, 1, d) for d in (1, 2, 3)]),
        "tags": pa.array([["a"], [], ["b", "c"]]),
        "flag": pa.array([True, False, None]),
    }
    table = read(written(lambda buffer: pq.write_table(pa.table(columns), buffer)))
    assert list(table.roles.values()) == ["number", "id", "number", "date", "text", "text"]
    assert table.cells["key"][2] == 2**62 + 3
    assert table.numbers("price")[1] == 2.25
    assert np.shares_memory(table.numbers("x"), table.cells["x"].to_numpy())


def test_json_is_flattened_and_keeps_long_keys():
    records = [{"k": 10**19 + i, "at": {"x": i + 0.5, "y": str(i * 2)}} for i in range(3)]
    table = read(json.dumps([*records, {"at": {"x": None}}]))
    assert table.roles == {"k": "id", "at.x": "number", "at.y": "number"}
    assert table.cells["k"][1] == str(10**19 + 1)
    assert table.columns["at.x"].n_missing == 1


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n\r\n", "is empty"),
        (b"a,b\n", "header but no rows"),
        (b"name,town\nAda,Leeds\nBo,York\n", "no numeric column"),
        (b"%PDF-1.7\n1 0 obj\n", "is a PDF"),
        (b"\x89PNG\r\n\x1a\n", "is a picture"),
        (b"<!DOCTYPE html><html>", "web page"),
        (bytes(range(256)) * 4, "neither text nor"),
        (gzip.compress(CSV.encode(), mtime=0)[:-30], "gzip file is damaged or was cut off"),
        (zipped({"a.csv": CSV})[:-30], "damaged or was cut off"),
        (zipped({"a.csv": CSV, "b.csv": CSV}), "several files"),
        (zipped({}), "no table"),
        (zipped({"xl/workbook.xml": "<oops"}), "not a spreadsheet that can be read"),
        (written(SAMPLE.to_parquet)[:-30], "Parquet file is damaged"),
        (b'[{"a": 1},\n{"a": 2', "cut off at line 2"),
        (b"[]", "no records"),
        (b"[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_table_gets_one_plain_sentence(content, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        prepare(read(content))
    assert "\n" not in str(refusal.value)
    assert ". " not in str(refusal.value)


def test_a_path_that_is_no_file(tmp_path):
    with pytest.raises(InputError, match="cannot be opened: no such file"):
        read_table(tmp_path / "gone.csv")
    with pytest.raises(InputError, match="cannot be opened"):
        read_table(tmp_path)
