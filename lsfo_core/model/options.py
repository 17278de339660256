"""Every option, declared once, and the lists that follow from that.

``option.py`` says what an entry holds, and docs/development.md how to add one. Options are
checked, named in a refusal and written in a script in the order of this table.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from lsfo_core.base.errors import InputError
from lsfo_core.geometry.space import OBJECTIVES
from lsfo_core.model import data_checks, setting_checks
from lsfo_core.model.option import BASELINES, SOLVERS, DataOption, Option, Setting, Support
from lsfo_core.model.setting_checks import is_number, is_whole, must, one_of
from lsfo_core.model.steering import Steering

CENTERS = ("rows", "free")
SWAP_SEARCHES = ("auto", "exhaustive", "sampled")

_STRICT = ("strict",)
_NOT_LSFO = ("strict", BASELINES)  # a baseline's centres are at least scored under the option
_NOT_STRICT = ("lsfo", BASELINES)

OPTIONS: tuple[Option, ...] = (
    Setting(name="n_clusters", default=10, check=setting_checks.clusters),
    Setting(name="n_outliers", default=0.01, check=setting_checks.outliers, refers_to="weight"),
    DataOption(
        name="metric",
        default="euclidean",
        check=data_checks.check_metric,
        in_fit=False,
        support=(Support(saved_since=2),),
    ),
    Setting(
        name="centers",
        default="rows",
        check=one_of("centers", CENTERS),
        support=(Support(methods=_NOT_LSFO, words="free centres", saved_since=2),),
    ),
    Setting(
        name="objective",
        default="squared",
        check=one_of("objective", OBJECTIVES),
        support=(Support(methods=_NOT_LSFO, words="the objective “distance”", saved_since=2),),
    ),
    DataOption(
        name="weights",
        alias="sample_weight",
        check=data_checks.check_weights,
        per_row=True,
        support=(Support(but=("lp-outliers",), words="weights", saved_since=2),),
    ),
    DataOption(
        name="sites",
        points="sites",
        support=(Support(methods=_STRICT, words="sites", saved_since=2),),
    ),
    DataOption(
        name="fixed",
        check=data_checks.none_if_empty,
        points="fixed centres",
        support=(Support(methods=_STRICT, words="fixed centres", saved_since=2),),
    ),
    DataOption(
        name="protected",
        check=data_checks.check_protected,
        per_row=True,
        support=(Support(methods=_NOT_LSFO, words="protected rows", saved_since=2),),
    ),
    DataOption(
        name="groups",
        check=data_checks.number_groups,
        per_row=True,
        support=(Support(saved_since=2),),  # alone they ask for nothing, so any method may measure
    ),
    Setting(
        name="max_group_share",
        check=must(
            lambda share: share is None or (is_number(share) and 0 <= share <= 1),
            "max_group_share must be a share from 0 to 1",
        ),
        support=(
            Support(
                methods=_NOT_LSFO,
                words="caps on groups",
                saved_since=2,
                needs=("groups", "max_group_share caps each group's loss, so it needs groups too."),
            ),
        ),
    ),
    Setting(
        name="min_balance",
        check=must(
            lambda balance: balance is None or (is_number(balance) and 0 <= balance <= 1),
            "min_balance must be a number from 0 to 1, such as 0.8",
        ),
        support=(
            Support(
                methods=("strict", "bera"),
                words="a balance",
                saved_since=3,
                needs=(
                    "groups",
                    "min_balance is about each cluster's groups, so it needs groups too.",
                ),
            ),
        ),
    ),
    Setting(
        name="min_size",
        refers_to="weight",
        check=must(
            lambda size: size is None or (is_number(size) and size >= 0),
            "min_size must be a number of rows or a weight, or a share below 1",
        ),
        support=(Support(methods=_STRICT, words="a smallest size", saved_since=3),),
    ),
    Setting(
        name="max_size",
        refers_to="weight",
        check=must(
            lambda size: size is None or (is_number(size) and size > 0),
            "max_size must be a number of rows or a weight above 0, or a share below 1",
        ),
        support=(Support(methods=_STRICT, words="a largest size", saved_since=3),),
    ),
    # How the app names fixed centres, protected rows and groups; ``data_of`` turns it into them.
    Setting(
        name="steering",
        default=Steering(),
        public=False,
        support=(Support(methods=_NOT_LSFO, words="steering", saved_since=2),),
    ),
    Setting(
        name="gamma",
        default=3.0,
        check=must(
            lambda gamma: (is_number(gamma) and gamma > 0) or gamma == math.inf,
            "γ (gamma) must be a number above 0, or inf for no limit",
        ),
        support=(Support(when=math.isinf, saved_since=2),),
    ),
    Setting(name="method", default="lsfo", search=True, public=False),  # ``solve`` checks it
    Setting(
        name="epsilon",
        default=1e-4,
        check=must(
            lambda epsilon: is_number(epsilon) and 0 < epsilon < 1,
            "ε (epsilon) must lie strictly between 0 and 1",
        ),
        search=True,
        support=(Support(methods=_NOT_STRICT),),
    ),
    Setting(
        name="n_init",
        default=1,
        check=must(lambda n: is_whole(n) and n >= 1, "n_init must be a whole number from 1 up"),
        search=True,
    ),
    Setting(
        name="max_outliers",
        check=setting_checks.max_outliers,
        refers_to="weight",
        search=True,
        support=(Support(methods=("lsfo",)),),
    ),
    Setting(
        name="swap_search",
        default="auto",
        check=one_of("swap_search", SWAP_SEARCHES),
        search=True,
        support=(Support(methods=_NOT_STRICT),),
    ),
    Setting(
        name="init",
        check=setting_checks.init_rows,
        search=True,
        support=(Support(methods=_STRICT),),
    ),
    Setting(
        name="init_points",
        check=setting_checks.init_points,
        public=False,  # Python takes them as ``init``
        search=True,
        support=(Support(methods=_STRICT),),
    ),
    Setting(
        name="prove",
        default=False,
        check=setting_checks.proof,
        search=True,
        support=(Support(when=bool, methods=_STRICT, words="a proof"),),
    ),
    Setting(
        name="time_limit",
        default=300.0,
        check=setting_checks.time_limit,
        search=True,
        support=(Support(methods=_NOT_LSFO),),
    ),
    Setting(
        name="seed",
        default=0,
        alias="random_state",
        check=must(lambda n: is_whole(n) and n >= 0, "The seed must be a whole number from 0 up"),
        search=True,
    ),
)

SETTINGS = tuple(option for option in OPTIONS if isinstance(option, Setting))
DATA_OPTIONS = tuple(option for option in OPTIONS if isinstance(option, DataOption))
DEFAULTS = {option.name: option.default for option in OPTIONS}
# The keywords of an estimator's ``fit``.
FIT_KEYWORDS = tuple(option.keyword for option in DATA_OPTIONS if option.in_fit)
# The settings that a curve depends on: the seed, and all of the question but γ, which it varies.
CURVE_SETTINGS = (*(s.name for s in SETTINGS if not s.search and s.name != "gamma"), "seed")
NEWEST_SAVED_VERSION = max(each.saved_since for option in OPTIONS for each in option.support)

Values = Mapping[str, Any]  # by the options' names; one that is absent has its default


def parameters_of(method: str) -> dict[str, Option]:
    """Return the options that a solver's estimator is constructed with, by their keywords."""
    return {
        option.keyword: option
        for option in OPTIONS
        if option.keyword and option.keyword not in FIT_KEYWORDS and option.is_offered_by(method)
    }


def refused(method: str, values: Values) -> dict[str, str]:
    """Return the options that a method can neither heed nor ignore, each with its words."""
    found = {
        name: support.words
        for name, support in _support(values).items()
        if support.words and not support.includes(method)
    }
    # A baseline is scored under a cap by ``Problem.budget``, which knows only one column.
    is_capped = values.get("max_group_share") is not None
    if method not in SOLVERS and is_capped and np.shape(values.get("groups", ()))[1:] > (1,):
        found["max_group_share"] = "caps on the groups of several columns"
    return found


def needed(values: Values) -> dict[str, str]:
    """Return the options that these values depend on, each with the refusal if it is not set."""
    return dict(support.needs for support in _support(values).values() if support.needs)


def check_needed(values: Values) -> None:
    """Raise ``InputError`` if an option is set without one that it depends on."""
    for name, refusal in needed(values).items():
        if values.get(name) is None:
            raise InputError(refusal)


def saved_version(values: Values) -> int:
    """Return the oldest version of a saved run whose readers would show these values rightly."""
    return max(support.saved_since for support in _support(values).values())


def _support(values: Values) -> dict[str, Support]:
    return {each.name: each.support_of(values.get(each.name, each.default)) for each in OPTIONS}
