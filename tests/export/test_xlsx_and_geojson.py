"""What a workbook or a GIS would lose or confuse."""

import errno
import io
import json
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest

from lsfo_core import export
from lsfo_core.base.errors import InputError
from lsfo_core.data.prepare import Recipe, prepare
from lsfo_core.data.reader import read_table, table_from_frame
from lsfo_core.data.sources.source import Source
from lsfo_core.explain.run import Run
from lsfo_core.explain.table_problem import table_problem
from lsfo_core.export import formats, geojson
from lsfo_core.solvers.solve import solve
from tests.export.samples import SETTINGS, csv_bytes, run_of

NO_ROOM = """
import io, resource, sys
import pyarrow as pa
from lsfo_core.base.errors import InputError
from lsfo_core.export.formats import write_table

resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
for rows in (1, 5000):  # it fails as the workbook is closed, and as it is filled
    try:
        write_table(pa.table({"a": range(rows)}), io.BytesIO(), "xlsx")
    except InputError as error:
        print(error)
"""


def first_column(file):
    return [cell.value for cell in openpyxl.load_workbook(file).active["A"][1:]]


def test_a_full_disk_is_the_same_error_for_a_workbook():
    class Full(io.BytesIO):
        def write(self, _):
            raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(OSError, match="No space left"):
        formats.write_table(pa.table({"a": [1]}), Full(), "xlsx")


def test_a_full_temporary_folder_gets_one_sentence(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    done = subprocess.run([sys.executable, "-Bc", NO_ROOM], capture_output=True, check=False)
    assert done.stderr == b""
    assert done.stdout.count(b"could not be built in the temporary folder") == 2
    assert not list(tmp_path.iterdir())


def test_an_emoji_is_two_characters_of_a_cell():
    fits, file = "😀" * 16_383 + "a", io.BytesIO()
    formats.write_table(pa.table({"note": [fits]}), file, "xlsx")
    assert first_column(file) == [fits]
    with pytest.raises(InputError, match=r"Row 2 of .note. is longer"):
        formats.check_fit(pa.table({"note": [fits, fits + "a"]}), "xlsx")
    with pytest.raises(InputError, match="The name of"):
        formats.check_fit(pa.table({fits + "a": [1]}), "xlsx")


@pytest.mark.parametrize("source", ["csv", "xlsx"])
@pytest.mark.parametrize("last", ["Total", "Total 2024", None, "007"])
def test_ids_stay_numbers_above_a_total(last, source):
    values = np.random.default_rng(0).integers(1, 99, (20, 2))
    rows = [["id", "x", "y"], *([101 + i, *row] for i, row in enumerate(values.tolist()))]
    rows.append([last, *(values.sum(axis=0).tolist() if last != "007" else (5, 6))])
    content, file = io.BytesIO(csv_bytes(rows)), io.BytesIO()
    if source == "xlsx":
        pd.DataFrame(rows).to_excel(content := io.BytesIO(), header=False, index=False)
    export.write_labelled(run_of(read_table(content.getvalue())), file, "xlsx")
    kind = str if last == "007" else int
    assert first_column(file) == [*map(kind, range(101, 121)), last]


def test_geojson_keeps_the_users_columns_apart_from_a_centres():
    frame = pd.DataFrame(np.random.default_rng(0).uniform(40, 50, (20, 2)), columns=["lat", "lon"])
    frame = frame.assign(name=[f"Town {i}" for i in range(20)], size="big", kind="port")
    prepared = prepare(table_from_frame(frame, "towns"), Recipe(places=True))
    result = solve(table_problem(prepared, SETTINGS), SETTINGS)
    geojson.write_geojson(
        Run(prepared, SETTINGS, result, Source.file("towns")), file := io.BytesIO()
    )
    row, *_, center = (point["properties"] for point in json.loads(file.getvalue())["features"])
    assert row.keys() & center.keys() == {"layer", "cluster", "lat", "lon", "name"}
    assert (row["size"], center["lsfo_size"]) == ("big", (result.labels == 2).sum())
