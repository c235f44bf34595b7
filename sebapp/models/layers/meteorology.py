"""The weather at each pixel, and the air's pressure, water and transmissivity."""

import math
from typing import Any, NamedTuple

import numpy as np

from sebapp import scene as scenes
from sebapp.engine.graph import Pixels, calibration, step
from sebapp.engine.layers import layer
from sebapp.errors import SebappError
from sebapp.models.layers import bands, relief
from sebapp.models.spec.shared_settings import settings
from sebapp.physics import atmosphere, solar
from sebapp.physics.constants import Array
from sebapp.weather import WEATHER_FIELDS, WeatherGrid


class Overpass(NamedTuple):
    """Where and when the scene's centre was imaged, by the sun."""

    longitude: float
    latitude: float
    day_of_year: int
    solar_hour: float


@calibration
def overpass(p: Pixels) -> Overpass:
    longitude, latitude = scenes.centre(p.scene)
    time = scenes.overpass_time(p.scene)
    day = solar.local_date(time, longitude).timetuple().tm_yday
    return Overpass(longitude, latitude, day, solar.solar_hour(time, longitude))


def cos_zenith(p: Pixels) -> float:
    return math.sin(math.radians(p.scene.attrs["sun_elevation"]))


def _lower_node_and_share(nodes: Array, positions: Array) -> tuple[Array, Array]:
    place = np.interp(positions, nodes, np.arange(nodes.size))
    lower = np.minimum(place.astype(int), nodes.size - 2)
    return lower, (place - lower).astype(np.float32)


def on_pixels(p: Pixels, grid: WeatherGrid) -> Array:
    """A coarse grid, read bilinearly."""
    x, y = p.grid.coordinates(p.window)
    (column, across), (row, up) = _lower_node_and_share(grid.x, x), _lower_node_and_share(grid.y, y)
    values = grid.values.astype(np.float32)
    strips = values.take(column, axis=1) + across * np.diff(values).take(column, axis=1)
    found: Array = np.diff(strips, axis=0).take(row, axis=0)
    found *= up[:, None]
    found += strips.take(row, axis=0)
    return found


def at_centre(p: Pixels, name: str) -> float | None:
    """A weather field's one value for the scene, if it is known."""
    value: float | None = p.read(name)[0]
    return value


def required_at_centre(p: Pixels, name: str) -> float:
    value = at_centre(p, name)
    if value is None:
        field = WEATHER_FIELDS[name]
        raise SebappError(
            f"The weather has no {name} ({field.label.lower()}, {field.unit}), which these "
            "settings need. Type it in, or open a weather file that has it."
        )
    return value


def required(p: Pixels, name: str) -> Array:
    """A weather field at each pixel."""
    value, grid = required_at_centre(p, name), p.read(name)[1]
    return np.asarray(value, dtype=np.float32) if grid is None else on_pixels(p, grid)


def is_known(p: Pixels, name: str) -> bool:
    return at_centre(p, name) is not None


def has_terrain(p: Pixels) -> bool:
    return "elevation" in p.scene.variables and settings(p).terrain


@calibration
def station_elevation(p: Pixels) -> float:
    if (elevation := at_centre(p, "elevation")) is not None:
        return elevation
    if (pressure := at_centre(p, "pressure")) is not None:
        return float(atmosphere.elevation_from_pressure(pressure))
    if "elevation" in p.scene.variables and np.isfinite(bands.elevation(p)).any():
        median = float(np.nanmedian(bands.elevation(p)))
        p.warn(
            "elevation_from_dem",
            "The station's elevation is not known: the DEM's median, {median:.0f} m, is used.",
            median=median,
        )
        return median
    p.warn(
        "sea_level_assumed",
        "Neither elevation nor pressure is known, so sea level is assumed. Type the elevation.",
    )
    return 0.0


@step
def _elevation_everywhere(p: Pixels) -> Array:
    if not relief.holes(p).any():
        return bands.elevation(p)
    return relief.filled_elevation(p, otherwise=station_elevation(p))


@step
def ground_elevation(p: Pixels) -> Array | float:
    return _elevation_everywhere(p) if has_terrain(p) else station_elevation(p)


@step
def height_above_station(p: Pixels) -> Array:
    ground, station = _elevation_everywhere(p), station_elevation(p)
    p.explain("Δz", "{elevation} − {z_station}", {"z_station": station})
    nearest = {"z_nearest": ground, "z_station": station}
    p.explain("Δz", "{z_nearest} − {z_station}", nearest, when=relief.holes(p))
    return p.term("Δz", "Height above the station", "m", ground - station)


@layer("Air temperature", "Ta", "°C", digits=1, source="The weather")
def air_temperature(p: Pixels) -> Array:
    return required(p, "air_temperature")


@layer("Air pressure", "P", "kPa", digits=1, source="The weather, or FAO-56 eq. 7")
def pressure(p: Pixels) -> Array | float:
    if not is_known(p, "pressure"):
        text, height = "101.3 · (1 − 0.0065 · {z}/293)^5.26", ground_elevation(p)
        p.explain("pressure", text, {"z": height}, source="FAO-56 eq. 7")
        return atmosphere.air_pressure(height)
    if not has_terrain(p):
        p.explain("pressure", source="The weather")
        return required(p, "pressure")
    text = "{P_station} · ((293 − 0.0065 · {elevation})/(293 − 0.0065 · {z_station}))^5.26"
    level = required(p, "elevation") if is_known(p, "elevation") else station_elevation(p)
    station: dict[str, Any] = {"P_station": required(p, "pressure"), "z_station": level}
    p.explain("pressure", text, station, source="The weather, and FAO-56 eq. 7")
    ground = _elevation_everywhere(p)
    text, nearest = text.replace("{elevation}", "{z_nearest}"), station | {"z_nearest": ground}
    p.explain("pressure", text, nearest, source="FAO-56 eq. 7", when=relief.holes(p))
    standard = atmosphere.air_pressure(level)
    return station["P_station"] * atmosphere.air_pressure(ground) / standard


@layer("Vapour pressure", "ea", "kPa", source="FAO-56 eq. 11")
def vapour_pressure(p: Pixels) -> Array | float:
    temperature, humidity = air_temperature(p), required(p, "relative_humidity")
    text = "0.6108 · exp(17.27 · {air_temperature}/({air_temperature} + 237.3)) · {RH}/100"
    p.explain("vapour_pressure", text, {"RH": humidity})
    return atmosphere.vapour_pressure(temperature, humidity)


@layer(
    "Precipitable water",
    "W",
    "mm",
    digits=1,
    source="Angelini et al. 2021 eq. 4",
    equation="0.14 · {vapour_pressure} · {pressure} + 2.1",
)
def precipitable_water(p: Pixels) -> Array | float:
    return atmosphere.precipitable_water(vapour_pressure(p), pressure(p))


@layer("Shortwave transmissivity", "τ_sw", digits=3, source="Angelini et al. 2021 eq. 3")
def transmissivity(p: Pixels) -> Array | float:
    text = (
        "0.35 + 0.627 · exp(−0.00146 · {pressure}/({K_t} · {cos Z})"
        " − 0.075 · ({precipitable_water}/{cos Z})^0.4)"
    )
    p.explain("transmissivity", text, {"K_t": settings(p).k_t, "cos Z": cos_zenith(p)})
    return atmosphere.shortwave_transmissivity(
        pressure(p), precipitable_water(p), cos_zenith(p), settings(p).k_t
    )
