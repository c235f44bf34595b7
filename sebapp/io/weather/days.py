"""Means, extremes and reference ET of local days."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from sebapp.io.tables.columns.checks import CROPS
from sebapp.io.tables.time.series import HOUR, TimeSeries
from sebapp.io.weather.observations import Observations
from sebapp.physics import atmosphere, solar
from sebapp.physics.constants import SECONDS_PER_DAY, Array
from sebapp.physics.reference_et import daily_reference_et
from sebapp.remarks import Remark, note

_MEANS = ("air_temperature", "vapour_pressure", "wind_speed", "pressure")
_EXTREMES = ("minimum_temperature", "maximum_temperature")
_HUMIDITIES = ("minimum_humidity", "maximum_humidity", "relative_humidity")
_LONGEST_SHIFT = 4.5 * HOUR
_NO_EXTREMES = note(
    "reference_et_without_extremes",
    "Daily reference ET uses the mean temperature for the day's extremes, which lowers it a "
    "little.",
)
_BY_ANGSTROM = note(
    "shortwave_from_sunshine",
    "Daily shortwave is estimated from the hours of sunshine, by Ångström (FAO-56 eq. 35).",
)
_SHORTWAVE_ESTIMATED = note(
    "shortwave_estimated",
    "Daily reference ET uses shortwave estimated from the range of temperature (FAO-56 eq. 50).",
)


def day_start(observed: Observations, day: date) -> float:
    """Local midnight, in seconds since 1970."""
    return (day - date(1970, 1, 1)).days * SECONDS_PER_DAY - observed.local_hours * HOUR


def local_day(observed: Observations, time: float) -> date:
    """The local date of a moment."""
    return pd.Timestamp(time + observed.local_hours * HOUR, unit="s").date()


def with_nights(observed: Observations, day: date) -> TimeSeries:
    """The day's shortwave, with zero for what is missing while the sun is down."""
    start = day_start(observed, day)
    whole = observed.time_series["shortwave"]
    series = whole.between(start - 3 * HOUR, start + 27 * HOUR)
    step = max(series.step, 600)
    phase = (np.r_[series.times, whole.times[0]][0] - start + 3 * HOUR) % step
    slots = np.arange(start - 3 * HOUR + phase, start + 27 * HOUR, step)
    number = day.timetuple().tm_yday
    latitude = 0.0 if observed.latitude is None else float(observed.latitude[0])
    hours = (slots / HOUR + observed.rough_longitude / 15 + solar.equation_of_time(number)) % 24
    dark = np.abs(hours - 12) > solar.day_length(latitude, number) / 2
    missing = np.abs(slots[:, None] - series.times).min(axis=1, initial=np.inf) > step / 2
    added = slots[dark & missing]
    zeros = np.zeros((len(added), series.values.shape[1]))
    return TimeSeries.of(np.r_[series.times, added], np.r_[series.values, zeros], series.step)


def shift_into_record(series: TimeSeries, start: float) -> float:
    """Seconds to move a day so that it lies within the record, if a few night hours suffice.

    A download of one UTC day holds 24 hours, though not those of the local day.
    """
    first, last = series.times[0] - series.step / 2, series.times[-1] + series.step / 2
    if last - first < SECONDS_PER_DAY:
        return 0.0
    shift = float(np.clip(start, first, last - SECONDS_PER_DAY)) - start
    return shift if abs(shift) <= _LONGEST_SHIFT else 0.0


def _from_time_series(observed: Observations, day: date) -> dict[str, Array]:
    start, means = day_start(observed, day), {}
    for name in observed.time_series.keys() & _MEANS:
        series = observed.time_series[name]
        begin = start + shift_into_record(series, start)
        if (samples := series.over_day(begin)) is not None:
            means[name] = samples.mean(axis=0)
            if name == "air_temperature":
                readings = series.between(begin, begin + SECONDS_PER_DAY + 1).values
                means["minimum_temperature"] = readings.min(axis=0)
                means["maximum_temperature"] = readings.max(axis=0)
    if "shortwave" in observed.time_series:
        samples = with_nights(observed, day).over_day(start)
        if samples is not None:
            means["shortwave"] = samples.mean(axis=0)
    return means


