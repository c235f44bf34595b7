"""Surface reflectance from the top of the atmosphere, and vegetation indices."""

import numpy as np

from sebapp.physics.constants import Array, Values

# C1 to C5 and Cb of Tasumi, Allen and Trezza 2008, fitted for TM and ETM+.
TASUMI = {
    "blue": (0.987, -0.00071, 0.000036, 0.0880, 0.0789, 0.640),
    "green": (2.319, -0.00016, 0.000105, 0.0437, -1.2697, 0.310),
    "red": (0.951, -0.00033, 0.00028, 0.0875, 0.1014, 0.286),
    "nir": (0.375, -0.00048, 0.005018, 0.1355, 0.6621, 0.189),
    "swir1": (0.234, -0.00101, 0.004336, 0.0560, 0.7757, 0.274),
    "swir2": (0.365, -0.00097, 0.004296, 0.0155, 0.639, -0.186),
}
# Corrected reflectance can be negative over dark water, which would throw an index out of range.
LEAST_REFLECTANCE = 0.001
# Below this the fitted transmittance of a low sun in turbid air would turn negative.
LEAST_TRANSMITTANCE = 0.05


def surface_reflectance(
    band: str, toa: Array, pressure: Values, water: Values, cos_zenith: float, turbidity: float
) -> Array:
    """ρ = (ρ_toa − Cb (1 − τ(cos Z)))/(τ(cos Z) τ(1)). Tasumi et al. 2008.

    τ(c) = C1 exp(C2 P/(K_t c) − (C3 W + C4)/c) + C5, with P in kPa and W in mm.
    """
    c1, c2, c3, c4, c5, path = TASUMI[band]
    depth = c2 * pressure / turbidity - (c3 * water + c4)
    incoming = np.maximum(c1 * np.exp(depth / cos_zenith) + c5, LEAST_TRANSMITTANCE)
    outgoing = c1 * np.exp(depth) + c5
    return (toa - path * (1 - incoming)) / (incoming * outgoing)


def ndvi(red: Array, nir: Array) -> Array:
    """NDVI = (nir − red)/(nir + red)."""
    red, nir = np.maximum(red, LEAST_REFLECTANCE), np.maximum(nir, LEAST_REFLECTANCE)
    return (nir - red) / (nir + red)


def savi(red: Array, nir: Array, soil: float = 0.5) -> Array:
    """SAVI = (1 + L)(nir − red)/(L + nir + red), with the soil factor L. Huete 1988."""
    red, nir = np.maximum(red, LEAST_REFLECTANCE), np.maximum(nir, LEAST_REFLECTANCE)
    return (1 + soil) * (nir - red) / (soil + nir + red)


def nbr2(swir1: Array, swir2: Array) -> Array:
    """NBR2 = (swir1 − swir2)/(swir1 + swir2), which is high over woody canopies and litter."""
    return ndvi(swir2, swir1)


def leaf_area_index(savi: Array) -> Array:
    """LAI = −ln((0.69 − SAVI)/0.59)/0.91, kept in 0–6. Allen et al. 2007."""
    return np.clip(-np.log(np.maximum(0.69 - savi, 1e-6) / 0.59) / 0.91, 0, 6)


def vegetation_cover(ndvi: Array, soil: float, vegetation: float) -> Array:
    """FVC = ((NDVI − soil)/(vegetation − soil))², the ratio kept in 0–1. Angelini 2021 eq. 9."""
    return np.square(np.clip((ndvi - soil) / (vegetation - soil), 0, 1))
