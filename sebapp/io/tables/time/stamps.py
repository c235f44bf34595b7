"""Dates and times, in one column or several."""

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.files.text import fold
from sebapp.io.tables.headers.names import TIME_NAME, split_unit
from sebapp.io.tables.parse.ambiguity import ChoiceNeeded, LayoutNeeded
from sebapp.io.tables.parse.table import Table
from sebapp.io.tables.time import by_values, formats
from sebapp.io.tables.time.clocks import offset_hours

TIME_PARTS = {
    "year": "year|yr|yyyy|ano|jahr|annee",
    "month": "month|mo|mon|mes|monat|mois",
    "day": "day|dy|dd|dia|tag|jour",
    "day_of_year": "doy|yday|jul|jday|julian(.?day)?|day.?of.?year|dia.?juliano",
    "hour": r"(local.)?(time|hour|hr|hh|hhmm|hora|horamin|horario)(.(utc|gmt|local|medicao|lst))?",
    "minute": "minute|minuto|min|mm|mn",
}
TIME_ROLES = ("time", *TIME_PARTS)
"""`time` is a whole stamp, or a date beside an `hour`."""

MONTH_NAMES = (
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
_STAMPS = [re.compile(rf"(?:[a-z]{{3,9}},? )??{date}(?:[t ,_:]*{_CLOCK})?") for date in _DATES]
_ORDINAL = re.compile(r"((?:19|20)\d\d)[-_/]?([0-3]\d\d)(?![\d.,])(.*)")
# A stamp such as 202009051430 that has been through a floating-point number, and is whole still.
_AS_FLOAT = re.compile(r"(\d{8,14})\.0+|\d\.\d{11}e\+?11|\d\.\d{9}e\+?0?9")
_ROUNDED = re.compile(r"\d[.,]\d{1,9}e\+?(0?[79]|1[13])", re.IGNORECASE)
_MARKS = {"start": "start|begin|inicio", "centre": "mid|middle|center|centre", "end": "end|fim|fin"}
_MONTHLY = re.compile(r"(19|20)\d\d([-/]?(0[1-9]|1[0-2]))?")
_SAMPLED_ROWS = 200
_FIELDS = ["year", "month", "day", "first", "next", *re.compile(_CLOCK).groupindex]


@dataclass(frozen=True)
class Stamps:
    """Times as the file's clock shows them, and that clock's hours from UTC where it says."""

    times: pd.Series
    offsets: pd.Series
    has_clock: bool


def _match(cell: str) -> dict[str, str | None] | None:
    text = cell.lower().lstrip("'") if cell.isascii() else fold(cell)
    if text[:1] in "12" and (spelt := _AS_FLOAT.fullmatch(text)):
        text = spelt[1] or f"{float(text):.0f}"
    if re.fullmatch(r"[2-6]\d{4}([.,]\d+)?", text):  # a spreadsheet's count of days
        moment = pd.Timestamp("1899-12-30") + pd.Timedelta(days=float(text.replace(",", ".")))
        text = f"{moment.round('min'):%Y-%m-%d %H:%M}"
    elif re.fullmatch(r"1[0-8]\d{8}", text):  # Unix time
        text = f"{pd.Timestamp(int(text), unit='s'):%Y-%m-%d %H:%M:%S}z"
    elif (ordinal := _ORDINAL.fullmatch(text)) and 1 <= int(ordinal[2]) <= 366:  # as in 2013-001
        day = date(int(ordinal[1]), 1, 1) + timedelta(int(ordinal[2]) - 1)
        text = f"{day}{ordinal[3]}" if day.year == int(ordinal[1]) else text
    return next((m.groupdict() for stamp in _STAMPS if (m := stamp.fullmatch(text))), None)


def is_date(cell: str) -> bool:
    """Whether a cell spells a date, and is not a plain number."""
    return len(cell) < 50 and not re.fullmatch(r"[\d,]+(\.\d*)?", cell) and bool(_match(cell))


def _holds_dates(table: Table, column: str) -> bool:
    cells = [cell for cell in table.sample[column].iloc[:20] if cell]
    is_named = bool(TIME_NAME.search(fold(column)))
    dates = list(filter(_match if is_named else is_date, cells))
    return 2 * len(dates) > len(cells)


def _counts_dates(cells: pd.Series) -> bool:
    """Whether a column of any name runs 20040701, 20040702, perhaps with hours and minutes."""
    first = [cell.removesuffix(".0") for cell in cells.iloc[:20]]
    if len(set(first)) < 2 or not all(re.fullmatch(r"(19|20)\d{6}(\d\d){0,3}", c) for c in first):
        return False
    days = pd.to_datetime([cell[:8] for cell in first], format="%Y%m%d", errors="coerce")
    return not days.hasnans and first == sorted(first)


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


def _hours_in(cells: pd.Series) -> set[str | None]:
    """The hours that some stamps show, up to three."""
    hours: set[str | None] = set()
    for cell in cells:
        hours.add((_match(cell) or {}).get("hour"))
        if len(hours) > 2:
            break
    return hours


def _with_parts(table: Table, whole: str | None) -> dict[str, str]:
    roles = {"time": whole} if whole else {}
    if whole and len(_hours_in(table.sample[whole])) > 2:
        return roles
    for role in ("hour", "minute") if whole else TIME_PARTS:
        if column := next((c for c in table.columns if _is_time_part(table, c, role, roles)), None):
            roles[role] = column
    if not whole and not tells_dates(roles):
        roles = by_values.parts_by_values(table.sample) or roles
        if "hour" in roles and "minute" not in roles:
            after = table.columns[table.columns.index(roles["hour"]) + 1 :][:1]
            if after and _is_time_part(table, after[0], "minute", roles):
                roles["minute"] = after[0]
    lacks_hour = roles and "hour" not in roles
    if lacks_hour and (hour := by_values.hour_by_values(table.sample, list(roles.values()))):
        roles["hour"] = hour
    return roles


def guess_time_columns(table: Table) -> dict[str, str]:
    """The columns that tell the time, by role: the first that tell the rows apart."""
    first = None
    for whole in (column for column in table.columns if _holds_dates(table, column)):
        roles = _with_parts(table, whole)
        if table.sample[list(roles.values())].duplicated().mean() < 0.3:
            return roles
        first = first or roles
    roles = first or _with_parts(table, None)
    if not tells_dates(roles):
        counting = (column for column in table.columns if _counts_dates(table.sample[column]))
        return _with_parts(table, whole) if (whole := next(counting, "")) else roles
    return roles


def column_in_format(table: Table, date_format: str) -> dict[str, str]:
    """The first column whose cells fit a format, with any beside it that tell the time of day."""
    for column in table.columns:
        if (formats.in_format(table.sample[column].iloc[:20], date_format) != "?").all():
            return _with_parts(table, column)
    return {}


def tells_dates(roles: Collection[str]) -> bool:
    """Whether columns in these roles are enough for a date."""
    has_day = "day_of_year" in roles or ("day" in roles and "month" in roles)
    return "time" in roles or ("year" in roles and has_day)


def day_count_column(table: Table) -> str | None:
    """A column of days of the year, which beside a date shows the order of its day and month."""
    return next((c for c in table.columns if _is_time_part(table, c, "day_of_year", {})), None)


def stamp_in_name(column: str) -> str | None:
    """What a column such as TIMESTAMP_END says that its times mark."""
    name = fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column))
    marks = (m for m, word in _MARKS.items() if re.search(rf"(?<![a-z])({word})(?![a-z])", name))
    return next(marks, None)


