"""From a path and options to a `Tower`."""

from pathlib import Path
from typing import Any

import pandas as pd

from sebapp.errors import SebappError
from sebapp.io.files.paths import PathLike
from sebapp.io.tables import read_table, report
from sebapp.io.tables.columns.mapping import ColumnGuess, map_columns
from sebapp.io.tables.options import (
    TABLE_OPTIONS,
    ReaderOption,
    by_name,
    number_option,
    parse_options,
)
from sebapp.io.tables.providers.site import given_place
from sebapp.io.tables.quantities import QUANTITIES
from sebapp.io.tables.readings import Readings, read_readings
from sebapp.io.tables.record_files import record_files
from sebapp.io.tables.sources import Wanted
from sebapp.io.tables.time.series import local_hours
from sebapp.io.towers.tower import FLUXES, Tower
from sebapp.physics import atmosphere
from sebapp.physics.bowen import two_level_fluxes
from sebapp.remarks import Remark, note, texts

TOWER_OPTIONS = TABLE_OPTIONS | by_name(
    ReaderOption("name", "Name", "What the tower is called in tables and plots.", "text", str),
    number_option(
        "temperature_resolution",
        "Temperature resolution (K)",
        "Of the difference between two levels, for Perez's filter; 0.02 unless set.",
        *(0, 2),
    ),
    number_option(
        "vapour_resolution",
        "Vapour pressure resolution (kPa)",
        "Of the difference between two levels, for Perez's filter; 0.02 unless set.",
        *(0, 1),
    ),
)
"""Every option of `open_tower`, by name."""

_LEVELS = ("lower_temperature", "upper_temperature", "lower_humidity", "upper_humidity")
_WEATHER = (
    "shortwave",
    "reflected_shortwave",
    "longwave",
    "air_temperature",
    "relative_humidity",
    "wind_speed",
    "pressure",
)
_CONSEQUENCES = {
    "rn": "the balance cannot be closed, and EF is LE/(H + LE)",
    "g": "the balance cannot be closed, and EF is LE/(H + LE)",
    "h": "the balance cannot be closed",
    "le": "the tower gives no ET",
}
_MAIN = ("le", "rn", "h")
_EXTRA = ("g", *_WEATHER, *_LEVELS)
TOWER_QUANTITIES = (*_MAIN, *_EXTRA)
_WANTED = Wanted(_MAIN, _EXTRA, _MAIN, _CONSEQUENCES, ("wind_speed", "relative_humidity"))


def _add_bowen_fluxes(frame: pd.DataFrame, readings: Readings, remarks: list[Remark]) -> None:
    """H and LE from temperature and humidity at two levels."""
    facts = readings.facts
    if lacking := [label for name, label in FLUXES.items() if name not in ("h", "le", *frame)]:
        remarks.append(
            note(
                "bowen_fluxes_missing",
                "The Bowen ratio method also needs {fluxes}.",
                fluxes=" and ".join(lacking),
            )
        )
        return
    if "pressure" not in frame and "elevation" not in facts:
        remarks.append(
            note(
                "sea_level_pressure",
                "Neither pressure nor elevation is known, so sea level was assumed.",
            )
        )
    pressure = atmosphere.air_pressure(facts.get("elevation", 0))
    lower, upper = (
        atmosphere.vapour_pressure(frame[f"{level}_temperature"], frame[f"{level}_humidity"])
        for level in ("lower", "upper")
    )
    frame["h"], frame["le"] = two_level_fluxes(
        frame.rn - frame.g,
        frame.lower_temperature - frame.upper_temperature,
        lower - upper,
        frame.pressure.fillna(pressure) if "pressure" in frame else pressure,
        **{name: value for name, value in facts.items() if name.endswith("_resolution")},
    )
    low, high = (readings.guess.mapping[name].name for name in _LEVELS[:2])
    remarks.append(
        note(
            "bowen_ratio",
            "H and LE are by the Bowen ratio between the levels of {lower!r} and {upper!r}; "
            "Perez's filter kept {kept} of {count} records.",
            lower=low,
            upper=high,
            kept=frame["le"].count(),
            count=len(frame),
        )
    )


def guess_columns(path: PathLike, **options: Any) -> ColumnGuess:
    """A table's column names and the mapping that would be used, without reading its values."""
    parsed = parse_options(options, TOWER_OPTIONS)
    records, sheets = record_files(path)
    table = read_table([*records, *sheets][0], parsed)
    return map_columns(table, TOWER_QUANTITIES, parsed)


def open_tower(path: PathLike, **options: Any) -> Tower:
    """Open an AmeriFlux, FLUXNET or EddyPro file or zip, or any table of fluxes.

    A table with temperature and humidity at two heights and no LE gets H and LE by the Bowen
    ratio. `options` are those of `TOWER_OPTIONS`; one that is needed raises `OptionNeeded`.
    """
    parsed = parse_options(options, TOWER_OPTIONS)
    files, sheets = record_files(path)
    if len(files) != 1:
        raise SebappError(
            f"{Path(path).name}: it holds {len(files)} tables of records. Give one tower's file."
        )
    table = read_table(files[0], parsed)
    readings = read_readings(table, files[0], _WANTED, parsed, sheets)
    facts, frame, remarks = readings.facts, readings.frame.copy(), list(readings.remarks)
    if "le" not in frame and not readings.daily and all(name in frame for name in _LEVELS):
        _add_bowen_fluxes(frame, readings, remarks)
    lines = list(readings.read_as)
    for quantity in (name for name in _CONSEQUENCES if name not in frame):
        remarks.append(
            report.missing_quantity(quantity, _CONSEQUENCES[quantity], readings.unused[quantity])
        )
        why = f"{report.NOT_FOUND}: {_CONSEQUENCES[quantity]}"
        lines.append(report.ReadAs(readings.name, "", QUANTITIES[quantity].label, "", "", why))
    longitude, latitude = given_place(readings.name, facts) or (None, None)
    hours = local_hours(longitude, readings.clock_hours)
    if readings.daily:
        frame.index = frame.index.tz_localize("UTC") + pd.Timedelta(hours=12 - hours)
    else:
        shift = next(readings.shifts[name] for name in ("le", "rn", "h") if name in readings.shifts)
        frame.index += pd.Timedelta(seconds=shift)
    if facts.get("simulated"):
        remarks.insert(0, note("simulated_tower", "This tower is simulated."))
    return Tower(
        name=facts.get("name", files[0].stem),
        latitude=latitude,
        longitude=longitude,
        elevation=facts.get("elevation"),
        provider=readings.provider.name,
        simulated=facts.get("simulated", False),
        step=readings.step,
        local_hours=hours,
        record=frame.reindex(columns=list(dict.fromkeys([*FLUXES, "shortwave", *frame]))),
        notes=tuple(texts(remarks)),
        remarks=tuple(remarks),
        read_as=report.as_frame(lines),
    )
