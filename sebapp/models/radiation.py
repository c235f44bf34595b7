"""Sunshine, net radiation and soil heat at each pixel."""

from collections.abc import Callable

import numpy as np

from sebapp import scene as scenes
from sebapp.engine.graph import Pixels, calibration, step
from sebapp.engine.layers import Layer, layer
from sebapp.models import bands, optical, thermal
from sebapp.models import meteorology as met
from sebapp.physics import radiation, solar, terrain
from sebapp.physics.constants import FREEZING_POINT, SOLAR_CONSTANT, Array
from sebapp.weather import WEATHER_FIELDS, WeatherGrid

_LATITUDE_NODES = 9  # Ra24 is so smooth that this grid is within 0.01 W/m² on a full scene


def top_of_atmosphere(p: Pixels) -> float:
    distance = solar.inverse_square_distance(met.overpass(p).day_of_year)
    return SOLAR_CONSTANT * met.cos_zenith(p) * distance


def _normal(p: Pixels) -> terrain.Vector:
    return terrain.surface_normal(bands.slope(p), np.nan_to_num(bands.aspect(p)))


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
        return met.required(p, "shortwave")
    p.note("Shortwave at the overpass is not known, so a clear sky is assumed.")
    return top_of_atmosphere(p) * met.transmissivity(p)


@layer("Incoming shortwave", "Rs", "W/m²", digits=0, source="The weather, or a clear sky")
def shortwave_in(p: Pixels) -> Array:
    level = level_shortwave(p)
    if not met.has_terrain(p):
        return level
    return terrain.shortwave_on_slope(level, level / top_of_atmosphere(p), _beam_ratio(p))


@layer("Incoming longwave", "RL↓", "W/m²", digits=0, source="The weather, or see sky emissivity")
def longwave_in(p: Pixels) -> Array:
    if met.is_known(p, "longwave"):
        return met.required(p, "longwave")
    kelvin, author = met.air_temperature(p) + FREEZING_POINT, p.settings.sky_emissivity
    if author == "duarte":
        sky = radiation.sky_emissivity_from_humidity(met.vapour_pressure(p), kelvin)
    elif author == "prata":
        sky = radiation.prata_sky_emissivity(met.vapour_pressure(p), kelvin)
    else:
        sky = radiation.sky_emissivity_from_transmissivity(author, met.transmissivity(p))
    return radiation.longwave_emission(sky, kelvin)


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
    return radiation.net_radiation(albedo, shortwave_in(p), emissivity, longwave_in(p), kelvin)


@overpass_flux("Soil heat flux", "G", "cividis", "See the soil heat method")
def g(p: Pixels) -> Array:
    if p.settings.soil_heat_method == "metric":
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
    return met.on_pixels(p, _extraterrestrial_grid(p))


@step
def level_shortwave24(p: Pixels) -> Array:
    if met.is_known(p, "shortwave_daily"):
        return met.required(p, "shortwave_daily")
    p.note("The day's shortwave is not known, so a clear sky is assumed.")
    clear_sky = radiation.clear_sky_daily_transmissivity(met.ground_elevation(p))
    return clear_sky * extraterrestrial24(p)


@layer("Daily transmissivity", "τ24", digits=3, source="Laipelt et al. 2020 eq. 14")
def transmissivity24(p: Pixels) -> Array:
    # The bounds act only on impossible weather, which the scene checks report.
    return np.clip(level_shortwave24(p) / extraterrestrial24(p), 0.001, 0.999)


@layer("Daily shortwave", "Rs24", "W/m²", digits=0, daily_flux=True, source="The weather")
def shortwave24(p: Pixels) -> Array:
    level = level_shortwave24(p)
    if not met.has_terrain(p):
        return level
    return terrain.shortwave_on_slope(level, transmissivity24(p), _daily_beam_ratio(p))


@layer("Slope correction", "C_rad", source="Allen et al. 2007")
def slope_correction(p: Pixels) -> Array:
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
                f"{WEATHER_FIELDS[name].label} is {value:.0f} W/m², {value / ceiling:.0%} of what "
                "reaches the top of the atmosphere; a clear sky lets about 75% through. Check its "
                "unit, clock and date."
            )
