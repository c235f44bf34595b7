"""Elevation, slope and aspect from a DEM, on a scene's grid."""

from __future__ import annotations

import threading

import numpy as np

from sebapp.io.rasters import loops
from sebapp.io.rasters.lazy import LazyArray
from sebapp.io.rasters.resampling import Locator, SourcePixels, bilinear, patches
from sebapp.scene import TERRAIN

_DEGREES_PER_RADIAN = np.degrees(np.float32(1))  # a product is much quicker than that function
_MOST_PIXELS_SET_ASIDE = 2**23


class _SetAside(threading.local):
    """Elevation, slope and aspect are computed together, and kept here until each is read."""

    def __init__(self) -> None:
        self.asked: tuple[Locator, bytes, bytes] | None = None
        self.arrays: dict[str, np.ndarray] = {}


_aside = _SetAside()


class Terrain(LazyArray):
    """One of `TERRAIN`. Slope is in degrees from level; aspect is in degrees clockwise from true
    north, facing downhill, and 0 on level ground.

    The gradient is taken on the DEM's own grid and then interpolated. The other way round, a
    coarse DEM gives one slope to each of its cells, and the map shows steps.
    """

    def __init__(self, name: str, heights: LazyArray, locator: Locator) -> None:
        self.name, self.heights, self.locator = name, heights, locator
        self.shape, self.dtype = locator.target.shape, heights.dtype

    def pixels(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        asked, shape = (self.locator, rows.tobytes(), columns.tobytes()), (len(rows), len(columns))
        if asked != _aside.asked or self.name not in _aside.arrays:
            names = TERRAIN if shape[0] * shape[1] <= _MOST_PIXELS_SET_ASIDE else [self.name]
            arrays = {name: np.full(shape, np.nan, self.dtype) for name in names}
            for place, patch in patches(self.heights, self.locator, rows, columns):
                found = self._at(patch, rows[place[0]], columns[place[1]])
                for name, array in arrays.items():
                    array[place] = found[TERRAIN.index(name)]
            _aside.asked, _aside.arrays = asked, arrays
        return _aside.arrays.pop(self.name)

    def _at(
        self, patch: SourcePixels, rows: np.ndarray, columns: np.ndarray
    ) -> tuple[np.ndarray, ...]:
        planes = bilinear(_with_rises(patch.values), patch)
        elevation, by_column, by_row = planes.reshape(3, len(rows), len(columns))
        east, north = gradient = np.empty((2, *elevation.shape), "float32")
        for part, per_metre in self.locator.scales(rows, columns):
            for rise, (across, down) in zip(gradient, per_metre.T, strict=True):
                np.add(by_column[part] * across, by_row[part] * down, out=rise[part])
        slope = np.arctan(np.sqrt(east * east + north * north)) * _DEGREES_PER_RADIAN
        aspect = np.arctan2(east, north) * _DEGREES_PER_RADIAN + 180
        aspect[((east == 0) & (north == 0)) | (aspect >= 360)] = 0
        return elevation, slope, aspect


def _with_rises(heights: np.ndarray) -> np.ndarray:
    """Heights, and their rise by column and by row, each with its edge repeated as a rim."""
    planes = np.empty((3, heights.shape[0] + 2, heights.shape[1] + 2), "float32")
    planes[0, [0, -1]] = planes[0, :, [0, -1]] = np.nan
    planes[0, 1:-1, 1:-1] = heights
    flat = planes.reshape(3, -1)
    for rises, step in zip(flat[1:], (1, planes.shape[2]), strict=True):
        loops.rise(
            flat[0, : -2 * step], flat[0, step:-step], flat[0, 2 * step :], rises[step:-step]
        )
    planes[:, [0, -1]] = planes[:, [1, -2]]
    planes[:, :, [0, -1]] = planes[:, :, [1, -2]]
    return planes
