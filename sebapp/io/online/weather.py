"""Hourly weather from Open-Meteo or NASA POWER, written as each one's own CSV download is."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from sebapp import credits
from sebapp.errors import SebappError
from sebapp.io.online import cache
from sebapp.io.online.area import Area
from sebapp.io.online.client import Client, ServiceError, Stopped, not_understood
from sebapp.io.online.landsat import Fetched
from sebapp.io.online.request import today
from sebapp.io.online.services import OPEN_METEO, POWER, Service
from sebapp.io.weather import open_weather, past
from sebapp.remarks import Remark, note

_OPEN_METEO_HOURLY = (
    "temperature_2m", "relative_humidity_2m", "surface_pressure", "wind_speed_10m",
    "shortwave_radiation", "precipitation",
)  # fmt: skip
_POWER_HOURLY = "T2M", "RH2M", "PS", "WS10M", "ALLSKY_SFC_SW_DWN", "PRECTOTCORR"
_POWER_SINCE = dt.date(2001, 1, 1)
_POWER_MISSING = -999
_POWER_SPAN = dt.timedelta(183)
_NEEDED = (
    "air_temperature", "relative_humidity", "wind_speed", "shortwave", "shortwave_daily",
    "air_temperature_daily",
)  # fmt: skip
_LAG = dt.timedelta(8)  # of either service, at most
_DAY = dt.timedelta(1)


class NoWeather(SebappError):
    """Neither service has the weather. The scene can still be fetched without it."""


class Hourly(NamedTuple):
    """A fetched weather table. `times` are the overpasses that it has complete weather for."""

    table: Fetched
    credit: str
    times: list[dt.datetime]
    remarks: list[Remark]


def _cell(value: Any, missing: Any = None, blank: str = "") -> str:
    is_missing = value is None or value == missing or not math.isfinite(value)
    return blank if is_missing else repr(float(value))


def _unit(text: str) -> str:
    if not re.fullmatch(r"[\w°%/^²³ -]{1,20}", text):
        raise ValueError(text)
    return text


def _open_meteo(client: Client, area: Area, first: dt.date, last: dt.date) -> Iterable[str]:
    query = {
        "latitude": round(area.latitude, 4), "longitude": round(area.longitude, 4),
        "start_date": str(first), "end_date": str(last), "hourly": ",".join(_OPEN_METEO_HOURLY),
        "models": "era5_seamless", "wind_speed_unit": "ms", "timezone": "GMT",
    }  # fmt: skip
    reply = client.ask_json(OPEN_METEO, OPEN_METEO.url, params=query)
    facts = ("latitude", "longitude", "elevation", "utc_offset_seconds")
    hourly = reply["hourly"]
    names = [name for name in _OPEN_METEO_HOURLY if name in hourly]
    yield ",".join(facts)
    yield ",".join(_cell(reply.get(name)) for name in facts)
    yield ""
    yield ",".join(["time", *(f"{n} ({_unit(reply['hourly_units'][n])})" for n in names)])
    for time, *values in zip(hourly["time"], *(hourly[name] for name in names), strict=True):
        yield ",".join([f"{dt.datetime.fromisoformat(time):%Y-%m-%dT%H:%M}", *map(_cell, values)])


def _power_reply(client: Client, area: Area, first: dt.date, last: dt.date) -> dict[str, Any]:
    """NASA POWER's reply, joined from several requests, since it refuses long spans."""
    end = min(last, first + _POWER_SPAN)
    query = {
        "latitude": round(area.latitude, 4), "longitude": round(area.longitude, 4),
        "start": f"{first:%Y%m%d}", "end": f"{end:%Y%m%d}", "parameters": ",".join(_POWER_HOURLY),
        "community": "RE", "format": "JSON", "time-standard": "UTC",
    }  # fmt: skip
    reply = client.ask_json(POWER, POWER.url, params=query)
    if end < last:
        rest = _power_reply(client, area, end + _DAY, last)["properties"]["parameter"]
        for name, values in reply["properties"]["parameter"].items():
            values.update(rest[name])
    return reply


