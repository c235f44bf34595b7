"""A model's state as plain tables, and those tables read back and checked."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, get_args

import numpy as np
import xarray as xr

from sebapp.errors import SebappError, unknown_name
from sebapp.io.files.settings_file import stamped
from sebapp.io.landsat.options import options_of
from sebapp.io.tables.time.series import parse_time
from sebapp.io.weather import saved_mapping, station
from sebapp.models.changes import parse_change, split_changes
from sebapp.models.run import SIMULATED, Run
from sebapp.models.settings import PLACED_BY_HAND, Settings
from sebapp.models.spec import released
from sebapp.models.window import Grid
from sebapp.remarks import credit_in, from_sentences
from sebapp.sample import sample_folder
from sebapp.scene import overpass_time
from sebapp.weather import ALL_FIELDS, WEATHER_FIELDS, Origin, Weather, WeatherGrid

OPEN_OPTIONS = ("bounds", "dem", "date", "sensor", "landcover", "legend")
_SCENE_KEYS: dict[str, type | tuple[type, ...]] = {
    **dict.fromkeys(("id", "time", "dem", "date", "sensor", "landcover"), str),
    **dict.fromkeys(("source", "bounds"), (str, list)),
    **dict.fromkeys(("simulated", "sample"), bool),
    "extent": list,
    "legend": (str, dict),
}
_TABLES = ("scene", "settings", "weather", "mapping")
_RESULT_TABLES = ("output", "summary", "warnings", "remarks")  # a run.json has these too
_STAMP = "sebapp_version"
_MOST_NODES = 256  # along a side of a weather grid


def scene_table(scene: xr.Dataset) -> dict[str, Any]:
    """Which scene this is, and how it was opened. The sample's path varies, so it is not saved."""
    attrs, source = scene.attrs, scene.attrs.get("source", "")
    table = {"id": attrs["scene_id"], "time": attrs["time"], "simulated": bool(attrs["simulated"])}
    if source == str(sample_folder() / attrs["scene_id"]):
        table["sample"] = True
    elif source:
        table["source"] = json.loads(source) if source.startswith("[") else source
    return table | options_of(scene) | {"extent": list(Grid(scene).bounds)}


def weather_table(weather: Weather) -> dict[str, Any]:
    grids = {
        name: {part: np.asarray(array).tolist() for part, array in vars(grid).items()}
        for name, grid in weather.grids.items()
    }
    extras = {"notes": list(weather.notes), "origins": dict(weather.origins), "grids": grids}
    fields = {name: value for name, value in weather.to_dict().items() if value is not None}
    return fields | {name: value for name, value in extras.items() if value}


def tables_of(run: Run) -> dict[str, Any]:
    """All that it takes to repeat a run."""
    settings = {k: list(v) if isinstance(v, tuple) else v for k, v in vars(run.settings).items()}
    return {
        "scene": scene_table(run.scene),
        "settings": settings,
        "weather": weather_table(run.weather),
        **({"mapping": dict(run.weather.mapping)} if run.weather.mapping else {}),
    }


def tags_of(run: Run, **more_tables: Any) -> dict[str, Any]:
    """The tables as a file's flat metadata, each in JSON. Weather grids are only named."""
    tables = tables_of(run) | more_tables
    if grids := tables["weather"].pop("grids", None):
        tables["weather"]["varies_by_pixel"] = list(grids)
    scene = tables["scene"]
    tags = {"scene_id": scene["id"], "time": scene["time"], "simulated": int(scene["simulated"])}
    tags |= credit_in(run.reader_remarks)
    if scene["simulated"]:
        tags["comment"] = SIMULATED
    return stamped(tags | {name: json.dumps(table) for name, table in tables.items()})


