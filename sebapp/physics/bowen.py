"""The Bowen ratio β = H/LE: fluxes from two levels of air, and closure of a tower's balance."""

import numpy as np

from sebapp.physics.atmosphere import psychrometric_constant
from sebapp.physics.constants import Array, Values


def two_level_fluxes(
    available_energy: Values,
    temperature_difference: Values,
    vapour_difference: Values,
    pressure: Values,
    temperature_resolution: float = 0.02,
    vapour_resolution: float = 0.02,
) -> tuple[Array, Array]:
    """H and LE in W/m²: β = γ ΔT/Δe, LE = (Rn − G)/(1 + β), H = β LE. Angelini 2018, 3.6.

    Differences are lower level minus upper, in K and kPa. After Perez et al. 1999, the result is
    NaN where vapour would flow against its gradient, (Rn − G) Δe (1 + β) ≤ 0, or where β is within
    ε = (δΔe − γ δΔT)/Δe of −1, δ being the sensors' resolution.
    """
    gamma = psychrometric_constant(pressure)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.divide(gamma * temperature_difference, vapour_difference)
        band = np.divide(vapour_resolution - gamma * temperature_resolution, vapour_difference)
        down_gradient = available_energy * vapour_difference * (1 + ratio) > 0
        sound = down_gradient & (np.abs(1 + ratio) > np.abs(band))
        latent = np.where(sound, available_energy / (1 + ratio), np.nan)
    return available_energy - latent, latent


def closed_fluxes(
    available_energy: Values, sensible: Values, latent: Values
) -> tuple[Array, Array]:
    """H and LE scaled to add up to Rn − G at the same β. Laipelt 2020, Käfer 2022.

    NaN where that would reverse them, or scale them by more than 3 either way, as near β = −1.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        factor = np.divide(available_energy, sensible + latent)
    factor = np.where((factor >= 1 / 3) & (factor <= 3), factor, np.nan)
    return factor * sensible, factor * latent
