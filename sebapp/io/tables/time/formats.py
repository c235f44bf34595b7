"""Dates in a format that the user gives, or that a sample of the rows shows."""

import re
import warnings
from collections.abc import Iterator

import pandas as pd
from pandas.tseries.api import guess_datetime_format

_FIELDS = {
    "YYYY": "%Y", "YY": "%y", "MMM": "%b", "MM": "%m", "DDD": "%j", "DOY": "%j", "DD": "%d",
    "hh": "%H", "HH": "%H", "mm": "%M", "ss": "%S", "SS": "%S",
}  # fmt: skip
_LAST_SHORT_YEAR = 2040


def directives(date_format: str) -> str:
    """A format as `strptime` has it.

    >>> directives("DD/MM/YY hh:mm"), directives("yyyymmddHHMM")
    ('%d/%m/%y %H:%M', '%Y%m%d%H%M')
    """
    if "%" in date_format:
        return date_format
    date, hour, clock = re.split(r"(?i)(hh|$)", date_format, maxsplit=1)
    spelt = date.upper() + (hour + clock).lower()
    return re.sub("|".join(_FIELDS), lambda field: _FIELDS[field[0]], spelt)


def parse_format(value: object) -> str:
    text = str(value).strip()
    try:
        pd.to_datetime(pd.Series(["1"]), format=directives(text), errors="coerce")
    except (re.error, ValueError):
        text = ""
    if not re.search("%[dj]", directives(text)):
        raise ValueError("a format with a day in it, such as DD/MM/YYYY hh:mm, YYDDD or %d %b %Y")
    return text


def has_year(date_format: str) -> bool:
    return "%y" in directives(date_format).lower()


def in_format(cells: pd.Series, date_format: str) -> pd.Series:
    """As ISO text; a cell that does not fit is left as "?". Without a year, it is 2000."""
    pattern = directives(date_format)
    if not has_year(date_format):  # a leap year, so that 29 February fits
        cells, pattern = "2000 " + cells, f"%Y {pattern}"
    is_midnight = cells.str.contains(r"\b24:00") & ("%H" in pattern)
    cells = cells.mask(is_midnight, cells.str.replace("24:00", "00:00"))
    times = pd.to_datetime(cells, format=pattern, errors="coerce", utc="%z" in pattern)
    if "%y" in pattern:
        times = times.mask(times.dt.year > _LAST_SHORT_YEAR, times - pd.DateOffset(years=100))
    clock = " %H:%M:%S" if re.search("%[HI]", pattern) else ""
    day = "%Y-%m-%d" if has_year(date_format) or "%j" not in pattern else "2000-%j"
    text = times.dt.strftime(day + clock + "z" * ("%z" in pattern))
    return (
        text.mask(is_midnight, text.str.replace("00:00:00", "24:00:00")).fillna("?").astype(object)
    )


def likely_formats(cell: str) -> Iterator[str]:
    for day_first in (False, True):
        with warnings.catch_warnings(action="ignore"):  # that it fits only the other order
            found = guess_datetime_format(cell, dayfirst=day_first)
        if found:
            yield found
