"""Reader options: one table, from which the command line and the app's form are derived."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from sebapp.errors import SebappError, unknown_name
from sebapp.io.files.text import fold
from sebapp.io.tables.parse.decode import SEPARATOR_NAMES
from sebapp.io.tables.quantities import QUANTITIES, Column
from sebapp.io.tables.time.clocks import parse_clock
from sebapp.io.tables.time.formats import parse_format
from sebapp.io.tables.time.stamps import TIME_ROLES

Options = Mapping[str, Any]
"""The options that were given, parsed."""


@dataclass(frozen=True)
class ReaderOption:
    """One option. `type` is "number", "text" or "choice"; text is accepted for all of them."""

    name: str
    label: str
    help: str
    type: str
    parse: Callable[[Any], Any]
    choices: tuple[str, ...] = ()


def _parse_number(low: float, high: float, value: Any) -> float:
    try:
        number = float(fold(str(value)).replace(",", "."))
    except ValueError:
        number = math.nan
    if not low <= number <= high:
        raise ValueError(f"a number from {low:g} to {high:g}")
    return number


def _parse_choice(choices: tuple[str, ...], value: Any) -> str | bool:
    spellings = {".": "point", ",": "comma", "center": "centre", "yes": "true", "no": "false",
                 "1": "true", "0": "false"}  # fmt: skip
    text = fold(str(value))
    text = spellings.get(text, text)
    if text not in choices:
        raise ValueError(f"one of {', '.join(choices)}")
    return {"true": True, "false": False}.get(text, text)


def _parse_whole(low: int, high: int, remedy: str, value: Any) -> int:
    text = fold(str(value)).replace("none", "0").removesuffix(".0")
    if not (text.isascii() and text.isdigit() and low <= int(text[:9]) <= high):
        raise ValueError(remedy)
    return int(text)


def _parse_encoding(value: Any) -> str:
    try:
        b"1234".decode(str(value), "replace")
    except (LookupError, ValueError) as error:
        raise ValueError("the name of a text encoding, such as utf-8 or cp1252") from error
    return str(value)


def _pairs(value: Any, example: str) -> dict[str, Any]:
    if isinstance(value, Mapping):
        pairs = dict(value)
    else:
        # A column's name may hold commas: only one before 'quantity:', outside brackets, parts.
        items = re.split(r"[,;]\s*(?=\w+\s*[:=])(?![^()]*\))", str(value).strip(" ,;"))
        matches = [re.fullmatch(r"(\w+)\s*[:=](.*)", item, re.DOTALL) for item in items]
        if not all(matches):
            raise ValueError(f"a list such as {example}")
        pairs = {match[1]: match[2].strip() for match in matches if match}
    for quantity in pairs:
        if quantity not in QUANTITIES and quantity not in (*TIME_ROLES, "date"):
            raise SebappError(unknown_name("quantity", quantity, [*QUANTITIES, *TIME_ROLES]))
    return pairs


def _parse_units(value: Any) -> dict[str, str]:
    """'wind_speed:km/h,...', or a mapping."""
    return {name: str(unit) for name, unit in _pairs(value, "wind_speed:km/h").items()}


def _parse_columns(value: Any) -> dict[str, Column]:
    """'air_temperature:Temp[°F],...', or a mapping to such text or to (name, unit) pairs."""
    pairs = _pairs(value, "air_temperature:Temp[°F],wind_speed:U")
    if "date" in pairs:  # beside a date, 'time' is the time of day
        pairs |= {"hour": pairs.pop("time")} if "time" in pairs else {}
        pairs["time"] = pairs.pop("date")
    return {
        quantity: Column(f"#{text}")
        if type(text) is int
        else Column(*map(str, text[:2]))
        if text and isinstance(text, tuple | list)
        else Column(str(text or ""))
        for quantity, text in pairs.items()
    }


def as_text(value: Any) -> str:
    """A parsed option as text that parses to it again."""
    if isinstance(value, Mapping):
        return ",".join(f"{quantity}:{as_text(part)}" for quantity, part in value.items())
    if isinstance(value, Column):
        return f"{value.name}[{value.unit}]" if value.unit else value.name
    return str(value).lower() if isinstance(value, bool) else str(value)


def merged_answers(answers: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """Options from answers in order. Those about columns and units add up; others replace."""
    options: dict[str, Any] = {}
    for name, answer in answers:
        if name in ("columns", "units") and answer and options.get(name):
            parse = TABLE_OPTIONS[name].parse
            answer = as_text(parse(options[name]) | parse(answer))
        if name == "columns" and answer and options.get("units"):
            # A unit that was given for a quantity does not pass to another column of it.
            before = _parse_columns(options.get("columns") or {})
            moved = {q for q, column in _parse_columns(answer).items() if before.get(q) != column}
            units = _parse_units(options["units"]).items()
            options["units"] = as_text({q: unit for q, unit in units if q not in moved})
        options[name] = answer
    return options


def number_option(name: str, label: str, help: str, low: float, high: float) -> ReaderOption:
    """An option that is a number within bounds."""
    return ReaderOption(name, label, help, "number", partial(_parse_number, low, high))


def choice_option(name: str, label: str, help: str, *choices: str) -> ReaderOption:
    """An option with a few answers; "true" and "false" are read as booleans."""
    return ReaderOption(name, label, help, "choice", partial(_parse_choice, choices), choices)


def by_name(*options: ReaderOption) -> dict[str, ReaderOption]:
    """A table of options."""
    return {option.name: option for option in options}


TABLE_OPTIONS = by_name(
    ReaderOption(
        "utc_offset",
        "Clock",
        "Hours from UTC of the file's clock (-3, -03:00), or its zone if it keeps summer time.",
        "text",
        parse_clock,
    ),
    number_option("latitude", "Latitude (°N)", "Decimal degrees, negative in the south.", -90, 90),
    number_option(
        "longitude", "Longitude (°E)", "Decimal degrees, negative in the west.", -180, 180
    ),
    number_option("elevation", "Elevation (m)", "Of the ground, above sea level.", -450, 6500),
    choice_option(
        "stamp",
        "A row's time marks",
        "The instant of a reading, or the start, centre or end of the interval averaged; "
        "'overpass' if each date's one row was read at the overpass.",
        *("instant", "start", "centre", "end", "overpass"),
    ),
    choice_option(
        "day_first", "Day before month", "Whether 03/02/2020 is in February.", "true", "false"
    ),
    ReaderOption(
        "columns",
        "Columns",
        "The column of each quantity, as in air_temperature:Temp[°F],wind_speed:U; an empty name "
        "leaves a quantity out, and #3 is the third column.",
        "text",
        _parse_columns,
    ),
    ReaderOption(
        "units", "Units", "The unit of a quantity, as in wind_speed:km/h.", "text", _parse_units
    ),
    ReaderOption(
        "encoding", "Text encoding", "Such as cp1252, if names look wrong.", "text", _parse_encoding
    ),
    choice_option("decimal", "Decimal mark", "Whether 1,5 or 1.5 is written.", "point", "comma"),
    ReaderOption("sheet", "Sheet", "The name of the workbook's sheet to read.", "text", str),
    ReaderOption(
        "header_row",
        "Line of the names",
        "The number of the line that names the columns, or none.",
        "text",
        partial(_parse_whole, 0, 10_000, "a line's number, or none"),
    ),
    choice_option("separator", "Separator", "What stands between the cells.", *SEPARATOR_NAMES),
    ReaderOption(
        "date_format",
        "Format of the dates",
        "Such as DD/MM/YYYY hh:mm, or YYDDD with the day of the year.",
        "text",
        parse_format,
    ),
    ReaderOption(
        "year",
        "Year",
        "That of the first row, if the dates have none.",
        "number",
        partial(_parse_whole, 1900, 2199, "a year, such as 2020"),
    ),
    ReaderOption("station", "Station", "Its code or name, in a table of several.", "text", str),
)


def parse_options(given: Mapping[str, Any], known: Mapping[str, ReaderOption]) -> dict[str, Any]:
    """Check and convert options. None and empty text mean that one is not given."""
    parsed = {}
    for name, value in given.items():
        if name not in known:
            raise SebappError(unknown_name("reader option", name, known))
        if value is None or (isinstance(value, str) and not value.strip()):
            continue
        try:
            parsed[name] = known[name].parse(value)
        except ValueError as error:
            raise SebappError(f"The option {name} is {value!r}. It must be {error}.") from error
    return parsed
