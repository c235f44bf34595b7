"""Landsat pixels at flux towers, each as a scene of its own for the product's layers."""

import math
from collections.abc import Callable, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sebapp.engine.graph import Quantity
from sebapp.engine.layers import LAYERS
from sebapp.errors import SebappError
from sebapp.models.layers.reference import OVERPASS_ABOVE_MEAN
from sebapp.models.run import Run
from sebapp.models.settings import Settings
from sebapp.physics import solar
from sebapp.scene import DEGREES, OPTICAL_BANDS, Cover, transformer
from sebapp.weather import Weather

FOLDS = 5
HIGH_GROUND = 1000  # m; above it the anchors' unknown elevation spoils SEBAL
COVERS = {
    **dict.fromkeys(("CRO", "CVM"), Cover.CROPLAND),
    **dict.fromkeys(("OSH", "CSH", "SAV", "WSA"), Cover.SHRUBLAND),
    **dict.fromkeys(("ENF", "DBF", "MF"), Cover.FOREST),
    "GRA": Cover.GRASSLAND,
    "WET": Cover.WETLAND,
    "BSV": Cover.BARE,
}
# Only the anchors' NDVI and Ts are known. These are their NIR, and their SWIR bands.
_ANCHORS = {"cold": (0.42, 0.19, 0.08), "hot": (0.28, 0.34, 0.28)}
_PIXEL = 30.0


def _anchor_bands(row: Any, end: str) -> list[float]:
    (nir, *swir), ndvi = _ANCHORS[end], getattr(row, f"{end}_ndvi")
    red = nir * (1 - ndvi) / (1 + ndvi)
    return [0.6 * red, red, red, nir, *swir]


def _grid(longitude: float, latitude: float) -> xr.Dataset:
    """Two rows of three pixels: the tower's, the cold anchor's and the hot one's."""
    crs = f"EPSG:{32601 + int((longitude + 180) // 6)}"
    x, y = transformer(DEGREES, crs).transform(longitude, latitude)
    axes = {"x": x + _PIXEL * np.arange(3), "y": y - _PIXEL * np.arange(2)}
    return xr.Dataset(coords=axes).rio.write_crs(crs)


def _scene(row: Any, grid: xr.Dataset) -> xr.Dataset:
    tower = [getattr(row, f"sr_b{number}") for number in range(2, 8)]
    bands = np.array([tower, *(_anchor_bands(row, end) for end in _ANCHORS)], dtype=np.float32).T
    pixels = {
        **{f"sr_{band}": values for band, values in zip(OPTICAL_BANDS, bands, strict=True)},
        "surface_temperature": np.array([row.st_b10, row.cold_ts, row.hot_ts], dtype=np.float32),
        "flags": np.zeros(3, dtype=np.uint8),
        "landcover": np.array([COVERS[row.igbp], 0, 0], dtype=np.uint8),
    }
    time = datetime.fromisoformat(f"{row.time_utc}Z")
    sun = solar.sun_direction(row.lat, time.timetuple().tm_yday, solar.solar_hour(time, row.lon))
    attrs = {
        "scene_id": row.scene, "spacecraft": "Landsat 8", "sensor": "OLI",
        "time": time.isoformat(), "sun_elevation": math.degrees(math.asin(sun[2])),
        "has_quality_band": 1, "simulated": 0,
    }  # fmt: skip
    variables = {name: (("y", "x"), np.tile(values, (2, 1))) for name, values in pixels.items()}
    return xr.Dataset(variables, grid.coords, attrs)


def _weather(row: Any) -> Weather:
    return Weather(
        air_temperature=row.era5_ta,
        relative_humidity=row.era5_rh,
        wind_speed=row.era5_u2,
        shortwave_daily=row.era5_sw24,
        elevation=row.elevation,
        air_temperature_daily=row.era5_ta - OVERPASS_ABOVE_MEAN,
    )


def _folds(groups: pd.Series) -> pd.Series:
    """Whole groups, dealt from the largest down to whichever fold has the fewest rows."""
    sizes, fold_of = np.zeros(FOLDS), {}
    for group, size in groups.value_counts().sort_index().sort_values(kind="stable")[::-1].items():
        fold_of[group] = int(sizes.argmin())
        sizes[fold_of[group]] += size
    return groups.map(fold_of)


class Pairs:
    """`table` has a row for each overpass, with its `fold` and its `cover`."""

    def __init__(self, towers: Path) -> None:
        table = pd.read_csv(towers / "landsat-pairs.csv")
        covers = table.igbp.map(lambda igbp: COVERS[igbp].name.capitalize())
        self.table = table.assign(fold=_folds(table.group), cover=covers)
        grids = {site: _grid(*own[["lon", "lat"]].iloc[0]) for site, own in table.groupby("site")}
        self._runs = [
            Run(_scene(row, grids[row.site]), _weather(row), Settings())
            for row in table.itertuples()
        ]

    def read(
        self,
        quantities: Mapping[str, Quantity[Any] | None],
        changes: Callable[[Any], Mapping[str, Any]] = lambda row: {},
    ) -> pd.DataFrame:
        """Quantities at each tower's pixel, under a row's changes; NaN where they are refused.

        None stands for the layer of that name. Land cover is off unless the changes turn it on.
        """
        wanted = [quantity or LAYERS[name] for name, quantity in quantities.items()]
        found = np.full((len(self._runs), len(wanted)), np.nan)
        for row, base in zip(self.table.itertuples(), self._runs, strict=True):
            cold, hot = (base.grid.position(base.grid.whole.pixel(place)) for place in (1, 2))
            anchors = {"cold_anchor": cold, "hot_anchor": hot}
            run = base.replace(**{"use_landcover": False, **changes(row), **anchors})
            try:
                found[row.Index] = [run.get(quantity).flat[0] for quantity in wanted]
            except SebappError:
                continue
            base.cache = run.cache  # the next settings start from this work
        return pd.DataFrame(found, columns=list(quantities))


def with_gridmet(row: Any) -> dict[str, float]:
    """gridMET's grass reference ET where the row has it; sebapp estimates it otherwise."""
    return {"reference_et_daily": row.eto} if row.eto > 0 else {}
