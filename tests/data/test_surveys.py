"""What SPSS, Stata and SAS files say of their columns: labels, dates and encodings."""

import datetime

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from lsfo_core.base.errors import InputError
from lsfo_core.data import limits
from lsfo_core.data.prepare import prepare
from tests.data.files import FEATURES, SAMPLE, matrix, read, said, written

NO_ANSWERS = [
    "DON’T KNOW",
    "Don't know (spontaneous)",
    "98. Refused",
    "DK/NA",
    "Not applicable - has no job",
    "Respondent refused this question",
    "Not sure",
    "Weiss nicht",
    "[98] keine Angabe",
    "N.S./N.C.",
    "No sabe / No contesta",
    "Ne sait pas",
    "Nao sabe",
    "Trudno powiedzieć",
    "Затрудняюсь ответить",
    "わからない",
    "لا أعرف",
]
AGREE = ["Strongly disagree", "Disagree", "Not sure", "Agree", "Strongly agree"]
SCALES = [
    AGREE,
    ["Nie", "Selten", "Manchmal", "Oft", "Immer"],
    ["Muy malo", "Malo", "Regular", "Bueno", "Muy bueno"],
    ["1 child", "2 children", "3 children", "4 children", "5 or more"],
    ["1 - left", "2", "3", "4", "5 - right"],
]
CATEGORIES = [
    ["Catholic", "Protestant", "Jewish", "Muslim", "Other"],
    ["1. Bus", "2. Car", "3. Train", "4. Bicycle", "5. On foot"],
    ["Ward 1", "Ward 2", "Ward 3", "Ward 4", "Ward 5"],
    ["Approved", "Refused", "Pending", "Withdrawn", "Unknown"],
    ["Never married", "Married", "Divorced", "Widowed"],  # and a code that has no label
]


@pytest.fixture
def saved(tmp_path):
    def save(kind, columns, **about):
        getattr(pyreadstat, f"write_{kind}")(pd.DataFrame(columns), tmp_path / "a", **about)
        return (tmp_path / "a").read_bytes()

    return save


def test_codes_for_no_answer_are_missing_in_any_language(saved):
    labels = {f"q{i}": {98: label} for i, label in enumerate(NO_ANSWERS)}
    hours = [40, 98, 98, 98, 65.5]
    file = saved("sav", dict.fromkeys(labels, hours), variable_value_labels=labels)
    table = read(file)
    for name, label in zip(labels, NO_ANSWERS, strict=True):
        assert np.nansum(table.numbers(name)) == 105.5, label
        assert table.cells[name].tolist() == ["40", label, label, label, "65.5"]
    assert "98 “DON’T KNOW” in “q0”" in said(table)
    assert read(file, roles=(("q0", "number"),)).numbers("q0").tolist() == hours


def test_answers_that_only_resemble_none_are_kept(saved):
    labels = {
        "friends": {0: "Don't know anyone"},
        "teeth": {0: "None / not applicable"},
        "age": {97: "97 or older"},
        "view": {3: "Neutral / don't know"},
        "hours": {97: "Ez dakit"},
    }
    values = [0, 1, 3, 5, 60, 97]
    table = read(saved("sav", dict.fromkeys(labels, values), variable_value_labels=labels))
    assert all(table.numbers(name).tolist() == values for name in labels)
    assert table.notices == (
        "Kept as numbers, though their labels may mean that there is no answer: 97 “Ez dakit” in "
        "“hours”.",
    )


@pytest.mark.parametrize("kind", ["sav", "dta"])
def test_labelled_scales_are_numbers_and_categories_are_not(saved, kind):
    labels = {
        f"q{i}": dict(enumerate(words, 1)) | {8: "Don't know"}
        for i, words in enumerate(SCALES + CATEGORIES)
    }
    codes = [2, 1, 5, 8, 3, 4]
    levels = {"variable_measure": dict.fromkeys(labels, "scale")} if kind == "sav" else {}
    file = saved(kind, dict.fromkeys(labels, codes), variable_value_labels=labels, **levels)
    table = read(file)
    assert list(table.roles.values()) == ["number"] * 5 + ["text"] * 5
    assert prepare(table).rows.tolist() == [0, 1, 2, 4, 5]
    assert "“q0” (1 “Strongly disagree” to 5 “Strongly agree”)" in said(table)
    told = read(file, roles=(("q0", "text"), ("q5", "number")))
    assert told.cells["q0"][0] == "Disagree"
    assert np.nansum(told.numbers("q5")) == 15


