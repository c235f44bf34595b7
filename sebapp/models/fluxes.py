"""How each model shares out the energy, at the overpass and over the day."""

import math
from collections.abc import Callable

import numpy as np

from sebapp.errors import SebappError
from sebapp.models import meteorology as met
from sebapp.models import optical, radiation, reference, safer, sebal, ssebi, thermal
from sebapp.models.graph import ALL_MODELS, Layer, Pixels, layer, step
from sebapp.models.radiation import available_energy, overpass_flux
from sebapp.physics import atmosphere, solar
from sebapp.physics import radiation as radiative
from sebapp.physics import safer as safer_physics
from sebapp.physics.constants import FREEZING_POINT, SECONDS_PER_DAY, Array

_DAILY = "Over the day"


def _share(part: Array, whole: Array) -> Array:
    """part/whole, and 0 where there is nothing to share out."""
    return np.where(whole <= 0, 0, part / whole)


@overpass_flux("Sensible heat flux", "H", "heat", "Bastiaanssen 1998; Roerink et al. 2000")
def h(p: Pixels) -> Array:
    if p.settings.model == "sebal":
        return np.minimum(sebal.unlimited_heat(p), available_energy(p))
    return available_energy(p) - le(p)


@overpass_flux("Latent heat flux", "LE", "water", "Bastiaanssen 1998; Roerink et al. 2000")
def le(p: Pixels) -> Array:
    if p.settings.model == "sebal":
        return available_energy(p) - h(p)
    return available_energy(p) * ef(p)


@layer("Evaporative fraction", "EF", colours="water", group=_DAILY, source="LE/(Rn − G)")
def ef(p: Pixels) -> Array:
    if p.settings.model == "sebal":
        return _share(le(p), available_energy(p))
    if p.settings.model == "ssebi":
        return np.clip(ssebi.unlimited_fraction(p), 0, 1)
    return _share(le24(p), rn24(p) - g24(p))


def _daily_flux(
    label: str, symbol: str, colours: str, source: str, models: tuple[str, ...] = ALL_MODELS
) -> Callable[..., Layer]:
    return layer(
        label, symbol, "W/m²", colours=colours, digits=0, source=source,
        group=_DAILY, models=models, daily_flux=True,
    )  # fmt: skip


@layer("Daily over overpass Rn", "C_di", digits=3, source="Käfer et al. 2022; Bisht et al. 2005")
def daily_ratio(p: Pixels) -> float:
    if p.settings.c_di is not None:
        return p.settings.c_di
    overpass = met.overpass(p)
    day_length = float(solar.day_length(overpass.latitude, overpass.day_of_year))
    ratio = radiative.half_sine_ratio(day_length, overpass.solar_hour)
    if math.isnan(ratio):
        raise SebappError(
            "The overpass is within an hour of sunrise or sunset, where C_di cannot be estimated. "
            "Type c_di, or choose another daily_method."
        )
    return ratio


@_daily_flux("Daily net radiation", "Rn24", "plasma", "See the daily method")
def rn24(p: Pixels) -> Array:
    if p.settings.model == "safer":
        return safer.teixeira_net_radiation(p, safer.albedo24(p))
    method = p.settings.daily_method
    if method == "cdi":
        return daily_ratio(p) * radiation.rn(p)
    if method == "teixeira":
        return safer.teixeira_net_radiation(p, optical.albedo(p))
    terms = optical.albedo(p), radiation.shortwave24(p), radiation.transmissivity24(p)
    if method == "angelini":
        return radiative.angelini_daily_net_radiation(*terms)
    return radiative.daily_net_radiation(*terms, p.settings.c_s)


@step
def _latent_heat(p: Pixels) -> Array | float:
    if p.settings.model == "safer":
        return safer_physics.LATENT_HEAT
    return atmosphere.latent_heat(thermal.lst(p) - FREEZING_POINT)


def _positive(reference_et: Array, name: str) -> Array:
    if np.any(reference_et <= 0):
        raise SebappError(
            f"The {name} reference ET is zero, so ET cannot be a fraction of it. Check the weather."
        )
    return reference_et


@step
def unlimited_et(p: Pixels) -> Array:
    if p.settings.model == "safer":
        return radiative.evaporated_depth(le24(p), _latent_heat(p))
    if p.settings.daily_method == "reference_fraction":
        hourly = radiative.evaporated_depth(le(p), _latent_heat(p)) / 24
        return hourly / _positive(reference.etr(p), "hourly") * reference.etr24(p)
    return radiative.evaporated_depth(ef(p) * rn24(p), _latent_heat(p))


@layer(
    "Daily evapotranspiration",
    "ET",
    "mm/day",
    colours="water",
    group=_DAILY,
    source="See the model",
)
def et24(p: Pixels) -> Array:
    return np.maximum(unlimited_et(p), 0)


@layer("Fraction of reference ET", "ET/ET0", colours="water", group=_DAILY, source=safer.SOURCE)
def etf(p: Pixels) -> Array:
    return et24(p) / _positive(reference.et0(p), "daily")


@_daily_flux("Daily soil heat flux", "G24", "cividis", "Teixeira 2010; zero in SEBAL and S-SEBI")
def g24(p: Pixels) -> Array:
    if p.settings.model == "safer":
        return safer_physics.daily_soil_heat_flux(rn24(p), safer.albedo24(p))
    return np.zeros_like(rn24(p))


@_daily_flux("Daily latent heat flux", "λE24", "water", "λ ET")
def le24(p: Pixels) -> Array:
    if p.settings.model == "safer":
        return safer.latent_flux(p, rn24(p) - g24(p))
    return et24(p) * _latent_heat(p) / SECONDS_PER_DAY


@_daily_flux("Daily sensible heat flux", "H24", "heat", "The rest; negative under advection")
def h24(p: Pixels) -> Array:
    return rn24(p) - g24(p) - le24(p)


@_daily_flux("Reflected shortwave", "R_R", "cividis", safer.SOURCE, ("safer",))
def reflected24(p: Pixels) -> Array:
    return safer.albedo24(p) * radiation.shortwave24(p)


@_daily_flux("Longwave from the sky", "RL_a", "plasma", safer.SOURCE, ("safer",))
def longwave_in24(p: Pixels) -> Array:
    sky = radiative.sky_emissivity_from_transmissivity("teixeira", radiation.transmissivity24(p))
    kelvin = met.required(p, "air_temperature_daily") + FREEZING_POINT
    return radiative.longwave_emission(sky, kelvin)


@_daily_flux("Longwave from the surface", "RL_s", "plasma", safer.SOURCE, ("safer",))
def longwave_out24(p: Pixels) -> Array:
    return radiation.shortwave24(p) - reflected24(p) + longwave_in24(p) - rn24(p)
