"""A small, awkward table, and runs made from it."""

import csv
import io

import numpy as np
import pandas as pd

from lsfo_core.data.prepare import Recipe, prepare
from lsfo_core.data.reader import ReadOptions, read_table, table_from_frame
from lsfo_core.data.sources.source import Source
from lsfo_core.explain.run import Run
from lsfo_core.explain.table_problem import table_problem
from lsfo_core.model.settings import Settings
from lsfo_core.model.steering import Steering
from lsfo_core.solvers.solve import solve
from tests.support import solved

HEADER = ["key", "postcode", "balance", "visits", "price", "cluster", "=1+1"]
FORMULAS = ["=1+1", "@SUM(A1)", "+cmd|x", "-2+3", " =A1"]
INERT = ["-", "<r><t>x</t></r>", 'say "hi", twice', "two\nlines", "Zoë", "https://example.org", ""]
MISSING_ROW, STRAY_ROW = 4, 9
SETTINGS = Settings(n_clusters=3, n_outliers=2, gamma=1.1)


def messy_rows(n=60):
    """Rows of text under HEADER. Two of them have no number for a balance."""
    rng = np.random.default_rng(0)
    remarks = FORMULAS + INERT
    rows = [
        [
            str(9_007_199_254_740_993_001 + 7 * i),
            f"{rng.integers(1000, 20000):05d}",
            f"{rng.normal(100 * (i % 3 - 1), 20):.2f}",
            str(rng.integers(-3, 40)),
            f"${rng.integers(900, 3000):,}",
            "abc"[i % 3],
            remarks[i % len(remarks)],
        ]
        for i in range(n)
    ]
    rows[MISSING_ROW][2], rows[STRAY_ROW][2] = "", "OK"
    return rows


def csv_bytes(rows, encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue().encode(encoding)


def csv_rows(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def run_of(table, source=None, settings=SETTINGS, **recipe):
    prepared = prepare(table, Recipe(**recipe))
    result = solved(prepared.X, settings, prepared.radii)
    return Run(prepared, settings, result, source or Source.file(table.name, table.options))


def steered_run(sited=True, **settings):
    """Weighted places with a fixed centre, and with every push that an analyst can make."""
    rng = np.random.default_rng(2)
    places = pd.DataFrame(rng.uniform([50, 4], [52, 8], (38, 2)).round(4), columns=["lat", "lon"])
    places["name"] = [f"Place {i}" for i in range(38)]
    towns = places[:30].assign(people=rng.integers(1, 500, 30), age=rng.integers(20, 70, 30))
    prepared = prepare(
        table_from_frame(towns, "towns.csv"),
        Recipe(places=True, weight_column="people"),
        sites=table_from_frame(places[30:37], "sites.csv") if sited else None,
        fixed=table_from_frame(places[37:], "open.csv"),
    )
    steering = Steering(
        locked=[places.iloc[32, :2]],
        protected_rows=[3, 17],
        protected_values=[("name", "Place 8")],
        groups="age",
        pooled=True,
    )
    chosen = Settings(
        method="strict", n_clusters=4, n_outliers=0.1, gamma=1.6, max_group_share=0.2,
        steering=steering, **settings,
    )  # fmt: skip
    result = solve(table_problem(prepared, chosen), chosen)
    return Run(prepared, chosen, result, Source.file("towns.csv"))


def balanced_run():
    """A balance by two columns, one of them cut into ranges, with sizes and a γ that is missed."""
    rng, east = np.random.default_rng(3), np.arange(40) < 20
    people = pd.DataFrame({"x": (rng.normal(size=40) + 8 * east).round(3), "age": range(20, 60)})
    people["sex"] = np.where(east ^ (np.arange(40) % 5 == 0), "f", "m")
    recipe = Recipe(columns=("x",), group_columns=("sex", "age"), ranges=(("age", (35,)),))
    prepared = prepare(table_from_frame(people, "people.csv"), recipe)
    chosen = Settings(
        method="strict", n_clusters=2, n_outliers=1, gamma=0.5, min_balance=0.8, min_size=15,
        max_size=0.6, steering=Steering(groups=recipe.group_columns),
    )  # fmt: skip
    result = solve(table_problem(prepared, chosen), chosen)
    return Run(prepared, chosen, result, Source.file("people.csv"))


def messy_run(settings=SETTINGS, **recipe):
    content = csv_bytes([HEADER, *messy_rows()])
    table = read_table(content, name="messy.csv", options=ReadOptions())
    return run_of(table, settings=settings, **recipe)
