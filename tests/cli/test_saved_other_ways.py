"""One table, saved in many ways, must give the same centres through ``lsfo fit``."""

import gzip
import io
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

SMALL = ["-k", "3", "-m", "2"]


def sample():
    rng = np.random.default_rng(5)
    return pd.DataFrame(
        {
            "Name": [f"Zoë Müller {i}" for i in range(80)],
            "Größe": rng.normal(170, 10, 80).round(1),
            "Balance": rng.normal(0, 4000, 80).round(2),
            "Visits": rng.integers(0, 30, 80),
        }
    )


def text(frame, encoding="utf-8", above="", below="", **options):
    return (above + frame.to_csv(index=False, **options) + below).encode(encoding)


def spelt(frame, spell, **options):
    return text(frame.assign(Balance=frame["Balance"].map(spell)), **options)


def binary(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def in_zip(file, content):
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("folder/table.csv", content)


def totals(frame):
    return "Total," + ",".join(f"{total:.2f}" for total in frame.iloc[:, 1:].sum()) + "\n"


GERMAN = {"sep": ";", "decimal": ","}
SAVED_AS = {
    "mark.csv": lambda f: text(f, "utf-8-sig", lineterminator="\r\n"),
    "mac.csv": lambda f: text(f, lineterminator="\r"),
    "unicode.txt": lambda f: text(f, "utf-16", sep="\t"),
    "windows.csv": lambda f: text(f, "cp1252", **GERMAN),
    "hint.csv": lambda f: text(f, above="sep=;\n", **GERMAN),
    "title.csv": lambda f: text(f, above="Customers, spring 2024\n\n"),
    "headless.data": lambda f: text(f, header=False),
    "quoted.csv": lambda f: text(f, quoting=1),
    "pipes.txt": lambda f: text(f, sep="|"),
    "trailing.csv": lambda f: text(f).replace(b"\n", b",\n").replace(b",\n", b"\n", 1),
    "index.csv": lambda f: f.to_csv().encode(),
    "total.csv": lambda f: text(f, below=totals(f)),
    "aligned.txt": lambda f: f.drop(columns="Name").to_string(index=False).encode(),
    "grouped.csv": lambda f: spelt(f, "{:,.2f}".format),
    "dollars.csv": lambda f: spelt(f, lambda x: f"${x:,.2f}" if x >= 0 else f"(${-x:,.2f})"),
    "minus.csv": lambda f: spelt(f, lambda x: str(x).replace("-", "−")),
    "points.csv": lambda f: spelt(f, lambda x: f"{x:_.2f}".translate({46: ",", 95: "."}), **GERMAN),
    "spaces.csv": lambda f: spelt(f, lambda x: f"{x:_.2f}".translate({46: ",", 95: " "}), **GERMAN),
    "book.xlsx": lambda f: binary(lambda file: f.to_excel(file, index=False, startrow=2)),
    "book.ods": lambda f: binary(lambda file: f.to_excel(file, index=False, engine="odf")),
    "table.parquet": lambda f: f.to_parquet(),
    "records.json": lambda f: f.to_json(orient="records").encode(),
    "lines.jsonl": lambda f: f.to_json(orient="records", lines=True).encode(),
    "table.csv.gz": lambda f: gzip.compress(text(f)),
    "table.zip": lambda f: binary(lambda file: in_zip(file, text(f))),
}


@pytest.mark.parametrize("name", SAVED_AS)
def test_a_table_saved_another_way_gives_the_same_centres(facts, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame = sample()
    Path("clean.csv").write_bytes(text(frame))
    Path(name).write_bytes(SAVED_AS[name](frame))
    clean, other = facts("clean.csv", *SMALL), facts(name, *SMALL)
    assert clean["centers"] == frame.iloc[np.array(clean["center_rows"]) - 1, 1:].values.tolist()
    assert (other["centers"], other["rows_used"]) == (clean["centers"], 80)
