"""What a file says of its station, above its header or in a BADM sheet beside it."""

import math
import re
import zoneinfo
from collections.abc import Collection
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.files.text import fold, to_text
from sebapp.io.tables.headers.names import split_unit
from sebapp.io.tables.options import TABLE_OPTIONS, by_name, number_option
from sebapp.io.tables.parse.decode import workbook_sheets
from sebapp.io.tables.parse.numbers import is_missing
from sebapp.io.tables.parse.table import Table
from sebapp.io.tables.time.clocks import clock_in_titles
from sebapp.physics.solar import equation_of_time

WIND_HEIGHT = number_option(
    "wind_height", "Wind sensor height (m)", "Of the anemometer, above the ground.", 0.5, 200
)

Place = tuple[float, float]
"""Longitude and latitude."""

Facts = dict[str, Any]
"""Some of: name, simulated, latitude, longitude, elevation, wind_height, utc_offset, stamp,
date_format."""

_KEYS = {
    "name": "station|site|tower|name|estacao|estacion|nome|nombre|site_name",
    "latitude": "lat|latitude?|(badm_)?location_lat",
    "longitude": "lon|long|longitude?|(badm_)?location_long",
    "elevation": "elev|elevation|alti|altitude?|elevacion|(badm_)?location_elev",
    "wind_height": "wind.height|wndht|badm_inst_height_sa",
    "utc_offset": "utc.offset",
    "stamp": "stamp",
}
_PARSERS = TABLE_OPTIONS | by_name(WIND_HEIGHT)
_ANOTHER_KEY = re.compile(r"(?<=[\s;,])([A-Za-z]\w*)\s*[:=](?=\s*[-+\d'A-Za-z])")
_SAME_PLACE = {"latitude": 0.01, "longitude": 0.01, "elevation": 30}  # as a GPS wanders


def _signed(text: str) -> str:
    """A plain number from one such as '927 m', '33.005 S' or 33°00'18"S."""
    number = r"(\d+(?:[.,]\d+)?)"
    pattern = rf"([-+]?){number} ?(?:° ?(?:{number} ?['′] ?(?:{number}[\"'′ ]*)?)?)?"
    pattern += r"([nsewo]|m|m ?a\.?s\.?l\.?|met(?:er|re|ro)s|ft|feet)?"
    match = re.fullmatch(pattern, fold(text))
    if not match:
        return text
    parts = (float((part or "0").replace(",", ".")) for part in match.groups()[1:4])
    size = sum(part / 60**place for place, part in enumerate(parts))
    size *= 0.3048 if match[5] in ("ft", "feet") else 1
    return str(-size if match[1] == "-" or match[5] in ("s", "w", "o") else size)


def _facts(name: str, pairs: list[tuple[str, str]]) -> Facts:
    texts: dict[str, str] = {}
    for key, value in pairs:
        for fact, pattern in _KEYS.items():
            is_known = value != "F" and not is_missing(value)  # INMET's F is for "falha"
            if is_known and re.fullmatch(pattern, fold(split_unit(key)[0])):
                texts.setdefault(fact, value)
    station: Facts = {"name": texts.pop("name")} if "name" in texts else {}
    for fact in texts.keys() - {"utc_offset", "stamp"}:
        texts[fact] = _signed(texts[fact])
    for fact, text in texts.items():
        try:
            station[fact] = _PARSERS[fact].parse(text)
        except (ValueError, SebappError) as error:
            needed = f"It must be {error}." if isinstance(error, ValueError) else "It is no clock."
            raise OptionNeeded(
                f"{name}, in the lines about the station: its {fact.replace('_', ' ')} is "
                f"{text!r:.60}. {needed} Correct the line, or set {fact}.",
                option=fact,
                question=f"What is the station's {fact.replace('_', ' ')}?",
            ) from error
    return station


def _pairs_in(line: str) -> list[tuple[str, str]]:
    """Of a line such as 'Latitude: 40.95  Longitude: -97.5', or 'Station = Haarweg'."""
    _, *parts = _ANOTHER_KEY.split(f" {line}")
    if len(parts) > 2 and not re.match("station|site|name", fold(line)):
        pairs = list(zip(parts[::2], parts[1::2], strict=True))
    else:
        pairs = [
            (found[1], found[2]) for found in [re.match(r"([^:=]{1,40})[:=](.*)", line)] if found
        ]
    return [(key, value.strip(" ,;'")) for key, value in pairs]


def stated_facts(table: Table, overruled: Collection[str]) -> Facts:
    """The site's facts in columns, or in lines such as '# latitude: -9.39' or 'LATITUDE:;-9,39'."""
    lines = [line.lstrip("# ") for line in table.titles]
    pairs = [pair for line in lines for pair in _pairs_in(line)]
    pairs += [(row[0], row[1]) for row in table.preamble if row[1:] and not any(row[2:])]
    if (hours := clock_in_titles(lines)) is not None:
        pairs.append(("utc_offset", f"{hours:g}"))
    unwanted = "|".join(pattern for fact, pattern in _KEYS.items() if fact in overruled)
    pairs = [pair for pair in pairs if not re.fullmatch(unwanted, fold(split_unit(pair[0])[0]))]
    facts = _facts(table.name, pairs)
    if any(re.search(r"(?<!not )\bsimulated\b(?!: ?(false|no|0))", fold(line)) for line in lines):
        facts["simulated"] = True
    return _column_facts(table) | facts


