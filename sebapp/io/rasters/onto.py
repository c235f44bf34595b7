"""Any GeoTIFF, or the terrain of a DEM, on a scene's grid."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from affine import Affine

from sebapp.errors import SebappError, unknown_name
from sebapp.io.paths import PathLike
from sebapp.io.rasters.geotiff import Raster, open_raster
from sebapp.io.rasters.grid import Grid
from sebapp.io.rasters.lazy import Band, Converted, LazyArray, as_float
from sebapp.io.rasters.resampling import Averaged, Interpolated, Locator, Resampled, bilinear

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
    raster, grid = open_raster(path), Grid.of(scene)
    source, locator = _placed(raster, band, (), grid, average=resampling == "average")
    array = (Resampled if resampling == "nearest" else Interpolated)(source, locator, np.nan)
    _survey(array, raster)
    name = raster.names[band - 1] or "band"
    return xr.DataArray(array.variable(), _coordinates(scene), name=name)


def terrain_onto(scene: xr.Dataset, path: PathLike) -> tuple[dict[str, xr.Variable], float]:
    """Lazy `elevation`, `slope` and `aspect`, and about what share of the scene the DEM covers."""
    raster = open_raster(path)
    source, locator = _placed(raster, 1, _DEM_VOIDS, Grid.of(scene), average=True)
    elevation = Interpolated(source, locator, np.nan)
    sample = _survey(elevation, raster)
    low, high = np.nanmin(sample), np.nanmax(sample)
    if low < _LOWEST or high > _HIGHEST:
        raise SebappError(
            f"{raster.file} holds values from {low:.0f} to {high:.0f}, which are not elevations "
            "in metres. Choose a DEM in metres, with its no-data value tagged."
        )
    variables = {
        "elevation": elevation.variable(units="m"),
        "slope": _Slope(source, locator, np.nan).variable(units="degree"),
        "aspect": _Aspect(source, locator, np.nan).variable(units="degree"),
    }
    return variables, float(np.isfinite(sample).mean())


def locate(raster: Raster, target: Grid) -> Locator:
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
    raster: Raster, band: int, missing: tuple[float, ...], target: Grid, *, average: bool
) -> tuple[LazyArray, Locator]:
    if not 1 <= band <= len(raster.names):
        raise SebappError(
            f"{raster.file} has no band {band}. Choose from 1 to {len(raster.names)}."
        )
    locator = locate(raster, target)
    stored = Band(raster, band, missing)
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
    return means, Locator(Grid(raster.grid.crs, coarser, means.shape), target)


def _survey(array: LazyArray, raster: Raster) -> np.ndarray:
    """A coarse look at the array, which must hold something."""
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


class _Slope(Resampled):
    """Degrees from level.

    The gradient is taken on the DEM's own grid and then interpolated. The other way round, a
    coarse DEM gives one slope to each of its cells, and the map shows steps.
    """

    def at(
        self, patch: np.ndarray, u: np.ndarray, v: np.ndarray, centre: tuple[float, float]
    ) -> np.ndarray:
        by_column, by_row = bilinear([_rise(patch.T).T, _rise(patch)], u, v)
        east, north = (
            by_column * columns + by_row * rows
            for columns, rows in self.locator.per_metre(*centre).T.astype("float32")
        )
        return self.of_gradient(east, north)

    def of_gradient(self, east: np.ndarray, north: np.ndarray) -> np.ndarray:
        return np.degrees(np.arctan(np.sqrt(east * east + north * north)))


class _Aspect(_Slope):
    """Degrees clockwise from true north, facing downhill; 0 on level ground."""

    def of_gradient(self, east: np.ndarray, north: np.ndarray) -> np.ndarray:
        degrees = np.degrees(np.arctan2(east, north)) + 180
        degrees[((east == 0) & (north == 0)) | (degrees >= 360)] = 0
        return degrees


def _rise(heights: np.ndarray) -> np.ndarray:
    """Central differences from row to row, one-sided beside a void or an edge."""
    rise = np.full_like(heights, np.nan)
    rise[1:-1] = (heights[2:] - heights[:-2]) / 2
    rows, columns = np.nonzero(np.isnan(rise))
    here = heights[rows, columns]
    ahead = heights[np.minimum(rows + 1, len(heights) - 1), columns] - here
    behind = here - heights[np.maximum(rows - 1, 0), columns]
    rise[rows, columns] = np.nan_to_num(ahead) + np.nan_to_num(behind)
    rise[np.isnan(heights)] = np.nan
    return rise
