"""From what covers a pixel to its spectrum and the properties that set its energy balance."""

from dataclasses import dataclass

import numpy as np

from sebapp.physics.albedo import TASUMI_WEIGHTS
from sebapp.physics.constants import Array
from sebapp.sample.cover import grow
from sebapp.sample.fluxes import TrueSurface
from sebapp.sample.ground import Ground
from sebapp.sample.patch import mix

# Typical values, not measurements: reflectance in OLI bands 1 to 7, emissivity in 10 and 11.
_MATERIALS = {
    "pale soil": (0.105, 0.125, 0.190, 0.250, 0.335, 0.450, 0.380, 0.966, 0.975),
    "red soil": (0.055, 0.068, 0.120, 0.200, 0.285, 0.390, 0.320, 0.970, 0.977),
    "wet soil": (0.030, 0.037, 0.060, 0.088, 0.130, 0.160, 0.110, 0.978, 0.982),
    "sand": (0.190, 0.225, 0.310, 0.380, 0.460, 0.570, 0.510, 0.955, 0.970),
    "crop": (0.018, 0.022, 0.078, 0.031, 0.490, 0.190, 0.075, 0.986, 0.989),
    "tree": (0.012, 0.014, 0.048, 0.019, 0.330, 0.120, 0.045, 0.987, 0.989),
    "twigs": (0.038, 0.045, 0.061, 0.071, 0.135, 0.225, 0.150, 0.975, 0.979),
    "straw": (0.080, 0.100, 0.165, 0.215, 0.340, 0.400, 0.260, 0.972, 0.977),
    "roofs": (0.165, 0.185, 0.230, 0.280, 0.325, 0.360, 0.330, 0.960, 0.968),
    "asphalt": (0.075, 0.080, 0.090, 0.097, 0.115, 0.140, 0.130, 0.965, 0.972),
    "deep water": (0.042, 0.052, 0.060, 0.027, 0.012, 0.005, 0.003, 0.991, 0.986),
    "shallows": (0.055, 0.072, 0.105, 0.070, 0.028, 0.008, 0.005, 0.991, 0.986),
}
# The share of sunlight at the ground that bands 2 to 7 stand for (Tasumi et al. 2008).
_SUNLIGHT = np.array([0, *TASUMI_WEIGHTS[:6]], np.float32)
_CANOPY_RESISTANCE = 36.0  # s/m, of a closed, well-watered crop
_WET_SOIL_RESISTANCE = 110.0  # s/m
_DRY_SOIL_RESISTANCE = 15000.0  # s/m


@dataclass(frozen=True)
class Appearance:
    reflectance: Array  # [band 1 to 7, y, x]
    emissivity: Array  # [band 10 and 11, y, x]
    land_cover: Array
    surface: TrueSurface


def appearance(ground: Ground, day: float) -> Appearance:
    """Mix the materials of each pixel by area, `day` days after the first date."""
    (green, twigs, straw, wetness, supply, tallness, roughness), codes = grow(ground, day)
    land = 1 - ground.water
    asphalt = land * ground.asphalt
    roofs = (land - asphalt) * ground.roofs
    unbuilt = land - asphalt - roofs
    plants = unbuilt / np.maximum(green + twigs + straw, 1)
    green, twigs, straw = green * plants, twigs * plants, straw * plants
    soil = np.maximum(unbuilt - green - twigs - straw, 0)
    dry = soil * (1 - wetness)
    shares = {
        "pale soil": dry * (1 - ground.sand) * (1 - ground.redness),
        "red soil": dry * (1 - ground.sand) * ground.redness,
        "wet soil": soil * wetness,
        "sand": dry * ground.sand,
        "crop": green * (1 - tallness),
        "tree": green * tallness,
        "twigs": twigs,
        "straw": straw,
        "roofs": roofs,
        "asphalt": asphalt,
        "deep water": ground.water * (1 - ground.shallows),
        "shallows": ground.water * ground.shallows,
    }
    materials = np.array([_MATERIALS[name] for name in shares], np.float32)
    spectrum = np.einsum("mb,myx->byx", materials, np.array(list(shares.values()), np.float32))
    reflectance = spectrum[:7] * mix(ground.brightness, 1, 0.8 * green + ground.water)
    conductance = green * supply / _CANOPY_RESISTANCE + soil * wetness**2 / _WET_SOIL_RESISTANCE
    surface = TrueSurface(
        albedo=np.einsum("b,byx->yx", _SUNLIGHT, reflectance),
        emissivity=spectrum[7],
        roughness=roughness,
        conductance=conductance + 1 / _DRY_SOIL_RESISTANCE,
        shelter=np.minimum(green + 0.55 * twigs + 0.3 * straw, 1),
        water=ground.water,
    )
    return Appearance(reflectance, spectrum[7:], codes, surface)