def monthly_error(name: str) -> SebappError:
    """The refusal of a file of monthly or yearly means."""
    return SebappError(
        f"{name}: it holds monthly or yearly values, which say nothing of one day. Download the "
        "hourly, half-hourly or daily product."
    )


def _rounded_error(name: str, cells: pd.Series, line: int) -> SebappError:
    return SebappError(
        f"{name}, line {line}: a spreadsheet has rounded the stamps in {cells.name!r} to "
        f"{cells[line]}, and their last digits are lost. Use the file as it was downloaded, or "
        "format that column as a number without decimals before saving it."
    )


def _refuse(name: str, cells: pd.Series, bad: pd.Series, what: str) -> None:
    if bad.any():
        line = bad.idxmax()
        if _ROUNDED.fullmatch(cells[line]):
            raise _rounded_error(name, cells, line)
        raise LayoutNeeded(
            f"{name}, line {line}: {cells[line][:40]!r} in {cells.name!r} is not {what}.",
            "Write it as in 2020-09-05 14:30, set date_format, or name the right column with the "
            "columns option.",
            option="date_format",
            question="In which format are the dates?",
        )


def _floats(cells: pd.Series) -> pd.Series:
    """Each distinct cell is read once."""
    codes, distinct = pd.factorize(cells)
    plain = [cell.replace(",", ".") for cell in distinct]
    values = np.r_[pd.to_numeric(plain, errors="coerce").astype(float), np.nan]
    return pd.Series(np.where(np.abs(values) < 1e4, values, np.nan)[codes], cells.index)


