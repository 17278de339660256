"""What portals and databases hand out: markup, zips with notes, Parquet, and no table at all."""

import datetime
import quopri

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from lsfo_core.base.errors import InputError
from lsfo_core.data import limits
from tests.data.files import CSV, FEATURES, SAMPLE, matrix, read, said, written, zipped

HTML = SAMPLE.to_html(index=False)
RIGHT = SAMPLE[FEATURES].to_numpy().tolist()
PROSE = """Notes of the meeting on 3 May

There are 12 stores in the north, and 1,200 people work in them.
1. Ann will send 2 files by Friday.
2. Bob has 4 more ideas; he will write them down.
3. We meet again in week 23.
"""


def excel_xml(rows):
    return (
        '<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" '
        'xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="Data">'
        f"<Table>{''.join(f'<Row>{row}</Row>' for row in rows)}</Table></Worksheet></Workbook>"
    )


def cell(value, attributes=""):
    kind = "String" if isinstance(value, str) else "Number"
    return f'<Cell {attributes}><Data ss:Type="{kind}">{value}</Data></Cell>'


MARKUP = {
    "a bare table": HTML,
    "under a title": f"Sales report<br>\n{HTML}",
    "utf-16": HTML.encode("utf-16"),
    "capitals, no end tags": HTML.replace("</td>", "").replace("</tr>", "").replace("<td", "<TD"),
    "inside a layout": "<!DOCTYPE html><table><tr><td>Page 1<td>2</tr>"
    f"<tr><td><script>x = 5</script>{HTML}</table>",
    "a declared code page": b'<meta charset="macintosh">' + HTML.encode("mac_roman"),
    "a single file web page": b'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="b"\n'
    b"\n--b\nContent-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n"
    + quopri.encodestring(HTML.encode())
    + b"\n--b--",
    "Excel 2003": excel_xml("".join(map(cell, r)) for r in [SAMPLE, *SAMPLE.itertuples(False)]),
    "elements": SAMPLE.to_xml(index=False, parser="etree"),
    "attributes": SAMPLE.to_xml(index=False, parser="etree", attr_cols=list(SAMPLE)),
}


@pytest.mark.parametrize("way", MARKUP)
def test_a_table_in_markup(way):
    assert matrix(MARKUP[way]) == RIGHT
    assert read(MARKUP[way]).cells["town"].tolist() == SAMPLE["town"].tolist()


def test_merged_cells_and_footnotes_shift_no_number():
    table = read(
        "<table><tr><th rowspan=2>area<th colspan=2>rent<tr><th>low<th>high"
        "<tr><td rowspan=2>North<td>12<sup>1</sup><td rowspan=2>1&nbsp;500"
        '<tr><td><span style="display: none">007</span>7<tr><td>South<td>9<td>30</table>'
    )
    assert table.cells["area"].tolist() == ["North", "North", "South"]
    assert table.numbers("low").tolist() == [12, 7, 9]
    assert table.numbers("high").tolist() == [1500, 1500, 30]
    rows = [map(cell, "abc"), [cell(1.234), cell(5, 'ss:Index="3"')], map(cell, (2, 3, 4))]
    cells = read(excel_xml(map("".join, rows))).cells
    assert cells.fillna(0).to_numpy().tolist() == [[1.234, 0, 5], [2, 3, 4]]


def test_each_table_of_a_page_is_a_sheet():
    page = f"<html><table><tr><td>v<tr><td>5<tr><td>7</table>{HTML}"
    assert read(page).detected.sheet == "Table 2"
    assert matrix(page, sheet="Table 1") == [[5], [7]]


def test_xml_opens_no_other_file(tmp_path):
    (other := tmp_path / "other.dtd").write_text('<!ENTITY e "77">')
    rows = "<d>" + "<r><a>1&e;</a><b>2</b></r>" * 3 + "</d>"
    with pytest.raises(InputError, match="defines entities"):
        read(f'<!DOCTYPE d [<!ENTITY e SYSTEM "{other.as_uri()}">]>{rows}'.encode("utf-16"))
    assert read(f'<!DOCTYPE d SYSTEM "{other.as_uri()}">{rows}').cells["a"][0] == "1"


@pytest.mark.parametrize("way", ["a bare table", "Excel 2003", "elements"])
@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_COLUMNS", "MAX_SHEET_CELLS", "MAX_JSON_BYTES"])
def test_the_limits_hold_for_markup(monkeypatch, limit, way):
    monkeypatch.setattr(limits, limit, 3)
    with pytest.raises(InputError, match="limit of"):
        read(MARKUP[way])


