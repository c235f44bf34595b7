"""From a settings file back to the scene and the model that it was saved for."""

from __future__ import annotations

import dataclasses
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from sebapp.balance import EnergyBalance
from sebapp.errors import SebappError
from sebapp.export.saved import OPEN_OPTIONS, Saved
from sebapp.io.files.paths import PathLike
from sebapp.io.files.settings_file import read_tables
from sebapp.io.landcover.maps import known_map
from sebapp.io.landsat import open_scene
from sebapp.remarks import from_sentences
from sebapp.sample import open_sample
from sebapp.scene import remarks_on, with_remarks
from sebapp.weather import Weather

# Numbers spell a box, and an address is left for the readers to refuse.
_NOT_A_FILE = re.compile(r"[-+\d.eE,;\s()\[\]]*|\w\w+://.*")


def with_full_paths(options: Mapping[str, Any], folder: PathLike) -> dict[str, Any]:
    """`open_scene`'s arguments with relative paths taken from `folder`."""

    def full(value: Any) -> Any:
        if isinstance(value, list):
            return [full(part) for part in value]
        if not isinstance(value, str) or _NOT_A_FILE.fullmatch(value) or value.startswith("~"):
            return value
        return str(Path(folder, value).absolute())

    files = ["source", "bounds", "dem", "landcover"]
    if not known_map(options.get("legend")):
        files.append("legend")
    return {k: full(v) if k in files else v for k, v in options.items()}


def read_saved(path: Path) -> Saved:
    """A settings file or a run.json, with the paths in it taken from its folder."""
    saved = Saved.from_tables(read_tables(path), path.name)
    return dataclasses.replace(saved, scene=with_full_paths(saved.scene, path.parent))


def restore_scene(saved: Saved, path: PathLike | None, **given: Any) -> xr.Dataset:
    """Open `path` with the saved options, which `given` overrides. None opens the saved scene."""
    source = saved.scene.get("source")
    options = {name: saved.scene[name] for name in OPEN_OPTIONS if name in saved.scene}
    if path is None:
        path = _source(saved)
    elif source and Path(path).name != Path(str(source)).name:  # another file, of another day
        options = {k: v for k, v in options.items() if k not in ("date", "sensor")}
    landcover = given.get("landcover")
    if landcover and Path(landcover).name != Path(options.get("landcover", "")).name:
        options.pop("legend", None)  # it is another map's
    return open_scene(path, **options | given)


def _source(saved: Saved) -> Any:
    if saved.scene.get("sample"):
        return open_sample()[0].attrs["source"]
    source = saved.scene.get("source")
    if not source:
        raise SebappError(f"{saved.name} names no scene. Give the scene as well.")
    if isinstance(source, str) and not os.path.exists(os.path.expanduser(source)):  # noqa: PTH110, PTH111
        raise SebappError(
            f"{saved.name} names the scene {source}, which is not there. Give the scene as well."
        )
    return source


def restore_balance(saved: Saved, scene: xr.Dataset, weather: Weather | None) -> EnergyBalance:
    """The saved model on `scene`. A `weather` replaces the saved one."""
    if weather is None:
        weather = saved.weather_for(scene)
    else:
        saved = dataclasses.replace(saved, weather=None)
    if weather is None and saved.mapping and "weather_file" not in scene.attrs:
        weather = Weather(mapping=saved.mapping)  # for a file that is opened later
    if remarks := from_sentences(saved.cautions(scene)):
        scene = with_remarks(scene, [*remarks_on(scene), *remarks])
    return EnergyBalance(scene, weather, **vars(saved.settings))
