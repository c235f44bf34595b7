"""SAFER's daily ET and radiation balance, and SUREAL's classes. Teixeira et al. 2017."""

import numpy as np

from sebapp.models import bands, optical, radiation, reference, thermal
from sebapp.models import meteorology as met
from sebapp.models.graph import Pixels, layer, step
from sebapp.physics import albedo as albedos
from sebapp.physics import radiation as radiative
from sebapp.physics import reflectance, safer
from sebapp.physics.constants import FREEZING_POINT, SECONDS_PER_DAY, Array
from sebapp.scene import Flag

SOURCE = "Teixeira et al. 2017"
IRRIGATED, NATURAL, OTHER = 1, 2, 3
CLASSES = {
    IRRIGATED: ("Irrigated crops", "#0072b2"),
    NATURAL: ("Natural vegetation", "#e69f00"),
    OTHER: ("Other", "#c9ccd1"),
}


def _has_own_inputs(p: Pixels) -> bool:
    feeds = bands.has_all(p.scene, "toa") and "thermal" in p.scene.variables
    if feeds and p.settings.safer_inputs == "teixeira":
        return True
    cause = "" if feeds else "This scene has no top-of-atmosphere bands. "
    p.warn(
        f"{cause}SAFER uses the chosen albedo, NDVI and LST, but its coefficients were fitted on "
        "other inputs."
    )
    return False


@layer("SAFER's vegetation index", "NDVI", colours="green", source=SOURCE)
def safer_ndvi(p: Pixels) -> Array:
    if _has_own_inputs(p):
        return reflectance.ndvi(bands.toa["red"](p), bands.toa["nir"](p))
    return optical.ndvi(p)


@layer("Daily albedo", "α24", colours="cividis", digits=3, source=SOURCE)
def albedo24(p: Pixels) -> Array:
    if _has_own_inputs(p):
        return albedos.daily_albedo(optical.bounded_albedo(p, optical.teixeira_albedo(p)))
    return albedos.daily_albedo(optical.albedo(p))


@layer("SAFER's surface temperature", "T0", "°C", colours="heat", source=SOURCE)
def t0(p: Pixels) -> Array:
    if _has_own_inputs(p):
        return thermal.teixeira_temperature(p) + p.settings.lst_bias - FREEZING_POINT
    return thermal.lst(p) - FREEZING_POINT


@layer("Dryness index", "T0/(α·NDVI)", "°C", digits=0, source=SOURCE)
def dryness_index(p: Pixels) -> Array:
    return safer.dryness_index(t0(p), albedo24(p), safer_ndvi(p))


@step
def open_water(p: Pixels) -> Array:
    return (safer_ndvi(p) <= 0) | bands.flagged(p, Flag.WATER)


def teixeira_net_radiation(p: Pixels, albedo: Array) -> Array:
    c_s = radiative.teixeira_c_s(met.required(p, "air_temperature_daily"))
    sunshine = radiation.shortwave24(p), radiation.transmissivity24(p)
    return radiative.daily_net_radiation(albedo, *sunshine, c_s)


def latent_flux(p: Pixels, available: Array) -> Array:
    """λE in W/m²: a fraction of ET0 on land, and equilibrium evaporation over water."""
    fraction = safer.et_fraction(dryness_index(p), p.settings.safer_a, p.settings.safer_b)
    on_land = fraction * reference.et0(p) * (safer.LATENT_HEAT / SECONDS_PER_DAY)
    air = met.required(p, "air_temperature_daily"), met.pressure(p)
    on_water = np.maximum(safer.equilibrium_evaporation(available, *air), 0)
    return np.where(open_water(p), on_water, on_land)


@layer(
    "Surface resistance", "r_s", "s/m", digits=0, group="SUREAL", source=SOURCE, logarithmic=True
)
def surface_resistance(p: Pixels) -> Array:
    coefficients = p.settings.sureal_a, p.settings.sureal_b
    return safer.surface_resistance(t0(p), albedo24(p), safer_ndvi(p), *coefficients)


@layer("SUREAL class", group="SUREAL", source=SOURCE, classes=CLASSES)
def sureal_class(p: Pixels) -> Array:
    resistance = surface_resistance(p)
    low, high = safer.NATURAL_RESISTANCE
    irrigated = (resistance < safer.IRRIGATED_RESISTANCE) & (safer_ndvi(p) >= safer.IRRIGATED_NDVI)
    natural = (resistance >= low) & (resistance <= high)
    return np.select(
        [np.isnan(resistance), irrigated, natural], [np.nan, IRRIGATED, NATURAL], OTHER
    )
