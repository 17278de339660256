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
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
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
WIDER = (
    *("-k", "4", "-m", "8%", "--gamma", "1.6", "--places", "--weight", "people"),
    *("--objective", "distance", "--fixed-rows", "use=open", "--protect", "side=coast"),
    *("--groups", "side", "--max-group-share", "20%", "--json", "--quiet"),
)
WIDER_RUNS = {"sites": ("--site-rows", "use=vacant", "--prove"), "free": ("--free-centers",)}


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


def towns():
    i = np.arange(40)
    return pd.DataFrame(
        {
            "latitude": 50 + i * 7 % 41 / 10,
            "longitude": i * i % 43 / 10,
            "people": 100 + i * 37 % 90,
            "side": np.array(["north", "south", "north", "south", "coast"])[i % 5],
            "use": np.where(i == 0, "open", np.where(i % 2, "vacant", "homes")),
        }
    )


def wider_inputs():
    table = towns()
    X = table[["latitude", "longitude"]].to_numpy()
    return X, {
        "sample_weight": table["people"],
        "sites": X[table["use"] == "vacant"],
        "fixed": X[table["use"] == "open"],
        "protected": table["side"] == "coast",
        "groups": table["side"],
    }


def record_wider(folder):
    """A pickle, saved runs and their scripts that use the options beyond the paper's."""
    X, inputs = wider_inputs()
    model = lsfo_core.StrictLSFO(4, n_outliers=0.08, gamma=1.6, metric="great-circle")
    model.set_params(objective="distance", max_group_share=0.2, prove=True).fit(X, **inputs)
    (folder / "wider.pickle").write_bytes(pickle.dumps(model))
    facts = {"parameters": model.get_params(), "cost": model.inertia_, "runs": {}}
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        towns().to_csv("towns.csv", index=False)
        for name, flags in WIDER_RUNS.items():
            files = ("--save", str(folder / f"{name}.lsfo"), "--snippet", "script.py")
            run = json.loads(printed("fit", "towns.csv", *WIDER, *flags, *files))
            script = Path("script.py").read_text(encoding="utf-8")
            facts["runs"][name] = {"json": run, "script": script}
    return facts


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
    facts["wider"] = record_wider(folder)
    (folder / "surface.json").write_text(json.dumps(facts) + "\n", encoding="utf-8")


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
