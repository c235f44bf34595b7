"""The ground that is asked for: a square round a point, a box, or polygons."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from sebapp.errors import SebappError
from sebapp.io.landsat.cropping import crop_steps
from sebapp.io.write.geojson import as_geojson
from sebapp.physics.constants import Array
from sebapp.scene import DEGREES, Bounds, transformer

DEFAULT_SIDE = 20  # km
SIDES = 0.5, 100  # km
_MARGIN = 3  # km, at least, round fields
_FARTHEST = 82  # degrees from the equator, where Landsat's orbit turns

_ANGLE = r"""(?P<before>[NSEW])?\s*(?P<sign>[-+])?(?P<degrees>\d{1,3}(?:[.,]\d+)?)\s*
    (?:°\s*(?:(?P<minutes>\d{1,2}(?:[.,]\d+)?)\s*'\s*(?:(?P<seconds>\d{1,2}(?:[.,]\d+)?)\s*"?)?)?)?
    \s*(?P<after>[NSEW])?"""
_AS_TYPED = str.maketrans("−–‑º˚′’″”O", "---°°''\"\"W")


def parse_point(text: str) -> tuple[float, float] | None:
    """Latitude and longitude as maps give them; None for what may be a name.

    >>> parse_point("9°30'S 40°15'W")
    (-9.5, -40.25)
    """
    typed = text.upper().translate(_AS_TYPED).replace("''", '"').strip(" \t\r\n()[]@")
    if len(typed) > 80 or not re.fullmatch(r"[-+\d\s.,;°'\"NSEW]*\d[-+\d\s.,;°'\"NSEW]*", typed):
        return None
    if re.fullmatch(r"\d[\d-]*", typed):  # a postcode
        return None
    gaps = re.finditer(r"\s*[,;]\s*|\s+|(?<=[NSEW])(?=\d)", typed)
    pairs = ((_angle(typed[: gap.start()]), _angle(typed[gap.end() :])) for gap in gaps)
    readings = {_in_order(first, second) for first, second in pairs if first and second}
    if len(readings) != 1 or (point := readings.pop()) is None:
        raise SebappError(
            f"The place {text!r:.60} is not latitude,longitude. Write it as in -9.39,-40.52."
        )
    return point


def _angle(text: str) -> tuple[float, str] | None:
    found = re.fullmatch(_ANGLE, text.strip(), re.VERBOSE)
    if not found or sum(bool(found[part]) for part in ("before", "sign", "after")) > 1:
        return None
    parts = [float((found[n] or "0").replace(",", ".")) for n in ("degrees", "minutes", "seconds")]
    if max(parts[1:]) >= 60:
        return None
    side = found["before"] or found["after"] or ""
    size = parts[0] + parts[1] / 60 + parts[2] / 3600
    return -size if found["sign"] == "-" or side in ("S", "W") else size, side


def _in_order(first: tuple[float, str], second: tuple[float, str]) -> tuple[float, float] | None:
    if first[1] in ("E", "W") or second[1] in ("N", "S"):
        first, second = second, first
    return None if first[1] in ("E", "W") or second[1] in ("N", "S") else (first[0], second[0])


def _moved(shape: Any, source: str, target: str) -> Any:
    move = transformer(source, target).transform
    return shapely.transform(shape, lambda points: np.column_stack(move(*points.T)))


def _km_per_degree(latitude: float) -> Array:
    return 111.2 * np.array([np.cos(np.radians(latitude)), 1])


def _sides(shape: Any) -> Array:
    """The width and height in km of a shape in degrees."""
    west, south, east, north = shape.bounds
    return np.array([east - west, north - south]) * _km_per_degree((south + north) / 2)


@dataclass(frozen=True)
class Area:
    """A square of `side` km, or an `outline` in degrees.

    A square has no outline, since it is drawn in each scene's own grid. An area of `fields`, in
    degrees, has a box round them and their surroundings as its outline.
    """

    longitude: float
    latitude: float
    side: float = 0  # km
    outline: Any = None
    fields: Any = None
    geojson: bytes = b""
    """The fields one by one, with their attributes."""

    @classmethod
    def square(cls, latitude: float, longitude: float, side: Any = None) -> Area:
        if not (abs(latitude) <= 90 and abs(longitude) <= 180):
            raise SebappError(
                f"{latitude:g}, {longitude:g} is not on Earth. Give the latitude (-90 to 90) "
                "first, and then the longitude (-180 to 180)."
            )
        return cls(longitude, latitude, checked_side(side))._in_reach()

    @classmethod
    def within(cls, bounds: Any) -> Area:
        """The area of a box in degrees, or of a file of polygons."""
        if len(steps := crop_steps(bounds)) != 1:
            raise SebappError("bounds must be one box or one polygon file. Give only one.")
        (step,) = steps
        if isinstance(step, str):
            return cls._round_fields(step)
        if (np.abs(step) > (180, 90, 180, 90)).any():
            raise SebappError(
                f"The box {step} is not in degrees. Give west, south, east and north as "
                "longitudes and latitudes."
            )
        west, south, east, north = step
        if east < west:  # across the 180° meridian
            east += 360
        return cls._of_box(shapely.box(west, south, east, north))

    @classmethod
    def _round_fields(cls, path: str) -> Area:
        """With enough land round the fields for a model to find wet and dry ground in."""
        from sebapp.io.vectors.polygons import read_polygons

        features = read_polygons(path, DEGREES)
        fields = shapely.union_all([shape for _, shape in features])
        middle, own = np.array(fields.envelope.centroid.coords[0]), _sides(fields)
        sides = np.maximum(np.clip(own + 2 * _MARGIN, DEFAULT_SIDE, SIDES[1]), own)
        half = sides / _km_per_degree(middle[1]) / 2
        area = cls._of_box(shapely.box(*(middle - half), *(middle + half)))
        return replace(area, fields=fields, geojson=as_geojson(features))

    @classmethod
    def _of_box(cls, box: Any) -> Area:
        x, y = box.centroid.coords[0]
        area, sides = cls((x + 180) % 360 - 180, y, 0, box.segmentize(0.1))._in_reach(), _sides(box)
        if not SIDES[0] <= min(sides) <= max(sides) <= SIDES[1] * 1.01:
            raise SebappError(
                f"The bounds span {sides[0]:.1f} × {sides[1]:.1f} km, and a side must be from "
                f"{SIDES[0]} to {SIDES[1]} km. Give other bounds, or fetch a large area in parts."
            )
        return area

    def _in_reach(self) -> Area:
        if abs(self.latitude) > _FARTHEST:
            raise SebappError(
                f"Landsat does not see latitude {self.latitude:g}. Give one within {_FARTHEST}° "
                "of the equator; the latitude comes first."
            )
        return self

    @property
    def local_crs(self) -> str:
        return f"EPSG:{32601 + int((self.longitude + 180) % 360 // 6)}"

    def shape(self, crs: str) -> Any:
        """The area as a shapely geometry in a projected CRS."""
        if self.outline is not None:
            return _moved(self.outline, DEGREES, crs)
        x, y = transformer(DEGREES, crs).transform(self.longitude, self.latitude)
        return shapely.box(*(np.array([x, y, x, y]) + self.side * 500 * np.array([-1, -1, 1, 1])))

    def wanted(self, crs: str) -> Any:
        """As `shape`, but only the fields if there are any."""
        return self.shape(crs) if self.fields is None else _moved(self.fields, DEGREES, crs)

    def share_within(self, footprint: Any) -> float:
        """The share of what is `wanted` that lies inside `footprint`, a geometry in degrees."""
        own = self.wanted(self.local_crs)
        moved = _moved(footprint, DEGREES, self.local_crs)
        if not np.isfinite(shapely.get_coordinates(moved)).all():
            return 0.0
        return float(own.intersection(shapely.make_valid(moved)).area / own.area)

    def box(self, crs: str = DEGREES) -> Bounds:
        """Bounds with a margin for a neighbouring UTM zone's grid. They may wrap at 180°."""
        envelope = self.shape(self.local_crs).envelope
        room = 200 + envelope.length / 4 * 0.06
        return transformer(self.local_crs, crs).transform_bounds(*envelope.buffer(room).bounds)

    @property
    def square_km(self) -> float:
        return float(self.shape(self.local_crs).envelope.area / 1e6)

    def __str__(self) -> str:
        return f"{self.latitude:.4f}, {self.longitude:.4f}"


def checked_side(side: Any) -> float:
    try:
        if SIDES[0] <= (km := float(DEFAULT_SIDE if side is None else side)) <= SIDES[1]:
            return km
    except (TypeError, ValueError):
        pass
    raise SebappError(
        f"The size is {side!r:.30}. Give a side from {SIDES[0]} to {SIDES[1]} km; fetch a larger "
        "area in parts."
    )
