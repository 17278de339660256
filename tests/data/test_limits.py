"""Files past a limit are refused before their memory is taken."""

import gzip
import json
import subprocess
import sys
import tracemalloc

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from lsfo_core.base.errors import InputError
from lsfo_core.data import limits
from lsfo_core.data.reader import read_table
from tests.data.files import CSV, SAMPLE, read, written, zipped
from tests.support import require

# Beyond what the imports took, the reader gets 300 MB and ten seconds of processor time for all.
CAPPED_READER = """
import json, pathlib, resource, sys, time
import psutil
from lsfo_core.data.reader import read_table
from lsfo_core.base.errors import InputError

read_table(b"a,b\\n1,2\\n3,5")
before = psutil.Process().memory_info()
resource.setrlimit(resource.RLIMIT_AS, (before.vms + (1 << 30),) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (int(time.process_time()) + 11,) * 2)
said = {}
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    try:
        read_table(path)
    except InputError as error:
        said[path.name] = str(error)
status = pathlib.Path("/proc/self/status").read_text()
peak = 1024 * int(status.split("VmHWM:")[1].split()[0])
print(json.dumps([said, peak - before.rss]))
"""


def far_corners(corner="XFD1048576"):
    import openpyxl

    book = openpyxl.Workbook()
    book.active["A1"] = book.active[corner] = 1
    return written(book.save)


def repeated_cells():
    cell = '<table:table-cell table:number-columns-repeated="4000" office:value-type="float"'
    content = (
        '<office:document-content xmlns:office="o" xmlns:table="t"><office:body>'
        '<office:spreadsheet><table:table table:name="S">'
        f'<table:table-row table:number-rows-repeated="1000000">{cell} office:value="1"/>'
        "</table:table-row></table:table></office:spreadsheet></office:body>"
        "</office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": content})


def parquet(column):
    return written(lambda to: pq.write_table(pa.table({"v": column}), to, store_schema=False))


def test_oversized_and_over_compressed_files_are_refused_under_a_cap(tmp_path):
    require(sys.platform == "linux", "memory is capped the Linux way")
    zeros = b"0\n" * 30_000_000
    long_text = pa.DictionaryArray.from_arrays(pa.repeat(0, 100_000), ["x" * 100_000])
    files = {
        "20 GB.gz": (gzip.compress(zeros[:10_000_000]) * 2000, "limit of 200 times"),
        "dense.zip": (zipped({"a.csv": zeros}), "limit of 200 times"),
        "dense.xlsx": (zipped({"xl/workbook.xml": zeros}), "limit of 200 times"),
        "tall.csv": (zeros, "limit of 20,000,000 rows"),
        "wide.csv": (b"1," * 6000 + b"1\n", "limit of 5,000 columns"),
        "one line.csv": (zeros.replace(b"\n", b","), "limit of 1 MB"),
        "ragged.csv": (b"0,1\n" * 100_000 + b"1," * 4000, "limit of 250,000,000 cells"),
        "wide.json": (json.dumps([{i: 1} for i in range(6000)]).encode(), "5,000 columns"),
        "tall.parquet": (parquet(pa.nulls(21_000_000, pa.int8())), "20,000,000 rows"),
        "text.parquet": (parquet(long_text), "limit of 2,000 MB"),
        "corners.xlsx": (far_corners(), "limit of 20,000,000 cells"),
        "repeats.ods": (repeated_cells(), "limit of 20,000,000 cells"),
        "huge.csv": (b"", "3,000 MB, past the limit of 2,000 MB"),
    }
    for name, (content, _) in files.items():
        (tmp_path / name).write_bytes(content)
    with (tmp_path / "huge.csv").open("wb") as sparse:
        sparse.truncate(3_000_000_000)

    done = subprocess.run([sys.executable, "-c", CAPPED_READER, tmp_path], capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    said, growth = json.loads(done.stdout)
    for name, (_, limit) in files.items():
        assert limit in said[name], name
        (tmp_path / name).unlink()
    assert growth < 300 * limits.MB


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("MAX_BYTES", CSV),
        ("MAX_UNPACKED_BYTES", gzip.compress(CSV.encode())),
        ("MAX_UNPACKED_BYTES", zipped({"a.csv": CSV})),
        ("MAX_JSON_BYTES", SAMPLE.to_json(orient="records")),
        ("MAX_CELLS", CSV),
    ],
    ids=["bytes", "gzip", "zip", "json", "cells"],
)
def test_each_limit_holds_for_uploaded_bytes(monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(InputError, match="limit of"):
        read(content)


def test_a_million_rows_are_well_inside_the_limits():
    block = "".join(f"{i % 89},{i % 97}.5,a{i}\n" for i in range(1000))
    table = read("x,y,label\n" + block * 1000)
    assert table.n_rows == 1_000_000
    assert table.numbers("y")[-1] == 999 % 97 + 0.5


def test_where_the_system_has_no_cap_a_growing_parser_is_ended(monkeypatch):
    # The worker keeps its own cap of 3 GB, which these 12 million cells are far below.
    monkeypatch.setattr("lsfo_core.data.formats.sheet_worker.MEMORY_BYTES", 100 * limits.MB)
    with pytest.raises(InputError, match="look for a stray cell"):
        read(far_corners("L1000000"))


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda text: zipped({"a.json": text})])
def test_long_json_is_refused_before_it_is_read(monkeypatch, tmp_path, pack):
    monkeypatch.setattr(limits, "MAX_JSON_BYTES", limits.MB)
    (path := tmp_path / "table").write_bytes(pack(b"\xef\xbb\xbf" + b'{"a": 1}\n' * 4_000_000))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="limit of 1 MB for JSON"):
            read_table(path)
        assert tracemalloc.get_traced_memory()[1] < 18 * limits.MB  # half of the text
    finally:
        tracemalloc.stop()
