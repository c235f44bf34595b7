"""Whether bands lie where their metadata says that the scene does."""

import numpy as np
import pyproj
import shapely

from sebapp.errors import SebappError
from sebapp.io.landsat.metadata import Metadata
from sebapp.io.rasters import RasterGrid
from sebapp.io.rasters.grid import apply_affine
from sebapp.scene import DEGREES, transformer

_SLACK = 5000  # metres; products of one acquisition are framed a little differently


def check_place(metadata: Metadata, grid: RasterGrid, bands: str) -> None:
    """Refuse metadata whose corners are off the grid: its date and sun are another scene's."""
    if not (corners := metadata.corners):
        return
    height, width = grid.shape
    x, y = apply_affine(grid.transform, np.array([0, width] * 2), np.repeat([0, height], 2))
    ours = np.transpose(transformer(grid.crs, DEGREES).transform(x, y))
    if not np.isfinite(ours).all():
        return
    stated, found = (_outline(np.array(each), corners[0]) for each in (corners, ours))
    if (gap := stated.distance(found)) > _SLACK:
        raise SebappError(
            f"{metadata.name} is of another place: its scene, {metadata.acquisition}, lies "
            f"{gap / 1000:.0f} km from {bands}. Keep the bands with their own MTL, or check "
            "their coordinate system."
        )


def _outline(points: np.ndarray, origin: tuple[float, float]) -> shapely.Geometry:
    """The hull of some points in metres from `origin`, valid over the date line and poles."""
    start = np.broadcast_to(origin, points.shape)
    bearing, _, distance = pyproj.Geod(ellps="WGS84").inv(*start.T, *points.T)
    angle = np.radians(bearing)
    return shapely.MultiPoint(np.c_[distance * np.sin(angle), distance * np.cos(angle)]).convex_hull
