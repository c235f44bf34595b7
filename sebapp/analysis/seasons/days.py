"""The days of a season: their reference ET, and the periods that they are summed over."""

from datetime import date
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from sebapp.errors import SebappError
from sebapp.remarks import Remark, note

LONGEST_FILLED = 5  # days without reference ET
LONGEST_SEASON = 3660  # days
SPLITS = ("season", "month")


class Period(NamedTuple):
    """`first` and `last` are included, and `days` counts from the season's first."""

    label: str
    first: date
    last: date
    days: range


def split_span(start: date, end: date, by: str) -> list[Period]:
    """The whole span, or its calendar months, of which the outer two may be cut short."""
    if by not in SPLITS:
        raise SebappError(f"by cannot be {by!r:.40}. Give {' or '.join(SPLITS)}.")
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


def by_date(reference_et: pd.Series) -> pd.Series:
    """Daily reference ET in mm, checked, sorted, and indexed by dates without a time zone."""
    if not isinstance(reference_et, pd.Series) or reference_et.index.dtype.kind in "iuf":
        raise SebappError("reference_et must be a weather file, or a pandas Series of mm by date.")
    try:
        index = pd.DatetimeIndex(reference_et.index).tz_localize(None).normalize()
        daily = pd.Series(reference_et.to_numpy(dtype=float, na_value=np.nan), index).dropna()
    except (TypeError, ValueError):
        raise SebappError("reference_et must hold numbers, and be indexed by date.") from None
    if daily.index.has_duplicates or not daily.between(-1, 25).all():
        raise SebappError("reference_et must have one value a day, from 0 to 25 mm. Check it.")
    if daily.empty:
        raise SebappError(
            "The weather gives no daily reference ET. It needs a place, and whole days of "
            "temperature, humidity, wind and shortwave; or set estimate_shortwave to true."
        )
    return daily.clip(lower=0).sort_index()


def filled(daily: pd.Series) -> pd.Series:
    """Every day from the first to the last, with short gaps filled linearly."""
    every = daily.asfreq("D")
    missing = every.isna()
    gap = missing.groupby((~missing).cumsum()).transform("sum")
    return every.interpolate().mask(missing & (gap > LONGEST_FILLED))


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
