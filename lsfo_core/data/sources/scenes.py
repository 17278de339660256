"""Generated maps in two dimensions that make the ideas plain. Each is the same on every call."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lsfo_core.base.arrays import Floats
from lsfo_core.model.settings import Settings


@dataclass(frozen=True)
class Scene:
    """A table of columns x, y and place, to be clustered unscaled, and settings that suit it."""

    title: str
    description: str
    make: Callable[[], pd.DataFrame]
    preset: Settings


def city() -> pd.DataFrame:
    """Return a dense city of several quarters, villages around it and a few lone farms."""
    rng = _generator(11)
    farms = [
        (-12.6, 6.3), (-12.9, -1.4), (-11.8, -6.6), (-6.2, 7.0), (-4.6, -7.0), (1.8, 7.2),
        (3.9, -7.1), (12.7, 6.6), (13.0, -0.9), (12.2, -6.7), (-10.9, 0.9), (8.3, 7.1),
    ]  # fmt: skip
    return _table(
        {
            "Old town": _patch(rng, 300, (-0.6, 0.2), (1.7, 1.5)),
            "Harbour": _patch(rng, 200, (2.7, -1.7), (2.2, 1.2), turn=-25),
            "University": _patch(rng, 160, (1.6, 2.5), (1.7, 1.2), turn=25),
            "West end": _patch(rng, 160, (-3.7, -0.9), (1.9, 1.3), turn=20),
            "Suburbs": _patch(rng, 110, (0.0, 0.0), (7.5, 5.0)),
            "Hill village": _patch(rng, 60, (-8.8, 4.0), (1.9, 1.4), turn=20),
            "Mill village": _patch(rng, 50, (-8.6, -3.9), (1.8, 1.3), turn=-20),
            "Lake village": _patch(rng, 70, (8.8, 3.4), (2.0, 1.6), turn=-15),
            "Bay village": _patch(rng, 45, (9.0, -3.9), (1.7, 1.2), turn=25),
            "Farms": np.vstack([rng.uniform((-12, -6.3), (12, 6.3), (33, 2)), farms]),
        }
    )


def planted_outliers() -> pd.DataFrame:
    """Return five plain groups and nine strays, in three far knots."""
    rng = _generator(5)
    middles = [(-2.9, 1.0), (0.0, 1.3), (2.9, 0.9), (-1.5, -1.4), (1.5, -1.4)]
    places = {
        f"Group {name}": _patch(rng, 60, middle, (1.15, 1.05))
        for name, middle in zip("ABCDE", middles, strict=True)
    }
    places["Strays"] = np.array(
        [
            (-13.2, 5.0), (-13.9, 5.7), (-12.9, 6.1),
            (13.6, 5.2), (12.8, 6.0), (13.8, 6.3),
            (12.9, -7.0), (13.8, -6.4), (13.7, -7.5),
        ]
    )  # fmt: skip
    return _table(places)


def uneven_clusters() -> pd.DataFrame:
    """Return groups that differ widely in size, spread and shape."""
    rng = _generator(3)
    return _table(
        {
            "Large and loose": _patch(rng, 320, (-5.5, 0.3), (5.0, 4.6)),
            "Large and tight": _patch(rng, 260, (3.0, 2.6), (1.3, 1.2)),
            "Long and thin": _patch(rng, 170, (5.4, -2.9), (5.0, 0.9), turn=12),
            "Small and tight": _patch(rng, 110, (5.8, 3.4), (0.6, 0.6)),
            "Small and loose": _patch(rng, 40, (9.6, 2.0), (1.9, 2.4)),
        }
    )


def three_villages(city_radius: float = 6.0) -> pd.DataFrame:
    """Return a city of 240 people, as wide as asked, and three close-knit villages of 60.

    At k = 7 a village holds exactly n/k people, so a villager's fair ball ends at the village's
    edge. The same people live in the city at every radius.
    """
    rng = _generator(2)
    middles = {
        "North village": (8.2, 0.9),
        "West village": (7.4, -0.5),
        "East village": (9.0, -0.4),
    }
    villages = {name: _patch(rng, 60, middle, (0.45, 0.45)) for name, middle in middles.items()}
    town = _patch(rng, 240, (0.0, 0.0), (1.15, 0.9), crowding=0.52) * city_radius - (2.5, 0.0)
    return _table({"City": town, **villages})


def _generator(seed: int) -> np.random.RandomState:
    # NumPy keeps this generator's stream fixed for good, so links to a scene stay true.
    return np.random.RandomState(seed)


def _patch(
    rng: np.random.RandomState,
    size: int,
    middle: tuple[float, float],
    reach: tuple[float, float],
    *,
    turn: float = 0.0,
    crowding: float = 0.7,
) -> Floats:
    """Scatter points in an ellipse turned by ``turn`` degrees: evenly at ``crowding`` 0.5."""
    # Steps of the golden angle, shaken a little, look natural but leave no chance clumps.
    order = np.arange(size)
    angle = order * np.pi * (3 - np.sqrt(5)) + rng.normal(0, 0.35, size)
    away = ((order + rng.uniform(size=size)) / size) ** crowding * rng.normal(1, 0.07, size)
    flat = away * (reach[0] * np.cos(angle) + 1j * reach[1] * np.sin(angle))
    turned = flat * np.exp(1j * np.radians(turn))
    return np.column_stack([turned.real, turned.imag]) + middle


def _table(places: dict[str, Floats]) -> pd.DataFrame:
    points = np.vstack(list(places.values())).round(3)
    names = np.repeat(list(places), [len(rows) for rows in places.values()])
    return pd.DataFrame({"x": points[:, 0], "y": points[:, 1], "place": names})


SCENES = {
    "city": Scene(
        "City and villages",
        "A dense city, four sparse villages and a few lone farms.",
        city,
        Settings(n_clusters=10, n_outliers=12, gamma=1.2),
    ),
    "outliers": Scene(
        "Planted outliers",
        "Five plain groups, and nine strays far enough away to capture centres.",
        planted_outliers,
        Settings(n_clusters=5, n_outliers=6, gamma=1.1),
    ),
    "uneven": Scene(
        "Uneven clusters",
        "Five groups that differ widely in size, spread and shape.",
        uneven_clusters,
        Settings(n_clusters=9, n_outliers=9, gamma=1.2),
    ),
}
