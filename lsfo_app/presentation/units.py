"""A run in its own units, km and people, in the same words on every page, command and report."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from lsfo_app.presentation import text
from lsfo_core.data.hints import weight_unit
from lsfo_core.data.prepare import Prepared
from lsfo_core.explain import profiles
from lsfo_core.explain.run import Run
from lsfo_core.explain.service import served, service_of
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Settings

MEAN_TRIP = "Mean trip"
LONGEST_TRIP = "Longest trip"


class Figure(NamedTuple):
    """One headline number."""

    label: str
    value: float
    shown: str
    help: str


@dataclass(frozen=True)
class Units:
    """How to speak of distances, amounts and costs. The noun is only letters and spaces."""

    places: bool = False
    weighted: bool = False
    noun: str = "rows"  # what m, loads and losses count
    objective: str = "squared"

    @classmethod
    def of(cls, prepared: Prepared, settings: Settings | None = None) -> Units:
        """The units of some data. Only the words for the cost need the settings."""
        weighted = prepared.total_weight is not None
        noun = weight_unit(prepared.recipe.weight_column or "") if weighted else "rows"
        return cls(prepared.places, weighted, noun, settings.objective if settings else "squared")

    def distance(self, x: float) -> str:
        """Say "12.3 km" for places, and else just the number."""
        return text.number(x, 3) + " km" * self.places

    def amount(self, weight: float) -> str:
        """Say "1,200 people", "35.5 car hours" or "1 row"."""
        shown = text.number(weight, 3)
        one = {"people": "person"}.get(self.noun, self.noun.removesuffix("s"))
        return f"{shown} {one if shown == '1' else self.noun}"

    def cost(self, x: float, digits: int = 4) -> str:
        """Format a cost; one of many digits as "12.35 billion"."""
        sizes = {"trillion": 1e12, "billion": 1e9, "million": 1e6}
        for word, size in sizes.items() if self.places or self.weighted else ():
            if size <= x < 1000 * size:
                return f"{text.number(x / size, digits)} {word}"
        return text.number(x, digits)

    def dropped(self, result: Result) -> str:
        """Say "5 rows dropped" or "1,200 people left out"."""
        return f"{self.amount(result.dropped_weight)} {self.gone}"

    @property
    def gone(self) -> str:
        """Rows are "dropped", and people are "left out"."""
        return "left out" if self.weighted else "dropped"

    def trips(self, result: Result) -> str:
        """Say "mean trip 1.2 km, longest 4 km"; "" unless the rows are places."""
        if not self.places:
            return ""
        service = served(result)
        mean, longest = map(self.distance, (service.mean_trip, service.longest_trip))
        return f"mean trip {mean}, longest {longest}"

    def figures(self, result: Result) -> str:
        """Say a result's cost, its ρ, any trips and who is dropped."""
        ratio = text.ratio(result.max_fairness_ratio)
        parts = [f"cost {self.cost(result.cost)}", f"ρ {ratio}", self.trips(result)]
        return ", ".join(filter(None, [*parts, self.dropped(result)]))

    @property
    def cost_unit(self) -> str:
        """Such as "people × km²"; "" for features, whose distances have no unit."""
        km = "km²" if self.objective == "squared" else "km"
        return f"{self.noun} × " * self.weighted + km if self.places else ""

    @property
    def cost_help(self) -> str:
        """Say in a sentence what the cost adds up."""
        return (
            f"The sum of {'squared ' * (self.objective == 'squared')}distances "
            f"{'in km ' * self.places}from kept rows to their own centre"
            f"{f', each times the row’s {self.noun}' * self.weighted}"
            f"{', after scaling' * (not self.places)}."
        )


def service_figures(run: Run) -> list[Figure]:
    """Return the mean and longest trip for places, and who is left out if rows have weights."""
    units, figures = Units.of(run.prepared), []
    if not (units.places or units.weighted):
        return []
    service = service_of(run.prepared, run.result)
    if units.places:
        over = f"How far it is to their own centre, as the crow flies, for the kept {units.noun}"
        mean, longest = service.mean_trip, service.longest_trip
        figures += [
            Figure(MEAN_TRIP, mean, units.distance(mean), f"{over}: on average."),
            Figure(LONGEST_TRIP, longest, units.distance(longest), f"{over}: at most."),
        ]
    about = f"{text.percent(service.share_left_out)} of all {units.noun}"
    if units.weighted:
        about += f", in {text.count(run.result.n_outliers, 'dropped row')}"
    label, left_out = f"{units.noun.capitalize()} left out", service.left_out
    return [*figures, Figure(label, left_out, text.number(left_out, 3), f"{about}.")]


def cluster_caption(run: Run) -> str:
    """Say what the columns of ``cluster_profiles`` hold."""
    is_row = (run.result.center_indices >= 0).all()
    if run.prepared.places:
        return "One line for each centre: whom it serves, how far they travel, and where it stands."
    return (
        "One line for each cluster. “What sets it apart” sets its mean against that of all kept "
        "rows. The last columns are its centre in original units, which "
        f"{'is one of the rows' if is_row else 'need not be a row'}."
    )


def lined_up(table: pd.DataFrame, degrees: bool = False) -> pd.DataFrame:
    """Return a table of ``profiles`` with its trips and ratios as text, to equal decimals.

    With ``degrees`` its last two columns are given to about a metre.
    """
    ratios = ["Worst ratio", "Fairness ratio", "Ratio before", "Ratio now"]
    decimals = dict.fromkeys(table.columns.intersection(ratios), 3)
    for name in table.columns.intersection(
        [profiles.MEAN_TRIP, profiles.LONGEST_TRIP, profiles.TRIP]
    ):
        decimals[name] = 1 if table[name].median() >= 10 else 3
    decimals |= dict.fromkeys(table.columns[-2:] if degrees else (), 5)
    return table.assign(
        **{
            name: [f"{x:,.{n}f}" if abs(x) < 1e6 else text.number(x) for x in table[name]]
            for name, n in decimals.items()
        }
    )
