"""The day's net radiation, by each of the daily methods."""

import math

from sebapp.engine.graph import Pixels, step
from sebapp.engine.layers import Layer, layer
from sebapp.errors import SebappError
from sebapp.models.layers import meteorology as met
from sebapp.models.layers import optical, radiation, thermal
from sebapp.models.spec.shared_settings import settings
from sebapp.physics import radiation as radiative
from sebapp.physics import solar
from sebapp.physics.constants import FREEZING_POINT, Array


@layer("Daily over overpass Rn", "C_di", digits=3, source="Käfer et al. 2022; Bisht et al. 2005")
def daily_ratio(p: Pixels) -> float:
    if (typed := settings(p).c_di) is not None:
        p.explain("daily_ratio", source="Typed")
        return typed
    overpass = met.overpass(p)
    day_length = float(solar.day_length(overpass.latitude, overpass.day_of_year))
    ratio = radiative.half_sine_ratio(day_length, overpass.solar_hour)
    if math.isnan(ratio):
        raise SebappError(
            "The overpass is within an hour of sunrise or sunset, where C_di cannot be estimated. "
            "Type c_di, or choose another daily_method."
        )
    hours = {"N": day_length - 2, "t": overpass.solar_hour - 13 + day_length / 2}
    note = "Rn is a half sine of N hours, of which t have passed"
    p.explain("daily_ratio", "{N}/24 · 2/(π · sin(π · {t}/{N}))", hours, note=note)
    return ratio


def _net_text(albedo: Layer, loss: str) -> str:
    return f"(1 − {{{albedo.name}}}) · {{shortwave24}} − {loss} · {{transmissivity24}}"


def teixeira_net_radiation(p: Pixels, albedo: Array, of: Layer = optical.albedo) -> Array:
    """Rn24 with C_s from the day's air temperature. `of` names `albedo` for the inspector."""
    air = met.required(p, "air_temperature_daily")
    p.explain("C_s", "6.99 · {Ta24} − 39.93", {"Ta24": air}, source="Teixeira et al. 2008")
    p.explain("rn24", _net_text(of, "{C_s}"), source="Teixeira et al. 2017")
    c_s = p.term("C_s", "Longwave loss", "W/m²", radiative.teixeira_c_s(air))
    sunshine = radiation.shortwave24(p), radiation.transmissivity24(p)
    return radiative.daily_net_radiation(albedo, *sunshine, c_s)


@layer(
    "Longwave loss",
    "C_s",
    "W/m²",
    digits=0,
    source="Brunt's form, fitted at flux towers",
    within=(20, None),
)
def longwave_loss(p: Pixels) -> Array:
    air = met.air_temperature(p) + FREEZING_POINT, met.vapour_pressure(p)
    text = (
        "{σ} · ({air_temperature} + 273.15)⁴ · ({a} − {b} · √({vapour_pressure})) + {c} · {warmth}"
    )
    p.explain("longwave_loss", text, dict(zip("abc", settings(p).brunt_weights, strict=True)))
    return radiative.brunt_c_s(*air, thermal.warmth(p), settings(p).brunt_weights)


@step
def reflected(p: Pixels) -> Array:
    p.explain("reflected", "{albedo} · {shortwave24}")
    flux = optical.albedo(p) * radiation.shortwave24(p)
    return p.term("reflected", "Reflected shortwave", "W/m²", flux)


@step
def longwave(p: Pixels) -> Array:
    """The day's net longwave loss. Brunt's form does not give the surface's and sky's apart."""
    p.explain("longwave", "{longwave_loss} · {transmissivity24}")
    flux = longwave_loss(p) * radiation.transmissivity24(p)
    return p.term("longwave", "Emitted, less the sky's", "W/m²", flux)


def brunt_net_radiation(p: Pixels) -> Array:
    p.explain("rn24", _net_text(optical.albedo, "{longwave_loss}"), source="de Bruin 1987")
    sunshine = radiation.shortwave24(p), radiation.transmissivity24(p)
    return radiative.daily_net_radiation(optical.albedo(p), *sunshine, longwave_loss(p))


def net_radiation(p: Pixels) -> Array:
    method = settings(p).daily_method
    if method == "cdi":
        p.explain("rn24", "{daily_ratio} · {rn}", source="Käfer et al. 2022")
        return daily_ratio(p) * radiation.rn(p)
    if method == "brunt":
        return brunt_net_radiation(p)
    if method == "teixeira":
        return teixeira_net_radiation(p, optical.albedo(p))
    terms = optical.albedo(p), radiation.shortwave24(p), radiation.transmissivity24(p)
    if method == "angelini":
        text = _net_text(optical.albedo, "357.28") + " + 163.45"
        p.explain("rn24", text, source="Angelini 2018 eq. 46")
        return radiative.angelini_daily_net_radiation(*terms)
    text, source = _net_text(optical.albedo, "{C_s}"), "de Bruin 1987; Laipelt et al. 2020 eq. 14"
    p.explain("rn24", text, {"C_s": settings(p).c_s}, source=source)
    return radiative.daily_net_radiation(*terms, settings(p).c_s)
