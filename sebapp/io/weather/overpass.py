"""The fields of `Weather` at one moment, with what a user should know about them."""

from datetime import datetime

import numpy as np
import pandas as pd

from sebapp.errors import SebappError
from sebapp.io.tables.time.series import HOUR, LONGEST_GAP, TimeSeries, utc_text
from sebapp.io.weather import days
from sebapp.io.weather.observations import AT_OVERPASS, Observations
from sebapp.physics import atmosphere, solar
from sebapp.physics.constants import Array
from sebapp.physics.reference_et import hourly_reference_et
from sebapp.remarks import Remark, note
from sebapp.weather import WEATHER_FIELDS

NOON_TOLERANCE = 0.75  # hours; a wrong stamp convention costs 0.5, a wrong clock 1 or more
_SHORT_LABELS = {"shortwave": "shortwave"}  # without "at overpass"


def _labels(names: list[str]) -> str:
    return ", ".join(_SHORT_LABELS.get(n, WEATHER_FIELDS[n].label.lower()) for n in names)


def outside_error(name: str, first: float, last: float, time: float) -> SebappError:
    """The refusal of weather from another day."""
    return SebappError(
        f"{name}: it runs from {utc_text(first)} to {utc_text(last)}, so it has no weather for "
        f"{utc_text(time)}. Give a file that covers that day; if this one should, check its "
        "clock (utc_offset), its order of day and month, and that it is not cut short."
    )


def _from_time_series(
    observed: Observations, time: float, remarks: list[Remark]
) -> dict[str, Array]:
    time_series = {
        name: observed.time_series[name] for name in AT_OVERPASS if name in observed.time_series
    }
    found = {name: v for name, series in time_series.items() if (v := series.at(time)) is not None}
    if time_series and not found:
        first = min(series.times[0] for series in time_series.values())
        last = max(series.times[-1] for series in time_series.values())
        if not first <= time <= last:
            raise outside_error(observed.name, first, last, time)
        raise SebappError(
            f"{observed.name}: {utc_text(time)} falls in a gap of more than "
            f"{LONGEST_GAP / HOUR:g} hours, too long to bridge. Use another station or "
            "reanalysis, or type the weather."
        )
    day = days.local_day(observed, time)
    if (
        "shortwave" in time_series
        and (dark := days.with_nights(observed, day).at(time)) is not None
    ):
        found.setdefault("shortwave", dark)
    if lost := [name for name in time_series if name not in found]:
        remarks.append(
            note(
                "overpass_in_gap",
                "The overpass falls in a gap of more than {hours:g} hours, too long to bridge, in "
                "{fields}.",
                hours=LONGEST_GAP / HOUR,
                fields=_labels(lost),
            )
        )
    return found


def _from_days(observed: Observations, time: float, remarks: list[Remark]) -> dict[str, Array]:
    day, table = pd.Timestamp(days.local_day(observed, time)), observed.days.dropna(how="all")
    if day not in table.index:
        raise SebappError(
            f"{observed.name}: it has no weather for {day:%Y-%m-%d}; its days run from "
            f"{table.index[0]:%Y-%m-%d} to {table.index[-1]:%Y-%m-%d}. Give a file with that day."
        )
    if observed.days_at_overpass:
        row = table.loc[day].dropna()
        return {name: np.array([row[name]]) for name in AT_OVERPASS if name in row}
    remarks.append(
        note(
            "daily_rows_only",
            "The file has one row a day, so it gives no weather at the overpass. Type that, or set "
            "stamp to overpass if the rows were read then.",
        )
    )
    return {}


def _hourly_reference_et(
    observed: Observations, time: datetime, fields: dict[str, Array]
) -> dict[str, Array]:
    needed = ("air_temperature", "relative_humidity", "wind_speed", "shortwave")
    if observed.latitude is None or observed.longitude is None:
        return {}
    if not all(name in fields for name in needed):
        return {}
    temperature = fields["air_temperature"]
    return {
        f"{name}_hourly": hourly_reference_et(
            crop,
            temperature=temperature,
            vapour_pressure=atmosphere.vapour_pressure(temperature, fields["relative_humidity"]),
            shortwave=fields["shortwave"],
            wind_speed=fields["wind_speed"],
            wind_height=observed.wind_height,
            elevation=fields.get("elevation", 0.0),
            latitude=observed.latitude,
            longitude=observed.longitude,
            time=time,
        )
        for name, crop in days.CROPS.items()
    }


