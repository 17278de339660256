"""The reader beside ``pandas.read_csv``, and how its time grows with the rows."""

import io
from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.measure import Row, median_seconds
from lsfo_core.data.reader import read_table

N_ROWS = 100_000


def customers(n_rows: int) -> pd.DataFrame:
    """Return a table with a key, eight numeric columns and a text column."""
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(100, 30, (n_rows, 8)).round(3)).add_prefix("x")
    frame.insert(0, "id", np.arange(1, n_rows + 1))
    return frame.assign(town=rng.choice(["Köln", "Bonn", "Lübeck"], n_rows))


def clean(n_rows: int) -> bytes:
    """Return the table as pandas writes it."""
    return customers(n_rows).to_csv(index=False).encode()


def messy(n_rows: int) -> bytes:
    """Return it with a title, semicolons, decimal commas, gaps and a Windows code page."""
    frame = customers(n_rows)
    frame.loc[::50, "x3"] = np.nan
    body = frame.to_csv(index=False, sep=";", decimal=",", na_rep="#N/A", lineterminator="\r\n")
    return f"Kunden\r\n\r\n{body}".encode("cp1252")


def reading_seconds(content: bytes) -> float:
    """Time our reader, detection included."""
    return median_seconds(lambda _: read_table(content, name="customers.csv"))


def run() -> Iterator[Row]:
    """Yield the rows of this part."""
    for n_rows in (N_ROWS, 10 * N_ROWS):
        yield _beside_pandas(clean(n_rows), n_rows)
    for make in (clean, messy):
        few, many = (reading_seconds(make(n_rows)) for n_rows in (N_ROWS, 10 * N_ROWS))
        yield Row(f"Reading a {make.__name__} CSV, 1 million rows", many, f"{N_ROWS:,}", few, 12)


def _beside_pandas(content: bytes, n_rows: int) -> Row:
    peer = median_seconds(lambda _: pd.read_csv(io.BytesIO(content)))
    work = f"Reading a clean CSV, {n_rows:,} × 10"
    return Row(work, reading_seconds(content), "`read_csv`", peer, 3)
