"""SAFER's daily ET and radiation balance, and SUREAL's classes. Teixeira et al. 2017."""

from dataclasses import dataclass

import numpy as np

from sebapp.engine.fields import choice, number, switch
from sebapp.engine.graph import Pixels, calibration, population, settings_reader, step
from sebapp.engine.layers import layer
from sebapp.models.checks import codes
from sebapp.models.layers import (
    bands,
    daily_radiation,
    fluxes,
    optical,
    radiation,
    reference,
    thermal,
)
from sebapp.models.layers import meteorology as met
from sebapp.models.layers.fluxes import daily_flux
from sebapp.models.layers.land import clear_land
from sebapp.models.layers.water import known_water
from sebapp.models.spec.model import Model, Partition, Stage, Stream, Surface
from sebapp.models.spec.plots import Diagram, DiagramLine, Histogram, equal_et, spread_over
from sebapp.physics import albedo as albedos
from sebapp.physics import atmosphere, reflectance, safer
from sebapp.physics import radiation as radiative
from sebapp.physics.constants import FREEZING_POINT, SECONDS_PER_DAY, Array

SOURCE = "Teixeira et al. 2017"
IRRIGATED, NATURAL, OTHER = 1, 2, 3
CLASSES = {
    IRRIGATED: ("Irrigated crops", "#0072b2"),
    NATURAL: ("Natural vegetation", "#e69f00"),
    OTHER: ("Other", "#c9ccd1"),
}


@dataclass(frozen=True, kw_only=True)
class SaferSettings:
    safer_inputs: str = choice(
        "SAFER inputs",
        "SAFER",
        "The coefficients were fitted on Teixeira's own albedo, temperature and NDVI (2017).",
        teixeira="Teixeira's own",
        chosen="The chosen albedo and LST",
    )
    safer_a: float = number(
        "SAFER a",
        "SAFER",
        "In ET/ET0 = exp(a + b T0/(α NDVI)); 1.8 in the Brazilian semi-arid (Teixeira 2010).",
        1.8,
        bounds=(-1, 3),
        step=0.05,
        plausible=(1.0, 1.9),
    )
    safer_b: float = number(
        "SAFER b",
        "SAFER",
        "In ET/ET0 = exp(a + b T0/(α NDVI)); −0.008 in the Brazilian semi-arid (Teixeira 2010).",
        -0.008,
        bounds=(-0.02, 0),
        step=0.0005,
        unit="1/°C",
        plausible=(-0.009, -0.007),
    )
    safer_albedo: str = choice(
        "SAFER albedo",
        "SAFER",
        "The α in T0/(α NDVI). Teixeira et al. 2017 apply the equation at the overpass, which "
        "gives about a fifth less ET than the daily albedo.",
        daily="Daily",
        overpass="At the overpass",
    )
    safer_soil_heat: str = choice(
        "SAFER soil heat",
        "SAFER",
        "From albedo (Teixeira 2010), which exceeds Rn on water as dark as Level-2 has it; or "
        "none over a day (FAO-56 eq. 42).",
        teixeira="Teixeira 2010",
        zero="None",
    )
    safer_limit: bool = switch(
        "Limit ET by the weather",
        "SAFER",
        "On cool ground the equation runs to six times the reference ET. Cut it off at the most "
        "that the weather allows, and flag those pixels.",
        True,
    )
    sureal_a: float = number(
        "SUREAL a",
        "SAFER",
        "In r_s = exp(a (T0/α)(1 − NDVI) + b) (Teixeira et al. 2017); the default is unconfirmed.",
        0.04,
        bounds=(0.01, 0.1),
        step=0.002,
        unit="1/°C",
        plausible=(0.03, 0.05),
    )
    sureal_b: float = number(
        "SUREAL b",
        "SAFER",
        "In r_s = exp(a (T0/α)(1 − NDVI) + b) (Teixeira et al. 2017); the default is unconfirmed.",
        2.72,
        bounds=(0, 6),
        step=0.02,
        plausible=(2.2, 3.2),
    )


settings = settings_reader(SaferSettings)


