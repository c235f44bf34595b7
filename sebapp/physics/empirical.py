"""Daily ET as a share of a Penman demand. The weights are fitted at flux towers.

ET = (a1 w Rn*/λ + a2 (1 − w) D (1 + 0.5 u2)) / (1 + exp(−z))
z  = b0 + b1 (Ts − Ta)/Ra24 + b2 SAVI + b3 NBR2 + b4 forest + b5 watered
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sebapp.physics import atmosphere, radiation
from sebapp.physics.constants import Array, Values

LATENT_HEAT = 2.45e6  # J/kg
_C_S = 115.0  # W/m²; Laipelt et al. 2020
_LEAST_SUN = 100.0  # W/m² of Ra24; keeps z finite in a polar winter
_NBR2_RANGE = (0.0, 0.5)  # beyond it lie dark pixels, whose ratio is noise
_ALBEDO_RANGE = (0.05, 0.27)  # the towers'; on brighter ground the range must not go on shrinking


class Weights(NamedTuple):
    radiation: float
    air: float
    intercept: float
    warmth: float
    savi: float
    nbr2: float = 0.0
    forest: float = 0.0
    watered: float = 0.0


def radiation_weight(air_temperature: Values, pressure: Values) -> Values:
    slope = atmosphere.saturation_slope(air_temperature)
    return slope / (slope + atmosphere.psychrometric_constant(pressure))


def equilibrium_et(
    albedo: Array, shortwave: Values, transmissivity: Values, temperature: Values, pressure: Values
) -> Array:
    """w Rn*/λ in mm/day, w = s/(s + γ). Rn* is de Bruin's, which like Penman's ignores Ts."""
    net = np.maximum(radiation.daily_net_radiation(albedo, shortwave, transmissivity, _C_S), 0)
    return radiation_weight(temperature, pressure) * radiation.evaporated_depth(net, LATENT_HEAT)


def drying_power(
    temperature: Values, vapour_pressure: Values, wind: Values, pressure: Values
) -> Values:
    """(1 − w) D (1 + 0.5 u2), with the vapour pressure deficit D in kPa. After Penman 1948."""
    deficit = atmosphere.saturation_vapour_pressure(temperature) - vapour_pressure
    return (1 - radiation_weight(temperature, pressure)) * deficit * (1 + 0.5 * wind)


def relative_warmth(warmth: Values, extraterrestrial: Values) -> Values:
    """(Ts − Ta)/Ra24, in K m²/W: under a weak sun, a small excess already means dry ground."""
    return warmth / np.maximum(extraterrestrial, _LEAST_SUN)


def demand(equilibrium: Array, drying: Values, weights: Weights) -> Array:
    """What wet ground would evaporate, in mm/day."""
    return weights.radiation * equilibrium + weights.air * drying


def moisture_index(
    warmth: Array, savi: Array, nbr2: Values, forest: Values, watered: Values, weights: Weights
) -> Array:
    """z, from `relative_warmth`. `forest` and `watered` (cropland or wetland) are 0 or 1."""
    index = weights.intercept + weights.warmth * warmth + weights.savi * savi
    terms = np.clip(nbr2, *_NBR2_RANGE), forest, watered
    for weight, term in zip(weights[5:], terms, strict=True):
        if weight:
            index += np.float32(weight) * term
    return index


def share_of_demand(index: Array) -> Array:
    """1/(1 + exp(−z))."""
    return 1 / (1 + np.exp(-index))


def range_end(et: Array, share: Array, albedo: Array, weights: Sequence[float]) -> Array:
    """ET (c1 + c2 (1 − share) + c3 α) + c4, in mm/day: one end of the 90 % range.

    ET is least certain where the ground is partly dry, and where it is dark: forest and marsh.
    """
    brightness = np.clip(albedo, *_ALBEDO_RANGE)
    return et * (weights[0] + weights[1] * (1 - share) + weights[2] * brightness) + weights[3]
