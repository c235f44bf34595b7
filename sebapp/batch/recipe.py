"""How to make the model of any scene: weather files, a settings file, and changes on top."""

from __future__ import annotations

import dataclasses
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import xarray as xr

from sebapp.balance import EnergyBalance, choose_weather, has_fetched_weather
from sebapp.errors import OptionNeeded, SebappError
from sebapp.export.restoring import read_saved, restore_balance, restore_scene
from sebapp.export.saved import Saved
from sebapp.io.files.paths import PathLike
from sebapp.io.landsat import open_scene
from sebapp.io.tables.time.guess_utc_offset import near
from sebapp.io.weather import WeatherRecord, open_weather
from sebapp.models.changes import split_changes
from sebapp.sample import open_sample
from sebapp.scene import centre
from sebapp.weather import ALL_FIELDS, Weather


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
        return None if self.settings_file is None else read_saved(self.settings_file)

    def check(self, scene: PathLike | xr.Dataset | None = None) -> None:
        """Raise now, and once, what would fail for every scene.

        If the weather's UTC offset must be asked for, `scene`'s longitude proposes one.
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
            raise self._with_proposed_offset(scene, asked) from None

    def _with_proposed_offset(
        self, scene: PathLike | xr.Dataset | None, asked: OptionNeeded
    ) -> SebappError:
        if scene is not None:
            with suppress(SebappError):  # a bad scene is reported when it is run
                opened = scene if isinstance(scene, xr.Dataset) else self.scene(scene)
                return near(asked, centre(opened)[0])
        return asked

    def scene(self, path: PathLike | None) -> xr.Dataset:
        """Open a scene; for None, the one that the settings file names, or else the sample."""
        if self.saved:
            return restore_scene(self.saved, path, **self.scene_options)
        source = open_sample()[0].attrs["source"] if path is None else path
        return open_scene(source, **self.scene_options)

    def record_for(self, scene: xr.Dataset) -> WeatherRecord | None:
        """The record that `balance` reads for a scene; None if its weather is saved or typed."""
        saved = self.saved.weather_for(scene) if self.saved else None
        source = choose_weather([scene], given=self.record if self.weather_files else saved)
        return source if isinstance(source, WeatherRecord) else None

    def check_weather_suits(self, scene: xr.Dataset) -> None:
        """Refuse a scene whose only weather is one that was saved for another overpass."""
        is_given = self.weather_files or self.changes.keys() & ALL_FIELDS.keys()
        if has_fetched_weather(scene):
            return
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
        if self.weather_files:
            weather = self.record.at(scene)
        if self.saved:
            balance = restore_balance(self.saved, scene, weather)
        else:
            balance = EnergyBalance(scene, weather)
        balance.update(**self.changes)
        return balance
