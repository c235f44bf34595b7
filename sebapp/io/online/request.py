"""What a user asks to fetch, checked against the limits before any service is contacted."""

from __future__ import annotations

import datetime as dt
from typing import Any, NamedTuple

from sebapp.dates import as_date
from sebapp.errors import SebappError
from sebapp.io.online.area import Area, checked_side
from sebapp.io.online.client import Client
from sebapp.io.online.places import given_point, look_up
from sebapp.remarks import Remark, note

FIRST_DAY = dt.date(1982, 8, 22)  # Landsat 4's first scene
MAX_DAYS = 1827  # five years
MAX_AREA_DAYS = 800_000  # km² × days: 100 km for 80 days, 46 km for a year, 20 km for five
NEAR_DAYS = 48


def today() -> dt.date:
    return dt.datetime.now(dt.UTC).date()


class DateRange(NamedTuple):
    """The days to search. With `wanted`, one scene is asked for: that day's, or one near it."""

    first: dt.date
    last: dt.date
    wanted: dt.date | None = None

    @classmethod
    def checked(cls, date: Any, start: Any, end: Any) -> DateRange:
        if date is not None and start is None and end is None:
            first = last = wanted = as_date(date, "The date")
        elif date is None and start is not None and end is not None:
            first, last, wanted = (
                as_date(start, "The first day"),
                as_date(end, "The last day"),
                None,
            )
        else:
            raise SebappError("Give either a date, or both a first and a last day (--from, --to).")
        if last < first:
            raise SebappError(f"The last day, {last}, is before the first, {first}. Swap them.")
        if first > today() + dt.timedelta(1):  # a day, for the time zones that are ahead
            raise SebappError(f"{first} is in the future. Give a day that is two weeks past.")
        if last < FIRST_DAY:
            raise SebappError(f"Landsat has no thermal band before {FIRST_DAY}. Give a later day.")
        if (days := (last - first).days + 1) > MAX_DAYS:
            raise SebappError(
                f"{first} to {last} is {days} days, over the limit of {MAX_DAYS}. Fetch five years "
                "at a time."
            )
        near = dt.timedelta(NEAR_DAYS if wanted else 0)
        return cls(first - near, last + near, wanted)

    def __str__(self) -> str:
        if self.wanted:
            return f"within {NEAR_DAYS} days of {self.wanted}"
        return f"from {self.first} to {self.last}"


class Request(NamedTuple):
    """Where and when. `area` is None if the place was given as a `name`, until `locate`."""

    dates: DateRange
    area: Area | None
    name: str = ""
    side: float = 0

    @classmethod
    def checked(cls, place: Any, size: Any, bounds: Any, dates: DateRange) -> Request:
        if (place is None) == (bounds is None):
            raise SebappError("Give either a place or bounds, as in --place=-9.39,-40.52.")
        if bounds is not None and size is not None:
            raise SebappError("A size goes with a place. Leave it out, since bounds were given.")
        if bounds is not None:
            request = cls(dates, Area.within(bounds))
        elif point := given_point(place):
            request = cls(dates, Area.square(point.latitude, point.longitude, size))
        else:
            request = cls(dates, None, place.strip(), checked_side(size))
        square_km = request.area.square_km if request.area else request.side**2
        most = int(MAX_AREA_DAYS / square_km + 0.01)
        if not dates.wanted and (dates.last - dates.first).days >= most:
            raise SebappError(
                f"{square_km:.0f} km² can be fetched for at most {most} days at a time. Give "
                "fewer days, or a smaller area."
            )
        return request

    def locate(self, client: Client) -> tuple[Area, list[Remark]]:
        """The area, and a note on what a name was taken for."""
        if self.area:
            return self.area, []
        place = look_up(client, self.name)
        wording = "The place is {name} ({point}), by GeoNames through Open-Meteo."
        remark = note("place_found", wording, name=place.name, point=place.point)
        return Area.square(place.latitude, place.longitude, self.side), [remark]

    def record(self) -> dict[str, Any]:
        """The request as the manifest stores it."""
        first, last, wanted = self.dates
        when = {"date": str(wanted)} if wanted else {"from": str(first), "to": str(last)}
        if self.area is None:
            return {"place": self.name, "size": self.side, **when}
        if self.area.outline is None:
            place = [self.area.latitude, self.area.longitude]
            return {"place": place, "size": self.area.side, **when}
        if (fields := self.area.fields) is None:
            return {"bounds": list(self.area.outline.bounds), **when}
        return {"bounds": list(fields.bounds), "polygons": round(fields.area, 12), **when}


def place_in(record: dict[str, Any]) -> dict[str, Any]:
    """A `Request.record` without its dates."""
    return {key: value for key, value in record.items() if key not in ("date", "from", "to")}
