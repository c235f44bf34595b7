"""The true energy balance: surface temperature solved forward from resistances and the weather.

The method is independent of the models that are tried out on it. There are no anchors, soil heat
follows canopy cover (Su 2002), and stability follows the bulk Richardson number (Louis 1979).
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import map_coordinates

from sebapp.physics import atmosphere
from sebapp.physics.constants import (
    AIR_SPECIFIC_HEAT,
    FREEZING_POINT,
    GRAVITY,
    SECONDS_PER_DAY,
    STEFAN_BOLTZMANN,
    VON_KARMAN,
    Array,
    Values,
)
from sebapp.sample.climate import PRESSURE, WIND_HEIGHT, Air
from sebapp.sample.patch import mix

_BLENDING_HEIGHT = 50.0  # m
_STATION_ROUGHNESS = 0.015  # m
_WIND_GAIN = float(
    np.log(_BLENDING_HEIGHT / _STATION_ROUGHNESS) / np.log(WIND_HEIGHT / _STATION_ROUGHNESS)
)
_WATER_TEMPERATURE = 25.0  # °C, of the river's mixed body
_WATER_EXCHANGE = 220.0  # W/m²/K, between its skin and that body
_WATER_ROUGHNESS = 0.002  # m
_NIGHT_TO_GROUND = 0.5  # G/Rn while Rn is negative (FAO-56 eq. 46)
_STABLEST = 0.2  # Richardson number; beyond it, gusts and drainage keep the air stirred
_NEWTON_STEPS = 5


class TrueSurface(NamedTuple):
    albedo: Values
    emissivity: Values
    roughness: Values  # m
    conductance: Values  # m/s, to vapour in full light
    shelter: Values  # the share of the ground that plants shade
    water: Values  # the share that is open water


class Fluxes(NamedTuple):
    """The fluxes in W/m², and the surface temperature in K."""

    rn: Array
    g: Array
    h: Array
    le: Array
    lst: Array


def solve(surface: TrueSurface, air: Air) -> Fluxes:
    """Find the temperature at which Rn = G + H + LE, each from its own equation."""
    kelvin = air.temperature + FREEZING_POINT
    heat_capacity = atmosphere.air_density(PRESSURE, kelvin) * AIR_SPECIFIC_HEAT
    vapour_capacity = heat_capacity / atmosphere.psychrometric_constant(PRESSURE)
    sky = 1.24 * (10 * air.vapour_pressure / kelvin) ** (1 / 7)  # Brutsaert 1975
    absorbed = (1 - surface.albedo) * air.shortwave
    absorbed = absorbed + surface.emissivity * sky * STEFAN_BOLTZMANN * np.square(kelvin * kelvin)

    land = 1 - surface.water
    wind = air.wind_speed * _WIND_GAIN
    profile = np.log(_BLENDING_HEIGHT / mix(surface.roughness, _WATER_ROUGHNESS, surface.water))
    drag = (VON_KARMAN / profile) ** 2
    convection_limit = 75 * drag * np.exp(profile / 2)
    excess = land * mix(3.3, 1.5, surface.shelter) * profile / (VON_KARMAN**2 * wind)
    opening = 0.04 + 0.96 * 1.15 * air.shortwave / (air.shortwave + 150)  # stomata follow light
    surface_resistance = land**0.3 / (surface.conductance * opening)
    to_ground = land * mix(0.315, 0.05, surface.shelter)
    to_water = _WATER_EXCHANGE * surface.water * np.square(surface.water)

    buoyancy = GRAVITY * _BLENDING_HEIGHT / (kelvin * wind**2)
    neutral = 1 / (drag * wind)

    celsius = air.temperature + absorbed / 200
    for _ in range(_NEWTON_STEPS):
        lst, warmer = celsius + FREEZING_POINT, celsius - air.temperature
        richardson = warmer * buoyancy
        unstable = np.maximum(richardson, 0)
        damping = 1 + convection_limit * np.sqrt(unstable)
        mixing = 1 + 15 * unstable / damping
        stillness = 1 + 5 * np.clip(-richardson, 0, _STABLEST)
        turbulent = neutral * np.sqrt(stillness) / mixing
        resistance = turbulent + excess
        emitted = surface.emissivity * STEFAN_BOLTZMANN * np.square(lst * lst)
        saturation = atmosphere.saturation_vapour_pressure(celsius)
        to_vapour = 1 / (resistance + surface_resistance)
        rn = absorbed - emitted
        g = to_ground * np.maximum(rn, 0) + land * _NIGHT_TO_GROUND * np.minimum(rn, 0)
        g = g + to_water * (celsius - _WATER_TEMPERATURE)
        h = heat_capacity * warmer / resistance
        le = vapour_capacity * (saturation - air.vapour_pressure) * to_vapour
        # How fast G + H + LE − Rn grows with temperature, the fall in resistance included.
        easing = 7.5 * (damping + 1) / (mixing * damping**2) * (richardson > 0)
        easing = easing + 2.5 / stillness * ((richardson <= 0) & (richardson > -_STABLEST))
        slope = buoyancy * easing * turbulent * (h / resistance + le * to_vapour)
        slope = slope + 4 * emitted / lst * (1 - to_ground) + to_water + heat_capacity / resistance
        slope = slope + vapour_capacity * to_vapour * 4098 * saturation / (celsius + 237.3) ** 2
        celsius = celsius + (rn - g - h - le) / slope
    return Fluxes(*(np.asarray(values) for values in (rn, g, h, le, lst)))


def evaporation(surface: TrueSurface, day: Air) -> Array:
    """mm/day, from the balance at each of a day's evenly spaced moments (the last axis)."""
    fluxes = solve(surface, day)
    rate = fluxes.le / atmosphere.latent_heat(fluxes.lst - FREEZING_POINT)
    return np.maximum(rate.mean(axis=-1) * SECONDS_PER_DAY, 0)


class DailyEvaporation:
    """`evaporation` of level ground for one day, tabulated over the properties of the land."""

    _AXES = (
        np.linspace(0.03, 0.45, 4),  # albedo
        np.linspace(np.log(0.004), np.log(0.7), 7),  # ln roughness
        np.linspace(0.0, 0.18, 28),  # √conductance
        np.linspace(0.0, 1.0, 3),  # shelter
    )

    def __init__(self, day: Air) -> None:
        albedo, roughness, root, shelter = (axis[..., None] for axis in np.ix_(*self._AXES))
        emissivity = mix(0.968, 0.986, shelter)
        land = TrueSurface(albedo, emissivity, np.exp(roughness), root**2 + 1e-9, shelter, 0.0)
        self._land = evaporation(land, day).astype(np.float32)
        self._water = float(evaporation(TrueSurface(0.04, 0.99, 0.01, 1.0, 0.0, 1.0), day))

    def __call__(self, surface: TrueSurface) -> Array:
        values = (surface.albedo, np.log(surface.roughness), surface.conductance**0.5)
        indices = [
            (value - float(axis[0])) / float(axis[1] - axis[0])
            for value, axis in zip((*values, surface.shelter), self._AXES, strict=True)
        ]
        # The conductance is a mean over the pixel, so it has the land's share in it already.
        land = map_coordinates(self._land, indices, order=1, mode="nearest")
        return land + self._water * surface.water
