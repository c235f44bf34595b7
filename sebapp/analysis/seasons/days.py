"""The days of a season: their reference ET and rain, and the periods that they are summed over."""

from datetime import date
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from sebapp.errors import SebappError
from sebapp.remarks import Remark, note

LONGEST_FILLED = 5  # days without reference ET
_LONGEST_DRY_HOLE = 3  # days without a reading of rain that count as dry
LONGEST_SEASON = 3660  # days
SPLITS = ("season", "month")


class Period(NamedTuple):
    """`first` and `last` are included, and `days` counts from the season's first."""

    label: str
    first: date
    last: date
    days: range

    @property
    def slice(self) -> slice:
        return slice(self.days.start, self.days.stop)

    @property
    def is_whole_month(self) -> bool:
        return self.first.day == 1 and len(self.days) == pd.Timestamp(self.first).days_in_month


def check_split(by: str) -> None:
    if by not in SPLITS:
        raise SebappError(f"by cannot be {by!r:.40}. Give {' or '.join(SPLITS)}.")


def split_span(start: date, end: date, by: str) -> list[Period]:
    """The whole span, or its calendar months, of which the outer two may be cut short."""
    check_split(by)
    if not 0 <= (end - start).days < LONGEST_SEASON:
        raise SebappError(
            f"A season cannot run from {start} to {end}. Give an end that is after the start, "
            "by ten years at most."
        )
    days = pd.date_range(start, end)
    firsts = [n for n, day in enumerate(days) if n and day.day == 1 and by == "month"]
    found = []
    for a, b in pairwise([0, *firsts, len(days)]):
        first, last = days[a], days[b - 1]
        whole = by == "month" and first.is_month_start and last.is_month_end
        label = f"{first:%Y-%m}" if whole else f"{first:%Y-%m-%d} to {last:%Y-%m-%d}"
        found.append(Period(label, first.date(), last.date(), range(a, b)))
    return found


class DailyWeather(NamedTuple):
    """A whole record's reference ET and rain in mm, each on the days that have it."""

    reference_et: pd.Series
    rain: pd.Series


def _checked(name: str, values: pd.Series, most: float) -> pd.Series:
    """Daily mm, sorted, and indexed by dates without a time zone."""
    if not isinstance(values, pd.Series) or values.index.dtype.kind in "iuf":
        raise SebappError(f"{name} must be a weather file, or a pandas Series of mm by date.")
    try:
        index = pd.DatetimeIndex(values.index).tz_localize(None).normalize()
        daily = pd.Series(values.to_numpy(dtype=float, na_value=np.nan), index).dropna()
    except (TypeError, ValueError):
        raise SebappError(f"{name} must hold numbers, and be indexed by date.") from None
    if daily.index.has_duplicates or not daily.between(-1, most).all():
        raise SebappError(f"{name} must have one value a day, from 0 to {most} mm. Check it.")
    return daily.clip(lower=0).sort_index()


def indexed_by_date(reference_et: pd.Series) -> pd.Series:
    """Daily reference ET, checked."""
    if (daily := _checked("reference_et", reference_et, 25)).empty:
        raise SebappError(
            "The weather gives no daily reference ET. It needs a place, and whole days of "
            "temperature, humidity, wind and shortwave; or set estimate_shortwave to true. "
            "The days may also come from a second file, given as reference ET."
        )
    return daily


def rain_by_date(rain: pd.Series) -> pd.Series:
    """Daily rain, checked. Short holes count as dry."""
    daily = _checked("precipitation", rain, 1000)
    if daily.empty:
        return daily
    every = daily.asfreq("D")
    return every.fillna(0)[_gap_lengths(every) <= _LONGEST_DRY_HOLE]


def _gap_lengths(every: pd.Series) -> pd.Series:
    """For each missing day the length of its gap, and 0 for the others."""
    missing = every.isna()
    return missing.groupby((~missing).cumsum()).transform("sum") * missing


def filled(daily: pd.Series) -> pd.Series:
    """Every day from the first to the last, with short gaps filled linearly."""
    every = daily.asfreq("D")
    return every.interpolate().mask(_gap_lengths(every) > LONGEST_FILLED)


def over_span(daily: pd.Series, start: date, end: date, remarks: list[Remark]) -> pd.Series:
    """Reference ET on each day of the span, or an error that names the days without it."""
    days = pd.date_range(start, end, name="date")
    values = filled(daily).reindex(days)
    if (lacking := days[values.isna()]).size:
        raise SebappError(
            f"Daily reference ET is missing on {lacking.size} of the season's days, between "
            f"{lacking[0]:%Y-%m-%d} and {lacking[-1]:%Y-%m-%d}; only gaps of up to "
            f"{LONGEST_FILLED} days are filled. Give weather for them, or move the start and end."
        )
    if count := days.difference(daily.index).size:
        wording = "Reference ET was interpolated on {count} of {days} days that lack it."
        remarks.append(note("reference_et_interpolated", wording, count=count, days=days.size))
    return values
