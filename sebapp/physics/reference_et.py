"""ASCE standardized Penman–Monteith reference ET (ASCE-EWRI 2005), through refet.

Inputs are in °C, kPa, W/m², m/s, m and degrees. The short crop is FAO-56's grass; the tall one is
alfalfa.
"""

from datetime import UTC, datetime, timedelta
from typing import Literal

import numpy as np
import refet

from sebapp.physics.constants import MEGAJOULES_PER_DAY, Array, Values

Crop = Literal["short", "tall"]
_SURFACES = {"short": "eto", "tall": "etr"}


def _arrays(**inputs: Values) -> tuple[dict[str, Array], tuple[int, ...]]:
    """Equal-shaped float64 copies: refet converts units in place and does not broadcast."""
    arrays = np.broadcast_arrays(*inputs.values())
    copies = (np.array(a, dtype=np.float64, ndmin=1) for a in arrays)
    return dict(zip(inputs, copies, strict=True)), arrays[0].shape


def daily_reference_et(
    crop: Crop,
    *,
    minimum_temperature: Values,
    maximum_temperature: Values,
    vapour_pressure: Values,
    shortwave: Values,
    wind_speed: Values,
    wind_height: float,
    elevation: Values,
    latitude: Values,
    day_of_year: Values,
) -> Array:
    """mm/day, from the day's extremes of temperature and its 24-hour means."""
    inputs, shape = _arrays(
        tmin=minimum_temperature,
        tmax=maximum_temperature,
        ea=vapour_pressure,
        rs=shortwave * MEGAJOULES_PER_DAY,
        uz=wind_speed,
        elev=elevation,
        lat=latitude,
        doy=day_of_year,
    )
    depth = refet.Daily(zw=wind_height, method="asce", **inputs).etsz(_SURFACES[crop])
    return np.maximum(depth, 0).reshape(shape)


def hourly_reference_et(
    crop: Crop,
    *,
    temperature: Values,
    vapour_pressure: Values,
    shortwave: Values,
    wind_speed: Values,
    wind_height: float,
    elevation: Values,
    latitude: Values,
    longitude: Values,
    time: datetime,
) -> Array:
    """mm in the hour centred on `time`."""
    start = time.astimezone(UTC) - timedelta(minutes=30)
    inputs, shape = _arrays(
        tmean=temperature,
        ea=vapour_pressure,
        rs=shortwave * MEGAJOULES_PER_DAY / 24,
        uz=wind_speed,
        elev=elevation,
        lat=latitude,
        lon=longitude,
        doy=start.timetuple().tm_yday,
        time=start.hour + start.minute / 60,
    )
    depth = refet.Hourly(zw=wind_height, method="asce", **inputs).etsz(_SURFACES[crop])
    return np.maximum(depth, 0).reshape(shape)


def wind_at_two_metres(speed: Array, height: float) -> Array:
    """u2 = uz · 4.87/ln(67.8 z − 5.42), over short grass. FAO-56 eq. 47."""
    return speed * 4.87 / np.log(67.8 * height - 5.42)
