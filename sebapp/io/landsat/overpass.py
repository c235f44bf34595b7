"""The date, satellite, time and sun of an image that has no metadata."""

from __future__ import annotations

import math
import re
from datetime import UTC, date, datetime, time, timedelta

from sebapp.errors import OptionNeeded
from sebapp.io.landsat.missions import Acquisition, Mission
from sebapp.physics.solar import local_date, solar_hour, sun_direction

_INCLINATION = math.radians(98.2)
# Mean solar hour at which each sensor's satellites crossed the equator, for most of their lives.
_EQUATOR_HOUR = {"TM": 9.7, "ETM+": 10.05, "OLI": 10.2}
_ORBIT_MINUTES = 16 * 24 * 60 / 233
# Orbits flown since 1970-01-01 at the equator hour, less whole ones, when a satellite crosses the
# equator on a path of the reference grid. Landsat 4, 7 and 9 run eight days from 5 and 8.
_ORBIT_PHASE = {4: 0.48, 5: 0.98, 7: 0.48, 8: 0.98, 9: 0.48}
_TIME_ERROR_MINUTES = {"TM": 60, "ETM+": 90, "OLI": 20}  # by which the estimated time may be off


def choose_date(given: object, named: Acquisition | None, label: str) -> tuple[date, time | None]:
    """The UTC date and, if it was given, the time."""
    question = "On what date was the image taken? Write it as 2020-09-05, or 2020-09-05T12:48Z."
    if not given:
        if named:
            return named.day, None
        message = f"{label} does not say when it was taken. Give the option date, as 2020-09-05."
        raise OptionNeeded(message, "date", question)
    text = str(given).strip()
    try:
        moment = datetime.fromisoformat(text)
        moment = moment.astimezone(UTC) if moment.tzinfo else moment
    except (ValueError, OverflowError):
        message = f"The date {text!r} for {label} is not understood. Write it as 2020-09-05."
        raise OptionNeeded(message, "date", question) from None
    if not 1982 <= moment.year <= 2100:
        message = f"No Landsat with a thermal band flew on {text}. Check the date of {label}."
        raise OptionNeeded(message, "date", question)
    # A bare date often arrives as a timestamp at midnight.
    return moment.date(), None if moment.time() == time() else moment.time()


def choose_mission(
    given: object, named: Acquisition | None, day: date, fitting: list[Mission], file: str
) -> Mission:
    """The one satellite that the option or the file's name, the bands and the date allow."""
    possible = [m for m in fitting if m.years[0] <= day.year <= m.years[1]]
    if not possible:
        raise OptionNeeded(
            f"{file} has the bands of {' or '.join(m.name for m in fitting)}, which did not fly "
            f"on {day}. Check the date.",
            "date",
            "On what date was the image taken?",
        )
    if given:
        word = re.sub(r"[\s_-]", "", str(given).upper())
        number = re.fullmatch(r"(?:LANDSAT|L[CET]?)?0?(\d)(?:OLI|ETM|TM)?.{0,5}", word)
        chosen = [
            m for m in possible if (int(number[1]) == m.number if number else _has_sensor(m, word))
        ]
    else:
        chosen = [m for m in possible if named and m.number == named.satellite] or possible
    if len(chosen) == 1:
        return chosen[0]
    choices = [mission.name for mission in possible]
    cause = "does not say which satellite took it"
    if given and not chosen:
        cause = f"cannot be from {given!r}, by its bands and date"
    raise OptionNeeded(
        f"{file} {cause}. Give the option sensor, as {' or '.join(choices)}.",
        "sensor",
        "Which satellite took the image?",
        choices,
    )


def _has_sensor(mission: Mission, sensor: str) -> bool:
    return sensor.startswith(mission.sensor.rstrip("+"))


def time_and_sun(
    mission: Mission, day: date, clock: time | None, longitude: float, latitude: float
) -> tuple[datetime, float, float]:
    """The overpass in UTC, and the sun's elevation and azimuth then.

    Without a clock, the time follows from the sun-synchronous orbit: flying south, the satellite
    is asin(tan φ / tan(180° − i)) of longitude east of where it will cross the equator.
    """
    moment = datetime.combine(day, clock or time(), UTC)
    if clock is None:
        ratio = math.tan(math.radians(latitude)) / math.tan(math.pi - _INCLINATION)
        east = math.degrees(math.asin(max(-1.0, min(1.0, ratio))))
        hour = (_EQUATOR_HOUR[mission.sensor] + (east - longitude) / 15) % 24
        moment += timedelta(minutes=int(hour * 60))
        moment = _on_its_side_of_midnight(moment, mission, latitude)
    longitude = (longitude + 180) % 360 - 180
    day_of_year = local_date(moment, longitude).timetuple().tm_yday
    x, y, up = map(float, sun_direction(latitude, day_of_year, solar_hour(moment, longitude)))
    return moment, math.degrees(math.asin(up)), math.degrees(math.atan2(x, y)) % 360


def _on_its_side_of_midnight(estimate: datetime, mission: Mission, latitude: float) -> datetime:
    """Move an estimated overpass near 00:00 UTC to the other end of its date, if need be.

    An estimate of 00:01 may stand for 23:56 of the same date, which is a day later. The satellite
    is over a place on only one of those two days, since a day is 14.56 orbits.
    """
    minutes = estimate.hour * 60 + estimate.minute
    if min(minutes, 24 * 60 - minutes) > _TIME_ERROR_MINUTES[mission.sensor]:
        return estimate
    is_early = estimate.hour < 12
    other_day = estimate + timedelta(days=1 if is_early else -1)
    ratio = math.sin(math.radians(latitude)) / math.sin(_INCLINATION)
    to_equator = math.asin(max(-1.0, min(1.0, ratio))) / math.tau

    def off_track(moment: datetime) -> float:
        orbits = (moment.timestamp() / 60 - _EQUATOR_HOUR[mission.sensor] * 60) / _ORBIT_MINUTES
        return abs((orbits + to_equator - _ORBIT_PHASE[mission.number] + 0.5) % 1 - 0.5)

    if off_track(other_day) > 0.1:  # a swath is 0.08 of an orbit wide at 55° of latitude
        return estimate
    return estimate.replace(hour=23, minute=59) if is_early else estimate.replace(hour=0, minute=0)
