"""Where a raster's pixels lie."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import rioxarray  # noqa: F401 (registers `.rio`)
import xarray as xr
from affine import Affine
from rasterio.crs import CRS
from rasterio.transform import array_bounds

from sebapp.scene import Bounds


@dataclass(frozen=True)
class Grid:
    """A CRS as WKT (empty when unknown), the transform from pixel corners to it, and a shape."""

    crs: str
    transform: Affine
    shape: tuple[int, int]

    @classmethod
    def of(cls, scene: xr.Dataset | xr.DataArray) -> Grid:
        """The grid of a scene or a layer."""
        shape = scene.sizes["y"], scene.sizes["x"]
        return cls(scene.rio.crs.to_wkt(), scene.rio.transform(recalc=True), shape)

    @property
    def bounds(self) -> Bounds:
        """The outer edges."""
        return array_bounds(*self.shape, self.transform)

    @property
    def is_scene_grid(self) -> bool:
        """Whether it is north-up and in metres."""
        crs, t = CRS.from_wkt(self.crs), self.transform
        in_metres = crs.is_projected and crs.linear_units_factor[1] == 1
        return in_metres and t.b == t.d == 0 and t.a > 0 > t.e

    def matches(self, other: Grid) -> bool:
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
