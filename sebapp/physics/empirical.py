"""Daily ET as a share of a Penman demand. The weights are fitted at flux towers.

ET  = E_d · 1/(1 + exp(−z)) · (1 − dry · bare) · (1 − k ΔTs)
E_d = a1 w Rn*/λ + a2 (1 − w) D (1 + 0.5 u2)
z   = b0 + b1 θ + b2 SAVI + b3 NBR2 + b4 forest + (b5 + b6 θ) watered + b7 dry
dry = (1 − watered) exp(−d1 topsoil − d2 roots)
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sebapp.physics import atmosphere, radiation
from sebapp.physics.constants import Array, Values

LATENT_HEAT = 2.45e6  # J/kg
TOPSOIL, ROOTS = 15.0, 300.0  # mm that each store holds
BARE_NDVI, GREEN_NDVI = 0.15, 0.5
_C_S = 115.0  # W/m²; Laipelt et al. 2020
_LEAST_SUN = 100.0  # W/m² of Ra24; keeps z finite in a polar winter
_NBR2_RANGE = (0.0, 0.5)  # beyond it lie dark pixels, whose ratio is noise
_ALBEDO_RANGE = (0.05, 0.27)  # the towers'; on brighter ground the range must not go on shrinking


class Weights(NamedTuple):
    """a1 and a2, b0 to b7, and d1 to d3."""

    radiation: float
    air: float
    intercept: float
    warmth: float
    savi: float
    nbr2: float = 0.0
    forest: float = 0.0
    watered: float = 0.0
    watered_warmth: float = 0.0
    dryness: float = 0.0
    topsoil: float = 0.0
    roots: float = 0.0
    humidity: float = 0.0


class SoilStore(NamedTuple):
    """How full a store of soil water is, from 0 to 1, had it begun the record empty or full."""

    if_empty: Values = 0.0
    if_full: Values = 1.0

    def fullness(self, at_first: Values) -> Values:
        return self.if_empty + (self.if_full - self.if_empty) * at_first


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
    """θ = (Ts − Ta)/Ra24, in K m²/W: under a weak sun, a small excess already means dry ground."""
    return warmth / np.maximum(extraterrestrial, _LEAST_SUN)


def demand(equilibrium: Array, drying: Values, weights: Weights) -> Array:
    """What wet ground would evaporate, in mm/day."""
    return weights.radiation * equilibrium + weights.air * drying


def store_after(rain: Sequence[float], reference_et: Sequence[float], capacity: float) -> SoilStore:
    """A store that each day's rain fills, and that loses reference ET times its fullness.

    After 15 mm of rain and then 15 mm of reference ET, a store of 15 mm holds 1/e.
    """
    from_empty, from_full = SoilStore()
    for gain, loss in zip(rain, reference_et, strict=True):
        kept = math.exp(-max(loss, 0) / capacity)
        from_empty = min(from_empty + gain / capacity, 1) * kept
        from_full = min(from_full + gain / capacity, 1) * kept
    return SoilStore(from_empty, from_full)


def first_fullness(relative_humidity: Values, weights: Weights) -> Values:
    """RH^d3: how full the stores are taken to be before any rain is known. Dry soil dries air."""
    return (relative_humidity / 100) ** weights.humidity


def soil_dryness(topsoil: Values, roots: Values, watered: Values, weights: Weights) -> Values:
    """1 when both stores are empty. Watered land (cropland or wetland) has 0, whatever the rain."""
    dry = np.exp(-weights.topsoil * topsoil - weights.roots * roots)
    return np.where(watered, np.float32(0), dry)


def bareness(ndvi: Array) -> Array:
    """The share of the ground that has no leaves, and so no water but the rain's."""
    return np.clip((GREEN_NDVI - ndvi) / (GREEN_NDVI - BARE_NDVI), 0, 1)


def moisture_index(
    warmth: Array, savi: Array, nbr2: Values, forest: Values, watered: Values, dryness: Values,
    weights: Weights,
) -> Array:  # fmt: skip
    """z, from `relative_warmth` and `soil_dryness`. `forest` and `watered` are 0 or 1."""
    index = weights.intercept + weights.warmth * warmth + weights.savi * savi
    if weights.watered_warmth:
        index += np.float32(weights.watered_warmth) * watered * warmth
    for weight, term in (
        (weights.nbr2, np.clip(nbr2, *_NBR2_RANGE)),
        (weights.forest, forest),
        (weights.watered, watered),
        (weights.dryness, dryness),
    ):
        if weight:
            index += np.float32(weight) * term
    return index


def logistic(index: Array) -> Array:
    return 1 / (1 + np.exp(-index))


def share_of_demand(index: Array, dryness: Values, bare: Array) -> Array:
    return logistic(index) * (1 - dryness * bare)


def range_end(
    et: Array, share: Array, albedo: Array, savi: Array, weights: Sequence[float]
) -> Array:
    """ET (c1 + c2 (1 − share) + c3 α + c5 SAVI) + c4, in mm/day: one end of the 90 % range.

    ET is least certain where the ground is partly dry, and where it is dark: forest and marsh.
    """
    brightness, unmet = np.clip(albedo, *_ALBEDO_RANGE), np.maximum(1 - share, 0)
    factor = weights[0] + weights[1] * unmet + weights[2] * brightness
    if weights[4]:
        factor += weights[4] * savi
    return et * factor + weights[3]
