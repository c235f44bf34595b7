"""Sunshine, net radiation and soil heat at each pixel."""

from collections.abc import Callable

import numpy as np

from sebapp import scene as scenes
from sebapp.engine.graph import Pixels, Quantity, calibration, step
from sebapp.engine.layers import Layer, layer
from sebapp.models.layers import bands, optical, relief, thermal
from sebapp.models.layers import meteorology as met
from sebapp.models.spec.shared_settings import settings
from sebapp.physics import radiation, solar, terrain
from sebapp.physics.constants import FREEZING_POINT, SOLAR_CONSTANT, Array
from sebapp.weather import WEATHER_FIELDS, WeatherGrid

_LATITUDE_NODES = 9  # Ra24 is so smooth that this grid is within 0.01 W/m² on a full scene
_SKY_SOURCES = {
    "duarte": "Duarte et al. 2006",
    "prata": "Prata 1996",
    "allen": "Allen et al. 2007",
    "bastiaanssen": "Bastiaanssen 1995",
    "teixeira": "Teixeira et al. 2017",
}


def top_of_atmosphere(p: Pixels) -> float:
    distance = solar.inverse_square_distance(met.overpass(p).day_of_year)
    p.explain("Ra", "1367 · {cos Z} · {d_r}", {"cos Z": met.cos_zenith(p), "d_r": distance})
    above = SOLAR_CONSTANT * met.cos_zenith(p) * distance
    return p.term("Ra", "Shortwave above the atmosphere", "W/m²", above)


@Quantity
def _normal(p: Pixels) -> terrain.Vector:
    slope, aspect = relief.slope(p), bands.aspect(p)
    return terrain.surface_normal(slope, np.where(np.isnan(aspect), 0, aspect))


@step
def _beam_ratio(p: Pixels) -> Array:
    attrs = p.scene.attrs
    return terrain.beam_ratio(_normal(p), attrs["sun_elevation"], attrs["sun_azimuth"])


@step
def _daily_beam_ratio(p: Pixels) -> Array:
    overpass = met.overpass(p)
    return terrain.daily_beam_ratio(_normal(p), overpass.latitude, overpass.day_of_year)


@step
def level_shortwave(p: Pixels) -> Array:
    if met.is_known(p, "shortwave"):
        p.explain("shortwave_in", source="The weather")
        return met.required(p, "shortwave")
    p.note(
        "clear_sky_assumed", "Shortwave at the overpass is not known, so a clear sky is assumed."
    )
    p.explain("shortwave_in", "{Ra} · {transmissivity}", source="A clear sky")
    return top_of_atmosphere(p) * met.transmissivity(p)


def _on_slope(
    p: Pixels, name: str, symbol: str, level: Array, clearness: Array, beam: Array
) -> Array:
    if p.is_traced:
        # The equation written down so far is that for level ground, and becomes a term of this one.
        p.record.formulas[symbol] = p.record.formulas[name]
        p.term(symbol, "Shortwave on level ground", "W/m²", level)
        direct = "min(max(({τ} − 0.35)/(0.64 · {τ}), 0), 1)"
        p.explain(
            name, f"{{{symbol}}} · (1 + {direct} · ({{R_b}} − 1))", {"τ": clearness, "R_b": beam},
            note="R_b is the direct beam on this slope over that on level ground, and τ the share "
            "of sunlight that the air lets through",
            source="Allen et al. 2007",
        )  # fmt: skip
    return terrain.shortwave_on_slope(level, clearness, beam)


@layer("Incoming shortwave", "Rs", "W/m²", digits=0, source="The weather, or a clear sky")
def shortwave_in(p: Pixels) -> Array:
    level = level_shortwave(p)
    if not met.has_terrain(p):
        return level
    return _on_slope(
        p, "shortwave_in", "Rs_level", level, level / top_of_atmosphere(p), _beam_ratio(p)
    )