def _has_top_of_atmosphere(p: Pixels) -> bool:
    return bands.has_all(p.scene, "toa") and "thermal" in p.scene.variables


def _has_own_inputs(p: Pixels) -> bool:
    return _has_top_of_atmosphere(p) and settings(p).safer_inputs == "teixeira"


def _check_coefficients(p: Pixels) -> None:
    published = SaferSettings.safer_a, SaferSettings.safer_b
    if _has_own_inputs(p) or (settings(p).safer_a, settings(p).safer_b) != published:
        return
    cause = "" if _has_top_of_atmosphere(p) else "This scene has no top-of-atmosphere bands. "
    p.warn(
        "safer_other_inputs",
        "{cause}SAFER uses the chosen albedo, NDVI and LST, but its coefficients were fitted on "
        "other inputs. Take the preset “SAFER Level-2”.",
        cause=cause,
    )


@layer("SAFER's vegetation index", "NDVI", colours="green", source=SOURCE)
def safer_ndvi(p: Pixels) -> Array:
    if _has_own_inputs(p):
        optical.explain_index(p, "safer_ndvi", bands.toa["nir"], bands.toa["red"])
        return reflectance.ndvi(bands.toa["red"](p), bands.toa["nir"](p))
    p.explain("safer_ndvi", "{ndvi}", source="From surface reflectance")
    return optical.ndvi(p)


@step
def _overpass_albedo(p: Pixels) -> Array:
    if _has_own_inputs(p):
        albedo = optical.bounded_albedo(p, optical.teixeira_albedo(p, "α0"), "α0")
    else:
        albedo = optical.albedo(p)
        p.explain("α0", "{albedo}")
    return p.term("α0", "Albedo at the overpass", "", albedo)


@layer(
    "Daily albedo",
    "α24",
    colours="cividis",
    digits=3,
    source=SOURCE,
    equation="1.0223 · {α0} + 0.0149",
)
def albedo24(p: Pixels) -> Array:
    return albedos.daily_albedo(_overpass_albedo(p))


@layer("SAFER's surface temperature", "T0", "°C", colours="heat", source=SOURCE)
def t0(p: Pixels) -> Array:
    if _has_own_inputs(p):
        kelvin = thermal.biased(p, thermal.teixeira_temperature(p, "t0"), "t0")
    else:
        kelvin = thermal.lst(p)
        p.explain("t0", "{lst}", source="The chosen LST")
    p.explain("t0", "… − 273.15")
    return kelvin - FREEZING_POINT


def _index_albedo(p: Pixels) -> Array:
    return albedo24(p) if settings(p).safer_albedo == "daily" else _overpass_albedo(p)


@layer("Dryness index", "T0/(α·NDVI)", "°C", digits=0, source=SOURCE)
def dryness_index(p: Pixels) -> Array:
    albedo = _index_albedo(p)
    if p.is_traced:
        warmth = "{t0}" if t0(p) >= 0 else "max({t0}, 0)"
        green = "{safer_ndvi}" if safer_ndvi(p) >= 0.001 else "max({safer_ndvi}, 0.001)"
        bright = "{albedo24}" if settings(p).safer_albedo == "daily" else "{α0}"
        p.explain("dryness_index", f"{warmth}/({bright} · {green})")
    return safer.dryness_index(t0(p), albedo, safer_ndvi(p))


@step
def open_water(p: Pixels) -> Array:
    return (safer_ndvi(p) <= 0) | known_water(p)


def _soil_heat_flux(p: Pixels) -> Array:
    if settings(p).safer_soil_heat == "zero":
        return fluxes.no_soil_heat(p)
    p.explain("g24", "3.98 · exp(−25.47 · {albedo24}) · {rn24}", source="Teixeira 2010")
    return safer.daily_soil_heat_flux(fluxes.rn24(p), albedo24(p))


@step
def _unlimited_et(p: Pixels) -> Array:
    fraction = safer.et_fraction(dryness_index(p), settings(p).safer_a, settings(p).safer_b)
    return fraction * reference.et0(p)


def _most_et(p: Pixels) -> float:
    return reference.most_et(p) if settings(p).safer_limit else np.inf


