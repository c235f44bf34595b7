"""SAFER and SUREAL. Teixeira et al. 2017; temperatures are in °C."""

import numpy as np

from sebapp.physics import atmosphere
from sebapp.physics.constants import Array, Values

LATENT_HEAT = 2.45e6  # J/kg
IRRIGATED_RESISTANCE = 800.0  # s/m, at most
IRRIGATED_NDVI = 0.4  # at least
NATURAL_RESISTANCE = (1000.0, 10_000.0)  # s/m
_LARGEST_EXPONENT = 30  # keeps r_s finite in float32 on dark, hot ground


def dryness_index(temperature: Array, albedo: Array, ndvi: Array) -> Array:
    """T0/(α24 NDVI). T0 is floored at 0 °C and NDVI just above 0, where the fit has no meaning."""
    return np.maximum(temperature, 0) / (albedo * np.maximum(ndvi, 1e-3))


def et_fraction(dryness_index: Array, a: float, b: float) -> Array:
    """ET/ET0 = exp(a + b T0/(α24 NDVI))."""
    return np.exp(a + b * dryness_index)


def daily_soil_heat_flux(rn: Array, albedo: Array) -> Array:
    """G24 = 3.98 exp(−25.47 α24) Rn24. Teixeira 2010."""
    return 3.98 * np.exp(-25.47 * albedo) * rn


def equilibrium_evaporation(available: Array, air_temperature: Values, pressure: Values) -> Array:
    """λE = s (Rn − G)/(s + γ), in the unit of `available`."""
    slope = atmosphere.saturation_slope(air_temperature)
    return slope / (slope + atmosphere.psychrometric_constant(pressure)) * available


def surface_resistance(temperature: Array, albedo: Array, ndvi: Array, a: float, b: float) -> Array:
    """r_s = exp(a (T0/α24)(1 − NDVI) + b), in s/m."""
    return np.exp(np.minimum(a * temperature / albedo * (1 - ndvi) + b, _LARGEST_EXPONENT))
