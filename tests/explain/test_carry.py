"""Settings follow their rows and places to other preparations and to corrected tables."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

from lsfo_core.data.matching import GONE, match_rows
from lsfo_core.data.prepare import Recipe, prepare
from lsfo_core.data.reader import read_table
from lsfo_core.explain import carry
from lsfo_core.model.options import SETTINGS
from lsfo_core.model.settings import Settings
from lsfo_core.model.steering import Steering

RANDOM = np.random.default_rng(0)
FRAME = pd.DataFrame(RANDOM.uniform(1, 80, (60, 3)).round(3), columns=["a", "b", "c"])
FRAME["kind"] = ["red", "green", "blue"] * 20


def table(frame=FRAME):
    return read_table(frame.to_csv(index=False).encode(), name="t.csv")


def strict(**steering):
    return Settings(method="strict", n_clusters=4, n_outliers=6, steering=Steering(**steering))


@pytest.mark.parametrize("named", [False, True])
def test_rows_are_found_after_deletions_insertions_and_corrections(named):
    old = FRAME.assign(name=[f"town {chr(65 + i % 26)}{i}" for i in range(60)]) if named else FRAME
    new = pd.concat([old.iloc[:1].assign(a=0.5, b=0.5, c=0.5), old.drop([3, 40])])
    new.loc[20, "b"] = 99.5
    if named:
        new.iloc[0, -1] = "new town"
        new = new.assign(a=new["a"] * 1000).sample(frac=1, random_state=0)
    where = {label: i for i, label in enumerate(new.index) if new.iloc[i]["b"] != 0.5}
    expected = [where.get(row, GONE) for row in range(60)]
    assert match_rows(table(old), table(new)).tolist() == expected


@pytest.mark.parametrize(
    "recipe",
    [
        Recipe(scaling="robust"),
        Recipe(log=("a",)),
        Recipe(columns=("c", "a")),
        Recipe(subsample=30),
    ],
)
def test_locks_and_protections_keep_their_meaning(recipe):
    old, new = prepare(table()), prepare(table(), recipe)
    between = (old.X[1] + old.X[2]) / 2
    moved = carry.translated(strict(locked=[old.X[7], between], protected_rows=range(9)), old, new)
    wanted = [FRAME.loc[7, list(new.features)], FRAME.loc[1:2, list(new.features)].mean()]
    found = new.to_original(np.array(moved.steering.locked))
    assert found == pytest.approx(np.array(wanted, dtype=float))
    assert new.rows[list(moved.steering.protected_rows)].tolist() == [r for r in new.rows if r < 9]
    assert moved.n_outliers == len(new.X) // 10


def test_only_a_lock_on_a_row_has_a_place_in_a_new_feature():
    old, new = prepare(table(), Recipe(columns=("a", "b"))), prepare(table())
    moved = carry.translated(strict(locked=[(0.1, 0.2), old.X[7]]), old, new)
    assert moved.steering.locked == (tuple(new.X[7]),)


def test_what_the_new_table_refuses_goes_and_the_rest_stays():
    old, new = prepare(table()), prepare(table(FRAME.drop(columns="kind")))
    asked = strict(protected_rows=[5], protected_values=[("kind", "red")], groups="kind")
    moved = carry.translated(replace(asked, max_group_share=0.2), old, new)
    assert carry.accepted(moved, new) == strict(protected_rows=[5])


def test_a_new_option_is_translated_by_what_it_refers_to(monkeypatch):
    as_distance = [replace(s, refers_to="distance") if s.name == "gamma" else s for s in SETTINGS]
    monkeypatch.setattr(carry, "SETTINGS", as_distance)
    old, asked = prepare(table()), replace(strict(), gamma=1.5)
    assert carry.translated(asked, old, prepare(table(), Recipe(name_column="kind"))) == asked
    assert carry.translated(asked, old, prepare(table(), Recipe(scaling="none"))) == strict()


def test_every_list_in_the_steering_says_what_it_refers_to():
    unsaid = {each.name for each in fields(Steering) if each.default == () and not each.metadata}
    assert unsaid == {"groups", "ranges"}  # they name whole columns, which need no translating
