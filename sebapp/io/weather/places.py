"""The points at which weather is wanted, and interpolation between stations."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pyproj

from sebapp.physics.constants import Array
from sebapp.scene import centre, longitude_latitude
from sebapp.weather import WeatherGrid

if TYPE_CHECKING:
    import xarray as xr

_NODE_SPACING = 1000.0  # m
_FEWEST_NODES, _MOST_NODES = 9, 65
_EARTH = pyproj.Geod(ellps="WGS84")


@dataclass(frozen=True)
class Points:
    """The first point is the centre. For a scene, the nodes of a lattice over it follow."""

    longitude: Array
    latitude: Array
    x: Array | None = None
    y: Array | None = None

    @classmethod
    def single(cls, place: tuple[float, float]) -> Points:
        """One longitude and latitude."""
        return cls(np.array(place[:1]), np.array(place[1:]))

    @classmethod
    def over(cls, scene: xr.Dataset) -> Points:
        """The centre of a scene, and nodes out to its edges."""
        west, south, east, north = scene.rio.bounds()
        x, y = _nodes(west, east), _nodes(south, north)
        longitude, latitude = longitude_latitude(scene, *np.meshgrid(x, y))
        middle = centre(scene)
        return cls(np.r_[middle[0], longitude.ravel()], np.r_[middle[1], latitude.ravel()], x, y)

    @property
    def middle(self) -> tuple[float, float]:
        """Longitude and latitude of the first point."""
        return float(self.longitude[0]), float(self.latitude[0])

    def kilometres_to(self, place: tuple[float, float]) -> Array:
        """The distance from each point to a longitude and latitude."""
        east, north = (np.full_like(self.longitude, degrees) for degrees in place)
        return np.asarray(_EARTH.inv(self.longitude, self.latitude, east, north)[2]) / 1000

    def grid(self, values: Array) -> WeatherGrid | None:
        """The values at the nodes, if there are nodes and the values vary."""
        if self.x is None or self.y is None or np.ptp(values) < 1e-9:
            return None
        return WeatherGrid(self.x, self.y, values[1:].reshape(len(self.y), len(self.x)))


def _nodes(start: float, end: float) -> Array:
    count = np.clip(round(abs(end - start) / _NODE_SPACING), _FEWEST_NODES, _MOST_NODES)
    return np.linspace(min(start, end), max(start, end), count)


def inverse_distance(distances: list[Array], values: list[Array]) -> Array:
    """Stations' values at each point, weighted by the inverse square of the distance in km."""
    weights = 1 / np.maximum(np.array(distances), 1e-3) ** 2
    return np.sum(weights * np.array(values), axis=0) / weights.sum(axis=0)
