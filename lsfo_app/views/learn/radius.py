"""Lesson 1: the fair radius is the ball that holds n/k people."""

import math
from typing import NamedTuple

import numpy as np

from lsfo_app.presentation import style, text
from lsfo_app.shell import work
from lsfo_app.views.learn import parts
from lsfo_app.views.learn.board import Board, show_board
from lsfo_core.base.arrays import Floats
from lsfo_core.base.progress import Progress, silent
from lsfo_core.model.settings import Settings

NOTCHES = (2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30)
START = 10


class Study(NamedTuple):
    """The city's fair radii at one k, and the row of middling radius in each of two places."""

    k: int
    radii: Floats
    townsman: int
    villager: int


def study(k: int, progress: Progress = silent) -> Study:
    """Compute every fair radius."""
    city = parts.city()
    problem = work.problem_of(city, Settings(n_clusters=k), progress)
    radii, places = problem.radii, np.array(parts.places(city))

    def typical(place: str) -> int:
        rows = np.flatnonzero(places == place)
        return int(rows[np.argsort(radii[rows])[len(rows) // 2]])

    return Study(k, radii, typical("Old town"), typical("Lake village"))


def story(seen: Study) -> str:
    """Word the lesson."""
    n = len(seen.radii)
    near, far = seen.radii[[seen.townsman, seen.villager]]
    return (
        f"{n:,} people share {seen.k} centres, one for every **{math.ceil(n / seen.k)}** of them. "
        "So each may fairly expect a centre within the ball that holds that many. Its radius is "
        "that person's **fair radius**.\n\n"
        f"In the crowded old town the ball is small. In Lake village it reaches "
        f"**{far / near:.1f} times** as far to hold as many people. Point at anyone."
    )


def show(stage: parts.Stage) -> None:
    """Lay the lesson out."""
    with stage.controls:
        k = parts.slider(
            style.CLUSTERS,
            NOTCHES,
            START,
            key="radius",
            help="With more centres each one serves fewer people, so every ball shrinks.",
        )
    with work.progress_bar() as progress:
        seen = study(int(k), progress)
    stage.story.markdown(story(seen))
    typical = {"Old town": seen.townsman, "Lake village": seen.villager}
    parts.show_numbers(
        stage,
        {
            f"Radius in {place}": (text.number(seen.radii[row], 3), "The median fair radius there.")
            for place, row in typical.items()
        },
    )
    board = Board(
        description="A city and four villages, with the fair ball of the row that is pointed at",
        points=parts.city().X,
        box=parts.CITY_BOX,
        radii=seen.radii,
        places=parts.places(parts.city()),
        labels={"Lake village": (8.8, 0.9)},
        pinned=list(typical.values()),
    )
    with stage.picture:
        show_board(board, key="learn-radius", presenting=stage.presenting)
