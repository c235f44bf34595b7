"""Polygons as GeoJSON."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import shapely


def as_geojson(features: Iterable[tuple[Mapping[str, Any], Any]]) -> bytes:
    """Each feature is its attributes, and a shapely geometry in degrees."""
    listed = [
        {
            "type": "Feature",
            "properties": {name: value if value == value else None for name, value in row.items()},
            "geometry": shapely.geometry.mapping(shape),
        }
        for row, shape in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed}, default=str).encode()
