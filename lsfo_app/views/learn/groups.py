"""Lesson 8: individually fair clusters can split by group, and balance has a price in distance."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from lsfo_app.presentation import makeup, text
from lsfo_app.shell import work
from lsfo_app.views.learn import parts
from lsfo_app.views.learn.board import GROUPS, Board, Box, show_board
from lsfo_core.assign import score
from lsfo_core.base.arrays import Indices
from lsfo_core.base.progress import Progress, silent
from lsfo_core.data.prepare import Prepared
from lsfo_core.explain.distances import displaced_rows
from lsfo_core.model.balance import composition
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Settings
from lsfo_core.model.steering import Steering

K, GAMMA = 2, 1.2
NOTCHES = (0.5, 0.6, 0.7, 0.8, 0.9, 1.0)  # the towns as they are have the first
TOWN_SIZE = 12
TOWNS = {"West": (-8.0, 0.0), "East": (8.0, 0.0)}
BOX = Box(0, 0.4, 23, 8)
RESERVE = 150  # pixels, for the table


class Study(NamedTuple):
    """The answer that meets γ, and the same centres with the cheapest labels under a balance."""

    asked: float
    fair: Result
    result: Result


def two_towns() -> pd.DataFrame:
    """Return two towns far apart. A quarter of West rents, and three quarters of East."""
    turn = np.arange(TOWN_SIZE)
    angle, reach = turn * math.pi * (3 - math.sqrt(5)), 2.2 * np.sqrt(turn / (TOWN_SIZE - 1))
    towns = [
        pd.DataFrame(
            {
                "x": x + reach * np.cos(angle + side),
                "y": y + reach * np.sin(angle + side),
                "place": name,
                "group": np.where(turn % 4 == 1, GROUPS[1 - side], GROUPS[side]),
            }
        )
        for side, (name, (x, y)) in enumerate(TOWNS.items())
    ]
    return pd.concat(towns, ignore_index=True).round(2)


def scene() -> Prepared:
    """Return the towns, ready to be clustered."""
    return parts.scene(two_towns)


def group_numbers() -> Indices:
    """Return each row's position in ``GROUPS``."""
    return np.array([GROUPS.index(name) for name in scene().column("group")])


def study(balance: float, progress: Progress = silent) -> Study:
    """Solve for γ, then give γ up and assign the rows under the balance."""
    settings = Settings(method="strict", n_clusters=K, n_outliers=0, gamma=GAMMA)
    grouped = replace(settings, steering=Steering(groups=("group",)))
    problem = work.problem_of(scene(), grouped, progress)
    centers = np.sort(work.result_of(scene(), settings, progress).center_indices)  # West first
    balanced = replace(problem, gamma=math.inf, min_balance=balance)
    result = work.remember(("lesson groups", balance), lambda: score(balanced, centers), progress)
    return Study(balance, score(problem, centers), result)


def story(seen: Study) -> str:
    """Word the lesson."""
    sent = displaced_rows(scene(), seen.result)
    if not len(sent):
        west, east = (f"{renters / (owners + renters):.0%}" for owners, renters in _counts(seen))
        return (
            f"Everyone has a centre within γ = {GAMMA} fair radii. Yet half of all people rent, "
            f"and **{west} of one cluster and {east} of the other** do.\n\n"
            "**Balance** is 1 when each cluster mirrors the whole. Here a cluster has half its "
            "share of a group, so it is 0.5. Ask for more."
        )
    times = seen.result.distances[sent].sum() / seen.fair.distances[sent].sum()
    who = "1 person" if len(sent) == 1 else f"{len(sent)} people"
    return (
        f"A balance of {seen.asked:g} sends **{who} to the other town, {times:.0f} times as far** "
        "as before on average.\n\n"
        f"**No centres can give both.** Within γ = {GAMMA} fair radii no centre reaches both "
        "towns, so the clusters must be the towns, and their balance is 0.5."
    )


def make_up(seen: Study) -> list[list[str]]:
    """Return a table of who is in each cluster, beside the whole."""
    counts = _counts(seen)
    names = [*(f"Cluster {label}, in {town}" for label, town in enumerate(TOWNS)), "Everyone"]
    lines = [
        [name, str(owners), str(renters), text.percent(renters / (owners + renters))]
        for name, (owners, renters) in zip(names, [*counts, counts.sum(axis=0)], strict=True)
    ]
    return [["", *GROUPS, "Share that rents"], *lines]


def _counts(seen: Study) -> Indices:
    labels = seen.result.labels
    return composition(labels, group_numbers(), np.ones(len(labels)), K)[:K].astype(np.int64)


def show(stage: parts.Stage) -> None:
    """Lay the lesson out."""
    with stage.controls:
        asked = parts.slider(
            parts.LEAST_BALANCE, NOTCHES, NOTCHES[0], key="groups", help=parts.BALANCE_HELP
        )
    with work.progress_bar() as progress:
        seen = study(asked, progress)
    stage.story.markdown(story(seen))
    balance = {"Balance": (makeup.balance(seen.result.balance or 0), parts.BALANCE_HELP)}
    parts.show_numbers(
        stage, balance | parts.worst_ratio_of(seen.result) | parts.cost_of(seen.result)
    )
    board = Board(
        description="Two towns of owners and renters, with a line for each who is sent across",
        points=scene().X,
        box=BOX,
        result=seen.result,
        places=parts.places(scene()),
        labels={name: (x, y + 3.2) for name, (x, y) in TOWNS.items()},
        groups=group_numbers().tolist(),
        displaced=displaced_rows(scene(), seen.result).tolist(),
        reserve=RESERVE + 16,
    )
    with stage.picture:
        show_board(board, key="learn-groups", presenting=stage.presenting)
    parts.show_table(stage.picture, make_up(seen))
