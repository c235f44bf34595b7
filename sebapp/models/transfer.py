"""The ground's roughness and the air above it, which carry sensible heat."""

from typing import Any

import numpy as np

from sebapp.engine.graph import Pixels
from sebapp.engine.layers import layer
from sebapp.models import bands, optical, thermal
from sebapp.models import meteorology as met
from sebapp.physics import atmosphere, terrain, turbulence
from sebapp.physics.constants import Array

TRANSFER: dict[str, Any] = {"group": "Turbulent transfer", "shared": False}
_LEAST_WIND = 1.0  # m/s at the blending height


@layer("Roughness length", "z0m", "m", digits=4, source="Bastiaanssen 2000", **TRANSFER)
def z0m(p: Pixels) -> Array:
    level = turbulence.momentum_roughness(optical.savi(p), optical.water(p))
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
