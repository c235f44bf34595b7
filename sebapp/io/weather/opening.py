"""From paths and options to a `WeatherRecord`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.files.archives import StoredFile, files_in, is_archive
from sebapp.io.files.netcdf import NETCDF_STARTS
from sebapp.io.files.paths import PathLike, local_path
from sebapp.io.files.settings_file import read_tables
from sebapp.io.tables import read_table
from sebapp.io.tables.columns.mapping import ColumnGuess, map_columns
from sebapp.io.tables.options import TABLE_OPTIONS, Options, by_name, choice_option, parse_options
from sebapp.io.tables.parse.decode import first_bytes
from sebapp.io.tables.providers.site import WIND_HEIGHT, given_place
from sebapp.io.tables.readings import Readings, read_readings
from sebapp.io.tables.record_files import record_files
from sebapp.io.weather import saved_mapping
from sebapp.io.weather.catalogue import Catalogue
from sebapp.io.weather.network import Network
from sebapp.io.weather.record import WeatherRecord
from sebapp.io.weather.station import ESSENTIAL, EXTRA, WANTED, group_stations

if TYPE_CHECKING:
    import xarray as xr

READER_OPTIONS = TABLE_OPTIONS | by_name(
    WIND_HEIGHT,
    choice_option(
        "accumulated",
        "Radiation accumulates",
        "Whether a grid's radiation adds up from 00 UTC, as in ERA5-Land; found from the values "
        "unless set.",
        *("true", "false"),
    ),
    choice_option(
        "estimate_shortwave",
        "Estimate missing shortwave",
        "For daily reference ET only, estimate it from the range of temperature (FAO-56 eq. 50).",
        *("true", "false"),
    ),
)
"""Every option of `open_weather`, by name."""


MAX_TABLES = 100
_MAY_HOLD_SEMICOLONS = ("columns", "units", "sheet", "date_format")


def _per_file(options: dict[str, Any], count: int) -> list[dict[str, Any]]:
    """The parsed options of each file. A list, or text with ';', gives each its own value."""
    each: list[dict[str, Any]] = [{} for _ in range(count)]
    for name, value in options.items():
        if isinstance(value, str) and ";" in value and name not in _MAY_HOLD_SEMICOLONS:
            value = value.split(";")
        values = value if isinstance(value, list | tuple) else [value] * count
        if len(values) != count:
            raise SebappError(
                f"The option {name} has {len(values)} values for {count} weather files. Give one "
                "value for all, or one a file."
            )
        for own, item in zip(each, values, strict=True):
            own[name] = item
    return [parse_options(own, READER_OPTIONS) for own in each]


def _is_grid(path: Path) -> bool:
    if not first_bytes(path).startswith(NETCDF_STARTS):
        return False
    from sebapp.io.tables.netcdf_table import holds_one_site
    from sebapp.io.weather.netcdf import OWN_NAMES

    return not holds_one_site(path, OWN_NAMES)


def open_weather(*paths: PathLike | Sequence[PathLike], **options: Any) -> WeatherRecord:
    """Open station tables (text, xlsx, NetCDF) or reanalysis (NetCDF): files, folders or zips.

    Files of one place are joined in time, and several places are interpolated. `options` are those
    of `READER_OPTIONS`, as values or as text; a list gives one value a path. What a file leaves
    open, such as its clock, is asked for with `OptionNeeded`. `mapping` is a settings file, or a
    `Weather.mapping`, whose answers are used for tables with the same columns.
    """
    saved = _saved_mapping(options.pop("mapping", None))
    given: list[Any] = []
    for entry in paths:
        given += entry if isinstance(entry, list | tuple) else [entry]
    files, sheets = [], []
    for path, own in zip(given, _per_file(options, len(given)), strict=True):
        records, badm = record_files(path)
        files += [(record, own) for record in records]
        sheets += badm
    if not files:
        raise SebappError("No file of weather records was given. Give a CSV, xlsx or NetCDF file.")
    grids = [path for path, _ in files if _is_grid(path)]
    if len(grids) == len(files):
        from sebapp.io.weather.reanalysis import Reanalysis

        return WeatherRecord(Reanalysis(grids, files[0][1]))
    if grids:
        raise SebappError(
            f"{grids[0].name}: a reanalysis grid cannot be mixed with station tables. Open one "
            "kind at a time."
        )
    if len(files) > MAX_TABLES:
        catalogue = _catalogue(Path(given[0]).name, files, saved)
        catalogue.unpacked = [files_in(path) for path in map(local_path, given) if is_archive(path)]
        return WeatherRecord(catalogue)
    return WeatherRecord(Network(group_stations(_read_all(files, saved, sheets))), own_record)


def _read_all(
    files: list[tuple[Path, dict[str, Any]]], saved: Mapping[str, Any], sheets: list[Path]
) -> list[Readings]:
    readings: list[Readings] = []
    questions: dict[str, OptionNeeded] = {}
    for path, own in files:
        try:
            readings.append(_read(path, own, saved, sheets))
        except OptionNeeded as asked:
            for one in asked.questions:  # files of one kind leave the same things open
                questions.setdefault(one.question, one)
    if questions:
        raise OptionNeeded.together(questions.values())
    return readings


def _saved_mapping(source: Any) -> Mapping[str, Any]:
    if source is None or isinstance(source, Mapping):
        return source or {}
    path = local_path(source)
    tables = read_tables(path)
    if "mapping" not in tables:
        raise SebappError(
            f"{path.name} holds no [mapping]. Save the settings while a weather file that you "
            "corrected is open."
        )
    try:
        return saved_mapping.checked(tables["mapping"])
    except SebappError as error:
        raise SebappError(f"{path.name}: {error}") from None


def _read(path: Path, options: Options, saved: Mapping[str, Any], sheets: list[Path]) -> Readings:
    table = saved_mapping.table_with(saved, path, options)
    options, remarks = saved_mapping.with_saved(saved, table.columns, options)
    readings = read_readings(table, path, WANTED, options, sheets)
    readings.remarks[:0] = remarks
    return readings


def _catalogue(
    name: str, files: list[tuple[Path, dict[str, Any]]], saved: Mapping[str, Any]
) -> Catalogue:
    """Too many tables to read. The options' place is where the weather is wanted."""

    def read(number: int) -> Readings:
        path, own = files[number]
        options = {k: v for k, v in own.items() if k not in ("latitude", "longitude", "elevation")}
        return _read(path, options, saved, [])

    place = given_place(name, files[0][1])
    catalogue = Catalogue(name, [path for path, _ in files], read, place)
    if catalogue.placed < 0.9 * len(files) or catalogue.most_at_one_place > MAX_TABLES:
        raise SebappError(
            f"{name}: {len(files)} tables are over the limit of {MAX_TABLES}. Give only the "
            "stations near the scene."
        )
    return catalogue


def guess_columns(path: PathLike, **options: Any) -> ColumnGuess:
    """A table's column names and the mapping that would be used, without reading its values."""
    parsed = parse_options(options, READER_OPTIONS)
    records, sheets = record_files(path)
    table = read_table([*records, *sheets][0], parsed)
    return map_columns(table, [*ESSENTIAL, *EXTRA], parsed)


def own_record(*scenes: xr.Dataset) -> WeatherRecord | None:
    """The weather that was fetched with these scenes, if any was."""
    names = dict.fromkeys(scene.attrs.get("weather_file") for scene in scenes)
    files = tuple(StoredFile.at(Path(name)) for name in names if name)
    return _cached_record(files) if files else None


@lru_cache(maxsize=8)
def _cached_record(files: tuple[StoredFile, ...]) -> WeatherRecord:
    """Cached, so that a season's scenes read the file that they share once."""
    return open_weather([file.path for file in files])
