"""The figures that the paper prints, as it prints them."""

from typing import NamedTuple


class Figures(NamedTuple):
    """One LSFO run of the paper's Tables 3 to 5."""

    dropped: int
    cost: float
    ratio: float
    seconds: float


# Data set, then method: cost and ρ at k = 10.
TABLE_1: dict[str, dict[str, tuple[float, float]]] = {
    "adult": {
        "greedy": (1.56e5, 1.8),
        "icml20": (6.59e4, 1.4),
        "neurips21": (1.14e5, 1.2),
        "neurips21-sparsify": (1.02e5, 1.2),
        "lspp": (6.14e4, 1.4),
        "lsfo": (4.5e4, 1.2),
    },
    "bank": {
        "greedy": (8.57e4, 1.9),
        "icml20": (3.23e4, 1.6),
        "neurips21": (5.68e4, 1.2),
        "neurips21-sparsify": (5.70e4, 1.2),
        "lspp": (3.02e4, 1.6),
        "lsfo": (1.0e4, 1.5),
    },
    "skin": {
        "greedy": (1.80e5, 2.1),
        "icml20": (7.47e4, 1.8),
        "neurips21": (9.36e4, 1.1),
        "neurips21-sparsify": (1.03e5, 1.1),
        "lspp": (9.27e4, 3.1),
        "lsfo": (6.1e4, 1.91),
    },
}
# k: the cost of LSFO and of the LP with outliers, on 1,000 rows of Adult.
TABLE_2 = {5: (1880.0, 2010.0), 10: (1060.0, 1470.0), 15: (863.0, 1150.0), 30: (491.0, 835.0)}
# Data set, then k.
TABLE_3 = {
    "adult": {
        5: Figures(595, 7.55e4, 1.44, 31),
        10: Figures(707, 4.57e4, 1.22, 242),
        15: Figures(755, 3.81e4, 1.07, 776),
        20: Figures(772, 3.30e4, 1.07, 1552),
        30: Figures(905, 2.60e4, 1.05, 3821),
    },
    "bank": {
        5: Figures(463, 1.82e4, 2.20, 24.29),
        10: Figures(495, 1.06e4, 1.59, 82.40),
        15: Figures(725, 6.95e3, 1.29, 316),
        20: Figures(647, 6.06e3, 1.32, 470),
        30: Figures(828, 4.66e3, 1.20, 966),
    },
}
# γ, on Adult with k = 5.
TABLE_4 = {
    1.0: Figures(595, 7.32e4, 1.44, 34.53),
    2.0: Figures(611, 6.94e4, 1.41, 65.75),
    3.0: Figures(592, 7.44e4, 1.44, 38.34),
    4.0: Figures(600, 7.17e4, 1.51, 44.86),
    5.0: Figures(588, 7.35e4, 1.50, 36.69),
}
# ε, on Adult with k = 5.
TABLE_5 = {
    1e-5: Figures(758, 6.73e4, 1.46, 53.11),
    1e-4: Figures(595, 7.21e4, 1.46, 4.38),
    1e-3: Figures(677, 7.00e4, 1.42, 50.34),
    1e-2: Figures(643, 7.18e4, 1.46, 39.73),
    1e-1: Figures(592, 7.33e4, 1.45, 36.60),
}
