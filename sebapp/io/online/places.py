"""From what a user calls a place to its latitude and longitude."""

from __future__ import annotations

import json
from typing import Any, NamedTuple

from sebapp.errors import SebappError
from sebapp.io.online import cache
from sebapp.io.online.area import parse_point
from sebapp.io.online.client import Client, not_understood, printable_line
from sebapp.io.online.services import GEOCODER

_ASKED = 100  # the service takes its best so many, and only then keeps those of the named country
_MOST_LISTED = 10
_LONGEST_NAME = 100


class Place(NamedTuple):
    """A point in degrees. `name` is empty where coordinates were given."""

    latitude: float
    longitude: float
    name: str = ""

    @property
    def point(self) -> str:
        return f"{self.latitude:.4f},{self.longitude:.4f}"


class SeveralPlaces(SebappError):
    """A name matches several `places`, and the user must choose one."""

    def __init__(self, message: str, places: tuple[Place, ...] = ()) -> None:
        super().__init__(message)
        self.places = places


def given_point(place: Any) -> Place | None:
    """The place that a pair of numbers gives, also as text; None for a name."""
    if not isinstance(place, str):
        try:
            latitude, longitude = map(float, place)
        except (TypeError, ValueError):
            raise SebappError(
                f"The place is {place!r:.60}. Give (latitude, longitude), or a name."
            ) from None
        return Place(latitude, longitude)
    if point := parse_point(place):
        return Place(*point)
    if not 2 <= len(place.strip()) <= _LONGEST_NAME or "://" in place:
        raise SebappError(
            f"{place!r:.60} is not a place. Give a name, or latitude,longitude as in -9.39,-40.52."
        )
    return None


def look_up(client: Client, name: str) -> Place:
    """Geocode a name, which must match exactly one place."""
    name = printable_line(name)

    def ask() -> bytes:
        reply = client.ask_json(GEOCODER, GEOCODER.url, params={"name": name, "count": _ASKED})
        try:
            return json.dumps([_place(row) for row in reply.get("results") or ()]).encode()
        except (LookupError, TypeError, ValueError, AttributeError):
            raise not_understood(GEOCODER) from None

    kept = cache.cached(client, (GEOCODER.url, name.casefold(), _ASKED), ask, hours=24)
    places = tuple(Place(*row) for row in json.loads(kept))
    if not places:
        raise SebappError(
            f"No place is called {name!r}. Check the spelling, or give latitude,longitude as "
            "copied from a map."
        )
    if len(places) > 1:
        first = places[:_MOST_LISTED]
        listed = "".join(f"\n  {place.point:<18}  {place.name}" for place in first)
        if more := len(places) - len(first):
            listed += f"\n  and {more} more: add the country after a comma to narrow them down."
        raise SeveralPlaces(
            f"Several places match {name!r}. Give the coordinates of yours as the place:{listed}",
            first,
        )
    return places[0]


def _place(row: dict[str, Any]) -> Place:
    parts = [row["name"], *(row.get(key) for key in ("admin2", "admin1", "country"))]
    name = ", ".join(dict.fromkeys(printable_line(part, 60) for part in parts if part))
    return Place(float(row["latitude"]), float(row["longitude"]), name)
