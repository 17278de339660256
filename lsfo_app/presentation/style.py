"""The app's one visual language: the same word and the same colour for the same thing."""

from dataclasses import dataclass

from lsfo_core.model.result import OutlierKind

CLUSTERS = "Clusters, k"
OUTLIERS = "Outliers, m"
GAMMA = "Fairness slack, γ"
EPSILON = "Least gain, ε"
SEED = "Seed"
COST = "Cost"
WORST_RATIO = "Worst ratio, ρ"
FAIRNESS_RATIO = "Fairness ratio"
WITHIN_RADIUS = "Within fair radius"

SETTING_LABELS = {
    "n_clusters": CLUSTERS,
    "n_outliers": OUTLIERS,
    "gamma": GAMMA,
    "epsilon": EPSILON,
    "seed": SEED,
}
SOLVER_TITLES = {"lsfo": "LSFO", "strict": "Strict"}
KIND_TITLES = {
    OutlierKind.KEPT: "Kept",
    OutlierKind.FAIRNESS: "Fairness outlier",
    OutlierKind.COST: "Cost outlier",
}


@dataclass(frozen=True, kw_only=True)
class Palette:
    """The colours of one theme, as ``#rrggbb``."""

    background: str
    panel: str
    ink: str
    muted: str  # secondary text
    grid: str
    accent: str  # controls and cost
    kept: str  # kept rows, where outliers stand beside them
    ratio: str  # ρ, wherever it is drawn
    fairness_outlier: str
    cost_outlier: str
    zone: str
    refused: str
    unassigned: str  # rows before there is a centre
    clusters: tuple[str, ...]  # also for the groups of any column
    sequential: tuple[str, ...]  # low to high
    diverging: tuple[str, ...]  # fairness ratios; the middle one is a ratio of 1

    def cluster(self, label: int) -> str:
        """Return a cluster's colour. Past the palette's length colours come round again."""
        return self.clusters[label % len(self.clusters)]

    def kind(self, kind: OutlierKind) -> str:
        """Return the colour of kept rows or of one kind of outlier."""
        return (self.kept, self.fairness_outlier, self.cost_outlier)[kind]


LIGHT = Palette(
    background="#ffffff",
    panel="#f4f6f9",
    ink="#1c2330",
    muted="#5d6778",
    grid="#e4e8ee",
    accent="#2f6fd0",
    kept="#7faaea",
    ratio="#b85c00",
    fairness_outlier="#c2186b",
    cost_outlier="#22262b",
    zone="#4c5a78",
    refused="#c62f24",
    unassigned="#9aa4b2",
    clusters=(
        *("#2b74de", "#ef9e1c", "#0ea378", "#d55127", "#642e9b"),
        *("#5accfd", "#b5cb67", "#7a472b", "#e3a3c0", "#1d5a61"),
    ),
    sequential=("#f2c94c", "#6fbf73", "#219a94", "#31648f", "#46236e"),
    diverging=("#2563b0", "#79b0dc", "#c9c4b8", "#ec9a3c", "#a83208"),
)
DARK = Palette(
    background="#0e1117",
    panel="#191e28",
    ink="#eef1f6",
    muted="#9ba6b7",
    grid="#262d3a",
    accent="#6ba3f5",
    kept="#3b6cb4",
    ratio="#f5a94b",
    fairness_outlier="#ff6fb1",
    cost_outlier="#d5dbe5",
    zone="#aab8d6",
    refused="#ff7466",
    unassigned="#697485",
    clusters=(
        *("#799aef", "#f5ab2f", "#46bf89", "#e66338", "#7d5ade"),
        *("#a2e1ff", "#cedf7a", "#93654b", "#cd99ba", "#327778"),
    ),
    sequential=("#6a4c9c", "#3f7cb0", "#25a8a0", "#7bcd7c", "#fbe35a"),
    diverging=("#3d82dc", "#6f9fc4", "#8f8d88", "#ec9a3c", "#ff5a2e"),
)
PALETTES = {"light": LIGHT, "dark": DARK}

# Mid tones, so that a method has one colour in both themes.
METHOD_COLORS = {
    "lsfo": "#2f7ed8",
    "strict": "#e8890c",
    "strict-free": "#c2448f",
    "greedy": "#9a6a48",
    "jung": "#a3b23c",
    "icml20": "#d98cba",
    "lspp": "#12a081",
    "neurips21": "#7d55cf",
    "neurips21-sparsify": "#b39ce8",
    "lp-outliers": "#d4502a",
    "kmeans": "#7b8594",
    "kmeans-minus-minus": "#52b9dd",
    "bera": "#3f8f8f",
}
# So many colours cannot all be told apart by everyone, so each method has a shape as well.
METHOD_SYMBOLS = {
    "lsfo": "circle",
    "strict": "diamond",
    "strict-free": "diamond-wide",
    "greedy": "triangle-down",
    "jung": "triangle-left",
    "icml20": "triangle-right",
    "lspp": "pentagon",
    "neurips21": "hexagram",
    "neurips21-sparsify": "star",
    "lp-outliers": "hourglass",
    "kmeans": "square",
    "kmeans-minus-minus": "cross",
    "bera": "bowtie",
}


def translucent(color: str, opacity: float) -> str:
    """Turn ``#rrggbb`` into a CSS colour with an opacity, for bands and fills."""
    red, green, blue = bytes.fromhex(color[1:])
    return f"rgba({red}, {green}, {blue}, {opacity})"