def _latent_flux(p: Pixels) -> Array:
    """λE in W/m²: a fraction of ET0 on land, and equilibrium evaporation over water."""
    _check_coefficients(p)
    on_land = np.minimum(_unlimited_et(p), _most_et(p)) * (safer.LATENT_HEAT / SECONDS_PER_DAY)
    available = fluxes.rn24(p) - fluxes.g24(p)
    air = met.required(p, "air_temperature_daily"), met.pressure(p)
    on_water = np.maximum(safer.equilibrium_evaporation(available, *air), 0)
    if p.is_traced and open_water(p):
        text = "max({s}/({s} + 0.000665 · {pressure}) · ({rn24} − {g24}), 0)"
        slope = {"s": atmosphere.saturation_slope(air[0])}
        p.explain("le24", text, slope, note="equilibrium evaporation, over water", source=SOURCE)
    elif p.is_traced and _unlimited_et(p) > _most_et(p):
        limit = {"ET_most": _most_et(p), "λ": safer.LATENT_HEAT}
        p.explain("le24", "{ET_most} · {λ}/86400", limit, source="The most that the weather allows")
    else:
        text = "exp({a} + {b} · {dryness_index}) · {et0} · {λ}/86400"
        numbers = {"a": settings(p).safer_a, "b": settings(p).safer_b, "λ": safer.LATENT_HEAT}
        p.explain("le24", text, numbers, source=SOURCE)
    return np.where(open_water(p), on_water, on_land)


def _et(p: Pixels) -> Array:
    p.explain("et24", "86400 · {le24}/{λ}", {"λ": safer.LATENT_HEAT}, source=SOURCE)
    return radiative.evaporated_depth(fluxes.le24(p), safer.LATENT_HEAT)


@layer(
    "Surface resistance", "r_s", "s/m", digits=0, group="SUREAL", source=SOURCE, logarithmic=True
)
def surface_resistance(p: Pixels) -> Array:
    coefficients = settings(p).sureal_a, settings(p).sureal_b
    text = "exp(min({a} · {t0}/{albedo24} · (1 − {safer_ndvi}) + {b}, 30))"
    p.explain("surface_resistance", text, dict(zip("ab", coefficients, strict=True)))
    return safer.surface_resistance(t0(p), albedo24(p), safer_ndvi(p), *coefficients)


@layer("SUREAL class", group="SUREAL", source=SOURCE, classes=CLASSES)
def sureal_class(p: Pixels) -> Array:
    note = "irrigated under 800 s/m with an NDVI of 0.4 or more; natural from 1,000 to 10,000 s/m"
    p.explain("sureal_class", note=note)
    resistance = surface_resistance(p)
    low, high = safer.NATURAL_RESISTANCE
    irrigated = (resistance < safer.IRRIGATED_RESISTANCE) & (safer_ndvi(p) >= safer.IRRIGATED_NDVI)
    natural = (resistance >= low) & (resistance <= high)
    return np.select(
        [np.isnan(resistance), irrigated, natural], [np.nan, IRRIGATED, NATURAL], OTHER
    )


@daily_flux(
    "Reflected shortwave",
    "R_R",
    "cividis",
    SOURCE,
    shared=False,
    equation="{albedo24} · {shortwave24}",
)
def reflected24(p: Pixels) -> Array:
    return albedo24(p) * radiation.shortwave24(p)


@daily_flux("Longwave from the sky", "RL_a", "plasma", SOURCE, shared=False)
def longwave_in24(p: Pixels) -> Array:
    sky = radiative.sky_emissivity_from_transmissivity("teixeira", radiation.transmissivity24(p))
    air = met.required(p, "air_temperature_daily")
    text = "0.94 · (−ln({transmissivity24}))^0.11 · {σ} · ({Ta24} + 273.15)⁴"
    p.explain("longwave_in24", text, {"Ta24": air})
    return radiative.longwave_emission(sky, air + FREEZING_POINT)


@daily_flux(
    "Longwave from the surface",
    "RL_s",
    "plasma",
    SOURCE,
    shared=False,
    equation="{shortwave24} − {reflected24} + {longwave_in24} − {rn24}",
)
def longwave_out24(p: Pixels) -> Array:
    return radiation.shortwave24(p) - reflected24(p) + longwave_in24(p) - fluxes.rn24(p)