@pytest.mark.parametrize(
    ("content", "what"),
    [
        (PROSE, "prose"),
        ("Dear Ann,\nWe had 120 cups, 14 plates, and 2 pots.\nSend 4 more by May,\nBob", "prose"),
        (PROSE * 500, "prose"),
        (
            "Am 3. Mai kamen 12 Gäste, und\nwir haben lange über\ndie 2 Läden geredet.",
            "prose",
        ),
        ('<svg width="9">\n' + '<circle cx="1" cy="2" r="3"/>\n' * 9 + "</svg>", "SVG"),
        ('<?xml version="1.0"?>\n<!-- drawn -->\n<svg>\n<path d="M 1 2"/></svg>', "SVG"),
        ("<html><h1>404</h1><table><tr><td>Not found</table>", "web page with no table"),
        ("<settings><width>3</width><height>4</height></settings>", "XML with no table"),
        (MARKUP["Excel 2003"][:-500], "cut off"),
        ("<table><tr><td colspan=99999999>1<tr><td>2</table>", "5,000 columns"),
        (r"{\rtf1\ansi 1 2 3}", "text document"),
        (b"\xd0\xcf\x11\xe0" + "WordDocument".encode("utf-16-le"), "Word document"),
        (b"\x89HDF\r\n\x1a\n", "HDF5"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_file_that_is_no_table_is_refused_by_what_it_is(content, what):
    with pytest.raises(InputError, match=what):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        PROSE + "\nx,y\n" + "1,5\n2,7\n4,6\n" * 3,
        "who x y town job of\nAnn 1 5 Leeds cook inn\nBo 2 7 York vet zoo\nCy 4 6 Hull clerk bank",
        "first last x y in as at\n" + "Al Li 1 5 a b c\nBo Wu 2 7 d e f\nCy Ng 4 6 g h i\n" * 2,
        "<DATE>,<OPEN>\n1,5\n2,7\n4,6\n",
        "x, y, note\n" + "".join(f"{row}, I liked it a lot.\n" for row in ("1, 5", "2, 7", "4, 6")),
        'x,y,note\n1,5,"' + PROSE * 3 + '"\n2,7,a\n4,6,b\n',
        "name of the place  x  y\nThe Old Mill Inn  1  5\nA Far Green Hill  2  7\nThe End  4  6\n",
    ],
    ids=lambda content: content[:9],
)
def test_a_table_among_sentences_is_read(content):
    assert matrix(content)[:3] == [[1, 5], [2, 7], [4, 6]]


@pytest.mark.parametrize(
    ("table", "beside"),
    [
        ("B19-Data.csv", {"B19-Column-Metadata.csv": "n,width\n1,2\n", "B19-Notes.txt": PROSE}),
        ("postal_codes.csv", {"postal_codes_MetaData.csv": "id,n\n1,2\n" * 900}),
        ("data/a.csv", {"datapackage.json": '{"bytes": 12}', "about.html": "<p>Hello</p>"}),
        ("dane.csv", {"objaśnienia.txt": PROSE, "kraje.csv": "kod,kraj\nPL,Polska\n"}),
    ],
)
def test_a_zip_of_one_table_and_its_description(table, beside):
    file = zipped(beside | {table: CSV})
    assert matrix(file) == RIGHT
    assert f"“{table}” is read from the zip file, which also has" in said(read(file))


def test_another_file_of_a_zip_is_chosen_as_a_sheet():
    file = zipped({"a.csv": CSV, "notes.csv": "v\n5\n7\n"})
    assert read(file).detected.sheets == ("a.csv", "notes.csv")
    assert matrix(file, sheet="notes.csv") == [[5], [7]]


def parquet(column, **options):
    return written(lambda to: pq.write_table(pa.table({"v": column}), to, **options))


@pytest.mark.parametrize("encoding", ["DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"])
def test_parquet_text_in_a_delta_encoding(encoding, monkeypatch):
    words = ["a" * 500, None, "a" * 499 + "é"] * 100
    file = parquet(words, use_dictionary=False, column_encoding=encoding)
    assert read(file).cells["v"].fillna("").tolist() == [word or "" for word in words]
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 50_000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read(file)


def test_parquet_dates_at_the_end_of_time():
    last = datetime.datetime(9999, 12, 31, 23, 59, 59)
    assert read(parquet([last], use_deprecated_int96_timestamps=True)).cells["v"][0] == last
    for column, shown in [
        (pa.array([0, 2**31 - 1, -(2**31) + 1], pa.date32()), "-infinity"),
        (pa.array([0, None, 2**63 - 1], pa.timestamp("us")), "infinity"),
        (pa.array([0, None, 2**63 - 1], pa.timestamp("ns")), "2262-04-11"),
        (pa.array([last], pa.timestamp("ms", "Asia/Tokyo")), "9999-12-31T23:59:59.000Z"),
    ]:
        table = read(parquet(column))
        assert table.roles == {"v": "date"}
        assert str(table.cells["v"].iloc[-1]).startswith(shown)


def test_arff_labels_that_mix_digits_and_words():
    head = "@relation r\n@attribute doors {2, 4, '5 more'} % of a car\n@attribute lift {yes,no}\n"
    table = read(head + "@data\n" + "2,yes\n4,no\n" * 9 + "'5 more',no\n")
    assert table.roles["doors"] == "text"
    assert "lift" in table.offered


def test_a_thousands_comma_that_pushes_a_number_among_rare_remarks():
    rows = ["a,512,7,", "b,1,250,9", "c,340,12,shut", "d,2,700,8,new", "e,870,3,", "f,655,4,"]
    text = "shop,sales,staff,note\n" + "\n".join(rows + rows[4:] * 2)
    assert matrix(text)[:4] == [[512, 7], [1250, 9], [340, 12], [2700, 8]]
    assert read(text).cells["note"][:4].tolist() == ["", "", "shut", "new"]
    # A discount that only large orders get is no part of a number.
    orders = "items,price,discount\n" + "3,40,\n5,250,10\n2,75,\n4,90,\n" * 3
    assert read(orders).numbers("items")[:2].tolist() == [3, 5]


@pytest.mark.parametrize("mark", ["#", "##"])
def test_aligned_rows_do_not_take_their_places_from_a_comment(mark):
    text = f"{mark} Run 7 of it\n{mark}  mass  radius\n" + "  8.619   4.218\n  6.5  2.75\n" * 3
    assert read(text).numbers("radius")[:2].tolist() == [4.218, 2.75]
