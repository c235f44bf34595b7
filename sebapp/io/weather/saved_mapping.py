"""A user's answers about one table, kept for the next table with the same columns."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from sebapp.errors import SebappError, unknown_name
from sebapp.io.tables import Table, read_table
from sebapp.io.tables.options import TABLE_OPTIONS, Options, as_text, by_name, parse_options
from sebapp.io.tables.providers.site import WIND_HEIGHT
from sebapp.io.tables.readings import Readings
from sebapp.remarks import Remark, note, warning

_LAYOUT = ("encoding", "separator", "header_row")
# What belongs to a kind of file. The place belongs to one station, and is not kept.
_KEPT = (
    "columns",
    "units",
    "utc_offset",
    "stamp",
    "day_first",
    "decimal",
    "wind_height",
    *_LAYOUT,
    "date_format",
    "year",
)
_PARSERS = {name: (TABLE_OPTIONS | by_name(WIND_HEIGHT))[name] for name in _KEPT}
_HEADER = "header"


def to_save(readings: Readings) -> dict[str, Any]:
    """The options that were given, as text, and the header that they are for; or nothing."""
    given = {
        name: as_text(readings.options[name])
        for name in _KEPT
        if readings.options.get(name) not in (None, {})
    }
    return given | {_HEADER: list(readings.guess.columns)} if given else {}


def checked(saved: Any) -> dict[str, Any]:
    """A settings file's `[mapping]` table, refused if it is not one."""
    header = saved.get(_HEADER, []) if isinstance(saved, Mapping) else None
    if not isinstance(header, list) or not all(isinstance(name, str) for name in header):
        raise SebappError("[mapping] must be a table, and its header a list of column names.")
    for name in saved.keys() - {_HEADER, *_KEPT}:
        raise SebappError(unknown_name("entry of [mapping]", name, (_HEADER, *_KEPT)))
    _options(saved)
    return dict(saved)


def _options(saved: Mapping[str, Any]) -> dict[str, Any]:
    return parse_options({name: saved[name] for name in _KEPT if name in saved}, _PARSERS)


def _suits(saved: Mapping[str, Any], columns: tuple[str, ...]) -> bool:
    """Whether a mapping is for these columns. One that lists no header suits any table."""
    return set(saved.get(_HEADER) or columns) == set(columns)


def table_with(saved: Mapping[str, Any], path: Path, options: Options) -> Table:
    """The table as the saved layout has it, if that gives the saved header; else as it is found."""
    if layout := {name: v for name, v in _options(checked(saved)).items() if name in _LAYOUT}:
        with suppress(SebappError):
            if _suits(saved, (table := read_table(path, layout | dict(options))).columns):
                return table
    return read_table(path, options)


def answers_for(saved: Mapping[str, Any], columns: tuple[str, ...]) -> dict[str, str]:
    """The saved options as text, if they are for a table with these columns."""
    stored = _options(saved) if _suits(saved, columns) else {}
    return {name: as_text(value) for name, value in stored.items()}


def with_saved(
    saved: Mapping[str, Any], columns: tuple[str, ...], options: Options
) -> tuple[Options, list[Remark]]:
    """The options on top of the saved ones, if those are for these columns; and any remark."""
    stored = _options(checked(saved))
    if not stored:
        return options, []
    if not _suits(saved, columns):
        return options, [
            note(
                "mapping_not_used",
                "The saved mapping is for a table with other columns, and was not used.",
            )
        ]
    for quantity in options.get("columns", ()):  # another column need not be in the saved unit
        stored.get("units", {}).pop(quantity, None)
    used = [f"{name}={as_text(value)}" for name, value in stored.items() if name not in options]
    merged = {**stored, **options}
    for name in {"columns", "units"} & stored.keys() & options.keys():
        merged[name] = stored[name] | options[name]
    remarks = (
        [note("mapping_used", "The saved mapping was used: {options}.", options="; ".join(used))]
        if used
        else []
    )
    if "year" in stored and "year" not in options:
        wording = "The year, {year}, is the saved mapping's. If this file is of another, set year."
        remarks.append(warning("year_from_mapping", wording, year=stored["year"]))
    return merged, remarks
