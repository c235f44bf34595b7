"""The DEM as the models use it: where it has no value, the ground is level."""

from typing import NamedTuple

import numpy as np

from sebapp.engine.graph import Pixels, calibration, step
from sebapp.engine.window import Window
from sebapp.models.layers import bands
from sebapp.physics.constants import Array
from sebapp.scene import Flag

_COARSE_PIXELS = 250_000  # one in every 500 m of a full scene


class _CoarseDem(NamedTuple):
    window: Window
    heights: Array


@step
def holes(p: Pixels) -> Array:
    """Where the scene has a pixel and the DEM has none."""
    missing = np.isnan(bands.elevation(p))
    if missing.any():
        missing &= ~bands.no_data(p) & ~bands.flagged(p, Flag.OUTSIDE)
    return missing


@calibration
def _nearest_heights(p: Pixels) -> _CoarseDem | None:
    """A coarse copy of the DEM, with each hole at the height of the nearest ground that it has."""
    from scipy.ndimage import distance_transform_edt

    window = p.grid.whole.thinned(_COARSE_PIXELS)
    heights = bands.elevation(p.at(window))
    if (missing := np.isnan(heights)).all():
        return None
    nearest = distance_transform_edt(missing, return_distances=False, return_indices=True)
    return _CoarseDem(window, heights[*nearest])


def _nearest_places(wanted: range, coarse: range) -> Array:
    places = np.rint((np.asarray(wanted) - coarse.start) / coarse.step).astype(int)
    return np.clip(places, 0, len(coarse) - 1)


def filled_elevation(p: Pixels, otherwise: float) -> Array:
    """The DEM, with each hole at the nearest known height so that its edge is no cliff.

    `otherwise` is the height to use when the DEM has no value at all.
    """
    heights = bands.elevation(p)
    p.note(
        "dem_holes",
        "Where the DEM has no value, the ground is taken as level, at the nearest known height.",
    )
    if (coarse := _nearest_heights(p)) is None:
        return np.where(holes(p), otherwise, heights)
    rows = _nearest_places(p.window.rows, coarse.window.rows)
    columns = _nearest_places(p.window.columns, coarse.window.columns)
    return np.where(holes(p), coarse.heights[np.ix_(rows, columns)], heights)


@step
def slope(p: Pixels) -> Array:
    return np.where(holes(p), 0, bands.slope(p)) if holes(p).any() else bands.slope(p)


@calibration
def _holes_are_most(p: Pixels) -> bool:
    clear = bands.clear(p)
    return bool(np.count_nonzero(holes(p) & clear) > np.count_nonzero(clear) / 2)


@step
def may_calibrate(p: Pixels) -> Array:
    """Pixels with a known height, as a guessed one could make a false anchor; all if few have."""
    return ~holes(p) | (holes(p).any() and _holes_are_most(p))
