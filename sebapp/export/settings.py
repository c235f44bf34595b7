"""Saving a model's state, and getting it back: as a TOML file, or as lines of Python."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from sebapp.balance import EnergyBalance, snapshot
from sebapp.export.restoring import read_saved, restore_balance, restore_scene
from sebapp.export.saved import OPEN_OPTIONS, scene_table, tables_of, weather_table
from sebapp.io.files.atomic import write_bytes
from sebapp.io.files.paths import PathLike, local_path
from sebapp.io.files.settings_file import to_toml
from sebapp.models.changes import non_default
from sebapp.models.run import SIMULATED, Run
from sebapp.remarks import credit_in
from sebapp.sample import open_sample
from sebapp.weather import Weather

_WIDTH = 88


def settings_toml(run: Run) -> bytes:
    tables = tables_of(run)
    # TOML has no null.
    tables["settings"] = {k: "auto" if v is None else v for k, v in tables["settings"].items()}
    heading = "Settings of sebapp. Repeat them with: sebapp run --settings THIS_FILE --out DIR"
    if tables["scene"]["simulated"]:
        heading += f"\n# {SIMULATED}"
    return to_toml(tables, heading)


def save_settings(seb: EnergyBalance, path: PathLike, *, overwrite: bool = False) -> Path:
    """Write every setting, the weather, and how the scene was opened, as TOML."""
    return write_bytes(path, settings_toml(snapshot(seb)), overwrite=overwrite)


def load_settings(path: PathLike, scene: PathLike | xr.Dataset | None = None) -> EnergyBalance:
    """The model that a settings file or a run.json describes.

    `scene` stands in for the one that the file names: a path gets the saved crop, DEM and land
    cover, and an open scene is taken as it is. The saved weather is left out for a scene of another
    overpass.
    """
    saved = read_saved(local_path(path))
    opened = scene if isinstance(scene, xr.Dataset) else restore_scene(saved, scene)
    return restore_balance(saved, opened, None)


def as_python(seb: EnergyBalance) -> str:
    """Lines of Python that make the same model, as `seb`."""
    return python_lines(snapshot(seb))


def python_lines(run: Run) -> str:
    table = scene_table(run.scene)
    options = {name: _literal(table[name]) for name in OPEN_OPTIONS if name in table}
    imports, lines, arguments = ["import sebapp"], [], {}
    if table["simulated"]:
        lines.append(f"# {SIMULATED}")
    if options or not table.get("sample"):
        source = _literal(table.get("source", table["id"]))
        if table.get("sample"):
            source = f"sebapp.sample_folder() / {source}"
        lines.append(_call("scene = sebapp.open_scene", options, source))
        arguments["scene"] = "scene"
    if arguments or run.weather is not open_sample()[1]:
        lines += [f"# {credit}" for credit in credit_in(run.weather.remarks).values()]
        lines.append(_weather_call(run.weather))
        arguments["weather"] = "weather"
    if run.weather.grids:
        imports = ["import numpy as np", *imports, "from sebapp.weather import WeatherGrid"]
    arguments |= {name: _literal(value) for name, value in non_default(run.settings).items()}
    lines += [_call("seb = sebapp.EnergyBalance", arguments), 'et24 = seb.layer("et24")']
    return "\n".join([*imports, "", *lines, ""])


def _weather_call(weather: Weather) -> str:
    table = weather_table(weather)
    arguments = {k: repr(v) for k, v in table.items() if isinstance(v, float | tuple)}
    grids = [
        f'        "{name}": WeatherGrid({", ".join(f"np.array({a})" for a in grid.values())}),\n'
        for name, grid in table.get("grids", {}).items()
    ]
    if grids:
        arguments["grids"] = f"{{\n{''.join(grids)}    }}"
    return _call("weather = sebapp.Weather", arguments)


def _literal(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)


def _call(head: str, keywords: Mapping[str, str], *first: str) -> str:
    arguments = [*first, *(f"{name}={value}" for name, value in keywords.items())]
    line = f"{head}({', '.join(arguments)})"
    if len(line) <= _WIDTH:
        return line
    return "".join([f"{head}(\n", *(f"    {argument},\n" for argument in arguments), ")"])
