"""Lesson 2: plain k-means serves a sprawling city and strands the villages."""

from typing import NamedTuple

import numpy as np
import streamlit as st

from lsfo_app.presentation import text
from lsfo_app.shell import work
from lsfo_app.views.learn import parts
from lsfo_app.views.learn.board import Board, Box, show_board
from lsfo_core.base.arrays import Mask
from lsfo_core.base.progress import Progress, silent
from lsfo_core.data.prepare import Prepared
from lsfo_core.data.sources import scenes
from lsfo_core.explain.distances import space_of
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Settings

NOTCHES = (2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6)
START = 6
K = 7
GAMMA = 1.2
METHODS = {"kmeans": "Plain k-means", "strict": "A fair solver"}


class Study(NamedTuple):
    """One method's centres for the city and the three villages."""

    scene: Prepared
    in_city: Mask
    result: Result

    @property
    def city_centers(self) -> int:
        """How many centres have a city dweller for their nearest row."""
        rows, _ = space_of(self.scene).nearest(self.result.centers, self.scene.X)
        return int(self.in_city[rows].sum())

    def stranded(self, who: Mask) -> float:
        """Return the share of these rows that have no centre within their fair radius."""
        return float(np.mean(self.result.fairness_ratios[who] > 1))


def study(city_radius: float, method: str, progress: Progress = silent, seed: int = 0) -> Study:
    """Place the centres, keeping every row."""
    scene = parts.scene(scenes.three_villages, city_radius)
    settings = Settings(method=method, n_clusters=K, n_outliers=0, gamma=GAMMA, seed=seed)
    in_city = np.array(parts.places(scene)) == "City"
    return Study(scene, in_city, work.result_of(scene, settings, progress))


def story(seen: Study) -> str:
    """Word the lesson."""
    earned = round(K * seen.in_city.mean())
    stranded = seen.stranded(~seen.in_city)
    villagers = f"**{text.percent(stranded)} of villagers are stranded**"
    split = f"the city {seen.city_centers} and the villages {K - seen.city_centers}"
    opening = f"By head count the city earns {earned} of the {K} centres, and each village one."
    if seen.result.method != "kmeans":
        return (
            f"{opening}\n\nA fair solver lets nobody be far from a centre, measured in their own "
            f"fair radius. It gives {split}, and {villagers}. Switch back to compare the cost."
        )
    if seen.city_centers <= earned:
        ending = f"It gives {split}, and {villagers}. Now let the city sprawl."
    else:
        ending = (
            f"A sprawling city has more of that to save, so it gives {split}, and {villagers}: "
            "they have no centre in their fair radius."
        )
    return f"{opening}\n\nPlain k-means looks only at the total of squared distances. {ending}"


def show(stage: parts.Stage) -> None:
    """Lay the lesson out."""
    with stage.controls:
        radius = parts.slider(
            "The city's sprawl",
            NOTCHES,
            START,
            key="sprawl",
            help="The city's radius. The same people live in it, nearer or farther apart.",
        )
        method = st.segmented_control(
            "Centres placed by",
            list(METHODS),
            default="kmeans",
            required=True,
            format_func=METHODS.__getitem__,
            key="learn.method",
            help=f"The fair solver is Strict, with γ = {GAMMA} and no outliers.",
            persist_state="session",
        )
    with work.progress_bar() as progress:
        seen = study(radius, method or "kmeans", progress)
    stage.story.markdown(story(seen))
    parts.show_numbers(
        stage,
        {
            **parts.cost_of(seen.result),
            **parts.worst_ratio_of(seen.result),
            "Villagers stranded": (
                text.percent(seen.stranded(~seen.in_city)),
                "The share of villagers with no centre within their fair radius.",
            ),
            "City stranded": (
                text.percent(seen.stranded(seen.in_city)),
                "The share of the city's people with no centre within their fair radius.",
            ),
        },
    )
    top = float(seen.scene.X[seen.in_city, 1].max())
    board = Board(
        description="A city and three villages, coloured by who has a centre in their fair radius",
        points=seen.scene.X,
        box=Box(0, 0.2, 20.6, 13.4),
        result=seen.result,
        places=parts.places(seen.scene),
        labels={"City": (-2.5, top + 0.5), "Villages": (8.2, 2.0)},
        by_fairness=True,
    )
    with stage.picture:
        show_board(board, key="learn-kmeans", presenting=stage.presenting)
