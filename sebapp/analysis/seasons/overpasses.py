"""A series of scenes, each with its weather, under one set of settings."""

from __future__ import annotations

import copy
import dataclasses
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, Self, TypeVar

import xarray as xr

from sebapp.balance import EnergyBalance, snapshot
from sebapp.dates import as_date
from sebapp.engine.cache import Cache
from sebapp.engine.window import Grid
from sebapp.errors import SebappError
from sebapp.io.files.manifest import Manifest, read_manifest
from sebapp.io.files.paths import PathLike
from sebapp.io.weather import WeatherRecord, open_weather
from sebapp.models.changes import split_changes
from sebapp.models.run import Run
from sebapp.models.settings import PLACED_BY_HAND, Settings
from sebapp.physics.solar import local_date
from sebapp.remarks import Remark, credit_in, warning
from sebapp.scene import centre, overpass_time, remarks_on
from sebapp.weather import Weather

Dated = TypeVar("Dated", bound="Overpasses")
DateLike = date | str
WeatherLike = WeatherRecord | PathLike | Sequence[PathLike] | Weather | Mapping[Any, Weather]
"""A record or its files, one `Weather` for every date, or one for each date."""


def scene_date(scene: xr.Dataset) -> date:
    """The local date of the overpass."""
    return local_date(overpass_time(scene), centre(scene)[0])


def _open_weather_source(weather: WeatherLike) -> WeatherRecord | Weather | dict[date, Weather]:
    if isinstance(weather, WeatherRecord | Weather):
        return weather
    if isinstance(weather, Mapping) and all(isinstance(w, Weather) for w in weather.values()):
        return {as_date(day, "A date of the weather"): one for day, one in weather.items()}
    if isinstance(weather, str | os.PathLike | list | tuple):
        return open_weather(weather)
    raise SebappError(
        f"weather cannot be {weather!r:.40}. Give a weather file, what sebapp.open_weather "
        "returns, or a Weather for each date."
    )


