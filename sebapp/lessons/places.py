"""The parts of a scene that a lesson can name. They are found by NDVI, so any scene has them."""

import numpy as np

from sebapp.errors import SebappError
from sebapp.lessons.lesson import Place
from sebapp.models.layers import land
from sebapp.models.results.region import LAND, Region
from sebapp.models.run import Run
from sebapp.models.sebal.anchors import anchor
from sebapp.models.settings import Position
from sebapp.scene import DEGREES, transformer

_NDVI_PERCENTILES = {"bare": (0, 10), "middle": (25, 75), "green": (90, 100)}
_TS_PERCENTILES = {"cool_green": (0, 10), "warm_green": (90, 100)}
ANCHORS = ("cold_anchor", "hot_anchor")
PIXELS = ("green_pixel", "bare_pixel", "clicked_pixel", *ANCHORS)
PLACES = ("scene", LAND, *_NDVI_PERCENTILES, *_TS_PERCENTILES, *PIXELS)


def _share_of_land(run: Run, name: str) -> Region:
    pixels = run.get(land.land)
    low, high = np.percentile(pixels.ndvi, _NDVI_PERCENTILES[name])
    inside = np.zeros(run.sample.shape, dtype=bool)
    inside.flat[pixels.places[(pixels.ndvi >= low) & (pixels.ndvi <= high)]] = True
    return Region(run.sample, inside)


def _share_of_green(run: Run, name: str) -> Region:
    """The warmest or coolest of the green land, for how green it is."""
    green = _share_of_land(run, "green")
    excess = np.where(np.asarray(green.inside), run.values("lst_excess", green.window), np.nan)
    low, high = np.nanpercentile(excess, _TS_PERCENTILES[name])
    return Region(green.window, (excess >= low) & (excess <= high))


def _pixel_in_degrees(run: Run, latitude: float, longitude: float) -> Region:
    x, y = transformer(DEGREES, run.scene.rio.crs.to_wkt()).transform(longitude, latitude)
    if not np.isfinite(x + y) or (pixel := run.grid.pixel_at(x, y)) is None:
        raise SebappError(
            f"This step is about the place {latitude:g}, {longitude:g}, which is outside the "
            "scene. Open the scene that the lesson was written for."
        )
    return Region(pixel)


def _typical_pixel(run: Run, name: str) -> Region:
    """The pixel whose Ts is nearest the median of the green or the bare land."""
    share = _share_of_land(run, name)
    ts = share.values(run, "lst")
    return Region(share.window.pixel(int(np.nanargmin(np.abs(ts - np.nanmedian(ts))))))


def _pixel_at(run: Run, position: Position) -> Region:
    if (pixel := run.grid.pixel_at(*position)) is None:
        raise SebappError("The pixel is outside the scene. Click one on the map.")
    return Region(pixel)


def find_place(run: Run, name: Place, clicked: Position | None) -> Region:
    """The pixels of one of `PLACES`. Before any click, "clicked_pixel" is the green pixel."""
    if not isinstance(name, str):
        return _pixel_in_degrees(run, *name)
    if name == "scene":
        return Region(run.overview)
    if name == LAND:
        return Region(run.overview, land_only=True)
    if name in _NDVI_PERCENTILES:
        return _share_of_land(run, name)
    if name in _TS_PERCENTILES:
        return _share_of_green(run, name)
    if name in ANCHORS:
        return _pixel_at(run, run.get(anchor["hot" if name == "hot_anchor" else "cold"])[:2])
    if name == "clicked_pixel" and clicked:
        return _pixel_at(run, clicked)
    return _typical_pixel(run, "bare" if name == "bare_pixel" else "green")
