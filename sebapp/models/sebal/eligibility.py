"""Which of the land an anchor may come from: chosen classes, and uniform neighbourhoods."""

import numpy as np

from sebapp.engine.graph import Pixels, step
from sebapp.engine.window import Window
from sebapp.errors import SebappError
from sebapp.models.layers import bands
from sebapp.models.sebal.settings import settings
from sebapp.models.spec.calibrations import AnchorKind
from sebapp.physics import reflectance
from sebapp.physics.constants import Array
from sebapp.scene import Cover


def _shifted(axis: range, shift: int, size: int) -> tuple[slice, range]:
    """The places of an axis whose neighbour is on the scene, and those neighbours."""
    moved = range(axis.start + shift, axis.stop + shift, axis.step)
    places = slice(int(moved[0] < 0), len(moved) - (moved[-1] >= size))
    return places, moved[places]


@step
def ndvi_spread(p: Pixels) -> Array:
    """The range of NDVI over 3 × 3 pixels; NaN beside a gap.

    NDVI here is from the stored reflectances, so no change of a setting recomputes it.
    """
    prefix = "sr" if bands.has_all(p.scene, "sr") else "toa"
    low, high = (np.full(p.window.shape, start, dtype=np.float32) for start in (1, -1))
    for down in (-1, 0, 1):
        for across in (-1, 0, 1):
            rows, there_rows = _shifted(p.window.rows, down, p.grid.y.size)
            columns, there_columns = _shifted(p.window.columns, across, p.grid.x.size)
            if there_rows and there_columns:
                there = p.at(Window(there_rows, there_columns))
                ndvi = reflectance.ndvi(
                    *(bands.read(there, f"{prefix}_{b}") for b in ("red", "nir"))
                )
                np.minimum(low[rows, columns], ndvi, out=low[rows, columns])
                np.maximum(high[rows, columns], ndvi, out=high[rows, columns])
    return high - low


def eligible(p: Pixels, kind: AnchorKind) -> Array | None:
    """Which pixels have the land cover and uniformity asked of an anchor; None if none is asked."""
    covers, most = p.read(f"{kind}_cover"), settings(p).anchor_uniformity
    allowed = None if most is None else ndvi_spread(p) <= most
    if covers is None:
        return allowed
    if not bands.has_landcover(p):
        raise SebappError(
            f"{kind}_cover keeps the {kind} anchor to {' or '.join(covers)}, but no land cover is "
            "in use. Open the scene with a land cover map, or leave it empty."
        )
    of_cover = np.array([cover.name.lower() in covers for cover in Cover])[bands.landcover(p)]
    return of_cover if allowed is None else of_cover & allowed
