"""The place, the dates and the weather: a dry season and then the rains, near Petrolina."""

import math
from datetime import UTC, datetime, timedelta, timezone
from typing import NamedTuple

import numpy as np

from sebapp.physics import atmosphere, solar
from sebapp.physics.constants import SOLAR_CONSTANT, Array, Values
from sebapp.sample.patch import generator, wander

CRS = "EPSG:32624"  # USGS gives southern scenes a northern zone and negative northings
ORIGIN = complex(351615, -1017285)  # the middle of every scene
LONGITUDE, LATITUDE = -40.3506, -9.2004  # of the origin, where the station stands
ELEVATION = 382.0  # m
PRESSURE = float(atmosphere.air_pressure(ELEVATION))
WIND_HEIGHT = 2.0  # m
FIRST_MIDNIGHT = datetime(2021, 8, 16, tzinfo=timezone(timedelta(hours=-3)))
OVERPASS_HOUR = 9.8
REVISIT = 16  # days
HOURS = np.arange(48) / 2  # of a day's records


class Air(NamedTuple):
    temperature: Values  # °C
    vapour_pressure: Values  # kPa
    wind_speed: Values  # m/s
    shortwave: Values  # W/m²


def moment(day: int, hour: float) -> datetime:
    return FIRST_MIDNIGHT + timedelta(days=day, hours=hour)


def overpass(day: int) -> datetime:
    return moment(day, OVERPASS_HOUR).astimezone(UTC)


def sun(time: datetime) -> tuple[complex, float]:
    """The level part (east + 1j · north) and the upward part of the direction to the sun."""
    hour = solar.solar_hour(time, LONGITUDE)
    east, north, up = solar.sun_direction(LATITUDE, time.timetuple().tm_yday, hour)
    return complex(float(east), float(north)), float(up)


def _anomaly(seed: int, name: str, day: int) -> Array:
    """The slow drift of the weather through a day, unbroken at midnight."""
    values = [generator(seed, name, day + step).uniform(-1, 1) for step in (0, 1)]
    return np.interp(HOURS, [0, 24], values)


def weather_of_day(seed: int, day: int) -> Air:
    """Half-hourly weather. Overpass days are clear; others may have passing cloud."""
    random = generator(seed, "weather", day)
    season = np.sin(2 * math.pi * (day + HOURS / 24) / 365)
    angle = 2 * math.pi * (HOURS - 14.3) / 24
    warmth = np.cos(angle) + 0.2 * np.cos(2 * angle + 0.45)
    temperature = 24.7 + 3.4 * season + 5.9 * warmth + 1.3 * _anomaly(seed, "warmth", day)
    temperature += 0.15 * wander(random, HOURS.size, 2)
    vapour = 1.52 + 0.08 * season - 0.13 * warmth + 0.14 * _anomaly(seed, "vapour", day)
    wind = 2.2 + 0.85 * np.cos(2 * math.pi * (HOURS - 12) / 24) + 0.5 * _anomaly(seed, "wind", day)
    wind *= 1 + 0.06 * wander(random, HOURS.size, 1.5)

    up = np.array([max(sun(moment(day, hour))[1], 1e-6) for hour in HOURS])
    water = atmosphere.precipitable_water(vapour, PRESSURE)
    shortwave = SOLAR_CONSTANT * solar.inverse_square_distance(moment(day, 0).timetuple().tm_yday)
    shortwave = shortwave * up * atmosphere.shortwave_transmissivity(PRESSURE, water, up, 1.0)
    if day % REVISIT:
        cloud = wander(random, HOURS.size, 2) + random.uniform(-2, 0.7)
        shortwave *= 1 - 0.6 * np.tanh(np.maximum(cloud, 0))
    return Air(temperature, vapour, wind, shortwave)


def rain_of_day(seed: int, day: int) -> Array:
    """Half-hourly mm. Evening showers fall soon after an overpass, so the next finds dry ground."""
    random = generator(seed, "rain", day)
    wet_season = max(math.sin(2 * math.pi * (day - 60) / 365), 0)
    is_wet = 1 <= day % REVISIT <= 9 and random.random() < 0.14 + 0.4 * wet_season
    return np.where(is_wet & (HOURS > 18) & (HOURS <= 20), random.gamma(2, 5) / 4, 0)


def at_overpass(day: Air) -> Air:
    return Air(*(float(np.interp(OVERPASS_HOUR, HOURS, values)) for values in day))
