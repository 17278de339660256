"""GeoJSON: properties are JSON records like any others, and shapely reads the geometries."""

from typing import Any

from lsfo_core.data.columns.cells import Shapes


def is_features(rows: list[Any]) -> bool:
    """Say whether these records are GeoJSON features."""
    return all(
        isinstance(row, dict)
        and "geometry" in row
        and (row.get("type") == "Feature" or "properties" in row)
        for row in rows
    )


def properties(feature: dict[str, Any]) -> dict[str, Any]:
    """Return a feature's properties, with its id."""
    found = feature.get("properties")
    record = found if isinstance(found, dict) else {}
    if "id" in feature:
        record.setdefault("id", feature["id"])
    return record


def shapes(features: list[dict[str, Any]], document: Any) -> Shapes:
    """Return the features' shapes, with the system that the document names in the way of 2008."""
    from lsfo_core.data.gis.parsing import from_geojson

    crs = document.get("crs") if isinstance(document, dict) else None
    if isinstance(crs, dict) and isinstance(about := crs.get("properties"), dict):
        # One that links to its definition is not followed, and so is unknown.
        crs = about.get("name") or f"EPSG:{about.get('code')}"
    geometries = from_geojson([feature["geometry"] for feature in features])
    return Shapes(geometries, crs if isinstance(crs, str) else None)