def place_in_titles(path: Path) -> Place | None:
    """The place that a text file's first lines state, without reading its table."""
    with path.open("rb") as file:
        lines = to_text(file.read(2048), "latin-1").splitlines()[:-1]
    matches = (re.match(r"[#\s]*(\w+)\s*[:=][;,\s]*([^;]*)", line) for line in lines)
    try:
        facts = _facts(path.name, [(m[1], m[2].strip(" ,")) for m in matches if m])
        return given_place(path.name, facts)
    except SebappError:
        return None


def _named_values(table: Table, key: str) -> dict[str, str]:
    """A line of names among the titles that has this one, with the values in the line below."""
    lines = ((list(map(fold, names)), values) for names, values in pairwise(table.preamble))
    return next((dict(zip(*pair, strict=False)) for pair in lines if key in pair[0]), {})


def open_meteo_facts(table: Table) -> Facts:
    """The site and clock, from a line of names and a line of values above the header."""
    if not (stated := _named_values(table, "utc_offset_seconds")):
        return {}
    seconds = pd.to_numeric(stated.get("utc_offset_seconds", ""), errors="coerce")
    return _facts(table.name, [*stated.items(), ("utc_offset", f"{seconds / 3600:.4f}")])


def nsrdb_facts(table: Table) -> Facts:
    """The site and clock, from two lines above the header. "Time Zone" is that of the stamps."""
    stated = _named_values(table, "time zone")
    return _facts(table.name, [*stated.items(), ("utc_offset", stated.get("time zone", ""))])


def knmi_facts(table: Table) -> Facts:
    """The site, from its line in the legend: number, longitude, latitude, height and name."""
    number = r"\s+(-?\d+\.\d+)"
    pattern = rf"#?\s*{re.escape(table.sample.iloc[0, 0])}:?{number * 3}\s+(.*)"
    lines = (re.fullmatch(pattern, " ".join(row).strip()) for row in table.preamble)
    values = next((line.groups() for line in lines if line), ())
    keys = ("longitude", "latitude", "elevation", "name")
    return _facts(table.name, list(zip(keys, values, strict=False)))


def dwd_facts(table: Table) -> Facts:
    """The clock of DWD's 10-minute records before 2000, which is Central European Time."""
    is_early = any(re.fullmatch(r"19\d{10}", cell) for cell in table.sample.iloc[0])
    return _clock(table, "1", is_early)


def _column_facts(table: Table) -> Facts:
    """The place, from columns that repeat it on every row. What is no place is passed over."""
    facts = {}
    for column in table.columns:
        name, unit = fold(split_unit(column)[0]), fold(table.unit(column))
        for fact in (f for f in _SAME_PLACE if re.fullmatch(_KEYS[f], name) and f not in facts):
            feet = " ft" if unit in ("ft", "feet") else ""
            cells = [_signed(cell + feet) for cell in table.sample[column].unique()]
            values = pd.Series(pd.to_numeric(cells, errors="coerce")).dropna()
            if len(values) and np.ptp(values) <= _SAME_PLACE[fact]:
                value = values.iloc[0] - 360 * (fact == "longitude" and values.iloc[0] > 180)
                with suppress(ValueError):
                    facts[fact] = _PARSERS[fact].parse(value)
    is_placed = {"latitude", "longitude"} <= facts.keys() and facts["latitude"] + facts["longitude"]
    return facts if is_placed else {f: v for f, v in facts.items() if f == "elevation" and v}


def _clock(table: Table, hours: str, is_so: bool = True) -> Facts:
    return _facts(table.name, [("utc_offset", hours)] if is_so else [])


def reanalysis_facts(table: Table) -> Facts:
    """UTC, unless the provider's own column of time is gone."""
    return _clock(
        table, "0", not {"valid_time", "system:index"}.isdisjoint(map(fold, table.columns))
    )


def meteo_france_facts(table: Table) -> Facts:
    """UTC, unless the station's number is of an overseas department."""
    numbers = next(table.sample[c] for c in table.columns if fold(c).endswith("poste"))
    return _clock(table, "0", max(numbers.str.zfill(8)) < "96")


def dssat_facts(table: Table) -> Facts:
    """The site, from its line under INSI; and dates such as 13190, of a year and its day."""
    stated = _named_values(table, "insi").items()
    known = [(key, value) for key, value in stated if not re.fullmatch(r"-9+(\.0*)?", value)]
    facts = _facts(table.name, [(k, v) for k, v in known if k != "wndht" or v.strip("0.")])
    return facts | ({"date_format": "YYDDD"} if len(table.sample.iloc[0, 0]) == 5 else {})


