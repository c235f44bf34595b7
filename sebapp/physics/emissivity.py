"""Surface emissivity. `band` is "thermal" (10 or 6) or "thermal2" (11)."""

import numpy as np

from sebapp.physics.constants import Array

# Soil and vegetation: Angelini 2021. Water and the bare-soil line: Skoković et al. 2014.
SOIL_VEGETATION_WATER = {"thermal": (0.971, 0.987, 0.991), "thermal2": (0.977, 0.989, 0.986)}
BARE_SOIL = {"thermal": (0.979, 0.046), "thermal2": (0.982, 0.027)}


def from_cover(band: str, cover: Array, water: Array) -> Array:
    """ε = ε_soil (1 − FVC) + ε_vegetation FVC. Angelini 2021 eq. 8."""
    soil, vegetation, over_water = SOIL_VEGETATION_WATER[band]
    return np.where(water, over_water, soil + (vegetation - soil) * cover)


def from_ndvi_threshold(band: str, sensor: str, cover: Array, red: Array, water: Array) -> Array:
    """As `from_cover`, but bare soil darkens with its red reflectance. Sobrino et al. 2008."""
    if sensor == "OLI":
        intercept, slope = BARE_SOIL[band]
        mixed = from_cover(band, cover, water)
    else:
        intercept, slope = 0.979, 0.035
        mixed = np.where(water, SOIL_VEGETATION_WATER[band][2], 0.986 + 0.004 * cover)
    return np.where((cover == 0) & ~water, intercept - slope * red, mixed)


def narrowband_from_lai(lai: Array, water: Array) -> Array:
    """ε = 0.97 + 0.0033 LAI; 0.98 above LAI 3; 0.99 over water. Allen et al. 2007."""
    return np.where(water, 0.99, np.where(lai > 3, 0.98, 0.97 + 0.0033 * lai))


def broadband_from_lai(lai: Array, water: Array) -> Array:
    """ε = 0.95 + 0.01 LAI; 0.98 above LAI 3; 0.985 over water. Allen et al. 2007."""
    return np.where(water, 0.985, np.minimum(0.95 + 0.01 * lai, 0.98))
