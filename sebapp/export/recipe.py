"""How to make the model of any scene: weather files, a settings file, and changes on top."""

from __future__ import annotations

import dataclasses
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import xarray as xr

from sebapp.balance import EnergyBalance
from sebapp.errors import OptionNeeded, SebappError
from sebapp.export.saved import OPEN_OPTIONS, Saved
from sebapp.io.landcover.maps import known_map
from sebapp.io.landsat import open_scene
from sebapp.io.paths import PathLike
from sebapp.io.settings_file import read_tables
from sebapp.io.tables.sundial import near
from sebapp.io.weather import WeatherRecord, open_weather
from sebapp.models.changes import split_changes
from sebapp.sample import open_sample
from sebapp.scene import centre
from sebapp.weather import WEATHER_FIELDS, Weather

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
    files += ["legend"] * (not known_map(options.get("legend")))
    return {k: full(v) if k in files else v for k, v in options.items()}


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """The settings file is the base; weather files replace its weather; the rest goes on top."""

    weather_files: tuple[Path, ...] = ()
    scene_options: dict[str, Any] = field(default_factory=dict)
    reader_options: dict[str, Any] = field(default_factory=dict)
    changes: dict[str, Any] = field(default_factory=dict)
    settings_file: Path | None = None

    def __getstate__(self) -> dict[str, Any]:
        # Another process opens the files for itself.
        return {each.name: getattr(self, each.name) for each in dataclasses.fields(self)}

    @cached_property
    def record(self) -> WeatherRecord:
        """The weather files, opened once for all scenes, with any mapping that was saved."""
        mapping = self.saved.mapping if self.saved else None
        return open_weather(*self.weather_files, mapping=mapping, **self.reader_options)

    @cached_property
    def saved(self) -> Saved | None:
        path = self.settings_file
        return None if path is None else Saved.from_tables(read_tables(path), path.name)

    def check(self, scene: PathLike | xr.Dataset | None = None) -> None:
        """Raise now, and once, what would fail for every scene.

        With one of the scenes, a question about the weather's clock proposes an answer.
        """
        Weather(**split_changes(self.changes)[1])
        if self.reader_options and not self.weather_files:
            raise SebappError(
                f"{', '.join(self.reader_options)} says how to read a weather file, and none was "
                "given. Add one with --weather."
            )
        try:
            _ = self.saved, self.weather_files and self.record
        except OptionNeeded as asked:
            raise self._near(scene, asked) from None

    def _near(self, scene: PathLike | xr.Dataset | None, asked: OptionNeeded) -> SebappError:
        if scene is not None:
            with suppress(SebappError):  # what is wrong with the scene is said in its turn
                opened = scene if isinstance(scene, xr.Dataset) else self.scene(scene)
                return near(asked, centre(opened)[0])
        return asked

    def scene(self, path: PathLike | None) -> xr.Dataset:
        """Open a scene; for None, the one that the settings file names, or else the sample."""
        stored: dict[str, Any] = {}
        if self.saved and self.settings_file:
            stored = with_full_paths(self.saved.scene, self.settings_file.parent)
        source = stored.get("source")
        options = {name: stored[name] for name in OPEN_OPTIONS if name in stored}
        if path is None:
            path = self._default_source(stored)
        elif source and Path(path).name != Path(str(source)).name:  # another file, of another day
            options = {k: v for k, v in options.items() if k not in ("date", "sensor")}
        landcover = self.scene_options.get("landcover")
        if landcover and Path(landcover).name != Path(options.get("landcover", "")).name:
            options.pop("legend", None)  # it is another map's
        return open_scene(path, **options | self.scene_options)

    def _default_source(self, stored: Mapping[str, Any]) -> Any:
        if not self.saved or stored.get("sample"):
            return open_sample()[0].attrs["source"]
        source = stored.get("source")
        if not source:
            raise SebappError(f"{self.saved.name} names no scene. Give the scene as well.")
        if isinstance(source, str) and not os.path.exists(os.path.expanduser(source)):  # noqa: PTH110, PTH111
            raise SebappError(
                f"{self.saved.name} names the scene {source}, which is not there. Give the scene "
                "as well."
            )
        return source

    def check_weather_suits(self, scene: xr.Dataset) -> None:
        """Refuse a scene that is left with no weather, as the saved one is another day's."""
        is_given = self.weather_files or self.changes.keys() & WEATHER_FIELDS.keys()
        if self.saved and self.saved.weather and not is_given and not self.saved.is_of(scene):
            raise SebappError(
                f"The weather in {self.saved.name} is that of another scene than "
                f"{scene.attrs['scene_id']}. Give this one's with --weather."
            )

    def balance(self, scene: PathLike | xr.Dataset | None) -> EnergyBalance:
        """The model of a scene, which is taken as it is when already open."""
        self.check(scene)
        is_sample = scene is None and not self.saved
        if not isinstance(scene, xr.Dataset):
            scene = self.scene(scene)
        weather = open_sample()[1] if is_sample else None
        settings = {}
        if self.saved:
            saved = self.saved
            if self.weather_files:
                saved = dataclasses.replace(saved, weather=None)
            weather, settings = saved.weather_for(scene), vars(saved.settings)
            if cautions := saved.cautions(scene):
                notes = [*scene.attrs.get("notes", "").splitlines(), *cautions]
                scene = scene.assign_attrs(notes="\n".join(notes))
        if self.weather_files:
            weather = self.record.at(scene)
        elif weather is None and self.saved and self.saved.mapping:
            weather = Weather(mapping=self.saved.mapping)  # for a file that is opened later
        balance = EnergyBalance(scene, weather, **settings)
        balance.update(**self.changes)
        return balance