def _power(client: Client, area: Area, first: dt.date, last: dt.date) -> Iterable[str]:
    if last < _POWER_SINCE:
        raise SebappError(f"{POWER.name} has no hourly weather before {_POWER_SINCE.year}.")
    reply = _power_reply(client, area, max(first, _POWER_SINCE), last)
    longitude, latitude, elevation = map(_cell, reply["geometry"]["coordinates"])
    header, hourly = reply["header"], reply["properties"]["parameter"]
    names = [name for name in _POWER_HOURLY if name in hourly]
    yield "-BEGIN HEADER-"
    yield f"NASA/POWER hourly data in {_unit(header['time_standard'])}"
    yield f"Location: Latitude {latitude} Longitude {longitude}"
    yield f"Elevation from MERRA-2: mean of the grid cell = {elevation} meters"
    yield f"Missing values: {_POWER_MISSING}"
    yield from (f"{name} ({_unit(reply['parameters'][name]['units'])})" for name in names)
    yield "-END HEADER-"
    yield ",".join(["YEAR,MO,DY,HR", *names])
    missing = header.get("fill_value", _POWER_MISSING)
    for stamp in sorted({stamp for name in names for stamp in hourly[name]}):
        cells = (_cell(hourly[name].get(stamp), missing, str(_POWER_MISSING)) for name in names)
        yield ",".join([f"{dt.datetime.strptime(stamp, '%Y%m%d%H'):%Y,%m,%d,%H}", *cells])


_SOURCES: dict[Service, Callable[[Client, Area, dt.date, dt.date], Iterable[str]]] = {
    OPEN_METEO: _open_meteo,
    POWER: _power,
}
_CREDITS = {OPEN_METEO: credits.OPEN_METEO, POWER: credits.POWER}


class _Incomplete(Exception):
    """Carries a table with gaps past the cache, since they may be filled later."""


def _times_with_weather(table: bytes, times: Sequence[dt.datetime]) -> list[dt.datetime]:
    """The `times` at which `open_weather` finds all that a model needs in the table."""
    whole = []
    with cache.scratch() as folder, suppress(SebappError):
        (folder / "weather.csv").write_bytes(table)
        record = open_weather(folder / "weather.csv")
        for time in times:
            with suppress(SebappError):
                weather = record.at(time)
                if all(getattr(weather, name) is not None for name in _NEEDED):
                    whole.append(time)
    return whole


def _hourly_from(
    service: Service, client: Client, area: Area, span: tuple[dt.date, dt.date],
    times: Sequence[dt.datetime],
) -> Hourly:  # fmt: skip
    def ask() -> bytes:
        try:
            table = "".join(f"{line}\n" for line in _SOURCES[service](client, area, *span)).encode()
        except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
            raise not_understood(service) from None
        if len(whole := _times_with_weather(table, times)) < len(times):
            raise _Incomplete(table, whole)
        return table

    key = service.url, str(area), span, tuple(times)
    try:
        hours = 6 if span[1] > today() - _LAG else 0
        table, whole = cache.cached(client, key, ask, hours), list(times)
    except _Incomplete as found:
        table, whole = found.args
    return Hourly(Fetched(table, (service.url,)), _CREDITS[service], whole, [])


def hourly_weather(
    client: Client, area: Area, first: dt.date, last: dt.date, times: Sequence[dt.datetime]
) -> Hourly:
    """The weather of the first service that has every overpass, or else of the one with most."""
    # A local day reaches into its neighbours in UTC, and its last hour's sun is stamped after it.
    # Before it lies the year whose rain the tower-fitted model takes.
    span = first - (past.DAYS + 1) * _DAY, min(last + 2 * _DAY, max(first, today() - _DAY))
    found, faults = [], []
    for service in _SOURCES:
        try:
            hourly = _hourly_from(service, client, area, span, times)
        except Stopped:
            raise
        except SebappError as error:
            faults.append(error.cause if isinstance(error, ServiceError) else str(error))
            continue
        if faults:
            wording = "{reason} The weather is from {service} instead."
            hourly.remarks.append(
                note("other_weather_service", wording, reason=faults[0], service=service.name)
            )
        if len(hourly.times) == len(times):
            return hourly
        found.append(hourly)
        gaps = "that day" if len(times) == 1 else f"{len(times) - len(hourly.times)} of the days"
        faults.append(f"{service.name} has gaps on {gaps}.")
    if (best := max(found, key=lambda each: len(each.times), default=None)) and best.times:
        return best
    if found and times[0].date() > today() - _LAG:
        faults = ["It is too recent: the services are about a week behind."]
    raise NoWeather(f"There is no weather for {times[0]:%Y-%m-%d}. {' '.join(faults)}")
