"""Landsat pixels at flux towers, each as a scene of its own for the product's layers."""

import math
from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.accuracy.towers import COVERS
from sebapp.engine.graph import Quantity
from sebapp.engine.layers import LAYERS
from sebapp.errors import SebappError
from sebapp.models.layers.reference import OVERPASS_ABOVE_MEAN
from sebapp.models.run import Run
from sebapp.models.settings import Settings
from sebapp.physics import solar
from sebapp.scene import DEGREES, OPTICAL_BANDS, transformer
from sebapp.weather import Weather

# Only the anchors' NDVI and Ts are known. These are their NIR, and their SWIR bands.
_ANCHORS = {"cold": (0.42, 0.19, 0.08), "hot": (0.28, 0.34, 0.28)}
_PIXEL = 30.0
_SENSORS = {7: "ETM+", 8: "OLI"}


def _anchor_bands(row: Any, end: str) -> list[float]:
    (nir, *swir), ndvi = _ANCHORS[end], getattr(row, f"{end}_ndvi")
    red = nir * (1 - ndvi) / (1 + ndvi)
    return [0.6 * red, red, red, nir, *swir]


def tower_grid(longitude: float, latitude: float) -> xr.Dataset:
    """Two rows of three pixels: the tower's, and the cold and hot anchors' where they are known."""
    crs = f"EPSG:{32601 + int((longitude + 180) // 6)}"
    x, y = transformer(DEGREES, crs).transform(longitude, latitude)
    axes = {"x": x + _PIXEL * np.arange(3), "y": y - _PIXEL * np.arange(2)}
    return xr.Dataset(coords=axes).rio.write_crs(crs)


def tower_scene(row: Any, grid: xr.Dataset, alone: bool = False) -> xr.Dataset:
    """If `alone`, every pixel is the tower's."""
    tower = [getattr(row, band) for band in OPTICAL_BANDS]
    bands = np.array([tower, *(_anchor_bands(row, end) for end in _ANCHORS)], dtype=np.float32).T
    pixels = {
        **{f"sr_{band}": values for band, values in zip(OPTICAL_BANDS, bands, strict=True)},
        "surface_temperature": np.array([row.ts, row.cold_ts, row.hot_ts], dtype=np.float32),
        "flags": np.zeros(3, dtype=np.uint8),
        "landcover": np.array([COVERS[row.igbp], 0, 0], dtype=np.uint8),
    }
    if alone:
        pixels = {name: values[[0, 0, 0]] for name, values in pixels.items()}
    time = datetime.fromisoformat(f"{row.time_utc}Z")
    sun = solar.sun_direction(row.lat, time.timetuple().tm_yday, solar.solar_hour(time, row.lon))
    attrs = {
        "scene_id": row.scene, "spacecraft": f"Landsat {row.landsat}",
        "sensor": _SENSORS[row.landsat],
        "time": time.isoformat(), "sun_elevation": math.degrees(math.asin(sun[2])),
        "has_quality_band": 1, "simulated": 0,
    }  # fmt: skip
    variables = {name: (("y", "x"), np.tile(values, (2, 1))) for name, values in pixels.items()}
    return xr.Dataset(variables, grid.coords, attrs)


def tower_weather(row: Any) -> Weather:
    return Weather(
        air_temperature=row.ta,
        relative_humidity=row.rh,
        wind_speed=row.wind,
        wind_height=row.wind_height,
        shortwave_daily=row.sw24,
        elevation=row.elevation,
        air_temperature_daily=row.ta - OVERPASS_ABOVE_MEAN,
    )


class Pairs:
    """The rows of `towers.overpasses`, each with a run."""

    def __init__(self, table: pd.DataFrame) -> None:
        self.table = table
        grids = {
            site: tower_grid(*own[["lon", "lat"]].iloc[0]) for site, own in table.groupby("site")
        }
        self._runs = {
            row.Index: Run(tower_scene(row, grids[row.site]), tower_weather(row), Settings())
            for row in table.itertuples()
        }

    def read(
        self,
        quantities: Mapping[str, Quantity[Any] | None],
        changes: Callable[[Any], Mapping[str, Any]] = lambda row: {},
        where: pd.Series | None = None,
    ) -> pd.DataFrame:
        """Quantities at each tower's pixel, under a row's changes; NaN where they are refused.

        None stands for the layer of that name. Land cover is off unless the changes turn it on.
        Rows that are not `where` are NaN too.
        """
        wanted = [quantity or LAYERS[name] for name, quantity in quantities.items()]
        found = {}
        for row in (self.table if where is None else self.table[where]).itertuples():
            base = self._runs[row.Index]
            cold, hot = (base.grid.position(base.grid.whole.pixel(place)) for place in (1, 2))
            # A lone pixel has no land round it; `neighbours` scores the contrast.
            alone = {"cold_anchor": cold, "hot_anchor": hot, "empirical_contrast": 0}
            run = base.replace(**{"use_landcover": False, **changes(row), **alone})
            try:
                found[row.Index] = [np.ravel(run.get(quantity))[0] for quantity in wanted]
            except SebappError:
                continue
            base.cache = run.cache  # the next settings start from this work
        table = pd.DataFrame.from_dict(found, "index", float, list(quantities))
        return table.reindex(self.table.index)


def with_reference_et(row: Any) -> dict[str, float]:
    """The data's grass reference ET where the row has it; sebapp estimates it otherwise."""
    return {"reference_et_daily": row.eto} if row.eto > 0 else {}
