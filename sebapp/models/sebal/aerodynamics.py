"""The ground's roughness and the air above it, which carry sensible heat."""

from typing import Any

import numpy as np

from sebapp.engine.graph import Pixels
from sebapp.engine.layers import layer
from sebapp.models.layers import bands, optical, relief, thermal
from sebapp.models.layers import meteorology as met
from sebapp.models.sebal.settings import settings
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
        p.note("no_land_cover", "There is no land cover, so roughness comes from SAVI everywhere.")
        return from_savi
    by_class = _COVER_ROUGHNESS[bands.landcover(p)]
    is_by_class = p.is_traced and not (np.isnan(by_class) or optical.water(p))
    p.explain("z0m", "{z0_cover}", {"z0_cover": by_class}, source="Wieringa 1992", when=is_by_class)
    return np.where(np.isnan(by_class) | optical.water(p), from_savi, by_class)


@layer("Roughness length", "z0m", "m", digits=4, source="See the roughness method", **TRANSFER)
def z0m(p: Pixels) -> Array:
    level = turbulence.momentum_roughness(optical.savi(p), optical.water(p))
    p.explain("z0m", "exp(−5.809 + 5.62 · {savi})", source="Bastiaanssen 2000")
    p.explain("z0m", "0.0005", source="The value over water", when=optical.water(p))
    if settings(p).roughness_method == "landcover":
        level = _by_cover(p, level)
    if not met.has_terrain(p):
        return level
    p.explain("z0m", "… · (1 + max({slope} − 5, 0)/20)", when=~relief.holes(p))
    return terrain.mountain_roughness(level, relief.slope(p))


@layer("Wind at 200 m", "u200", "m/s", source="Allen et al. 2007", within=(_LEAST_WIND, None))
def u200(p: Pixels) -> Array:
    height = met.required_at_centre(p, "wind_height")
    measured, plants = met.required(p, "wind_speed"), settings(p).station_vegetation_height
    wind = turbulence.blending_wind(measured, height, plants)
    station = {"u": measured, "z_u": height, "z0_station": 0.12 * plants}
    p.explain("u200", "{u} · ln(200/{z0_station})/ln({z_u}/{z0_station})", station)
    if met.has_terrain(p):
        p.explain("u200", "… · (1 + 0.1 · {Δz}/1000)")
        wind = terrain.mountain_wind(wind, met.height_above_station(p))
    if np.any(wind < _LEAST_WIND):
        p.warn(
            "calm_wind",
            "The wind is nearly calm, and is raised to {wind:g} m/s at 200 m. Sensible "
            "heat is uncertain in such air.",
            wind=_LEAST_WIND,
        )
    return np.maximum(wind, _LEAST_WIND)


@layer(
    "Air density",
    "ρ",
    "kg/m³",
    digits=3,
    source="Allen et al. 2007",
    equation="1000 · {pressure}/(1.01 · 287 · {lst})",
)
def air_density(p: Pixels) -> Array | float:
    return atmosphere.air_density(met.pressure(p), thermal.lst(p))
