"""The day's net radiation, by each of the daily methods."""

import math

from sebapp.engine.graph import Pixels
from sebapp.engine.layers import layer
from sebapp.errors import SebappError
from sebapp.models import meteorology as met
from sebapp.models import optical, radiation, thermal
from sebapp.physics import radiation as radiative
from sebapp.physics import solar
from sebapp.physics.constants import FREEZING_POINT, Array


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


def teixeira_net_radiation(p: Pixels, albedo: Array) -> Array:
    c_s = radiative.teixeira_c_s(met.required(p, "air_temperature_daily"))
    sunshine = radiation.shortwave24(p), radiation.transmissivity24(p)
    return radiative.daily_net_radiation(albedo, *sunshine, c_s)


@layer("Longwave loss", "C_s", "W/m²", digits=0, source="Brunt's form, fitted at flux towers")
def longwave_loss(p: Pixels) -> Array:
    air = met.air_temperature(p) + FREEZING_POINT, met.vapour_pressure(p)
    return radiative.brunt_c_s(*air, thermal.warmth(p), p.settings.brunt_weights)


def brunt_net_radiation(p: Pixels) -> Array:
    sunshine = radiation.shortwave24(p), radiation.transmissivity24(p)
    return radiative.daily_net_radiation(optical.albedo(p), *sunshine, longwave_loss(p))


def net_radiation(p: Pixels) -> Array:
    method = p.settings.daily_method
    if method == "cdi":
        return daily_ratio(p) * radiation.rn(p)
    if method == "brunt":
        return brunt_net_radiation(p)
    if method == "teixeira":
        return teixeira_net_radiation(p, optical.albedo(p))
    terms = optical.albedo(p), radiation.shortwave24(p), radiation.transmissivity24(p)
    if method == "angelini":
        return radiative.angelini_daily_net_radiation(*terms)
    return radiative.daily_net_radiation(*terms, p.settings.c_s)
