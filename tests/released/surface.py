"""What a program or a link can rely on, read off the product as its users reach it.

Run it in a checkout of a release to record that release: ``python -m tests.released.surface DIR``.
"""

import contextlib
import inspect
import io
import json
import pickle
import re
import sys
from pathlib import Path

from sklearn.datasets import load_iris

import lsfo_core
from lsfo_app.cli import main

COMMANDS = ("app", "fit", "tradeoff", "compare", "reproduce")
SMALL = ("city", "-k", "3", "--subsample", "40", "--json", "--quiet")
JSON_RUNS = {
    "fit": ("fit", *SMALL),
    "curve": ("tradeoff", *SMALL, "--points", "2"),
    "sweep": ("tradeoff", *SMALL, "--sweep", "k", "--values", "2", "--seeds", "1"),
    "compare": ("compare", *SMALL, "--methods", "lsfo,kmeans"),
}
ESTIMATORS = ("LSFO", "StrictLSFO")


def printed(*arguments):
    out = io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.suppress(SystemExit):
        assert main(list(arguments)) == 0
    return out.getvalue()


def signatures():
    """Each public callable's parameters: name, kind and default."""
    found = {name: getattr(lsfo_core, name) for name in lsfo_core.__all__ if name != "InputError"}
    for name in ESTIMATORS:
        found |= {f"{name}.{verb}": getattr(found[name], verb) for verb in ("fit", "predict")}
    return {
        name: [
            [p.name, p.kind.name, getattr(p.default, "__name__", repr(p.default))]
            for p in inspect.signature(function).parameters.values()
        ]
        for name, function in found.items()
    }


def options():
    flag = re.compile(r"(?:^  |, )(--?[a-z][\w-]*)", re.MULTILINE)
    return {name: sorted(set(flag.findall(printed(name, "--help")))) for name in COMMANDS}


def keys_of(value, path=""):
    if isinstance(value, dict):
        inner = (keys_of(item, f"{path}{key}.") for key, item in value.items())
        return {path + key for key in value}.union(*inner)
    items = value if isinstance(value, list) else ()
    return set().union(*(keys_of(item, path) for item in items))


def json_keys():
    return {name: sorted(keys_of(json.loads(printed(*run)))) for name, run in JSON_RUNS.items()}


def fitted(name):
    return getattr(lsfo_core, name)(4, n_outliers=3, gamma=1.1).fit(load_iris().data)


def record(folder):
    facts = {"signatures": signatures(), "options": options(), "json": json_keys(), "models": {}}
    for name in ESTIMATORS:
        model = fitted(name)
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(model))
        facts["models"][name] = {
            "attributes": sorted(vars(model)),
            "cost": model.inertia_,
            "steps": [step.kind for step in model.trace_],
        }
    for method in ("lsfo", "strict", "kmeans"):
        saved = ("--method", method, "--save", str(folder / f"{method}.lsfo"))
        run = json.loads(printed("fit", *SMALL, "--gamma", "1.1", *saved))
        facts.setdefault("runs", {})[method] = {key: run[key] for key in ("cost", "center_rows")}
    (folder / "surface.json").write_text(json.dumps(facts) + "\n", encoding="utf-8")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
