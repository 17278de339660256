"""One small table, and the ways people save it."""

import io
import zipfile

import numpy as np
import pandas as pd

from lsfo_core.data.prepare import Recipe, prepare
from lsfo_core.data.reader import ReadOptions, read_table

_random = np.random.default_rng(0)
SAMPLE = pd.DataFrame(
    {
        "town": _random.choice(["Zürich", "Besançon", "Málaga", "Leeds"], 40),
        "income": _random.normal(3000, 2500, 40).round(2),
        "age": _random.integers(18, 90, 40),
        "share": _random.random(40).round(4),
    }
)
FLATS = pd.DataFrame(
    {
        "street": ["Mill Lane", "High Road"] * 15,
        "year": [2019, 2020, 2021] * 10,
        "lift": ["yes", "no", "no"] * 10,
        "rent": _random.integers(500, 2000, 30),
        "area": _random.normal(70, 15, 30).round(1),
        "garden": [np.nan if row % 3 == 1 else 20.5 + row for row in range(30)],
        "cellar": [np.nan if row % 6 else 3.5 + row for row in range(30)],
        "floors": 2,
    }
)
FEATURES = ["income", "age", "share"]
CSV = SAMPLE.to_csv(index=False, lineterminator="\n")
ARFF = """% made up
@RELATION r
@ATTRIBUTE 'leaf width' REAL
@attribute note string
@attribute class {1,2}
@attribute n integer
@DATA
1.5,'a, b',1,4
% between
?,c,2,5
{0 2.5, 1 d}
3.5, "e", 2, 7, {0.5}
"""


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_table(data, options=ReadOptions(**options))


def matrix(content, **options):
    """Return what would be clustered, unscaled, as lists."""
    return prepare(read(content, **options), Recipe(scaling="none")).X.tolist()


def said(table):
    return " ".join(table.notices)


def written(write, **options):
    buffer = io.BytesIO()
    write(buffer, **options)
    return buffer.getvalue()


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return written(book.save)


def sample_rows():
    return [list(SAMPLE), *SAMPLE.astype(object).to_numpy().tolist()]


def old_workbook():
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for i, row in enumerate(sample_rows()):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    return written(book.save)
