"""Every column is accounted for, notices are ranked, and overrides outlive a change of sheet."""

import pandas as pd
import pytest

from lsfo_core import load_data
from lsfo_core.data.account import account
from lsfo_core.data.prepare import Recipe, prepare
from lsfo_core.data.reader import ReadOptions, read_again
from tests.data.files import FLATS, read, sample_rows, workbook


def test_every_column_has_a_use_or_a_reason_and_each_remedy_works():
    table = read(FLATS.to_csv(index=False))
    uses = account(prepare(table))
    assert {name: (use.used, use.remedy) for name, use in uses.items()} == {
        "street": (False, "one-hot"),
        "year": (False, "choose"),
        "lift": (False, "choose"),
        "rent": (True, ""),
        "area": (True, ""),
        "garden": (True, ""),
        "cellar": (False, "fill"),
        "floors": (False, ""),
    }
    recipe = Recipe(columns=("year", "lift", "cellar"), one_hot=("street",), missing="median")
    changed = prepare(table, recipe)
    assert [name for name, use in account(changed).items() if use.used] == [
        *FLATS.columns[:3],
        "cellar",
    ]
    assert changed.original()[:, 1].tolist() == (FLATS["lift"] == "yes").tolist()


def test_a_frame_offers_its_booleans():
    frame = pd.DataFrame({"v": [1.5, 2.5, 4], "paid": [True, False, True]})
    assert load_data(frame).features == ("v",)
    assert load_data(frame, columns=["paid"], scaling="none").X.tolist() == [[1], [0], [1]]


def test_a_table_of_nothing_but_offers_says_which_to_choose():
    with pytest.raises(ValueError, match="choose “year” and “lift” to use as numbers"):
        load_data(FLATS[["street", "year", "lift"]])


def test_lost_rows_come_first_with_the_column_to_blame_and_both_remedies():
    first, *others = prepare(read(FLATS.to_csv(index=False))).notices
    assert "“garden” alone costs 10: leave it out of the features, or fill" in first
    assert others[-1] == "Not used, being constant: “floors”."


def test_sixty_like_notices_are_few():
    frame = pd.DataFrame(
        {f"v{j}": [f"{i * j + 1} kg" for i in range(9)] + [""] for j in range(1, 61)}
    )
    assert len(read(frame.assign(w=range(2, 12)).to_csv(index=False)).notices) <= 4


@pytest.mark.parametrize(
    ("sheet", "header_row", "roles"), [("Alike", 2, (("age", "text"),)), ("Other", None, ())]
)
def test_another_sheet_keeps_the_overrides_that_apply(sheet, header_row, roles):
    titled = [["Title"], *sample_rows()]
    data = workbook({"First": titled, "Alike": titled, "Other": [["a", "b"], [1, 5], [2, 7]]})
    told = {"header_row": 2, "roles": (("age", "text"),), "decimal": ","}
    before = read(data, **told)
    table = read_again(data, "book", ReadOptions(sheet=sheet, **told), before)
    assert table.options == ReadOptions(
        sheet=sheet, header_row=header_row, roles=roles, decimal=","
    )
    assert table.n_rows == (40 if roles else 2)
