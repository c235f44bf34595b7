"""Radiation and soil heat, in W/m². Daily values are 24-hour means."""

import math
from collections.abc import Sequence

import numpy as np

from sebapp.physics.constants import (
    FREEZING_POINT,
    SECONDS_PER_DAY,
    STEFAN_BOLTZMANN,
    Array,
    Values,
)

# a and b of ε_a = a (−ln τ)^b: Allen et al. 2007, Bastiaanssen 1995, Teixeira et al. 2017.
SKY_COEFFICIENTS = {"allen": (0.85, 0.09), "bastiaanssen": (1.08, 0.265), "teixeira": (0.94, 0.11)}


def clear_sky_daily_transmissivity(elevation: Values) -> Values:
    """Rs24/Ra24 = 0.75 + 2e-5 z. FAO-56 eq. 37."""
    return 0.75 + 2e-5 * elevation


def sky_emissivity_from_humidity(vapour_pressure: Values, kelvin: Values) -> Values:
    """ε_a = 0.625 (1000 ea/Ta)^0.131, ea in kPa. Duarte et al. 2006; Angelini 2018 eq. 23."""
    return 0.625 * (1000 * vapour_pressure / kelvin) ** 0.131


def prata_sky_emissivity(vapour_pressure: Values, kelvin: Values) -> Values:
    """ε_a = 1 − (1 + w) exp(−√(1.2 + 3 w)), w = 465 ea/Ta in cm, ea in kPa. Prata 1996."""
    water = 465 * vapour_pressure / kelvin
    return 1 - (1 + water) * np.exp(-np.sqrt(1.2 + 3 * water))


def sky_emissivity_from_transmissivity(author: str, transmissivity: Values) -> Values:
    """ε_a = a (−ln τ)^b."""
    factor, exponent = SKY_COEFFICIENTS[author]
    return factor * (-np.log(transmissivity)) ** exponent


def longwave_emission(emissivity: Values, kelvin: Values) -> Array:
    """RL = ε σ T⁴."""
    return emissivity * STEFAN_BOLTZMANN * np.square(np.square(kelvin))


def net_radiation(
    albedo: Array, shortwave: Values, emissivity: Array, longwave: Values, kelvin: Array
) -> Array:
    """Rn = (1 − α) Rs + ε RL↓ − ε σ Ts⁴. Angelini 2021 eq. 19."""
    return (1 - albedo) * shortwave + emissivity * longwave - longwave_emission(emissivity, kelvin)


def soil_heat_flux(rn: Array, kelvin: Array, albedo: Array, ndvi: Array, water: Array) -> Array:
    """G = Rn Ts (0.0038 + 0.0074 α)(1 − 0.98 NDVI⁴); 0.5 Rn over water. Bastiaanssen 2000.

    Ts is in °C here; the papers print K.
    """
    shading = 1 - 0.98 * np.square(np.square(ndvi))
    share = (kelvin - FREEZING_POINT) * (0.0038 + 0.0074 * albedo) * shading
    return rn * np.where(water, 0.5, share)


def metric_soil_heat_flux(rn: Array, kelvin: Array, lai: Array, water: Array) -> Array:
    """G = Rn (0.05 + 0.18 exp(−0.521 LAI)); under LAI 0.5, 1.8 Ts[°C] + 0.084 Rn.

    Allen et al. 2007, after Tasumi 2003. Over water it is 0.5 Rn.
    """
    covered = rn * (0.05 + 0.18 * np.exp(-0.521 * lai))
    bare = 1.8 * (kelvin - FREEZING_POINT) + 0.084 * rn
    return np.where(water, 0.5 * rn, np.where(lai < 0.5, bare, covered))


def daily_net_radiation(
    albedo: Array, shortwave: Values, transmissivity: Values, c_s: Values
) -> Array:
    """Rn24 = (1 − α) Rs24 − C_s τ24. de Bruin 1987; Laipelt 2020 eq. 14."""
    return (1 - albedo) * shortwave - c_s * transmissivity


def angelini_daily_net_radiation(albedo: Array, shortwave: Values, transmissivity: Values) -> Array:
    """Rn24 = (1 − α) Rs24 − 357.28 τ24 + 163.45, a fit for Mato Grosso. Angelini 2018 eq. 46."""
    return daily_net_radiation(albedo, shortwave, transmissivity, 357.28) + 163.45


def teixeira_c_s(daily_temperature: Values) -> Values:
    """C_s = 6.99 Ta24 − 39.93, Ta24 in °C. Teixeira et al. 2008."""
    return 6.99 * daily_temperature - 39.93


def brunt_c_s(
    kelvin: Values, vapour_pressure: Values, warmth: Values, weights: Sequence[float]
) -> Array:
    """C_s = σ Ta⁴ (a − b √ea) + c (Ts − Ta), from the overpass's Ta in K and ea in kPa.

    Brunt's form of the sky's deficit, as in FAO-56 eq. 39, and a term for ground that is warmer
    than the air. It is kept above 20 W/m².
    """
    dry, humid, warm = weights
    deficit = longwave_emission(dry - humid * np.sqrt(vapour_pressure), kelvin)
    return np.maximum(deficit + warm * warmth, 20)


def half_sine_ratio(day_length: float, solar_hour: float) -> float:
    """C_di = Rn24/Rn = (N/24) 2/(π sin(π t/N)); NaN when Rn is not positive at that hour.

    Rn is taken as a half sine from an hour after sunrise to an hour before sunset (N hours, of
    which t have passed). Bisht et al. 2005.
    """
    hours = day_length - 2
    passed = solar_hour - (12 - hours / 2)
    if not 0 < passed < hours:
        return math.nan
    return hours / 24 * 2 / (math.pi * math.sin(math.pi * passed / hours))


def evaporated_depth(latent_flux: Array, latent_heat: Values) -> Array:
    """mm/day from a latent heat flux in W/m² and λ in J/kg."""
    return SECONDS_PER_DAY * latent_flux / latent_heat
