"""The month that a cell names, or that its date lies in."""

import re
from collections.abc import Mapping

from sebapp.errors import SebappError
from sebapp.io.files.text import fold
from sebapp.io.tables.time.stamps import MONTH_NAMES

Month = tuple[int, int]
"""A year, and a month from 1 to 12."""

_YEAR, _CLOCK = r"(?P<year>(?:19|20)\d\d)", r"(?:[t ]\d\d?:\d\d.*)?"
_NAME, _SHORT_YEAR = r"(?P<month>[a-z]{3,10})", r"(?P<year>(?:19|20)?\d\d)"
_FORMS = [
    re.compile(form + _CLOCK)
    for form in (
        rf"{_YEAR}[-/. ](?P<month>\d\d?|[a-z]{{3,10}})(?:[-/. ]\d\d?)?",
        rf"{_YEAR}(?P<month>\d\d)(?:\d\d)?",
        rf"(?P<month>\d\d?)[-/. ]{_YEAR}",
        rf"(?:\d\d?(?: de |[-/. ]*))?{_NAME}(?: de |[-/., ']*){_SHORT_YEAR}",
        rf"{_NAME}\.? \d\d?,? {_YEAR}",
        rf"(?P<first>\d\d?)[-/.](?P<next>\d\d?)[-/.]{_SHORT_YEAR}",
    )
]


def _parts(cell: str) -> dict[str, str] | None:
    found = next(filter(None, (form.fullmatch(fold(cell)) for form in _FORMS)), None)
    return found.groupdict() if found else None


def _number(month: str) -> int:
    if month.isdigit():
        return int(month) if int(month) <= 12 else 0
    return next((n for n, names in enumerate(MONTH_NAMES, 1) if re.match(names, month)), 0)


def names_month(cell: str) -> bool:
    parts = _parts(cell)
    return parts is not None and ("first" in parts or _number(parts["month"]) > 0)


def _month_part(name: str, either_way: Mapping[str, dict[str, str]]) -> str:
    """Whether "first" or "next" is the month in dates such as 01/09/2021."""
    first, then = ({int(p[part]) for p in either_way.values()} for part in ("first", "next"))
    if max(first) > 12 or (first == {1} and len(then) > 1 and max(then) <= 12):
        return "next"
    is_same = all(int(p["first"]) == int(p["next"]) for p in either_way.values())
    if max(then) > 12 or (then == {1} and len(first) > 1) or is_same:
        return "first"
    raise SebappError(
        f"{name}: {next(iter(either_way))!r} may have its day or its month first. Write the "
        "months as in 2021-09."
    )


def months_of(name: str, cells: Mapping[str, int]) -> dict[str, Month]:
    """The month of each cell. `cells` has the line of each, and `name` is the file's."""
    parts = {cell: _parts(cell) or {"month": "", "year": "0"} for cell in cells}
    either_way = {cell: own for cell, own in parts.items() if "first" in own}
    order = _month_part(name, either_way) if either_way else ""
    months = {}
    for cell, own in parts.items():
        year, month = int(own["year"]), _number(own.get("month", own.get(order, "")))
        if not month:
            raise SebappError(
                f"{name}, line {cells[cell]}: {cell!r:.40} is not a month with its year. Write it "
                "as in 2021-09."
            )
        months[cell] = year + 2000 * (year < 100), month
    return months
