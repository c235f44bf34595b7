"""Open water that a vegetation index alone would miss."""

import numpy as np

from sebapp.engine.graph import Pixels, step
from sebapp.models.layers import bands
from sebapp.models.spec.shared_settings import settings
from sebapp.physics.constants import Array
from sebapp.scene import Cover, Flag

_BLACK = 0.03  # reflectance in the first shortwave-infrared band
_DRY_BED = 0.25  # likewise; no water is so bright


@step
def known_water(p: Pixels) -> Array:
    """Water by the quality band, the shortwave infrared and the land cover.

    The product's own reflectance is used, so the answer depends on neither weather nor method.
    """
    found, has_surface = bands.flagged(p, Flag.WATER), bands.has_all(p.scene, "sr")
    is_by_usgs = has_surface and p.scene.attrs["has_quality_band"]
    if (is_by_usgs and "landcover" not in p.scene.variables) or not settings(p).find_water:
        return found
    # On a record of its own, so that a pixel's trace lists only the bands that its equations use.
    own, untraced = (
        bands.usgs_reflectance if has_surface else bands.toa,
        Pixels(p.context, p.window),
    )
    infrared = own["swir1"](untraced)
    if not is_by_usgs:
        # Shaded forest is as black, but is brighter in the near infrared than in the green.
        found = found | (infrared < _BLACK) & (own["nir"](untraced) < own["green"](untraced))
    if bands.has_landcover(p):
        found = found | (bands.landcover(untraced) == Cover.WATER) & (infrared < _DRY_BED)
    return np.asarray(found)
