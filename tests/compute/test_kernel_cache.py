"""The cache of machine code never gives old numbers, and trouble with it only costs time."""

import importlib
import os
import sys

import pytest

JIT = "from lsfo_core.compute.jit import inlined, kernel\n"
SOURCES = {
    "__init__": "",
    "limits": "from typing import NamedTuple\nSTEP = 1\n"
    "class Pair(NamedTuple):\n    a: int\n    b: int\n",
    "inner": JIT + "@inlined\ndef tens(x):\n    return 10 * x\n",
    "middle": JIT + "from toy import inner\n@inlined\ndef helper(x):\n    return inner.tens(x)\n",
    "other": JIT + "@kernel\ndef unrelated(x):\n    return 5 * x\n",
    "outer": JIT + "from toy.limits import STEP, Pair\nfrom toy.middle import helper\n"
    "@kernel\ndef answer(pair):\n    return helper(pair.a) + STEP\n",
}


def forget():
    for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
        del sys.modules[name]


def run():
    """Import the package anew, and return its answer and whether that came from the cache."""
    forget()
    importlib.import_module("toy.other")
    outer = importlib.import_module("toy.outer")
    return outer.answer(outer.Pair(2, 3)), bool(outer.answer.stats.cache_hits)


@pytest.fixture
def toy(tmp_path, monkeypatch):
    folder = tmp_path / "toy"
    folder.mkdir()
    for name, source in SOURCES.items():
        (folder / f"{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    yield folder
    forget()


@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        ("inner", "10", "20", (41, False)),
        ("limits", "= 1", "= 7", (27, False)),
        ("limits", "a: int\n    b: int", "b: int\n    a: int", (31, False)),
        ("limits", "STEP", "# a remark\nSTEP", (21, True)),
        ("other", "5", "6", (21, True)),
        ("outer", "STEP", "STEP", (21, True)),  # written again, as a checkout does
    ],
)
def test_a_kernel_is_compiled_again_just_when_its_sources_change(toy, file, old, new, expected):
    assert run() == (21, False)
    (toy / f"{file}.py").write_text(SOURCES[file].replace(old, new))
    assert run() == expected
    assert len(list(toy.glob("__pycache__/*.nbi"))) == 1


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_an_emptied_file_is_replaced(toy, suffix):
    run()
    [path] = toy.glob(f"__pycache__/*.{suffix}")
    path.write_bytes(b"")
    assert [run(), run()] == [(21, False), (21, True)]


@pytest.mark.parametrize("step", ["makedirs", "replace"])
def test_kernels_run_where_nothing_can_be_written(toy, monkeypatch, step):
    def refuse(*_, **__):
        raise PermissionError

    monkeypatch.setattr(os, step, refuse)
    assert [run(), run()] == [(21, False), (21, False)]
