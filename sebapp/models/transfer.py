"""The ground's roughness and the air above it, which carry sensible heat."""

from typing import Any

import numpy as np

from sebapp.engine.graph import Pixels
from sebapp.engine.layers import layer
from sebapp.models import bands, optical, thermal
from sebapp.models import meteorology as met
from sebapp.physics import atmosphere, terrain, turbulence
from sebapp.physics.constants import Array
from sebapp.scene import Cover

TRANSFER: dict[str, Any] = {"group": "Turbulent transfer", "shared": False}
_LEAST_WIND = 1.0  # m/s at the blending height
# In m, from the Davenport classes (Wieringa 1992). Crops and grass change with the season, and
# keep SAVI's.
_ROUGH = {Cover.FOREST: 1.0, Cover.BUILT: 1.0, Cover.SHRUBLAND: 0.25, Cover.BARE: 0.005}
_COVER_ROUGHNESS = np.array([_ROUGH.get(cover, np.nan) for cover in Cover], dtype=np.float32)


def _by_cover(p: Pixels, from_savi: Array) -> Array:
    if not bands.has_landcover(p):
        p.note("There is no land cover, so roughness comes from SAVI everywhere.")
        return from_savi
    by_class = _COVER_ROUGHNESS[bands.landcover(p)]
    return np.where(np.isnan(by_class) | optical.water(p), from_savi, by_class)


@layer("Roughness length", "z0m", "m", digits=4, source="See the roughness method", **TRANSFER)
def z0m(p: Pixels) -> Array:
    level = turbulence.momentum_roughness(optical.savi(p), optical.water(p))
    if p.settings.roughness_method == "landcover":
        level = _by_cover(p, level)
    return terrain.mountain_roughness(level, bands.slope(p)) if met.has_terrain(p) else level


@layer("Wind at 200 m", "u200", "m/s", source="Allen et al. 2007")
def u200(p: Pixels) -> Array:
    height = met.required_at_centre(p, "wind_height")
    wind = turbulence.blending_wind(
        met.required(p, "wind_speed"), height, p.settings.station_vegetation_height
    )
    if met.has_terrain(p):
        wind = terrain.mountain_wind(wind, met.height_above_station(p))
    if np.any(wind < _LEAST_WIND):
        p.warn(
            f"The wind is nearly calm, and is raised to {_LEAST_WIND:g} m/s at 200 m. Sensible "
            "heat is uncertain in such air."
        )
    return np.maximum(wind, _LEAST_WIND)


@layer("Air density", "ρ", "kg/m³", digits=3, source="Allen et al. 2007")
def air_density(p: Pixels) -> Array | float:
    return atmosphere.air_density(met.pressure(p), thermal.lst(p))