@step
def _soil_takes_all(p: Pixels) -> Array:
    return (fluxes.g24(p) >= fluxes.rn24(p)) & (fluxes.rn24(p) > 0)


@calibration
def _check_soil_heat(p: Pixels) -> None:
    if count := np.count_nonzero(_soil_takes_all(p) & bands.clear(p)):
        say = p.warn if count > np.count_nonzero(bands.clear(p)) / 100 else p.note
        say(
            "safer_soil_heat",
            "On {count:,} dark pixels SAFER's soil heat exceeds the net radiation, so water there "
            "evaporates nothing. Set safer_soil_heat to zero.",
            count=count,
        )


def _limits(p: Pixels) -> dict[int, Array]:
    _check_soil_heat(p)
    too_much = (_unlimited_et(p) > _most_et(p)) & ~open_water(p)
    return {codes.NO_ENERGY: _soil_takes_all(p), codes.ABOVE_DEMAND: too_much}


@population
def _equal_et(p: Pixels) -> list[DiagramLine]:
    layers = safer_ndvi, _index_albedo, reference.et0, fluxes.et24
    ndvi, albedo, et0, et = spread_over(clear_land(p), *(layer(p) for layer in layers))
    a, b = settings(p).safer_a, settings(p).safer_b
    return equal_et(ndvi, et, lambda level: albedo * ndvi * (np.log(level / et0) - a) / b)


_TERMS = ("reflected24", "longwave_in24", "longwave_out24")
MODEL = Model(
    name="safer",
    label="SAFER",
    idea="regresses ET/ET0 on temperature, albedo and NDVI (Teixeira 2010)",
    settings=SaferSettings,
    controls=("safer_inputs", "safer_a", "safer_b"),
    surface=Surface(albedo24, t0, lambda p: t0(p) + FREEZING_POINT, open_water),
    partition=Partition(
        rn24=lambda p: daily_radiation.teixeira_net_radiation(p, albedo24(p), of=albedo24),
        g24=_soil_heat_flux,
        le24=_latent_flux,
        et24=_et,
        ef=fluxes.daily_fraction,
    ),
    shared_inputs={"safer_inputs": "chosen"},
    own_layers=_TERMS,
    main_layers=("albedo24", "safer_ndvi", "t0", "rn24", "g24", "h24", "le24", "ef", "etf", "et24"),
    chain=("albedo24", "t0", "safer_ndvi", "etf", "et24"),
    stages=(
        Stage("Sunlight", ("shortwave24", "longwave_in24")),
        Stage("Surface", ("albedo24", "t0"), ("safer_ndvi",)),
        Stage("Net radiation", ("rn24",)),
        Stage("Soil", ("g24",)),
        Stage("Air", ("le24", "h24"), ("ef",)),
        Stage("Day", ("et24", "etf")),
    ),
    streams=(
        Stream("Sun", radiation.shortwave24, is_gain=True, is_shortwave=True),
        Stream("Sky", longwave_in24, is_gain=True),
        Stream("Reflected", reflected24, is_shortwave=True),
        Stream("Emitted", longwave_out24),
    ),
    zone_layers=("shortwave24", *_TERMS),  # as in Teixeira et al. 2017, tables 2 and 3
    limits=_limits,
    why_unmeasured=lambda p: (
        "it uses Level-1 inputs here, and the towers' pixels are Level-2"
        if _has_own_inputs(p)
        else ""
    ),
    diagram=Diagram(
        "safer_diagram",
        "Warmth against greenness, and equal ET (mm/day)",
        safer_ndvi,
        t0,
        _equal_et,
    ),
    histogram=Histogram(
        "resistance_histogram",
        "SUREAL: thresholds at 800, 1,000 and 10,000 s/m",
        surface_resistance,
        np.geomspace(10, 1e6, 81),
        sureal_class,
        (safer.IRRIGATED_RESISTANCE, *safer.NATURAL_RESISTANCE),
    ),
)
