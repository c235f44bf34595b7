"""From a place, fields or a folder to an open season. Only `show` runs on the event loop."""

from __future__ import annotations

import shlex
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import shapely

from sebapp.analysis.seasons import Season, open_season
from sebapp.analysis.seasons.season import fetched_fields
from sebapp.analysis.zones.fields import read_fields
from sebapp.balance import choose_weather
from sebapp.errors import SebappError
from sebapp.io.weather import WeatherRecord
from sebapp.io.write.geojson import as_geojson
from sebapp.models.presets import RECOMMENDED, expand
from sebapp.progress import Report, part
from sebapp.scene import DEGREES, transformer
from sebapp.ui.parts.ground import dates
from sebapp.ui.parts.ground.folder import first_with_weather
from sebapp.ui.parts.job import ProgressPanel
from sebapp.ui.state.store import Store

if TYPE_CHECKING:
    from sebapp.io.online.request import Request

_FETCHING = 0.9  # of the progress bar


class Wish(NamedTuple):
    """What the user asked for. Without a `folder`, the fields or else the place are fetched."""

    place: str
    fields: Path | None
    first: str
    last: str
    folder: Path | None = None
    record: WeatherRecord | None = None
    is_record_chosen: bool = False
    """If not, `record` gives way to the weather that was fetched with the scenes."""
    daily_record: WeatherRecord | None = None

    def request(self) -> Request:
        from sebapp.io.online.request import DateRange, Request

        if not (self.place or self.fields):
            raise SebappError("Give a place, your fields or a folder of scenes.")
        if not (self.first and self.last):
            raise SebappError("Give the season's first day and its last, as in 2021-05-01.")
        span = DateRange.checked(None, self.first, self.last)
        return Request.checked(None if self.fields else self.place, None, self.fields, span)

    @property
    def command(self) -> str:
        where = ["--bounds", self.fields.name] if self.fields else [f"--place={self.place}"]
        words = shlex.join([*where, "--from", self.first, "--to", self.last])
        return f"sebapp fetch {words} --out FOLDER"


class Made(NamedTuple):
    wish: Wish
    folder: Path
    season: Season
    opened: dates.Opened
    zones: dict[str, Any]
    span: tuple[str, str]


def save_fields(path: Path, shapes: Mapping[str, Any], crs: Any) -> Path:
    """Polygons that were drawn or opened on a scene, as a file that any other scene can take."""
    move = transformer(crs.to_wkt(), DEGREES).transform
    in_degrees = {n: shapely.transform(s, move, interleaved=False) for n, s in shapes.items()}
    path.write_bytes(as_geojson(({"name": name}, shape) for name, shape in in_degrees.items()))
    return path


def _fetched(wish: Wish, scratch: Path, job: ProgressPanel, progress: Report) -> Path:
    """The page keeps a folder for each place, to which another season's dates are added."""
    from sebapp.io.online import cache
    from sebapp.io.online.fetching import fetch_into
    from sebapp.io.online.request import place_in

    def on_date(day: date, number: int, count: int) -> None:
        job.relabel(f"Fetching {day.day} {day:%b %Y}, date {number} of {count}")

    request = wish.request()
    folder = scratch / f"season-{cache.digest(place_in(request.record()))}"
    fetch_into(folder, request, True, part(progress, 0, _FETCHING), job.explain_delay, on_date)
    return folder


def _clearest(season: Season, wish: Wish) -> int:
    """The date to show in the other tabs."""
    listed = {n: s for found in season.fetched_folders.values() for n, s in found.scenes.items()}
    names = [Path(scene.attrs["source"]).name for scene in season.scenes]
    if not set(names) <= listed.keys():
        return first_with_weather(season)

    def merit(index: int) -> tuple[bool, float]:
        is_asked_for = wish.first <= str(season.dates[index]) <= wish.last
        return is_asked_for, round(listed[names[index]].get("clear", 0), 2)

    return max(range(len(names)), key=merit)


def _span(wish: Wish, season: Season) -> tuple[str, str]:
    """The days asked for. A fetch's stop where the weather does, since it is a week behind."""
    if not wish.folder:
        with suppress(SebappError):
            first, last, _ = wish.request().dates
            return str(first), str(min(last, season.reference_et().index[-1].date()))
    return wish.first, wish.last


def _check_weather(season: Season, index: int) -> None:
    """So that what is wrong with it is said beside the form that can mend it."""
    if not isinstance(season.weather, WeatherRecord):
        raise SebappError("These scenes come without weather. Choose a file of it for their dates.")
    if (weather := season.run(index).weather).air_temperature is None:
        raise SebappError(
            " ".join(["The weather has no air temperature at the overpass.", *weather.notes[::-1]])
        )
    season.reference_et()


def make(
    wish: Wish, scratch: Path, job: ProgressPanel, progress: Report, also: Wish | None = None
) -> Made:
    """`also` is another span of the same place, which is added to what `wish` has fetched."""
    folder = wish.folder or _fetched(also or wish, scratch, job, progress)
    job.relabel("Opening the scenes")
    season = open_season(folder, wish.record, reference_et=wish.daily_record)
    if not wish.is_record_chosen:
        season = season.replace(weather=choose_weather(season.scenes, otherwise=wish.record))
    _check_weather(season, index := _clearest(season, wish))
    opened = dates.load_date(season, index, False, lambda _: progress(_FETCHING))
    fields = wish.fields or fetched_fields(season)
    zones = read_fields(fields, opened.scene.rio.crs) if fields else {}
    return Made(wish, folder, season, opened, zones, _span(wish, season))


def show(store: Store, made: Made, recommended: bool = True) -> None:
    """Open the season's clearest date in every tab, with its fields."""
    dates.choose_folder(store, made.folder, made.season)
    store.open(*made.opened, **(expand({"preset": RECOMMENDED}) if recommended else {}))
    store.zones = made.zones
