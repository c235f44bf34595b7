"""Pressure, humidity and transmissivity of the air. Temperatures are in °C, pressures in kPa."""

import numpy as np

from sebapp.physics.constants import Values

LAPSE_RATE = 0.0065  # K/m


def air_pressure(elevation: Values) -> Values:
    """P = 101.3 ((293 − 0.0065 z)/293)^5.26, z in m. FAO-56 eq. 7."""
    return 101.3 * ((293 - LAPSE_RATE * elevation) / 293) ** 5.26


def elevation_from_pressure(pressure: Values) -> Values:
    """The inverse of `air_pressure`, in m."""
    return 293 * (1 - (pressure / 101.3) ** (1 / 5.26)) / LAPSE_RATE


def saturation_vapour_pressure(temperature: Values) -> Values:
    """es = 0.6108 exp(17.27 T/(T + 237.3)). FAO-56 eq. 11; Laipelt 2020 eq. 5 misprints it."""
    return 0.6108 * np.exp(17.27 * temperature / (temperature + 237.3))


def vapour_pressure(temperature: Values, relative_humidity: Values) -> Values:
    """ea = es · RH/100, RH in %."""
    return saturation_vapour_pressure(temperature) * relative_humidity / 100


def vapour_pressure_from_specific_humidity(specific_humidity: Values, pressure: Values) -> Values:
    """ea = q P/(0.622 + 0.378 q), q in kg/kg."""
    return specific_humidity * pressure / (0.622 + 0.378 * specific_humidity)


def saturation_slope(temperature: Values) -> Values:
    """s = 4098 es/(T + 237.3)², in kPa/K. FAO-56 eq. 13."""
    return 4098 * saturation_vapour_pressure(temperature) / (temperature + 237.3) ** 2


def psychrometric_constant(pressure: Values) -> Values:
    """γ = cp P/(0.622 λ) = 0.000665 P, in kPa/K. FAO-56 eq. 8."""
    return 0.000665 * pressure


def precipitable_water(vapour_pressure: Values, pressure: Values) -> Values:
    """W = 0.14 ea P + 2.1, in mm. Angelini 2021 eq. 4."""
    return 0.14 * vapour_pressure * pressure + 2.1


def column_water_vapour(vapour_pressure: Values) -> Values:
    """w = 0.981 ea + 0.1697, in g/cm². Angelini 2018 eq. 18, with RH as a fraction."""
    return 0.981 * vapour_pressure + 0.1697


def shortwave_transmissivity(
    pressure: Values, water: Values, cos_zenith: Values, turbidity: Values
) -> Values:
    """τ = 0.35 + 0.627 exp(−0.00146 P/(K_t cos Z) − 0.075 (W/cos Z)^0.4), W in mm.

    Angelini 2021 eq. 3, which prints 0.75 for 0.075.
    """
    dry = 0.00146 * pressure / (turbidity * cos_zenith)
    return 0.35 + 0.627 * np.exp(-dry - 0.075 * (water / cos_zenith) ** 0.4)


def air_density(pressure: Values, kelvin: Values) -> Values:
    """ρ = 1000 P/(1.01 · 287 T), in kg/m³; 1.01 T stands for the virtual temperature."""
    return (1000 / (1.01 * 287)) * pressure / kelvin


def latent_heat(temperature: Values) -> Values:
    """λ = (2.501 − 0.00236 T) 10⁶, in J/kg. FAO-56 eq. 3-1."""
    return 2.501e6 - 2360 * temperature
