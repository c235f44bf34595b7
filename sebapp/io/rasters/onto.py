"""Any GeoTIFF, or the terrain of a DEM, on a scene's grid."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from affine import Affine

from sebapp.errors import SebappError, unknown_name
from sebapp.io.files.paths import PathLike
from sebapp.io.rasters.geotiff import Raster, open_raster
from sebapp.io.rasters.grid import RasterGrid
from sebapp.io.rasters.lazy import Converted, LazyArray, LazyBand, as_float
from sebapp.io.rasters.resampling import Averaged, Interpolated, Locator, Resampled
from sebapp.io.rasters.terrain import Terrain
from sebapp.scene import TERRAIN

_METHODS = ("nearest", "bilinear", "average")
_DEM_VOIDS = (-32768, -32767, -9999)
_LOWEST, _HIGHEST = -11_000, 9000  # metres; some DEMs include the sea floor


def read_onto(
    scene: xr.Dataset | xr.DataArray, path: PathLike, resampling: str, band: int = 1
) -> xr.DataArray:
    """A band of a GeoTIFF on the scene's grid: lazy float32, scaled as tagged, NaN where missing.

    `resampling` is "nearest" for classes, "bilinear", or "average", which is bilinear after
    taking means over blocks of about the scene's pixel size.
    """
    if resampling not in _METHODS:
        raise SebappError(unknown_name("resampling", resampling, _METHODS))
    raster, grid = open_raster(path), RasterGrid.of(scene)
    source, locator = _placed(raster, band, (), grid, average=resampling == "average")
    array = (Resampled if resampling == "nearest" else Interpolated)(source, locator, np.nan)
    _survey(array, raster)
    name = raster.names[band - 1] or "band"
    return xr.DataArray(array.variable(), _coordinates(scene), name=name)


def terrain_onto(scene: xr.Dataset, path: PathLike) -> tuple[dict[str, xr.Variable], float]:
    """Lazy `elevation`, `slope` and `aspect`, and about what share of the scene the DEM covers."""
    raster = open_raster(path)
    source, locator = _placed(raster, 1, _DEM_VOIDS, RasterGrid.of(scene), average=True)
    sample = _survey(Interpolated(source, locator, np.nan), raster)
    low, high = np.nanmin(sample), np.nanmax(sample)
    if low < _LOWEST or high > _HIGHEST:
        raise SebappError(
            f"{raster.file} holds values from {low:.0f} to {high:.0f}, which are not elevations "
            "in metres. Choose a DEM in metres, with its no-data value tagged."
        )
    variables = {
        name: Terrain(name, source, locator).variable(units=units)
        for name, units in zip(TERRAIN, ("m", "degree", "degree"), strict=True)
    }
    return variables, float(np.isfinite(sample).mean())


def locate(raster: Raster, target: RasterGrid) -> Locator:
    """Where a grid's pixels fall in a raster, which must have map coordinates."""
    if not raster.grid.crs:
        raise SebappError(
            f"{raster.file} has no map coordinates of its own. "
            "Save it as a GeoTIFF with its coordinate system."
        )
    return Locator(raster.grid, target)


def _coordinates(scene: xr.Dataset | xr.DataArray) -> dict[Any, Any]:
    return {name: scene.coords[name].variable for name in ("y", "x", scene.rio.grid_mapping)}


def _placed(
    raster: Raster, band: int, missing: tuple[float, ...], target: RasterGrid, *, average: bool
) -> tuple[LazyArray, Locator]:
    if not 1 <= band <= len(raster.names):
        raise SebappError(
            f"{raster.file} has no band {band}. Choose from 1 to {len(raster.names)}."
        )
    locator = locate(raster, target)
    stored = LazyBand(raster, band, missing)
    scale, offset = raster.scales[band - 1], raster.offsets[band - 1]
    source = Converted(
        stored, partial(as_float, fill=stored.fill, scale=scale, offset=offset), "f4"
    )
    across, down = (max(1, int(density + 0.1)) for density in locator.density)
    if not average or across == down == 1:
        return source, locator
    means = Averaged(source, (down, across))
    t = raster.grid.transform
    coarser = Affine(t.a * across, t.b * down, t.c, t.d * across, t.e * down, t.f)
    return means, Locator(RasterGrid(raster.grid.crs, coarser, means.shape), target)


def _survey(array: LazyArray, raster: Raster) -> np.ndarray:
    """A coarse sample of the array. A raster with no value on the scene is refused."""
    for count in (10, 300):
        rows, columns = (
            np.unique((np.arange(count) + 0.5) * size // count).astype(int) for size in array.shape
        )
        sample = array.pixels(rows, columns)
        if np.isfinite(sample).any():
            return sample
    raise SebappError(
        f"{raster.file} does not overlap the scene, or has no values there. "
        "Choose a file that covers the same area."
    )
