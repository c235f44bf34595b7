"""The rain and reference ET of the days before an overpass."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from sebapp.io.tables.time.series import HOUR, LONGEST_GAP, TimeSeries
from sebapp.io.weather import days
from sebapp.io.weather.observations import Observations
from sebapp.physics.constants import SECONDS_PER_DAY
from sebapp.physics.reference_et import daily_reference_et
from sebapp.remarks import Remark, note
from sebapp.weather import PAST_FIELDS

DAYS = 365
_LONGEST_HOLE = 3  # days without a reading of rain that count as dry
_WETTEST = 1000  # mm in a day; more is a code for a missing value


def _by_day(series: TimeSeries, local_hours: float) -> pd.DataFrame:
    """Each local day's mean, extremes and hours without a reading."""
    # A reading stamped at midnight closes its day.
    day = pd.to_datetime((series.times + local_hours * HOUR - 1) // SECONDS_PER_DAY, unit="D")
    table = pd.Series(series.values[:, 0], day).groupby(level=0).agg(["mean", "min", "max", "size"])
    return table.assign(missing=SECONDS_PER_DAY - table["size"] * series.step)


def _daily_means(observed: Observations) -> pd.DataFrame:
    """From readings through the day: a row for each day, with NaN for what is incomplete."""
    columns = {}
    for name, series in observed.time_series.items():
        if name == "rain":  # KNMI marks a trace as −1
            series = replace(series, values=np.maximum(series.values, 0))
        table = _by_day(series, observed.local_hours)
        if name == "shortwave":  # some stations leave the night empty
            lit = table["size"] * series.step
            columns[name] = (table["mean"] * lit / SECONDS_PER_DAY).where(lit >= 8 * HOUR)
            continue
        table = table[table.missing <= LONGEST_GAP]
        columns[name] = table["mean"]
        if name == "rain":  # a shower is not stretched over the hours without a reading
            columns[name] = table["mean"] * np.minimum(1 - table.missing / SECONDS_PER_DAY, 1)
        if name == "air_temperature":
            columns |= {"minimum_temperature": table["min"], "maximum_temperature": table["max"]}
    return pd.DataFrame(columns)


def _reference_et(observed: Observations, means: pd.DataFrame) -> pd.Series:
    """A daily table's own, or else worked out where the day's weather is complete."""
    own = means.get("reference_et", pd.Series(np.nan, means.index))
    needed = ["air_temperature", "vapour_pressure", "wind_speed", "shortwave"]
    if observed.latitude is None or not set(needed) <= set(means):
        return own
    low, high = (
        means.get(f"{end}_temperature", means.air_temperature) for end in ("minimum", "maximum")
    )
    pressure = means.pressure.mean() if "pressure" in means else None
    elevation = days.ground_level(observed, pressure)
    worked_out = daily_reference_et(
        "short",
        minimum_temperature=low.to_numpy(),
        maximum_temperature=high.to_numpy(),
        vapour_pressure=means.vapour_pressure.to_numpy(),
        shortwave=means.shortwave.to_numpy(),
        wind_speed=means.wind_speed.to_numpy(),
        wind_height=observed.wind_height,
        elevation=0.0 if elevation is None else np.nan_to_num(elevation),
        latitude=observed.latitude[0],
        day_of_year=means.index.day_of_year.to_numpy(),
    )
    return own.fillna(pd.Series(worked_out, means.index))


def rain_table(observed: Observations) -> pd.DataFrame:
    """`rain` and `reference_et` in mm by local date, for the whole record at its first point."""
    means = _daily_means(observed) if observed.time_series else days.daily_rows(observed)
    rain = means.get("rain", pd.Series(np.nan, means.index))
    limits = PAST_FIELDS["past_reference_et"]
    demand = _reference_et(observed, means).clip(0, limits.high)
    return pd.DataFrame({"rain": rain.clip(lower=0).where(rain < _WETTEST), "reference_et": demand})


def past_fields(tables: Iterable[pd.DataFrame], day: date, remarks: list[Remark]) -> dict[str, Any]:
    """`past_rain` and `past_reference_et` from `rain_table`s; each day from the first that has it.

    They reach back a year, or to the last gap of over three days in the rain.
    """
    dates = pd.date_range(end=pd.Timestamp(day) - pd.Timedelta(days=1), periods=DAYS)
    past = pd.concat([table.reindex(dates) for table in tables]).groupby(level=0).first()
    unknown = past.rain.isna()
    if unknown.all():
        return {}
    long_gaps = past.index[unknown.rolling(_LONGEST_HOLE + 1).sum() > _LONGEST_HOLE]
    rain = past.rain[past.index > long_gaps[-1]] if len(long_gaps) else past.rain
    if (first := rain.first_valid_index()) is None:
        wording = "The rain ends on {day}, before the overpass, and was not used."
        last = past.rain.last_valid_index()
        remarks.append(note("rain_ends_early", wording, day=f"{last:%Y-%m-%d}"))
        return {}
    past = past.loc[first:]
    if holes := int(past.rain.isna().sum()):
        wording = "{days} of the past days have no reading of rain, and count as dry."
        remarks.append(note("rain_gaps", wording, days=holes))
    found = {"past_rain": past.rain.fillna(0)}
    if past.reference_et.notna().mean() > 0.5:
        found["past_reference_et"] = past.reference_et.interpolate(limit_direction="both")
    return {name: values.round(2).to_numpy() for name, values in found.items()}