@layer("Incoming longwave", "RL↓", "W/m²", digits=0, source="The weather, or see sky emissivity")
def longwave_in(p: Pixels) -> Array:
    if met.is_known(p, "longwave"):
        p.explain("longwave_in", source="The weather")
        return met.required(p, "longwave")
    kelvin, author = met.air_temperature(p) + FREEZING_POINT, settings(p).sky_emissivity
    if author == "duarte":
        text = "0.625 · (1000 · {vapour_pressure}/({air_temperature} + 273.15))^0.131"
        sky = radiation.sky_emissivity_from_humidity(met.vapour_pressure(p), kelvin)
    elif author == "prata":
        water = "465 · {vapour_pressure}/({air_temperature} + 273.15)"
        text = f"1 − (1 + {water}) · exp(−√(1.2 + 3 · {water}))"
        sky = radiation.prata_sky_emissivity(met.vapour_pressure(p), kelvin)
    else:
        text = "{} · (−ln({{transmissivity}}))^{}".format(*radiation.SKY_COEFFICIENTS[author])
        sky = radiation.sky_emissivity_from_transmissivity(author, met.transmissivity(p))
    p.explain("ε_a", text, source=_SKY_SOURCES[author])
    text = "{ε_a} · {σ} · ({air_temperature} + 273.15)⁴"
    p.explain("longwave_in", text, source="The Stefan–Boltzmann law")
    return radiation.longwave_emission(p.term("ε_a", "Sky emissivity", "", sky), kelvin)


def overpass_flux(label: str, symbol: str, colours: str, source: str) -> Callable[..., Layer]:
    """Declare one of the four terms of Rn = G + H + LE."""
    return layer(
        label, symbol, "W/m²", colours=colours, digits=0, source=source,
        group="At the overpass", shared=False,
    )  # fmt: skip


@overpass_flux("Net radiation", "Rn", "plasma", "Angelini et al. 2021 eq. 19")
def rn(p: Pixels) -> Array:
    albedo, kelvin = optical.albedo(p), thermal.lst(p)
    emissivity = thermal.broadband_emissivity(p)
    p.explain(
        "rn",
        "(1 − {albedo}) · {shortwave_in} + {broadband_emissivity} · {longwave_in}"
        " − {broadband_emissivity} · {σ} · {lst}⁴",
    )
    return radiation.net_radiation(albedo, shortwave_in(p), emissivity, longwave_in(p), kelvin)


@step
def reflected(p: Pixels) -> Array:
    """The reflected shortwave, and the small part of the sky's longwave that is reflected too."""
    text = "{albedo} · {shortwave_in} + (1 − {broadband_emissivity}) · {longwave_in}"
    p.explain("reflected", text)
    sky = (1 - thermal.broadband_emissivity(p)) * longwave_in(p)
    return p.term(
        "reflected", "Sun and sky, reflected", "W/m²", optical.albedo(p) * shortwave_in(p) + sky
    )


@step
def emitted(p: Pixels) -> Array:
    p.explain("emitted", "{broadband_emissivity} · {σ} · {lst}⁴", source="The Stefan–Boltzmann law")
    flux = radiation.longwave_emission(thermal.broadband_emissivity(p), thermal.lst(p))
    return p.term("emitted", "Longwave from the surface", "W/m²", flux)


def _explain_soil_heat(p: Pixels) -> None:
    is_metric = settings(p).soil_heat_method == "metric"
    note = ""
    if optical.water(p):
        text, note = "0.5 · {rn}", "over water"
    elif not is_metric:
        text = "{rn} · ({lst} − 273.15) · (0.0038 + 0.0074 · {albedo}) · (1 − 0.98 · {ndvi}⁴)"
    elif optical.lai(p) < 0.5:
        text, note = "1.8 · ({lst} − 273.15) + 0.084 · {rn}", "under an LAI of 0.5"
    else:
        text = "{rn} · (0.05 + 0.18 · exp(−0.521 · {lai}))"
    p.explain(
        "g", text, note=note, source="Allen et al. 2007" if is_metric else "Bastiaanssen 2000"
    )


@overpass_flux("Soil heat flux", "G", "cividis", "See the soil heat method")
def g(p: Pixels) -> Array:
    if p.is_traced:
        _explain_soil_heat(p)
    if settings(p).soil_heat_method == "metric":
        return radiation.metric_soil_heat_flux(
            rn(p), thermal.lst(p), optical.lai(p), optical.water(p)
        )
    surface = thermal.lst(p), optical.albedo(p), optical.ndvi(p), optical.water(p)
    return radiation.soil_heat_flux(rn(p), *surface)