def _fields_of(
    cells: pd.Series, read: Callable[[str], Mapping[str, str | None] | None]
) -> pd.DataFrame:
    codes, distinct = pd.factorize(cells)
    fields = pd.DataFrame([read(cell) or {} for cell in distinct], columns=_FIELDS, dtype=object)
    return fields.take(codes).set_axis(cells.index)


def _month_numbers(cells: pd.Series) -> pd.Series:
    names = {
        cell: number
        for cell in cells.dropna().unique()
        for number, month in enumerate(MONTH_NAMES, start=1)
        if re.match(month, fold(cell))
    }
    return _floats(cells).fillna(cells.map(names).astype(float))


def _calendar(year: pd.Series, month: pd.Series, day: pd.Series) -> pd.Series:
    year = year.where(year >= 100, year + 1900 + 100 * (year < 70))
    valid = year.between(1900, 2199) & month.between(1, 12) & day.between(1, 31)
    codes, digits = pd.factorize((year * 10_000 + month * 100 + day).where(valid, 0).astype(int))
    dates = pd.to_datetime(digits.astype(str), format="%Y%m%d", errors="coerce").as_unit("ns")
    return pd.Series(dates[codes], year.index)


def _dates(
    name: str,
    cells: Mapping[str, pd.Series],
    parts: pd.DataFrame,
    day_first: bool | None,
    usual: bool | None,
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
    if not differ.any() or any(dates.isna().any() for dates in orders.values()):
        return min(orders.values(), key=lambda dates: dates.isna().sum())
    if "day_of_year" in cells:
        count = _floats(cells["day_of_year"])
        agreeing = [d for d in orders.values() if ((d.dt.day_of_year - count).abs() <= 1).all()]
        if len(agreeing) == 1:
            return agreeing[0]
    if usual is not None:
        return orders[usual]
    line = differ.idxmax()
    example = cells["time"][line]
    raise ChoiceNeeded(
        f"{name}, line {line}: {example!r} may have the day or the month first.",
        "Set day_first to true or false.",
        option="day_first",
        question=f"Does the day come before the month in {example}?",
        choices=("true", "false"),
    )


def _clock_parts(cells: pd.Series) -> pd.DataFrame:
    """The hours and minutes in a column of times of day, such as 14:30, 1430, 14 or 14.5."""
    distinct = pd.Series(cells.unique(), dtype=object)
    hours, spelt = _floats(distinct), distinct
    if hours.notna().all():
        if hours.max() > 24 or distinct.str.fullmatch(r"\d{4}").all():
            spelt = hours.map("{:04.0f}".format)
        else:
            is_day_fraction = hours.max() < 1 and len(cells) > 4
            minutes = (hours * (1440 if is_day_fraction else 60)).round().astype(int)
            spelt = minutes.map(lambda count: f"{count // 60}:{count % 60:02d}")
    pattern = re.compile(rf"(?:[\d-]{{10}}[t ])?{_CLOCK}")
    matches = {
        cell: pattern.fullmatch(fold(text)) for cell, text in zip(distinct, spelt, strict=True)
    }
    return _fields_of(cells, lambda cell: found.groupdict() if (found := matches[cell]) else None)


def _seconds(parts: pd.DataFrame) -> pd.Series:
    """Seconds since midnight; NaN for a time that no clock shows."""
    hour, minute, second = (_floats(parts[key]).fillna(0) for key in ("hour", "minute", "second"))
    hour = hour.where(parts.half.isna(), hour % 12 + 12 * (parts.half == "p"))
    seconds = hour * 3600 + minute * 60 + second
    return seconds.where(seconds.between(0, 86400) & (minute < 60) & (second <= 60))


def _split_dates(cells: Mapping[str, pd.Series]) -> pd.Series:
    if "month" in cells and "day" in cells:
        month = _month_numbers(cells["month"])
        return _calendar(_floats(cells["year"]), month, _floats(cells["day"]))
    year, day = _floats(cells["year"]), _floats(cells["day_of_year"])
    one = pd.Series(1.0, year.index)
    days = pd.to_timedelta(day.where(day.between(1, 367)) - 1, "D").dt.round("min")
    return _calendar(year, one, one) + (days.dt.floor("D") if "hour" in cells else days)


def no_time_column(table: Table) -> OptionNeeded:
    """The question for a table whose dates were not found."""
    return LayoutNeeded(
        f"{table.name}: no column of dates was found.",
        "Name the column, as in columns=time:Stamp. If its dates are unusual, set date_format; if "
        "the names are wrong, set header_row.",
        table.first_lines(),
        option="columns",
        question="Which column holds the date and time?",
    )


def refuse_undated(table: Table, roles: Collection[str]) -> None:
    """Refuse a table stamped 202009 or 2.02009E+11, which has no dates to find."""
    for column in table.columns:
        cells = table.sample[column]
        if TIME_NAME.search(fold(column)) and _ROUNDED.fullmatch(cells.iloc[0]):
            raise _rounded_error(table.name, cells, cells.index[0])
    first = table.columns[0]
    is_monthly = TIME_NAME.search(fold(first)) and all(map(_MONTHLY.fullmatch, table.sample[first]))
    if (is_monthly or {"year", "month"} <= set(roles)) and {"day", "day_of_year"}.isdisjoint(roles):
        raise monthly_error(table.name)


def _like_a_sample(cells: pd.Series, sample: Stamps) -> Stamps | None:
    """Every row, in a format that reads the `sample` of them as it has been read."""
    for pattern in formats.likely_formats(cells.iloc[0]):
        for rows in (cells[sample.times.index], cells):
            try:
                times = pd.to_datetime(rows, format=pattern, cache=False)
            except ValueError:
                break
            shown = times.dt.tz_localize(None).dt.as_unit("ns")
            if shown.hasnans or not (shown[sample.times.index] == sample.times).all():
                break
        else:
            offsets = pd.Series(sample.offsets.iloc[0], cells.index)
            return Stamps(shown.dt.round("s"), offsets, sample.has_clock)
    return None


def read_stamps(
    name: str,
    cells: Mapping[str, pd.Series],
    day_first: bool | None,
    usually_day_first: bool | None,
) -> Stamps:
    """The time of every row, from the cells of the columns in `TIME_ROLES`.

    Where either order of day and month would do, it asks, unless a column of days of the year
    tells, or the provider has a usual one. A long column of whole stamps is decided on a sample.
    """
    if cells.keys() <= {"time", "day_of_year"} and len(cells["time"]) > 10 * _SAMPLED_ROWS:
        rows = np.linspace(0, len(cells["time"]) - 1, _SAMPLED_ROWS).astype(int)
        with suppress(SebappError):  # the other rows may settle it, or hold an earlier fault
            few = {role: column.iloc[rows] for role, column in cells.items()}
            if found := _like_a_sample(
                cells["time"], _read_each(name, few, day_first, usually_day_first)
            ):
                return found
    return _read_each(name, cells, day_first, usually_day_first)


def _read_each(
    name: str,
    cells: Mapping[str, pd.Series],
    day_first: bool | None,
    usually_day_first: bool | None,
) -> Stamps:
    if "time" in cells:
        lead = cells["time"]
        parts = _fields_of(lead, _match)
        dates = _dates(name, cells, parts, day_first, usually_day_first)
    else:
        dates, lead = _split_dates(cells), cells["year"]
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