def epw_facts(table: Table) -> Facts:
    """The site and its standard time, from the line LOCATION."""
    keys = ("latitude", "longitude", "utc_offset", "elevation")
    row = table.preamble[0]
    return _facts(table.name, [("name", row[1]), *zip(keys, row[6:10], strict=False)])


def netcdf_facts(table: Table) -> Facts:
    """The clock of a tower that names its zone, as OzFlux does: the zone's standard time."""
    zone = next((row[1] for row in table.preamble if row[0] == "standard time of"), "")
    if zone not in zoneinfo.available_timezones():
        return {}
    moment = datetime(2020, 1, 1, tzinfo=zoneinfo.ZoneInfo(zone))
    hours = ((moment.utcoffset() or timedelta()) - (moment.dst() or timedelta())) / timedelta(
        hours=1
    )
    return _clock(table, f"{hours:g}")


def power_facts(table: Table) -> Facts:
    """The site and clock in NASA POWER's header. Its solar time is that of a 15° band."""
    text = fold(" ".join(" ".join(row) for row in table.preamble))
    pairs = re.findall(r"\b(latitude|longitude) +(-?[\d.]+)", text)
    pairs += re.findall(r"\b(elevation) from merra-2:.*?= (-?[\d.]+)", text)
    facts = _facts(table.name, pairs)
    if " in utc" in text:
        facts |= _clock(table, "0")
    elif " in lst" in text and "longitude" in facts:
        facts |= _clock(table, str(round(facts["longitude"] / 15)))
    return facts


def toa5_facts(table: Table) -> Facts:
    """The station's name, which is all that a Campbell logger's file says of the site."""
    names = (row[1] for row in table.preamble if row[1:] and fold(row[0]) == "toa5")
    return dict(zip(["name"], names, strict=False))


def flux_facts(table: Table) -> Facts:
    """The site, from EddyPro's BADM columns and the site code in the file's name."""
    first = table.sample.iloc[0]
    pairs = [(name, first[name]) for name in table.columns if name.startswith("BADM_")]
    pairs += [("site", code) for code in re.findall(r"_([A-Z]{2}-\w{3})_", table.name)]
    facts = _facts(table.name, pairs)
    if "longitude" in facts and (hours := _offset_by_sun(table, facts["longitude"])) is not None:
        facts |= _clock(table, str(hours))
    return facts


def _offset_by_sun(table: Table, longitude: float) -> float | None:
    """The clock's whole hours from UTC, from the noon of a day of potential radiation."""
    if not {"SW_IN_POT", "TIMESTAMP_START", "TIMESTAMP_END"} <= set(table.columns):
        return None
    start, end = (
        pd.to_datetime(table.sample[name], format="%Y%m%d%H%M", errors="coerce")
        for name in ("TIMESTAMP_START", "TIMESTAMP_END")
    )
    light = pd.to_numeric(table.sample["SW_IN_POT"], errors="coerce")
    day = (start < start.iloc[0] + pd.Timedelta(days=1)) & (light >= 0)
    if (end - start)[day].sum() != pd.Timedelta(days=1) or not light[day].any():
        return None
    middle = (start + (end - start) / 2)[day].dt
    turns = (middle.hour + middle.minute / 60).to_numpy() / 24
    noon = np.angle(np.sum(light[day].to_numpy() * np.exp(2j * np.pi * turns))) / math.tau * 24 % 24
    hours = noon - 12 + longitude / 15 + equation_of_time(int(middle.day_of_year.iloc[0]))
    return round(hours) if abs(hours - round(hours)) < 0.3 else None


def is_badm(path: Path) -> bool:
    """Whether this is AmeriFlux's sheet of facts about a site, which holds no records."""
    return "_BIF_" in path.name.upper() and path.suffix.lower() == ".xlsx"


def badm_facts(path: Path, sheets: list[Path]) -> Facts:
    """The facts in the BADM sheet, among `sheets`, of the site that the file's name gives."""
    for code in re.findall(r"_([A-Z]{2}-\w{3})_", path.name):
        for sheet in (sheet for sheet in sheets if code in sheet.name):
            rows = (row for rows in workbook_sheets(sheet).values() for _, row in rows)
            facts = _facts(sheet.name, [(row[3], row[4]) for row in rows if len(row) > 4])
            return facts | {"name": code}
    return {}


def given_place(name: str, facts: Facts) -> Place | None:
    """The place that a file or the options state. Half of one raises a question."""
    if ("latitude" in facts) != ("longitude" in facts):
        missing = "longitude" if "latitude" in facts else "latitude"
        raise OptionNeeded(
            f"{name}: half of its place is known. Set {missing} too, in decimal degrees.",
            option=missing,
            question=f"What is the station's {missing}, in decimal degrees?",
        )
    return (facts["longitude"], facts["latitude"]) if "latitude" in facts else None
