"""Where the sun is, and what reaches the top of the atmosphere. Angles are in degrees."""

import math
from datetime import UTC, date, datetime, timedelta

import numpy as np

from sebapp.physics.constants import RADIANS_PER_DEGREE, SOLAR_CONSTANT, Values


def inverse_square_distance(day_of_year: int) -> float:
    """dr = 1 + 0.033 cos(2π J/365). FAO-56 eq. 23."""
    return 1 + 0.033 * math.cos(2 * math.pi * day_of_year / 365)


def declination(day_of_year: int) -> float:
    """δ = 0.409 sin(2π J/365 − 1.39), in radians. FAO-56 eq. 24."""
    return 0.409 * math.sin(2 * math.pi * day_of_year / 365 - 1.39)


def equation_of_time(day_of_year: int) -> float:
    """Hours by which true solar time leads mean solar time. FAO-56 eq. 32, 33."""
    b = 2 * math.pi * (day_of_year - 81) / 364
    return 0.1645 * math.sin(2 * b) - 0.1255 * math.cos(b) - 0.025 * math.sin(b)


def local_date(time: datetime, longitude: float) -> date:
    """The date by the sun, which east of about 150° E is a day after an overpass's UTC date."""
    return (time.astimezone(UTC) + timedelta(hours=longitude / 15)).date()


def solar_hour(time: datetime, longitude: float) -> float:
    """True solar time in hours, 12 at solar noon."""
    utc = time.astimezone(UTC)
    clock = utc.hour + utc.minute / 60 + utc.second / 3600
    return (clock + longitude / 15 + equation_of_time(utc.timetuple().tm_yday)) % 24


def sunset_hour_angle(latitude: Values, day_of_year: int) -> Values:
    """ωs = arccos(−tan φ tan δ), in radians; 0 in polar night, π in polar day. FAO-56 eq. 25."""
    cosine = -np.tan(latitude * RADIANS_PER_DEGREE) * math.tan(declination(day_of_year))
    return np.arccos(np.clip(cosine, -1, 1))


def day_length(latitude: Values, day_of_year: int) -> Values:
    """N = 24 ωs/π, in hours. FAO-56 eq. 34."""
    return 24 / math.pi * sunset_hour_angle(latitude, day_of_year)


def extraterrestrial_daily(latitude: Values, day_of_year: int) -> Values:
    """Ra24 = Gsc dr (ωs sin φ sin δ + cos φ cos δ sin ωs)/π, a 24-hour mean in W/m².

    FAO-56 eq. 21.
    """
    phi, delta = latitude * RADIANS_PER_DEGREE, declination(day_of_year)
    sunset = sunset_hour_angle(latitude, day_of_year)
    path = sunset * np.sin(phi) * math.sin(delta) + np.cos(phi) * math.cos(delta) * np.sin(sunset)
    return SOLAR_CONSTANT * inverse_square_distance(day_of_year) / math.pi * path


def shortwave_from_sunshine(hours: Values, latitude: Values, day_of_year: int) -> Values:
    """Ångström's Rs24 = (0.25 + 0.5 n/N) Ra24, in W/m². FAO-56 eq. 35."""
    share = np.clip(hours / np.maximum(day_length(latitude, day_of_year), 1e-6), 0, 1)
    return (0.25 + 0.5 * share) * extraterrestrial_daily(latitude, day_of_year)


def sun_direction(latitude: Values, day_of_year: int, hour: float) -> tuple[Values, Values, Values]:
    """The unit vector (east, north, up) to the sun at a solar hour; `up` is cos Z."""
    phi, delta = latitude * RADIANS_PER_DEGREE, declination(day_of_year)
    angle = math.pi * (hour - 12) / 12
    polar, equatorial = math.sin(delta), math.cos(delta) * math.cos(angle)
    return (
        -math.cos(delta) * math.sin(angle),
        np.cos(phi) * polar - np.sin(phi) * equatorial,
        np.sin(phi) * polar + np.cos(phi) * equatorial,
    )
