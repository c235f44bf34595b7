"""The dates that a page works on: a chosen folder's, the sample's, or only the open scene's."""

from __future__ import annotations

import json
import time
import weakref
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from sebapp.analysis.seasons import Season, open_season
from sebapp.analysis.seasons.like_run import OF_THE_STATION, like_run, typed_station
from sebapp.errors import SebappError
from sebapp.io.landsat.options import options_of
from sebapp.io.weather import WeatherRecord
from sebapp.models.run import Run
from sebapp.models.settings import PLACED_BY_HAND
from sebapp.progress import Report
from sebapp.remarks import Remark, note
from sebapp.sample import sample_folder
from sebapp.ui.state import scenes
from sebapp.ui.state.store import Store
from sebapp.weather import Weather

_OF_THE_PLACE = ("bounds", "dem", "landcover", "legend")


class Folder(NamedTuple):
    """A chosen folder of scenes. `chosen` is a time, so that choosing it again rereads it."""

    path: Path
    scene_ids: frozenset[str]
    dates: tuple[date, ...]
    chosen: float


class SeasonSource(NamedTuple):
    """All that decides a season's scenes and weather. Without a `folder`, it is the sample's."""

    folder: Folder | None
    open_options: str
    record: WeatherRecord | None
    edition: frozenset[Any]
    """The sizes and times of the files that `open_options` names."""
    daily_record: WeatherRecord | None

    def season(self, run: Run) -> Season:
        """The season, under the run's settings and on its grid. Too slow for the event loop."""
        if self.folder and not self.record:
            raise SebappError("These dates have no weather. Open a file of it in the Data tab.")
        return like_run(_open(self), run)


_folders: weakref.WeakKeyDictionary[Store, Folder] = weakref.WeakKeyDictionary()


@lru_cache(maxsize=4)
def _open(dates: SeasonSource) -> Season:
    path = dates.folder.path if dates.folder else None
    options = json.loads(dates.open_options)
    return open_season(path, dates.record, reference_et=dates.daily_record, **options)


def is_sample(scene: xr.Dataset) -> bool:
    """Whether a scene is the built-in sample, on any of its dates."""
    built_in = Path(scene.attrs.get("source", "")).parent == sample_folder()
    return bool(scene.attrs["simulated"] and (built_in or scene.attrs.get("sample_date")))


def dates_of(store: Store) -> SeasonSource | None:
    """Where the page's other dates come from; None if it has only the open scene."""
    scene, folder = store.run.scene, _folders.get(store)
    options = {k: v for k, v in options_of(scene).items() if k in _OF_THE_PLACE}
    edition = scenes.edition(*(Path(v) for v in options.values() if isinstance(v, str)))
    if is_sample(scene):
        record = store.weather_record if store.weather_files[0] else None
        return SeasonSource(None, json.dumps(options), record, edition, store.daily_record)
    if folder and scene.attrs["scene_id"] in folder.scene_ids:
        return SeasonSource(
            folder, json.dumps(options), store.weather_record, edition, store.daily_record
        )
    return None


def remarks_on_ignored(store: Store) -> list[Remark]:
    """Notes on what the user set for the open scene, and which cannot hold on other dates."""
    run = store.run
    typed = run.weather.to_dict().items() - store.opened_weather.to_dict().items()
    found = {
        "Typed weather": any(name not in OF_THE_STATION for name, _ in typed),
        "What was placed by hand": any(getattr(run.settings, name) for name in PLACED_BY_HAND),
    }
    wording = "{what} belongs to one scene, and is not used here."
    return [note("one_scene_only", wording, what=what) for what in found if found[what]]


class Opened(NamedTuple):
    """One date, ready for the store."""

    scene: xr.Dataset
    weather: Weather
    record: WeatherRecord | None


def load_date(season: Season, index: int, sample: bool, progress: Report) -> Opened:
    record = season.weather if isinstance(season.weather, WeatherRecord) else None
    try:
        weather = record.at(season.scenes[index]) if record else Weather()
    except SebappError:  # the Data tab will ask for it
        weather, record = Weather(), None
    # A copy, so that the season does not keep the bands of every date that was looked at.
    scene = season.scenes[index].copy().assign_attrs({"sample_date": 1} if sample else {})
    return Opened(scenes.load(scene, progress), weather, record)


def show_date(store: Store, opened: Opened) -> None:
    """Open another date of the same place, keeping its zones and what was typed of the station."""
    before, zones, pixel = store.run, store.zones, store.pixel
    store.open(*opened, **typed_station(before.weather))
    if opened.scene.rio.crs == before.scene.rio.crs:
        on_scene = pixel and store.run.grid.pixel_at(*pixel)
        store.param.update(zones=zones, pixel=pixel if on_scene else None)


def choose_folder(store: Store, path: Path, season: Season) -> None:
    ids = frozenset(scene.attrs["scene_id"] for scene in season.scenes)
    _folders[store] = Folder(path, ids, season.dates, time.time())
