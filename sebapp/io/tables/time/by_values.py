"""Columns of time that no name gives away."""

import re
from itertools import takewhile

import numpy as np
import pandas as pd

_ORDERS = (  # of the columns round that of the year
    ("year", "month", "day", "hour", "minute"),
    ("year", "day_of_year", "hour"),
    ("day", "month", "year", "hour", "minute"),
    ("month", "day", "year", "hour", "minute"),
)
_LIMITS = {
    "year": (1900, 2100), "month": (1, 12), "day": (1, 31), "day_of_year": (1, 366),
    "hour": (0, 2400), "minute": (0, 59),
}  # fmt: skip
_TIME_OF_DAY = re.compile(r"[0-2]?\d:[0-5]\d(:[0-5]\d)?( ?[ap]m?)?", re.IGNORECASE)


def _suits(values: pd.Series, role: str) -> bool:
    is_whole = role == "hour" or (values % 1 == 0).all()
    return bool(is_whole and values.between(*_LIMITS[role]).all())


def _runs_like_a_clock(parts: pd.DataFrame) -> bool:
    """Whether the rows are in order, with no time twice, and a day apart at most as a rule."""
    ordered = parts[[role for role in _LIMITS if role in parts]]
    rows = list(ordered.itertuples(index=False))
    days = ordered.get("day_of_year", ordered.get("day"))
    is_dense = np.median(np.abs(np.diff(days))) <= 1 and days.nunique() >= parts.year.nunique()
    is_monthly = "month" in parts and (parts.month.diff().iloc[1:] != 0).mean() > 0.5
    return bool(is_dense and not is_monthly and rows == sorted(set(rows)))


def parts_by_values(sample: pd.DataFrame) -> dict[str, str]:
    """Neighbouring columns that count years, months, days and hours, by role; or nothing."""
    numbers = sample.iloc[:, :12].apply(pd.to_numeric, errors="coerce")
    columns = list(numbers)
    years = (at for at, name in enumerate(columns) if _suits(numbers[name], "year"))
    for at in years if len(sample) > 2 else ():
        for order in _ORDERS:
            if (start := at - order.index("year")) < 0:
                continue
            pairs = zip(order, columns[start:], strict=False)
            fitting = list(takewhile(lambda pair: _suits(numbers[pair[1]], pair[0]), pairs))
            for count in range(3 if "day" in order else 2, len(fitting) + 1):
                roles = dict(fitting[:count])
                if _runs_like_a_clock(numbers[list(roles.values())].set_axis(list(roles), axis=1)):
                    return roles
    return {}


def hour_by_values(sample: pd.DataFrame, dates: list[str]) -> str | None:
    """A column of times such as 14:30:00 that tells apart the rows of one date."""
    if sample[dates].duplicated().mean() < 0.3:
        return None
    for column in sample.columns.difference(dates, sort=False):
        cells = sample[column]
        is_clock = all(map(_TIME_OF_DAY.fullmatch, cells.iloc[:20]))
        if is_clock and sample[[*dates, column]].duplicated().mean() < 0.3:
            return str(column)
    return None
