"""What a scene is: the one vocabulary that readers write and models read.

A scene is an `xarray.Dataset` on a north-up projected grid (dimensions `y`, `x`; coordinates at
pixel centres; CRS through rioxarray). Bands keep their stored type. The physical value is
`stored * scale_factor + add_offset`, and is missing where `stored` is `_FillValue` or NaN. These
are CF attributes, so `xarray.decode_cf(scene)` gives physical units. A variable that the product
lacks is absent.

| Variable | Physical value |
|---|---|
| `toa_coastal`, `toa_blue` ... `toa_swir2` | top-of-atmosphere reflectance, over cos Z |
| `sr_blue` ... `sr_swir2` | USGS surface reflectance |
| `thermal`, `thermal2` | at-sensor radiance, W/m²/sr/µm; attributes `k1`, `k2` |
| `surface_temperature` | USGS Level-2 surface temperature, K |
| `temperature_uncertainty` | of that temperature, K, from ST_QA |
| `transmittance`, `upwelling`, `downwelling` | Level-2 thermal atmosphere; W/m²/sr/µm |
| `flags` | uint8 of `Flag` bits, whatever the product's own layout |
| `elevation`, `slope`, `aspect` | m; degrees; degrees clockwise from north, facing downhill |
| `landcover` | uint8 of `Cover` codes, whatever the map's own legend |

Attributes: `scene_id`, `spacecraft` ("Landsat 8"), `sensor` ("OLI", "ETM+" or "TM"), `level`
(words, such as "Collection 2 Level-2"), `time` (ISO 8601, UTC), `sun_elevation` and `sun_azimuth`
(degrees), `has_quality_band` and `simulated` (0 or 1), `source` (the path opened), `notes`
(what a user should know about the reading, a sentence a line), `remarks` (the same as JSON, with
ids and levels), and `passed_over` (a JSON list of the rasters beside the bands that were not read).
A fetched scene has `weather_file` too.
"""

from __future__ import annotations

import enum
import json
from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import pyproj

from sebapp.remarks import Remark, from_sentences

if TYPE_CHECKING:
    import xarray as xr

DEGREES = "EPSG:4326"
OPTICAL_BANDS = ("blue", "green", "red", "nir", "swir1", "swir2")
TERRAIN = ("elevation", "slope", "aspect")

Bounds = tuple[float, float, float, float]
"""West, south, east, north."""


class Flag(enum.IntFlag):
    """The bits of a scene's `flags`."""

    FILL = 1
    CLOUD = 2
    SHADOW = 4
    SNOW = 8
    CIRRUS = 16
    WATER = 32
    OUTSIDE = 64  # of the polygon that the scene was cropped to
    SATURATED = 128  # in a band that the models read


class Cover(enum.IntEnum):
    """The codes of a scene's `landcover`. Exports store them, so none changes its meaning."""

    UNKNOWN = 0
    CROPLAND = 1  # orchards and vineyards too
    GRASSLAND = 2  # and pasture
    SHRUBLAND = 3  # and savanna
    FOREST = 4
    WETLAND = 5
    BARE = 6
    BUILT = 7
    WATER = 8
    SNOW = 9


def remarks_on(scene: xr.Dataset) -> list[Remark]:
    """One remark for each line of the scene's `notes`, which users' programs may have edited."""
    known = map(Remark.from_dict, json.loads(scene.attrs.get("remarks", "[]")))
    return from_sentences(scene.attrs.get("notes", "").splitlines(), known)


def remark_attributes(remarks: Iterable[Remark]) -> dict[str, str]:
    """A scene's `notes` and `remarks`. Each sentence takes one line, whatever a file is called."""
    stored = [remark.to_dict() | {"text": " ".join(remark.text.split())} for remark in remarks]
    return {
        "notes": "\n".join(remark["text"] for remark in stored),
        "remarks": json.dumps(stored, ensure_ascii=False),
    }


def with_remarks(scene: xr.Dataset, remarks: Iterable[Remark]) -> xr.Dataset:
    """The scene with these remarks in place of all that it had."""
    return scene.assign_attrs(remark_attributes(remarks))


def overpass_time(scene: xr.Dataset) -> datetime:
    """The moment of acquisition, in UTC."""
    return datetime.fromisoformat(scene.attrs["time"])


@lru_cache(maxsize=32)
def transformer(source: str, target: str) -> pyproj.Transformer:
    """A cached transformer that takes x before y."""
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


def longitude_latitude(scene: xr.Dataset, x: Any, y: Any) -> tuple[Any, Any]:
    """Degrees east and north of map coordinates, given as numbers or arrays."""
    return transformer(scene.rio.crs.to_wkt(), DEGREES).transform(x, y)


def centre(scene: xr.Dataset) -> tuple[float, float]:
    """Longitude and latitude of the middle of the scene."""
    return longitude_latitude(scene, float(scene.x.mean()), float(scene.y.mean()))
