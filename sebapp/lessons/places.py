"""The parts of a scene that a lesson can name. They are found by NDVI, so any scene has them."""

import numpy as np

from sebapp.errors import SebappError
from sebapp.models.layers import land
from sebapp.models.results.region import LAND, Region
from sebapp.models.run import Run
from sebapp.models.sebal.anchors import anchor
from sebapp.models.settings import Position

_NDVI_PERCENTILES = {"bare": (0, 10), "middle": (25, 75), "green": (90, 100)}
ANCHORS = ("cold_anchor", "hot_anchor")
PIXELS = ("green_pixel", "bare_pixel", "clicked_pixel", *ANCHORS)
PLACES = ("scene", LAND, *_NDVI_PERCENTILES, *PIXELS)


def _share_of_land(run: Run, name: str) -> Region:
    pixels = run.get(land.land)
    low, high = np.percentile(pixels.ndvi, _NDVI_PERCENTILES[name])
    inside = np.zeros(run.sample.shape, dtype=bool)
    inside.flat[pixels.places[(pixels.ndvi >= low) & (pixels.ndvi <= high)]] = True
    return Region(run.sample, inside)


def _typical_pixel(run: Run, name: str) -> Region:
    """The pixel whose Ts is nearest the median of the green or the bare land."""
    share = _share_of_land(run, name)
    ts = share.values(run, "lst")
    return Region(share.window.pixel(int(np.nanargmin(np.abs(ts - np.nanmedian(ts))))))


def _pixel_at(run: Run, position: Position) -> Region:
    if (pixel := run.grid.pixel_at(*position)) is None:
        raise SebappError("The pixel is outside the scene. Click one on the map.")
    return Region(pixel)


def find_place(run: Run, name: str, clicked: Position | None) -> Region:
    """The pixels of one of `PLACES`. Before any click, "clicked_pixel" is the green pixel."""
    if name == "scene":
        return Region(run.overview)
    if name == LAND:
        return Region(run.overview, land_only=True)
    if name in _NDVI_PERCENTILES:
        return _share_of_land(run, name)
    if name in ANCHORS:
        return _pixel_at(run, run.get(anchor["hot" if name == "hot_anchor" else "cold"])[:2])
    if name == "clicked_pixel" and clicked:
        return _pixel_at(run, clicked)
    return _typical_pixel(run, "bare" if name == "bare_pixel" else "green")
