"""The ground that is asked for: a square round a point, a box, or polygons."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from sebapp.errors import SebappError
from sebapp.io.landsat.cropping import crop_steps
from sebapp.scene import DEGREES, Bounds, transformer

DEFAULT_SIDE = 20  # km
SIDES = 0.5, 100  # km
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


@dataclass(frozen=True)
class Area:
    """A square of `side` km, or an `outline` in degrees.

    A square has no outline, since it is drawn in each scene's own grid.
    """

    longitude: float
    latitude: float
    side: float = 0  # km
    outline: Any = None
    is_drawn: bool = False
    """Whether the outline is a file's polygons."""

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
            from sebapp.io.vectors.polygons import read_polygons

            outline = shapely.union_all([shape for _, shape in read_polygons(step, DEGREES)])
        elif (np.abs(step) > (180, 90, 180, 90)).any():
            raise SebappError(
                f"The box {step} is not in degrees. Give west, south, east and north as "
                "longitudes and latitudes."
            )
        else:
            west, south, east, north = step
            if east < west:  # across the 180° meridian
                east += 360
            outline = shapely.box(west, south, east, north).segmentize(0.1)
        x, y = outline.envelope.centroid.coords[0]
        area = cls((x + 180) % 360 - 180, y, 0, outline, isinstance(step, str))._in_reach()
        west, south, east, north = outline.bounds
        sides = 111.2 * (east - west) * np.cos(np.radians(y)), 111.2 * (north - south)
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

    def share_within(self, footprint: Any) -> float:
        """The share of this area that lies inside `footprint`, a geometry in degrees."""
        own = self.shape(self.local_crs)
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
