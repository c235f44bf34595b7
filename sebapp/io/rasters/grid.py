"""Where a raster's pixels lie."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyproj
import rioxarray  # noqa: F401 (registers `.rio`)
import xarray as xr
from affine import Affine
from rasterio.crs import CRS

from sebapp.scene import DEGREES, Bounds, transformer


def apply_affine(t: Affine, x: Any, y: Any) -> tuple[Any, Any]:
    """Transform numbers or arrays; the operator for this differs between versions of affine."""
    return t.a * x + t.b * y + t.c, t.d * x + t.e * y + t.f


@dataclass(frozen=True)
class RasterGrid:
    """A CRS as WKT (empty when unknown), the transform from pixel corners to it, and a shape."""

    crs: str
    transform: Affine
    shape: tuple[int, int]

    @classmethod
    def of(cls, scene: xr.Dataset | xr.DataArray) -> RasterGrid:
        """The grid of a scene or a layer."""
        shape = scene.sizes["y"], scene.sizes["x"]
        return cls(scene.rio.crs.to_wkt(), scene.rio.transform(recalc=True), shape)

    @property
    def bounds(self) -> Bounds:
        """The outer edges."""
        height, width = self.shape
        x, y = apply_affine(self.transform, np.array([0, width] * 2), np.repeat([0, height], 2))
        return float(x.min()), float(y.min()), float(x.max()), float(y.max())

    @property
    def bounds_in_degrees(self) -> Bounds:
        """The outer edges as longitudes and latitudes."""
        return transformer(self.crs, DEGREES).transform_bounds(*self.bounds)

    @property
    def is_on_earth(self) -> bool:
        """Whether the CRS and the transform together name a real place."""
        middle = apply_affine(self.transform, self.shape[1] / 2, self.shape[0] / 2)
        try:
            longitude, latitude = transformer(self.crs, DEGREES).transform(*middle)
        except pyproj.exceptions.ProjError:
            return False
        return abs(longitude) <= 360 and abs(latitude) <= 90

    @property
    def suits_a_scene(self) -> bool:
        """Whether the grid is north-up and in true metres, which Web Mercator's are not."""
        crs, t = CRS.from_wkt(self.crs), self.transform
        in_metres = crs.is_projected and crs.linear_units_factor[1] == 1
        return in_metres and "Pseudo-Mercator" not in self.crs and t.b == t.d == 0 < t.a and t.e < 0

    def in_utm(self) -> RasterGrid:
        """A north-up UTM grid over the same area, with pixels as tall as these."""
        west, south, east, north = self.bounds_in_degrees
        zone = int((west + (east - west) % 360 / 2 + 180) % 360 // 6) + 1
        crs = CRS.from_epsg((32600 if south + north >= 0 else 32700) + zone).to_wkt()
        height, width = self.shape
        x, y = apply_affine(self.transform, np.full(2, width / 2), height / 2 + np.arange(2))
        to_utm = transformer(self.crs, crs)
        (x0, x1), (y0, y1) = to_utm.transform(x, y)
        size = math.hypot(x1 - x0, y1 - y0)
        size = 30 if 25 < size < 35 else max(1, round(size))
        # Landsat's pixel centres, not its corners, lie on multiples of the pixel size.
        left, bottom, right, top = (
            round(edge / size + 0.5) for edge in to_utm.transform_bounds(*self.bounds)
        )
        corner = Affine(size, 0, (left - 0.5) * size, 0, -size, (top - 0.5) * size)
        return RasterGrid(crs, corner, (top - bottom, right - left))

    def matches(self, other: RasterGrid) -> bool:
        """Whether the two have the same pixels, to a twentieth of one."""
        if self.shape != other.shape or not np.allclose(
            self.bounds, other.bounds, rtol=0, atol=abs(self.transform.a) / 20
        ):
            return False
        return self.crs == other.crs or CRS.from_wkt(self.crs) == CRS.from_wkt(other.crs)

    def dataset(self, variables: dict[str, xr.Variable], attrs: dict[str, Any]) -> xr.Dataset:
        """Variables on this grid, with coordinates and CRS.

        No transform is stored: rioxarray would go on reporting it after a strided selection.
        """
        t, (height, width) = self.transform, self.shape
        coords = {
            "y": t.f + t.e * (np.arange(height) + 0.5),
            "x": t.c + t.a * (np.arange(width) + 0.5),
        }
        scene = xr.Dataset(variables, coords, attrs).rio.write_crs(self.crs, inplace=True)
        return scene.rio.write_coordinate_system(inplace=True)

    def __str__(self) -> str:
        t, (height, width) = self.transform, self.shape
        system = CRS.from_wkt(self.crs).to_epsg()
        return f"{width} × {height} pixels of {t.a:g} from {t.c:.8g}, {t.f:.8g}" + (
            f" in EPSG:{system}" if system else ""
        )