class Overpasses:
    """Scenes in date order. Immutable to users; keeps weather and calibrations, but no array."""

    def __init__(
        self,
        scenes: Iterable[xr.Dataset],
        weather: WeatherLike,
        unopened: Mapping[str, str] | None = None,
    ) -> None:
        self.scenes = tuple(sorted(scenes, key=overpass_time))
        self.dates = tuple(map(scene_date, self.scenes))
        self.unopened = dict(unopened or {})
        """Why each product that could not be opened was left out."""
        self.weather = _open_weather_source(weather)
        self.settings = Settings()
        self._typed: dict[str, Any] = {}
        self._weather_read: dict[int, Weather] = {}
        self._grids: dict[int, Grid] = {}
        self._calibrations: dict[int, Cache] = {}

    @property
    def simulated(self) -> bool:
        """Whether any scene is simulated."""
        return any(scene.attrs["simulated"] for scene in self.scenes)

    @property
    def credit(self) -> dict[str, str]:
        """An export's `credit` attribute, for the scenes and the weather read so far."""
        on_scenes = (remark for scene in self.scenes for remark in remarks_on(scene))
        on_weather = (remark for each in self._weather_read.values() for remark in each.remarks)
        return credit_in([*on_scenes, *on_weather])

    @cached_property
    def fetched_folders(self) -> dict[Path, Manifest]:
        """The folders that `fetch` wrote the scenes into, if it did."""
        sources = (Path(s.attrs["source"]) for s in self.scenes if s.attrs.get("source"))
        folders = dict.fromkeys(source.parent for source in sources)
        return {folder: found for folder in folders if (found := read_manifest(folder))}

    @property
    def cloudy_dates(self) -> list[date]:
        """The overpasses that `fetch` left out for their cloud."""
        return [as_date(day) for found in self.fetched_folders.values() for day in found.cloudy]

    def replace(self, **changes: Any) -> Self:
        """The same scenes with other settings, typed weather fields, or another `weather`."""
        other = copy.copy(self)
        if (weather := changes.pop("weather", None)) is not None:
            other.weather, other._weather_read = _open_weather_source(weather), {}
        settings, typed = split_changes(changes)
        Weather(**typed)  # refuses a bad value here, and not once for each date
        other.settings = dataclasses.replace(self.settings, **settings)
        other._typed = self._typed | typed
        placed = [name for name in PLACED_BY_HAND if getattr(other.settings, name) is not None]
        if placed and len(self.scenes) > 1:
            raise SebappError(
                f"{' and '.join(placed)} cannot hold for {len(self.scenes)} scenes: what is placed "
                "by hand belongs to one. Leave it automatic, or take one scene."
            )
        return other

    def _weather_at(self, index: int) -> Weather:
        source, day = self.weather, self.dates[index]
        if isinstance(source, WeatherRecord):
            if index not in self._weather_read:
                self._weather_read[index] = source.at(self.scenes[index])
            return self._weather_read[index]
        if isinstance(source, Weather):
            return source
        if day not in source:
            raise SebappError(f"No weather was given for {day}. Add that date.")
        return source[day]

    def run(self, index: int) -> Run:
        """One scene's run, with a cache of its own."""
        scene, weather = self.scenes[index], self._weather_at(index)
        if self._typed:
            weather = weather.replace(**self._typed)
        if index not in self._grids:
            self._grids[index] = Grid(scene)
        cache = self._calibrations.get(index, Cache()).fork()
        return Run(scene, weather, self.settings, grid=self._grids[index], cache=cache)

    def remember(self, index: int, run: Run) -> None:
        """Keep a run's calibrations for the next one."""
        self._calibrations[index] = run.cache.calibrations()

    def balance(self, when: DateLike | int) -> EnergyBalance:
        """The model of one date, or of the scene at a position in `dates`."""
        if isinstance(when, int) and -len(self.dates) <= when < len(self.dates):
            index = when % len(self.dates)
        elif not isinstance(when, int) and as_date(when) in self.dates:
            index = self.dates.index(as_date(when))
        else:
            dates = ", ".join(map(str, self.dates))
            raise SebappError(f"There is no scene for {when}. The dates are {dates}.")
        run = self.run(index)
        return EnergyBalance(run.scene, run.weather, **vars(run.settings))

    def left_out(self, reasons: Mapping[int, str]) -> list[Remark]:
        """Warnings for the products that were not opened, and for the scenes in `reasons`."""
        found = self.unopened | {
            f"{self.dates[i]} ({self.scenes[i].attrs['scene_id']})": why
            for i, why in reasons.items()
        }
        return [was_left_out(name, why) for name, why in found.items()]


def was_left_out(name: object, reason: object) -> Remark:
    return warning("left_out", "{name} was left out. {reason}", name=str(name), reason=str(reason))


def as_overpasses(scenes: Overpasses | EnergyBalance) -> Overpasses:
    """A season as it is, or one model as a series of one."""
    if isinstance(scenes, Overpasses):
        return scenes
    if not isinstance(scenes, EnergyBalance):
        raise SebappError(
            f"scenes cannot be {scenes!r:.40}. Give what sebapp.open_season returns, or an "
            "EnergyBalance."
        )
    return series_of_one(snapshot(scenes))


def of_dates(season: Dated, days: Collection[date]) -> Dated:
    """The same season with only the scenes of some days."""
    if set(season.dates) <= set(days):
        return season
    other = copy.copy(season)
    other.scenes = tuple(
        s for s, day in zip(season.scenes, season.dates, strict=True) if day in days
    )
    other.dates = tuple(day for day in season.dates if day in days)
    other._weather_read, other._grids, other._calibrations = {}, {}, {}  # they go by position
    return other


def series_of_one(run: Run) -> Overpasses:
    single = Overpasses([run.scene], run.weather).replace(**vars(run.settings))
    single.remember(0, run)
    return single
