"""What holds for any table, and for any bytes at all."""

import csv
import gzip
import io
import random

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from lsfo_core.base.errors import InputError
from lsfo_core.data.prepare import Recipe, prepare
from tests.data.files import ARFF, CSV, SAMPLE, old_workbook, read, written, zipped

WORDS = st.text("abcXYZéü ,;|\t\"'\n=<>", max_size=8).map(lambda text: f"w{text}z")
# Nines and repeated digits may stand for a missing value.
CENTS = st.integers(-(10**9), 10**9).filter(lambda n: len(set(str(abs(n)).rstrip("0"))) != 1)


def spell(cents, decimal, group, style):
    digits = f"{abs(cents) / 100:,.2f}".translate({44: group, 46: decimal})
    return style[cents < 0].format(digits)


@settings(max_examples=100, phases=[Phase.generate])
@given(
    rows=st.lists(st.tuples(CENTS, WORDS, CENTS), min_size=2, max_size=12).filter(
        lambda rows: rows[0][0] != rows[1][0] and rows[0][2] != rows[1][2]
    ),
    separator=st.sampled_from(",;\t|"),
    marks=st.sampled_from([(".", ""), (",", ""), (".", ","), (",", "."), (",", " "), (".", "'")]),
    style=st.sampled_from([("{}", "-{}"), ("${}", "(${})"), ("{} €", "−{} €")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    ending=st.sampled_from(["\n", "\r\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    above=st.sampled_from([[], [["Report"]], [[], ["Made in 2024"], []]]),
    header=st.booleans(),
)
def test_what_is_written_is_read_back(
    rows, separator, marks, style, encoding, ending, quoting, above, header
):
    typed = [[spell(a, *marks, style), word, spell(b, *marks, style)] for a, word, b in rows]
    file = io.StringIO()
    writer = csv.writer(file, delimiter=separator, lineterminator=ending, quoting=quoting)
    writer.writerows([*above, *[["a", "word", "b"]] * header, *typed])

    table = read(file.getvalue().encode(encoding))
    assert table.cells.to_numpy().tolist() == typed
    expected = [[a / 100, b / 100] for a, _, b in rows]
    assert prepare(table, Recipe(scaling="none")).X.tolist() == expected


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=2, unique=True))
def test_every_float_survives_exactly(values):
    table = read("v\n" + "\n".join(map(repr, values)), roles=[("v", "number")])
    assert table.numbers("v").tolist() == values


SEEDS = {
    "csv": (lambda: CSV[:400].encode(), 60),
    "short csv": (lambda: b'T\n\nx;y;z\n1,5;"a";(2)\n2,5;b;3%\nTotal;;4\n', 150),
    "aligned": (lambda: SAMPLE[:5].to_string().encode(), 60),
    "utf-16": (lambda: CSV[:200].encode("utf-16"), 60),
    "json": (lambda: SAMPLE[:3].to_json(orient="records").encode(), 200),
    "arff": (lambda: ARFF.encode(), 60),
    "gzip": (lambda: gzip.compress(CSV.encode(), mtime=0), 40),
    "zip": (lambda: zipped({"a.csv": CSV[:80]}), 200),
    "parquet": (lambda: written(SAMPLE[:5].to_parquet), 200),
    "xlsx": (lambda: written(SAMPLE[:5].to_excel), 10),
    "xls": (old_workbook, 10),
}
PIECES = [
    *(bytes([c]) for c in b"\0\n\r\t ,;\"'.-e%([{}]:9\xff\xc3"),
    b"",
    b"\n\n",
    b"1e999",
    b"NA",
]


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 6])):
        at, action = rng.randrange(len(data) + 1), rng.random()
        if action < 0.4:
            data[at : at + 1] = [rng.randrange(256)]
        elif action < 0.9:
            data[at : at + rng.choice([0, 1, 5])] = rng.choice(PIECES)
        else:
            del data[at:]
    return bytes(data)


@pytest.mark.parametrize("kind", SEEDS)
def test_damaged_files_end_in_a_table_or_in_our_own_error(kind):
    make, n_cases = SEEDS[kind]
    whole, rng = make(), random.Random(kind)
    for _ in range(n_cases):
        try:
            prepared = prepare(read(damaged(whole, rng)))
        except InputError:
            continue
        assert np.isfinite(prepared.X).all()
        assert len(prepared.unused_reasons()) == prepared.table.n_rows
        assert len(prepared.digest) == 64