def test_a_declared_level_counts_where_the_author_set_levels(saved):
    labels = {"a": dict(enumerate("wxyz", 1)), "b": dict(enumerate("pqrs", 1))}
    columns = dict.fromkeys(labels, (2, 1, 4, 3))
    levels = {"a": "ordinal", "b": "nominal"}
    file = saved("sav", columns, variable_value_labels=labels, variable_measure=levels)
    assert read(file).roles == {"a": "number", "b": "text"}
    with pytest.raises(InputError, match="labels, set --role"):
        prepare(read(saved("sav", columns, variable_value_labels=labels)))


def test_a_labelled_missing_value_leaves_a_category_as_it_is(saved):
    file = saved(
        "dta",
        {"faith": [1, "a", 2]},
        variable_value_labels={"faith": {1: "Sikh", 2: "Jain", "a": "Refused"}},
        missing_user_values={"faith": ["a"]},
    )
    assert read(file).cells["faith"].fillna("").tolist() == ["Sikh", "", "Jain"]


SPSS_DAY = (datetime.date(2021, 7, 1) - datetime.date(1582, 10, 14)).days * 86_400
SAS_DAY = (datetime.date(2021, 7, 1) - datetime.date(1960, 1, 1)).days
DATES = {
    "dta": {
        "%tm": 61 * 12 + 6,
        "%tq": 61 * 4 + 2,
        "%th": 61 * 2 + 1,
        "%-tdCCYY-NN-DD": SAS_DAY,
        "%dD_m_Y": SAS_DAY,
        "%tC": SAS_DAY * 86_400_000,
    },
    "sav": dict.fromkeys(["QYR8", "MOYR8", "WKYR10", "JDATE7", "DATETIME23.2"], SPSS_DAY),
    "xport": {"MONYY7.": SAS_DAY, "YYQ6.": SAS_DAY, "E8601DT19.": SAS_DAY * 86_400},
}


@pytest.mark.parametrize("kind", DATES)
def test_dates_in_any_display_format(saved, kind):
    formats = {f"v{i}": display for i, display in enumerate(DATES[kind])}
    columns = {name: [float(DATES[kind][formats[name]]), np.nan] for name in formats}
    columns["far"], formats["far"] = [columns["v0"][0], 1e13], formats["v0"]
    table = read(saved(kind, columns | {"x": [1.5, 2.5]}, variable_format=formats))
    assert table.with_role("date") == tuple(formats)
    assert {str(table.cells[name][0])[:10] for name in formats} == {"2021-07-01"}
    assert table.cells["v0"].isna().tolist() == [False, True]


@pytest.mark.parametrize(
    ("encoding", "towns"),
    [
        ("utf-8", ["Łódź", "東京", "Málaga"]),
        ("windows-1252", ["Zürich", "Besançon", "Málaga"]),
        ("windows-1251", ["Москва", "Санкт-Петербург", "Новосибирск", "Екатеринбург"]),
    ],
)
def test_old_stata_text_in_any_encoding(encoding, towns):
    raw = [town.encode(encoding).decode("latin-1") for town in towns]
    frame = pd.DataFrame({"town": raw, "label": pd.Categorical(raw), "x": 1.5})
    file = written(frame.to_stata, write_index=False, version=114)
    for table in (read(file), read(file, encoding=encoding)):
        assert table.cells["town"].tolist() == table.cells["label"].tolist() == towns


@pytest.mark.parametrize("version", [5, 8])
def test_sas_transport(saved, version, monkeypatch):
    file = saved("xport", SAMPLE, file_format_version=version)
    assert np.allclose(matrix(file), SAMPLE[FEATURES], rtol=1e-14)
    assert read(file).cells["town"].tolist() == SAMPLE["town"].tolist()
    monkeypatch.setattr(limits, "MAX_ROWS", 3)
    with pytest.raises(InputError, match="limit of 3 rows"):
        read(file)


def test_spss_portable(saved):
    assert np.allclose(matrix(saved("por", SAMPLE[FEATURES])), SAMPLE[FEATURES])
