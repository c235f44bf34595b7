"""A part of a scene to average over: all of it, its land, a pixel, a box or a polygon."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Final, Literal, TypeAlias

import numpy as np

from sebapp.engine.window import Window
from sebapp.errors import SebappError
from sebapp.models.layers import bands
from sebapp.models.layers.land import clear_land
from sebapp.models.run import Run, finite_mean
from sebapp.physics.constants import Array
from sebapp.scene import Bounds

if TYPE_CHECKING:
    from shapely import Geometry

LAND: Final = "land"
RegionLike: TypeAlias = "Literal['land'] | tuple[float, float] | Bounds | Geometry | None"
"""None for the scene, or "land" for the scene without its open water.

Else (x, y), (west, south, east, north) or a geometry, in the scene's CRS.
"""


@dataclass(frozen=True, eq=False)
class Region:
    """A window, thinned if large, and for a polygon which of its pixels' centres lie inside."""

    window: Window
    inside: Array | None = None
    land_only: bool = False  # as each run sees it, since models tell water in their own ways

    def clear(self, run: Run) -> Array:
        """Which of the window's pixels count."""
        clear = run.get(clear_land if self.land_only else bands.clear, self.window)
        return clear if self.inside is None else clear & self.inside

    def values(self, run: Run, name: str) -> Array:
        """A layer on the window; NaN where masked or outside."""
        values = run.values(name, self.window)
        if self.inside is not None:
            values[~self.inside] = np.nan
        if self.land_only:
            values[~self.clear(run)] = np.nan
        return values

    def mean(self, run: Run, name: str) -> float:
        return finite_mean(self.values(run, name))


def _bounds(region: Any) -> Bounds:
    try:
        numbers = np.array(getattr(region, "bounds", region), dtype=float)
    except (TypeError, ValueError):
        numbers = np.array([])
    if numbers.shape not in ((2,), (4,)) or not np.isfinite(numbers).all():
        raise SebappError(
            f"region cannot be {region!r:.60}. Give {LAND!r}, or (x, y), (west, south, east, "
            "north) or a shapely geometry, in the scene's CRS."
        )
    west, south, east, north = np.resize(numbers, 4).tolist()
    return west, south, east, north


def resolve_region(run: Run, region: RegionLike) -> Region:
    if region is None:
        return Region(run.overview)
    if isinstance(region, str) and region == LAND:
        return Region(run.overview, land_only=True)
    window = run.grid.window(_bounds(region))
    if window is None:
        raise SebappError(
            f"The region {_bounds(region)} is outside the scene, {run.grid.bounds}. Give it in the "
            "scene's CRS."
        )
    window = window.thinned()
    if not getattr(region, "area", 0):
        return Region(window)
    import shapely

    x, y = run.grid.coordinates(window)
    return Region(window, shapely.contains_xy(region, x[None, :], y[:, None]))
