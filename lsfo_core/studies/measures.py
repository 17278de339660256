"""The figures that weights and places add to a study's lines."""

from lsfo_core.explain.service import served
from lsfo_core.model.result import Result

WIDER_MEASURES = ("mean_trip", "longest_trip", "dropped_weight", "largest_load")


def wider_measures(result: Result, places: bool) -> dict[str, float]:
    """Return the trips if the rows are places, the weight dropped if they have any, and a load."""
    if not places and result.weights is None:
        return {}
    service, measures = served(result), {}
    if places:
        measures = {"mean_trip": service.mean_trip, "longest_trip": service.longest_trip}
    if result.weights is not None:
        measures["dropped_weight"] = service.left_out
    return measures | {"largest_load": float(service.loads.max())}