@dataclass(frozen=True)
class Saved:
    """A settings file, checked. Any of its tables may be missing."""

    name: str
    scene: Mapping[str, Any]
    settings: Settings
    weather: Weather | None
    mapping: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def from_tables(cls, tables: Mapping[str, Any], name: str) -> Saved:
        """Check a file's tables. Settings and weather fields may also stand outside any table."""
        top_level = {k: v for k, v in tables.items() if k not in (*_TABLES, *_RESULT_TABLES)}
        # A file that sebapp wrote has every setting that there was, and keeps its numbers.
        is_written = top_level.pop(_STAMP, None) is not None and tables.get("settings")
        try:
            scene, settings, weather, mapping = (_table(tables, key) for key in _TABLES)
            values, fields = split_changes(_parsed(top_level | settings))
            values = released.UNCORRECTED | values if is_written else values
            weather |= fields
            mapping = saved_mapping.checked(mapping)
            read = replace(_weather(weather), mapping=mapping) if weather else None
            return cls(name, _scene(scene), Settings(**values), read, mapping)
        except SebappError as error:
            raise SebappError(f"{name}: {error}") from None

    def is_of(self, scene: xr.Dataset) -> bool:
        """Whether the file was saved for this overpass, or for none in particular."""
        same = [self.scene["id"] == scene.attrs["scene_id"]] if "id" in self.scene else []
        if "time" in self.scene:
            same.append(_is_overpass(self.scene["time"], scene))
        return any(same) or not same

    def weather_for(self, scene: xr.Dataset) -> Weather | None:
        """The saved weather, unless it is that of another overpass."""
        return self.weather if self.is_of(scene) else None

    def cautions(self, scene: xr.Dataset) -> list[str]:
        """Why the result on `scene` may not be the one that was saved."""
        if not self.is_of(scene):
            other = f"{self.name} was saved for another scene, {self.scene.get('id', 'unnamed')}"
            by_hand = ", ".join(name for name in PLACED_BY_HAND if getattr(self.settings, name))
            found = [f"{other}, so its weather is not used."] if self.weather else []
            if by_hand:
                found.append(
                    f"{other}, and sets {by_hand} by hand. Check that this suits the present one."
                )
            return found
        here = scene_table(scene)
        if "extent" not in self.scene:
            return []
        differences = {
            "another crop": self.scene["extent"] != here["extent"],
            "a DEM": "dem" in self.scene and "dem" not in here,
            "no DEM": "dem" in here and "dem" not in self.scene,
            "land cover": "landcover" in self.scene and "landcover" not in here,
            "no land cover": "landcover" in here and "landcover" not in self.scene,
        }
        listed = " and ".join(words for words, differs in differences.items() if differs)
        return [f"{self.name} was saved with {listed}, so the result differs."] if listed else []


def _is_overpass(time: str, scene: xr.Dataset) -> bool:
    try:
        return parse_time(time) == overpass_time(scene)
    except SebappError:
        return False


def _table(tables: Mapping[str, Any], key: str) -> dict[str, Any]:
    if not isinstance(table := tables.get(key, {}), dict):
        raise SebappError(f"{key} is {table!r:.60}, and not a table. Write it under [{key}].")
    return dict(table)


def _parsed(changes: Mapping[str, Any]) -> dict[str, Any]:
    return {k: parse_change(k, v) if isinstance(v, str) else v for k, v in changes.items()}


def _scene(table: dict[str, Any]) -> dict[str, Any]:
    for key, value in table.items():
        if key not in _SCENE_KEYS:
            raise SebappError(unknown_name("entry of [scene]", key, _SCENE_KEYS))
        if not isinstance(value, _SCENE_KEYS[key]):
            raise SebappError(f"{key} in [scene] cannot be {value!r:.60}. Quote it, or remove it.")
    return table


def _weather(table: dict[str, Any]) -> Weather:
    origins, grids = _table(table, "origins"), _table(table, "grids")
    notes = table.get("notes", [])
    fields = {k: v for k, v in table.items() if k not in ("origins", "grids", "notes")}
    for name in (*fields, *origins, *grids):
        if name not in (WEATHER_FIELDS if name in grids else ALL_FIELDS):
            raise SebappError(unknown_name("weather field", name, ALL_FIELDS))
    if any(origin not in get_args(Origin) for origin in origins.values()):
        raise SebappError(f"An origin is unknown. Use one of: {', '.join(get_args(Origin))}.")
    if not isinstance(notes, list) or not all(isinstance(note, str) for note in notes):
        raise SebappError("The weather's notes are not a list of sentences. Remove them.")
    weather = Weather(**_parsed(fields))
    checked = {name: _grid(name, grid, getattr(weather, name)) for name, grid in grids.items()}
    known: dict[str, Any] = weather.to_dict()
    remarks = tuple(from_sentences(notes, [station.SIMULATED]))
    return Weather(**known, origins=origins, notes=tuple(notes), remarks=remarks, grids=checked)


def _grid(name: str, table: Any, centre: float | None) -> WeatherGrid:
    spec = WEATHER_FIELDS[name]
    remedy = f"Remove [weather.grids.{name}] to use one value for the whole scene."
    try:
        x, y, values = (np.array(table[part], dtype=np.float64) for part in ("x", "y", "values"))
        is_sound = (
            all(a.ndim == 1 and 1 < a.size <= _MOST_NODES and np.isfinite(a).all() for a in (x, y))
            and all((a[1:] > a[:-1]).all() for a in (x, y))
            and values.shape == (y.size, x.size)
            and ((values >= spec.low) & (values <= spec.high)).all()
        )
    except (KeyError, TypeError, ValueError, OverflowError):
        is_sound = False
    if not is_sound:
        raise SebappError(f"The grid of {name} is damaged. {remedy}")
    # The grid wins over the plain value, so an edit of that alone would be lost without a word.
    slack = 0.5 * np.ptp(values) + 1e-6
    if centre is None or not values.min() - slack <= centre <= values.max() + slack:
        raise SebappError(f"{name} is {centre}, which its grid contradicts. {remedy}")
    return WeatherGrid(x, y, values)