@step
def available_energy(p: Pixels) -> Array:
    return rn(p) - g(p)


@calibration
def _extraterrestrial_grid(p: Pixels) -> WeatherGrid:
    west, south, east, north = p.grid.bounds
    x, y = np.linspace(west, east, _LATITUDE_NODES), np.linspace(south, north, _LATITUDE_NODES)
    _, latitude = scenes.longitude_latitude(p.scene, *np.meshgrid(x, y))
    values = solar.extraterrestrial_daily(latitude, met.overpass(p).day_of_year)
    return WeatherGrid(x, y, np.asarray(values))


@layer("Extraterrestrial shortwave", "Ra24", "W/m²", digits=0, daily_flux=True, source="FAO-56")
def extraterrestrial24(p: Pixels) -> Array:
    p.explain("extraterrestrial24", note="from latitude and date", source="FAO-56 eq. 21")
    return met.on_pixels(p, _extraterrestrial_grid(p))


@step
def level_shortwave24(p: Pixels) -> Array:
    if met.is_known(p, "shortwave_daily"):
        p.explain("shortwave24", source="The weather")
        return met.required(p, "shortwave_daily")
    p.note("clear_day_assumed", "The day's shortwave is not known, so a clear sky is assumed.")
    clear_sky = radiation.clear_sky_daily_transmissivity(met.ground_elevation(p))
    text, height = "(0.75 + 0.00002 · {z}) · {extraterrestrial24}", {"z": met.ground_elevation(p)}
    p.explain("shortwave24", text, height, source="A clear sky; FAO-56 eq. 37")
    return clear_sky * extraterrestrial24(p)


@layer(
    "Daily transmissivity",
    "τ24",
    digits=3,
    source="Laipelt et al. 2020 eq. 14",
    within=(0.001, 0.999),
)
def transmissivity24(p: Pixels) -> Array:
    text = "{Rs24_level}/{extraterrestrial24}"
    p.explain("transmissivity24", text, {"Rs24_level": level_shortwave24(p)})
    # The bounds act only on impossible weather, which the scene checks report.
    return np.clip(level_shortwave24(p) / extraterrestrial24(p), 0.001, 0.999)


@layer("Daily shortwave", "Rs24", "W/m²", digits=0, daily_flux=True, source="The weather")
def shortwave24(p: Pixels) -> Array:
    level = level_shortwave24(p)
    if not met.has_terrain(p):
        return level
    slope = transmissivity24(p), _daily_beam_ratio(p)
    return _on_slope(p, "shortwave24", "Rs24_level", level, *slope)


@layer("Slope correction", "C_rad", source="Allen et al. 2007")
def slope_correction(p: Pixels) -> Array:
    level = {"Rs_level": level_shortwave(p), "Rs24_level": level_shortwave24(p)}
    p.explain("slope_correction", "({shortwave24}/{Rs24_level})/({shortwave_in}/{Rs_level})", level)
    at_overpass = shortwave_in(p) / level_shortwave(p)
    return shortwave24(p) / level_shortwave24(p) / at_overpass


@calibration
def check_sunshine(p: Pixels) -> None:
    """Warn of shortwave that cannot belong to a clear scene: a wrong unit, clock or day."""
    ceilings = {
        "shortwave": top_of_atmosphere(p),
        "shortwave_daily": float(_extraterrestrial_grid(p).values.mean()),
    }
    for name, ceiling in ceilings.items():
        value = met.at_centre(p, name)
        if value is not None and not 0.3 <= value / ceiling <= 0.92:
            p.warn(
                "odd_shortwave",
                "{label} is {value:.0f} W/m², {share:.0%} of what "
                "reaches the top of the atmosphere; a clear sky lets about 75% through. Check its "
                "unit, clock and date.",
                label=WEATHER_FIELDS[name].label,
                value=value,
                share=value / ceiling,
            )
