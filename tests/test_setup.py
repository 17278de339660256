"""The project as it is installed: its wheel, its requirements and the direction of its imports."""

import ast
import json
import os
import re
import subprocess
import sys
import zipfile
from importlib.metadata import packages_distributions
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.support import require

ROOT = Path(__file__).resolve().parents[1]
OURS = {"lsfo_core", "lsfo_app"}
OPTIONAL = {"distributed"}  # the extra `dask`


def imported_by(*places):
    """Return the top-level names that these files and folders import, anywhere in their code."""
    files = [file for place in places for file in ROOT.glob(place)]
    assert files
    found = set()
    for node in (node for file in files for node in ast.walk(ast.parse(file.read_bytes()))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            found.add(node.module)
    return {name.partition(".")[0] for name in found}


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_core_imports_neither_streamlit_nor_plotly_nor_the_app():
    forbidden = {"streamlit", "plotly", "lsfo_app", "pages"}
    # Montreal is among Plotly's sample data, which is imported only when that set is opened.
    assert not imported_by("lsfo_core/**/*.py") & forbidden - {"plotly"}
    assert "plotly" not in imported_by("lsfo_core/*.py", "lsfo_core/[!d]*/**/*.py")
    script = """
import importlib, pkgutil, sys, lsfo_core
for module in pkgutil.walk_packages(lsfo_core.__path__, "lsfo_core."):
    importlib.import_module(module.name)
print(*sys.modules)
"""
    loaded = set(python("-c", script, cwd=ROOT).split())
    assert "lsfo_core.export.saved" in loaded
    assert not loaded & forbidden


def test_the_requirements_are_exactly_what_is_imported():
    modules = imported_by("lsfo_core/**/*.py", "lsfo_app/**/*.py", "pages/*.py", "app.py")
    outside = modules - sys.stdlib_module_names - OURS - OPTIONAL
    packages = packages_distributions()
    needed = {packages[module][0].lower().replace("_", "-") for module in outside}
    listed = re.findall(
        r"^([\w-]+)>=", (ROOT / "requirements.txt").read_text(encoding="utf-8"), re.MULTILINE
    )
    assert set(listed) == needed


@pytest.fixture(scope="module")
def unpacked_wheel(tmp_path_factory):
    require(find_spec("hatchling"), "hatchling is not installed; `make test` installs it")
    folder = tmp_path_factory.mktemp("wheel")
    python("-m", "hatchling", "build", "--target", "wheel", "--directory", folder, cwd=ROOT)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "installed")
    return folder / "installed"


def test_the_wheel_holds_the_whole_app_and_nothing_else(unpacked_wheel):
    def files(folder, *patterns):
        found = (path for pattern in patterns for path in folder.glob(pattern) if path.is_file())
        return {path.relative_to(folder) for path in found}

    app = files(ROOT, "app.py", "pages/*.py", "assets/**/*", ".streamlit/config.toml")
    assert files(unpacked_wheel / "lsfo_app" / "site", "**/*") == app
    assert {p.name for p in unpacked_wheel.iterdir() if p.suffix != ".dist-info"} == OURS
    [entry_points] = unpacked_wheel.glob("*.dist-info/entry_points.txt")
    assert "lsfo = lsfo_app.cli:main" in entry_points.read_text(encoding="utf-8")


def test_the_wheel_fits_and_finds_its_own_app_from_any_folder(unpacked_wheel, tmp_path):
    script = """
import streamlit.web.cli, sys
from lsfo_app.cli import main
streamlit.web.cli.main = lambda arguments, **_: print(arguments[1])
sys.exit(main(["app"]) or main(["fit", "iris", "-k", "3", "--json", "--report", "report.html"]))
"""
    environment = os.environ | {"PYTHONPATH": str(unpacked_wheel)}
    app, facts = python("-B", "-c", script, cwd=tmp_path, env=environment).split("\n", 1)
    assert Path(app) == unpacked_wheel.resolve() / "lsfo_app" / "site" / "app.py"
    assert len(json.loads(facts)["centers"]) == 3
    assert "Iris" in (tmp_path / "report.html").read_text(encoding="utf-8")
