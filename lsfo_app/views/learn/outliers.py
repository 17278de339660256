"""Lesson 3: a few outliers capture centres, and dropping them frees those centres."""

from typing import NamedTuple

import numpy as np

from lsfo_app.presentation import style, text
from lsfo_app.shell import work
from lsfo_app.views.learn import parts
from lsfo_app.views.learn.board import Board, Box, show_board
from lsfo_core.base.arrays import Mask
from lsfo_core.base.progress import Progress, silent
from lsfo_core.data.prepare import Prepared
from lsfo_core.data.sources import scenes
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Settings

NOTCHES = tuple(range(13))
START = 0
K = 5
NO_LIMIT = 100.0  # a γ that never binds: this lesson is about cost alone


class Study(NamedTuple):
    """The cheapest centres found with m rows dropped, and with none."""

    scene: Prepared
    stray: Mask
    result: Result
    with_all: Result

    def captured(self, result: Result) -> int:
        """Return how many centres stand on a stray."""
        return int(self.stray[result.center_indices].sum())

    def walk(self, result: Result) -> float:
        """Return the mean distance to a centre in the five groups."""
        return float(result.distances[~self.stray].mean())


def study(m: int, progress: Progress = silent, seed: int = 0) -> Study:
    """Solve with the strict solver, which drops exactly m rows where LSFO would drop more."""
    scene = parts.scene(scenes.planted_outliers)

    def dropping(rows: int) -> Result:
        settings = Settings(
            method="strict", n_clusters=K, n_outliers=rows, gamma=NO_LIMIT, seed=seed
        )
        return work.result_of(scene, settings, progress)

    return Study(scene, np.array(parts.places(scene)) == "Strays", dropping(m), dropping(0))


def story(seen: Study) -> str:
    """Word the lesson."""
    at_first, now = seen.captured(seen.with_all), seen.captured(seen.result)
    opening = (
        "Cost grows with the square of distance, so a far row weighs as much as hundreds of near "
        f"ones. With every row kept, {seen.stray.sum()} strays capture **{at_first} of the {K} "
        f"centres**, and {(~seen.stray).sum()} people share the rest."
    )
    dropped = f"Dropping {text.count(seen.result.n_outliers, 'row')}"
    if not seen.result.n_outliers:
        return f"{opening}\n\nRaise m to let the solver drop a few rows as **outliers**."
    if now >= at_first:
        return f"{opening}\n\n{dropped} frees no centre yet. Raise m further."
    nearer = 1 - seen.walk(seen.result) / seen.walk(seen.with_all)
    left = f"The strays still hold {now}." if now else "The strays hold none."
    return (
        f"{opening}\n\n{dropped} **frees {text.count(at_first - now, 'centre')}**, and the "
        f"groups' mean distance to a centre falls by {nearer:.0%}. {left}"
    )


def show(stage: parts.Stage) -> None:
    """Lay the lesson out."""
    with stage.controls:
        m = parts.slider(
            style.OUTLIERS,
            NOTCHES,
            START,
            key="outliers",
            help="How many rows the solver may leave out of the cost. It chooses which.",
        )
    with work.progress_bar() as progress:
        seen = study(int(m), progress)
    stage.story.markdown(story(seen))
    parts.show_numbers(
        stage,
        {
            **parts.cost_of(seen.result),
            "Centres captured": (
                f"{seen.captured(seen.result)} of {K}",
                "Centres that stand among the strays, far from the five groups.",
            ),
        },
    )
    board = Board(
        description="Five groups, three far knots of strays, and five centres",
        points=seen.scene.X,
        box=Box(0, -0.5, 31, 17),
        result=seen.result,
        places=parts.places(seen.scene),
        labels={"Five groups": (0, 3.4), "Strays": (-13.2, 3.8)},
    )
    with stage.picture:
        show_board(board, key="learn-outliers", presenting=stage.presenting)
