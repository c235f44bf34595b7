"""Pixels at which the shared equations are cut off."""

from sebapp.engine.graph import Pixels
from sebapp.models.checks import codes
from sebapp.models.layers import fluxes, optical, radiation
from sebapp.physics.albedo import ALBEDO_RANGE
from sebapp.physics.constants import Array


def at_the_overpass(p: Pixels) -> dict[int, Array]:
    """By quality code, the pixels that any model of the overpass's balance cuts off."""
    albedo = optical.albedo(p)
    return {
        codes.NO_ENERGY: radiation.available_energy(p) <= 0,
        codes.NEGATIVE_ET: fluxes.unlimited_et(p) < 0,
        codes.ALBEDO: (albedo <= ALBEDO_RANGE[0]) | (albedo >= ALBEDO_RANGE[1]),
    }
