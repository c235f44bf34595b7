"""Dates and times, in one column or several."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.tables.clocks import offset_hours
from sebapp.io.tables.decode import fold
from sebapp.io.tables.table import TIME_NAME, Table, split_unit

TIME_PARTS = {
    "year": "year|yr|yyyy|ano",
    "month": "month|mo|mon|mes",
    "day": "day|dy|dd|dia",
    "day_of_year": "doy|jday|julian.?day|day.?of.?year|dia.?juliano",
    "hour": r"(local.)?(time|hour|hr|hh|hhmm|hora|horario)(.(utc|gmt|local|medicao|lst))?",
    "minute": "minute|minuto|min",
}
TIME_ROLES = ("time", *TIME_PARTS)
"""`time` is a whole stamp, or a date beside an `hour`."""

_MONTHS = (
    "jan|ene", "feb|fev", "mar", "apr|abr", "may|mai", "jun",
    "jul", "aug|ago", "sep|set", "oct|out", "nov", "dec|dez|dic",
)  # fmt: skip
_CLOCK = (
    r"(?P<hour>\d{1,2})(?:[:h.]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d(?:[.,]\d+)?))?|h)?"
    r" ?(?P<half>[ap])?(?:\.? ?m\.?)? ?(?P<zone>z|utc|gmt)? ?(?P<offset>[-+]\d\d?(?::?\d\d)?)?"
)
_DATES = (
    r"(?P<year>\d{4})[-/. ](?P<month>\d\d?)[-/. ](?P<day>\d\d?)(?!\d)",
    r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
    r"(?P<first>\d\d?)[-/.](?P<next>\d\d?)[-/.](?P<year>\d{4}|\d\d)(?!\d)",
    r"(?P<day>\d\d?)(?: de |[-/. ]*)(?P<month>[a-z]{3,10})(?: de |[-/., ]*)(?P<year>\d{4}|\d\d)",
    r"(?P<month>[a-z]{3,10})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
    r"(?P<year>\d{4})[-/ ](?P<month>[a-z]{3,10})[-/ ](?P<day>\d\d?)",
)
_STAMPS = [re.compile(rf"(?:[a-z]{{3,9}},? )??{date}(?:[t ,_]*{_CLOCK})?") for date in _DATES]
_MONTHLY = re.compile(r"(19|20)\d\d([-/]?(0[1-9]|1[0-2]))?")
_FIELDS = ["year", "month", "day", "first", "next", *re.compile(_CLOCK).groupindex]


@dataclass(frozen=True)
class Stamps:
    """Times as the file's clock shows them, and that clock's hours from UTC where it says."""

    times: pd.Series
    offsets: pd.Series
    has_clock: bool


def _match(cell: str) -> dict[str, str | None] | None:
    text = cell.lower().lstrip("'") if cell.isascii() else fold(cell)
    if re.fullmatch(r"[2-6]\d{4}([.,]\d+)?", text):  # a spreadsheet's count of days
        moment = pd.Timestamp("1899-12-30") + pd.Timedelta(days=float(text.replace(",", ".")))
        text = f"{moment.round('min'):%Y-%m-%d %H:%M}"
    elif re.fullmatch(r"1[0-8]\d{8}", text):  # Unix time
        text = f"{pd.Timestamp(int(text), unit='s'):%Y-%m-%d %H:%M:%S}z"
    return next((m.groupdict() for stamp in _STAMPS if (m := stamp.fullmatch(text))), None)


def _holds_dates(table: Table, column: str) -> bool:
    cells = [cell for cell in table.sample[column].iloc[:20] if cell]
    is_named = bool(TIME_NAME.search(fold(column)))
    dates = [c for c in cells if _match(c) and (is_named or not re.fullmatch(r"[\d.,]+", c))]
    return 2 * len(dates) > len(cells)


def _is_time_part(table: Table, column: str, role: str, roles: dict[str, str]) -> bool:
    name = fold(split_unit(column)[0])
    if column in roles.values() or not re.fullmatch(TIME_PARTS[role], name):
        return False
    if role == "minute":  # 'Min' elsewhere is a minimum
        return table.columns[table.columns.index(column) - 1] == roles.get("hour")
    if name == "hr":  # which is also Spanish for RH
        hours = _floats(table.sample[column])
        return bool(hours.between(0, 24).all()) and "%" not in table.unit(column)
    return True


def guess_time_columns(table: Table) -> dict[str, str]:
    """The columns that tell the time, by role."""
    whole = next((column for column in table.columns if _holds_dates(table, column)), None)
    roles = {"time": whole} if whole else {}
    if whole and len({(_match(cell) or {}).get("hour") for cell in table.sample[whole]}) > 2:
        return roles
    for role in ("hour", "minute") if whole else TIME_PARTS:
        if column := next((c for c in table.columns if _is_time_part(table, c, role, roles)), None):
            roles[role] = column
    return roles


def monthly_error(name: str) -> SebappError:
    """The refusal of a file of monthly or yearly means."""
    return SebappError(
        f"{name}: it holds monthly or yearly values, which say nothing of one day. Download the "
        "hourly, half-hourly or daily product."
    )


def _refuse(name: str, cells: pd.Series, bad: pd.Series, what: str) -> None:
    if bad.any():
        line = bad.idxmax()
        raise SebappError(
            f"{name}, line {line}: {cells[line][:40]!r} in {cells.name!r} is not {what}. Write it "
            "as in 2020-09-05 14:30, or name the right column with the columns option."
        )


def _floats(cells: pd.Series) -> pd.Series:
    plain = cells.map(lambda cell: cell.replace(",", "."), na_action="ignore")
    values = pd.to_numeric(plain, errors="coerce").astype(float)
    return values.where(values.abs() < 1e4)


def _month_numbers(cells: pd.Series) -> pd.Series:
    names = {
        cell: number
        for cell in cells.dropna().unique()
        for number, month in enumerate(_MONTHS, start=1)
        if re.match(month, fold(cell))
    }
    return _floats(cells).fillna(cells.map(names).astype(float))


def _calendar(year: pd.Series, month: pd.Series, day: pd.Series) -> pd.Series:
    year = year.where(year >= 100, year + 1900 + 100 * (year < 70))
    valid = year.between(1900, 2199) & month.between(1, 12) & day.between(1, 31)
    digits = (year * 10_000 + month * 100 + day).where(valid, 0).astype(int).astype(str)
    return pd.to_datetime(digits, format="%Y%m%d", errors="coerce").astype("datetime64[ns]")


def _dates(
    name: str, cells: pd.Series, parts: pd.DataFrame, day_first: bool | None, usual: bool
) -> pd.Series:
    year, month, day = _floats(parts.year), _month_numbers(parts.month), _floats(parts.day)
    first, following = _floats(parts["first"]), _floats(parts["next"])
    if first.isna().all():
        return _calendar(year, month, day)
    orders = {
        True: _calendar(year, month.fillna(following), day.fillna(first)),
        False: _calendar(year, month.fillna(first), day.fillna(following)),
    }
    if day_first is not None:
        return orders[day_first]
    differ = orders[True] != orders[False]
    if not usual and differ.any() and all(dates.notna().all() for dates in orders.values()):
        line = differ.idxmax()
        raise OptionNeeded(
            f"{name}, line {line}: {cells[line]!r} may have the day or the month first. Set "
            "day_first to true or false.",
            option="day_first",
            question=f"Does the day come before the month in {cells[line]}?",
            choices=("true", "false"),
        )
    return min(orders.values(), key=lambda dates: dates.isna().sum())


def _clock_parts(cells: pd.Series) -> pd.DataFrame:
    """A column of 14:30, 1430, 14 or 14.5."""
    hours = _floats(cells)
    if hours.notna().all():
        if hours.max() > 24 or cells.str.fullmatch(r"\d{4}").all():
            cells = hours.map("{:04.0f}".format)
        else:
            is_day_fraction = hours.max() < 1 and len(hours) > 4
            minutes = (hours * (1440 if is_day_fraction else 60)).round().astype(int)
            cells = minutes.map(lambda count: f"{count // 60}:{count % 60:02d}")
    pattern = re.compile(rf"(?:[\d-]{{10}}[t ])?{_CLOCK}")
    found = {cell: m.groupdict() for cell in set(cells) if (m := pattern.fullmatch(fold(cell)))}
    records = [found.get(cell, {}) for cell in cells]
    return pd.DataFrame(records, index=cells.index, columns=_FIELDS, dtype=object)


def _seconds(parts: pd.DataFrame) -> pd.Series:
    """Since midnight; NaN for a time that no clock shows."""
    hour, minute, second = (_floats(parts[key]).fillna(0) for key in ("hour", "minute", "second"))
    hour = hour.where(parts.half.isna(), hour % 12 + 12 * (parts.half == "p"))
    seconds = hour * 3600 + minute * 60 + second
    return seconds.where(seconds.between(0, 86400) & (minute < 60) & (second <= 60))


def _split_dates(name: str, cells: Mapping[str, pd.Series]) -> pd.Series:
    if "year" in cells and "month" in cells and "day" in cells:
        month = _month_numbers(cells["month"])
        return _calendar(_floats(cells["year"]), month, _floats(cells["day"]))
    if "year" in cells and "day_of_year" in cells:
        year, day = _floats(cells["year"]), _floats(cells["day_of_year"])
        one = pd.Series(1.0, year.index)
        days = pd.to_timedelta(day.where(day.between(1, 367)) - 1, "D").dt.round("min")
        return _calendar(year, one, one) + (days.dt.floor("D") if "hour" in cells else days)
    if "year" in cells and "month" in cells:
        raise monthly_error(name)
    raise no_time_column(name)


def no_time_column(name: str) -> OptionNeeded:
    """The question for a table whose dates were not found."""
    return OptionNeeded(
        f"{name}: no column of dates was found. Write them as in 2020-09-05 14:30, or name the "
        "column, as in columns=time:Stamp.",
        option="columns",
        question="Which column holds the date and time?",
    )


def refuse_monthly(table: Table) -> None:
    """Refuse a table stamped 202009, which has no dates to find."""
    first = table.columns[0]
    if TIME_NAME.search(fold(first)) and all(map(_MONTHLY.fullmatch, table.sample[first])):
        raise monthly_error(table.name)


def read_stamps(
    name: str, cells: Mapping[str, pd.Series], day_first: bool | None, usually_day_first: bool
) -> Stamps:
    """The time of every row, from the cells of the columns in `TIME_ROLES`.

    Where either order of day and month would do, it asks, unless the provider has a usual one.
    """
    if "time" in cells:
        lead = cells["time"]
        found = {cell: _match(cell) or {} for cell in lead.unique()}
        parts = pd.DataFrame([found[c] for c in lead], lead.index, _FIELDS, dtype=object)
        dates = _dates(name, lead, parts, day_first, usually_day_first)
    else:
        dates, lead = _split_dates(name, cells), cells["year"]
        parts = pd.DataFrame(index=lead.index, columns=_FIELDS, dtype=object)
    _refuse(name, lead, dates.isna(), "a date")
    if "hour" in cells and not _seconds(parts).any():
        lead = cells["hour"]
        parts = _clock_parts(lead)
        _refuse(name, lead, parts.hour.isna(), "a time of day")
        if "minute" in cells:
            parts["minute"] = cells["minute"]
    seconds = _seconds(parts)
    _refuse(name, lead, seconds.isna(), "a time of day")
    zones = parts.offset.where(parts.offset.notna(), parts.zone)
    offsets = zones.map({zone: offset_hours(zone) for zone in zones.dropna().unique()})
    _refuse(name, lead, zones.notna() & offsets.isna(), "a time with a possible offset")
    times = dates + pd.to_timedelta(seconds, "s").dt.round("s")
    return Stamps(times, offsets.astype(float), bool(parts.hour.notna().any()))