def middle_of_daylight(shortwave: TimeSeries, time: float) -> float | None:
    """When the radiation of the day nearest a moment peaks; None without its dawn and dusk.

    Light is capped, so that this is the middle between dawn and dusk, which clouds hardly move.
    """
    near = shortwave.between(time - 14 * HOUR, time + 14 * HOUR)
    if not len(near.times) or near.values[:, 0].max() < 150:
        return None
    peak = near.times[near.values[:, 0].argmax()]
    day = shortwave.between(peak - 12 * HOUR, peak + 12 * HOUR)
    light = day.values[:, 0]
    gaps = np.diff(day.times)[np.maximum(light[1:], light[:-1]) > 150]
    if max(light[0], light[-1]) > 150 or gaps.max(initial=0) > LONGEST_GAP:
        return None
    even = np.arange(day.times[0], day.times[-1] + 1, min(day.step, HOUR))
    weights = np.interp(even, day.times, light).clip(0, 150)
    return float(np.average(even, weights=weights)) if weights.any() else None


def check_clock(shortwave: TimeSeries | None, time: float, longitude: float) -> list[Remark]:
    """A remark if the radiation peaks far from solar noon, which a wrong clock causes."""
    peak = middle_of_daylight(shortwave, time) if shortwave else None
    if peak is None:
        return []
    late = solar.solar_hour(pd.Timestamp(peak, unit="s", tz="UTC"), longitude) - 12
    if abs(late) <= NOON_TOLERANCE:
        return []
    return [
        note(
            "clock_off_noon",
            "Radiation peaks {hours:.1f} hours {side} solar noon, so the clock is probably wrong: "
            "utc_offset may need to be about {change} {direction}. Check also the longitude and "
            "what the stamps mark.",
            hours=abs(late),
            side="after" if late > 0 else "before",
            change=abs(round(late)),
            direction="higher" if late > 0 else "lower",
        )
    ]


def _remarks_on_day(observed: Observations, time: float, fields: dict[str, Array]) -> list[Remark]:
    remarks = []
    partial = [
        name
        for name in ("air_temperature", "shortwave")
        if name in observed.time_series and f"{name}_daily" not in fields
    ]
    if partial:
        remarks.append(
            note(
                "day_incomplete",
                "The local day is too incomplete for a daily mean of {fields}.",
                fields=_labels(partial),
            )
        )
    if "air_temperature" in observed.time_series and "air_temperature_daily" in fields:
        start = days.day_start(observed, days.local_day(observed, time))
        if (
            abs(shift := days.shift_into_record(observed.time_series["air_temperature"], start))
            > HOUR
        ):
            remarks.append(
                note(
                    "day_shifted",
                    "The record does not span the local day: daily means are of the 24 hours from "
                    "{start}.",
                    start=utc_text(start + shift),
                )
            )
    if observed.latitude is None or observed.longitude is None:
        remarks.append(
            note(
                "place_needed",
                "Reference ET and the check of the clock need a latitude and a longitude.",
            )
        )
    else:
        remarks += check_clock(observed.time_series.get("shortwave"), time, observed.longitude[0])
    computed = observed.latitude is not None and any("reference_et" in name for name in fields)
    if computed and "elevation" not in fields:
        remarks.append(
            note(
                "reference_et_at_sea_level",
                "The elevation is not known, so reference ET is for sea level.",
            )
        )
    return remarks


def fields_at(observed: Observations, time: datetime, remarks: list[Remark]) -> dict[str, Array]:
    """Every field that the observations can give, with one value a point."""
    moment = time.timestamp()
    read = _from_time_series if observed.time_series else _from_days
    fields = read(observed, moment, remarks)
    fields = days.daily_fields(observed, days.local_day(observed, moment), remarks) | fields
    if (elevation := days.ground_level(observed, fields.get("pressure"))) is not None:
        fields["elevation"] = elevation
    fields |= _hourly_reference_et(observed, time, fields)
    remarks += _remarks_on_day(observed, moment, fields)
    return fields
