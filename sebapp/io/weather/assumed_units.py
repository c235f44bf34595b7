"""Units of wind and sunshine that were only assumed: what is at stake, and what a grid says."""

import copy
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from sebapp.io.tables.columns.checks import CROPS
from sebapp.io.tables.columns.values import UnitDoubt
from sebapp.io.weather import days
from sebapp.io.weather.observations import Observations
from sebapp.io.weather.station import Station
from sebapp.physics.reference_et import wind_at_two_metres
from sebapp.remarks import UNIT_ASSUMED, Remark, note, warning

_MOST_DAYS = 30
_NEAR = 1.6  # a station's mean over a reanalysis's, or the reverse
_LEAST = {"wind_speed": 1.0, "shortwave": 50.0}  # below which a reanalysis says little


def _series_of(doubt: UnitDoubt) -> str:
    return "wind_speed" if doubt.quantity.startswith("wind") else doubt.quantity


def _in_other_unit(holder: Observations | Station, doubt: UnitDoubt) -> dict[str, Any]:
    name, series = _series_of(doubt), dict(holder.time_series)
    if name in series:
        series[name] = replace(series[name], values=series[name].values * doubt.factor)
    rows = holder.days
    rows = rows.assign(**{name: rows[name] * doubt.factor}) if name in rows else rows
    return {"time_series": series, "days": rows}


def _at_stake(doubt: UnitDoubt, observed: Observations, day: date) -> str:
    own = replace(observed, days=observed.days.drop(columns=list(CROPS), errors="ignore"))
    changed = replace(own, **_in_other_unit(own, doubt))
    now, then = (days.daily_fields(o, day, []).get("reference_et_daily") for o in (own, changed))
    words = f"its values would be {doubt.factor:.2g} times as large"
    if now is None or then is None:
        return f"{words}, and reference ET {'lower' if doubt.factor < 1 else 'higher'}"
    whose = "the weather's reference ET" if "reference_et" in observed.days else "reference ET"
    return f"{words}, and {whose} {then[0]:.2f} mm in place of {now[0]:.2f}"


def unit_warning(doubt: UnitDoubt, observed: Observations | None, day: date | None) -> Remark:
    stake = _at_stake(doubt, observed, day) if observed and day else "reference ET would differ"
    return warning(
        "unit_assumed",
        "{column!r} " + UNIT_ASSUMED + " {unit}. In {other}, the likeliest other, {stake}. "
        "Set units to {quantity}:{unit} to confirm it, or to {quantity}:{other}.",
        **doubt._asdict(),
        stake=stake,
    )


def _ratio(name: str, observed: Observations, grid: Observations) -> float | None:
    """The station's mean over the grid's, on the days that both have."""
    if name not in grid.time_series:
        return None
    times = grid.time_series[name].times + observed.local_hours * 3600
    dates = pd.to_datetime(times, unit="s").normalize().unique()
    pairs = []
    for day in dates[-_MOST_DAYS:]:
        means = [days.day_means(each, day.date()).get(name) for each in (observed, grid)]
        if means[0] is not None and means[1] is not None:
            pairs.append([means[0][0], means[1][0]])
    if not pairs:
        return None
    own, other = np.mean(pairs, axis=0)
    if name == "wind_speed":
        own = wind_at_two_metres(own, observed.wind_height)
        other = wind_at_two_metres(other, grid.wind_height)
    return float(own / other) if other >= _LEAST[name] else None


def judged(station: Station, observed: Observations, grid: Observations) -> Station:
    """The station as a reanalysis of its place decides, where only one of the two units is near.

    A unit that it overturns stays a warning, with the two changed round.
    """
    station = copy.copy(station)
    doubts, station.doubts, station.remarks = station.doubts, [], list(station.remarks)
    for doubt in doubts:
        ratio = _ratio(_series_of(doubt), observed, grid) or 0
        own, other = (1 / _NEAR < ratio * factor < _NEAR for factor in (1, doubt.factor))
        if own == other:
            station.doubts.append(doubt)
            continue
        unit = doubt.unit if own else doubt.other
        wording = "The fetched reanalysis shows that {column!r} is in {unit}."
        station.remarks.append(note("unit_by_reanalysis", wording, column=doubt.column, unit=unit))
        if other:
            vars(station).update(_in_other_unit(station, doubt))
            station.remarks = [r for r in station.remarks if r.id != "units_assumed"]
            station.doubts.append(
                doubt._replace(unit=unit, other=doubt.unit, factor=1 / doubt.factor)
            )
    return station
