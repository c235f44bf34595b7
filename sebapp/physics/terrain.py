"""What slope and height do to sunshine, roughness and wind. Allen et al. 2007 (METRIC).

Slope and aspect are in degrees, aspect clockwise from north.
"""

import math

import numpy as np

from sebapp.compiled import Compiled
from sebapp.physics import solar
from sebapp.physics.constants import RADIANS_PER_DEGREE, Array, Values

Vector = tuple[Values, Values, Values]
_DAYLIGHT_STEPS = 32
_CHUNK = 1024  # pixels that stay in the fastest cache for the whole day


def surface_normal(slope: Array, aspect: Array) -> Vector:
    """The unit vector (east, north, up) that stands on the ground."""
    tilt, facing = slope * RADIANS_PER_DEGREE, aspect * RADIANS_PER_DEGREE
    lean = np.sin(tilt)
    return lean * np.sin(facing), lean * np.cos(facing), np.cos(tilt)


def _incidence(normal: Vector, sun: Vector) -> Array:
    east, north, up = (float(component) for component in sun)
    return np.maximum(normal[0] * east + normal[1] * north + normal[2] * up, 0)


def beam_ratio(normal: Vector, sun_elevation: float, sun_azimuth: float) -> Array:
    """cos θ/cos Z: the direct beam on the slope over that on level ground."""
    height, bearing = math.radians(sun_elevation), math.radians(sun_azimuth)
    reach = math.cos(height)
    sun = (reach * math.sin(bearing), reach * math.cos(bearing), math.sin(height))
    return _incidence(normal, sun) / sun[2]


@Compiled
def _add_incidences(east: Array, north: Array, up: Array, suns: Array, out: Array) -> None:
    zero = out.dtype.type(0)
    for start in range(0, out.size, _CHUNK):
        part = slice(start, start + _CHUNK)
        es, ns, us, total = east[part], north[part], up[part], out[part]
        for hour in range(len(suns)):
            to_east, to_north, to_up = suns[hour]
            for i in range(total.size):
                cosine = es[i] * to_east + ns[i] * to_north + us[i] * to_up
                total[i] += zero if cosine < zero else cosine


def daily_beam_ratio(normal: Vector, latitude: float, day_of_year: int) -> Array:
    """∫cos θ / ∫cos Z from sunrise to sunset. Shadows of other hills are left out."""
    length = float(solar.day_length(latitude, day_of_year))
    hours = 12 + length * ((np.arange(_DAYLIGHT_STEPS) + 0.5) / _DAYLIGHT_STEPS - 0.5)
    suns = [solar.sun_direction(latitude, day_of_year, hour) for hour in hours]
    east, north, up = np.broadcast_arrays(*normal)
    on_slope = np.zeros(east.size, east.dtype)
    _add_incidences(east.ravel(), north.ravel(), up.ravel(), np.array(suns, east.dtype), on_slope)
    return on_slope.reshape(east.shape) / float(sum(sun[2] for sun in suns))


def shortwave_on_slope(level: Values, transmissivity: Values, beam_ratio: Array) -> Array:
    """Rs with its direct share turned to the slope.

    The share is (τ − 0.35)/(0.64 τ), from the diffuse index 0.35 − 0.36 K_b of ASCE-EWRI 2005.
    """
    direct = np.clip((transmissivity - 0.35) / (0.64 * transmissivity), 0, 1)
    return level * (1 + direct * (beam_ratio - 1))


def mountain_roughness(roughness: Array, slope: Array) -> Array:
    """z0m (1 + (slope − 5)/20), above 5° only."""
    return roughness * (1 + np.maximum(slope - 5, 0) / 20)


def mountain_wind(wind: Values, height_above_station: Array) -> Array:
    """u200 (1 + 0.1 Δz/1000)."""
    return wind * (1 + 0.1 * height_above_station / 1000)