def _completed(rows: pd.DataFrame) -> pd.DataFrame:
    """A daily table, with the mean temperature and the vapour pressure that its extremes give."""
    if not set(_EXTREMES) <= set(rows):
        return rows
    low, high = (rows[name] for name in _EXTREMES)
    known = rows.reindex(columns=["air_temperature", "vapour_pressure", *_HUMIDITIES])
    least, most, mean = (known[name] for name in _HUMIDITIES)
    at = atmosphere.vapour_pressure
    by_extremes: Any = (at(low, most) + at(high, least)) / 2  # FAO-56 eq. 17
    by_mean = (at(low, mean) + at(high, mean)) / 2  # FAO-56 eq. 19
    return rows.assign(
        air_temperature=known.air_temperature.fillna((low + high) / 2),
        vapour_pressure=by_extremes.fillna(known.vapour_pressure).fillna(by_mean),
    )


def _from_row(observed: Observations, day: date) -> dict[str, Array]:
    if pd.Timestamp(day) not in observed.days.index:
        return {}
    row = daily_rows(observed, pd.Timestamp(day)).iloc[0].dropna()
    return {str(name): np.array([value]) for name, value in row.items()}


def daily_rows(observed: Observations, day: pd.Timestamp | None = None) -> pd.DataFrame:
    """A daily table's rows, or one day's, with all that is known of the whole day."""
    rows = observed.days if day is None else observed.days.loc[day:day]
    if "sunshine_hours" in rows and observed.latitude is not None:
        days = zip(rows.sunshine_hours, rows.index.day_of_year, strict=True)
        sun = [solar.shortwave_from_sunshine(n, observed.latitude[0], day) for n, day in days]
        rows = rows.combine_first(pd.DataFrame({"shortwave": sun}, rows.index))
    return _completed(
        rows.filter([*_EXTREMES, *CROPS, "rain"]) if observed.days_at_overpass else rows
    )


def ground_level(observed: Observations, pressure: Array | None) -> Any:
    """The elevation that is known, or that the pressure implies; None with neither."""
    if observed.elevation is None and pressure is not None:
        return atmosphere.elevation_from_pressure(pressure)
    return observed.elevation


def _reference_et(
    observed: Observations, day: date, means: dict[str, Array], remarks: list[Remark]
) -> dict[str, Array]:
    needed = ("air_temperature", "vapour_pressure", "wind_speed")
    if observed.latitude is None or not all(name in means for name in needed):
        return {}
    number = day.timetuple().tm_yday
    low, high = (means.get(name, means["air_temperature"]) for name in _EXTREMES)
    shortwave = means.get("shortwave")
    has_extremes = all(name in means for name in _EXTREMES)
    if has_extremes and shortwave is None and observed.estimate_shortwave:
        top = solar.extraterrestrial_daily(observed.latitude, number)
        shortwave = np.minimum(0.16 * np.sqrt(np.abs(high - low)), 0.75) * top
        remarks.append(_SHORTWAVE_ESTIMATED)
    if shortwave is None:
        return {}
    if not has_extremes:
        remarks.append(_NO_EXTREMES)
    elevation = ground_level(observed, means.get("pressure"))
    return {
        name: daily_reference_et(
            crop,
            minimum_temperature=low,
            maximum_temperature=high,
            vapour_pressure=means["vapour_pressure"],
            shortwave=shortwave,
            wind_speed=means["wind_speed"],
            wind_height=observed.wind_height,
            elevation=0.0 if elevation is None else elevation,
            latitude=observed.latitude,
            day_of_year=number,
        )
        for name, crop in CROPS.items()
    }


def day_means(observed: Observations, day: date) -> dict[str, Array]:
    return _from_time_series(observed, day) if observed.time_series else _from_row(observed, day)


def daily_fields(observed: Observations, day: date, remarks: list[Remark]) -> dict[str, Array]:
    """The daily fields of `Weather` that the day can give. A file's own reference ET is kept."""
    means = day_means(observed, day)
    if "sunshine_hours" in means and "shortwave" in means:
        remarks.append(_BY_ANGSTROM)
    means = _reference_et(observed, day, means, remarks) | means
    fields = {
        f"{name}_daily": means[name]
        for name in ("air_temperature", "shortwave", *CROPS)
        if name in means
    }
    if not observed.time_series and "pressure" in means:
        fields["pressure"] = means["pressure"]
    return fields
