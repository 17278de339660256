"""The manual of the Python interface runs, and leaves out no name."""

import inspect
import re
from pathlib import Path

import lsfo_core
from lsfo_core import LSFO, StrictLSFO
from tests.support import clumps

PAGE = (Path(__file__).parents[1] / "docs" / "python.md").read_text(encoding="utf-8")


def test_the_examples_run():
    names = {}
    for example in re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL):
        exec(example, names)
    assert names["strict"].inertia_ >= names["bound"] > 0
    assert names["model"].feasible_


def test_every_public_name_keyword_and_attribute_is_described():
    names = set(lsfo_core.__all__)
    for Model in (LSFO, StrictLSFO):
        names |= {name for name in vars(Model(2).fit(clumps(20))) if not name.startswith("_")}
    for name in names & set(lsfo_core.__all__) - {"load_data", "InputError"}:
        names |= set(inspect.signature(getattr(lsfo_core, name)).parameters)
    names |= set(inspect.signature(StrictLSFO.fit).parameters) - {"self", "y"}
    assert not names - set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", PAGE))))
