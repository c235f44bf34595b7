"""`fetch` and `list_scenes`."""

from __future__ import annotations

import datetime as dt
import warnings
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from sebapp.errors import SebappError
from sebapp.io import atomic, manifest
from sebapp.io.online import cache
from sebapp.io.online.choosing import Survey
from sebapp.io.online.client import Client
from sebapp.io.online.folder import Draft
from sebapp.io.online.request import Dates, Request
from sebapp.io.online.weather import NoWeather
from sebapp.progress import Progress, part

if TYPE_CHECKING:
    from pathlib import Path

    import pandas as pd

    from sebapp.io.landsat.cropping import Area
    from sebapp.io.paths import PathLike

_SURVEYING = 0.3  # about this share of a fetch


def fetch(
    place: str | Sequence[float] | None = None,
    date: str | dt.date | None = None,
    *,
    out: PathLike,
    size: float | None = None,
    bounds: Area | None = None,
    start: str | dt.date | None = None,
    end: str | dt.date | None = None,
    weather: bool = True,
    progress: Progress = None,
) -> Path:
    """Download Landsat scenes of a place, with weather, DEM and land cover, and give their folder.

    `open_scene` and `open_season` take the folder. What you should know, such as that another
    day's scene was taken, is given as warnings and stays with the scene.

    Args:
        place: (latitude, longitude), the same as text, or a name.
        date: That day's scene is taken, or else the nearest clear one.
        out: A new or empty folder. One that holds this very fetch is left as it is.
        size: The side of the square round the place, in km; 20 by default.
        bounds: Instead of a place: west, south, east and north in degrees, or a polygon file.
        start, end: Instead of a date: every usable scene of these days.
        weather: False, if you have your own.
        progress: Called with the share done; it may raise, to cancel.
    """
    request = Request.checked(place, size, bounds, Dates.checked(date, start, end))
    folder = atomic.output_path(out)
    found = fetch_into(folder, request, weather, progress)
    _warn(found.notes_on(*found.scenes))
    return folder


def list_scenes(
    place: str | Sequence[float] | None = None,
    date: str | dt.date | None = None,
    *,
    size: float | None = None,
    bounds: Area | None = None,
    start: str | dt.date | None = None,
    end: str | dt.date | None = None,
    progress: Progress = None,
) -> pd.DataFrame:
    """The scenes that `fetch` chooses from, by date, with the shares of the area that each has
    `covered` and shows `clear`. For a `date`, those within 48 days of it.
    """
    request = Request.checked(place, size, bounds, Dates.checked(date, start, end))
    table = scene_table(request, progress)
    _warn(table.attrs["notes"])
    return table


def _warn(notes: Iterable[str]) -> None:
    for note in dict.fromkeys(notes):
        warnings.warn(note, stacklevel=3)


def scene_table(request: Request, progress: Progress) -> pd.DataFrame:
    import pandas as pd

    with cache.session() as client:
        survey = Survey(client, request, progress)
        views = survey.every_day()
    rows = [(v.product.day, v.product.mission.name, v.product.name, *v[1:3]) for v in views]
    table = pd.DataFrame(rows, columns=["date", "satellite", "scene", "covered", "clear"])
    table.attrs["notes"] = survey.notes
    return table.set_index("date")


def _finished(folder: Path, request: Request, weather: bool) -> manifest.Manifest | None:
    """The manifest of this very fetch. None for a folder that is free, and else a refusal."""
    try:
        if not folder.exists() or (folder.is_dir() and not any(folder.iterdir())):
            return None
        found = manifest.read_manifest(folder)
        is_same = found and found.request == request.record()
        if found and is_same and (manifest.WEATHER in found.files) >= weather:
            if all((folder / name).is_file() for name in found.files):
                return found
            raise SebappError(f"{folder} has lost some of its files. Fetch into a new folder.")
    except OSError as error:
        raise atomic.unwritable(folder, error) from None
    raise SebappError(f"{folder} exists already, and holds something else. Give a new folder.")


def fetch_into(
    folder: Path, request: Request, weather: bool, progress: Progress
) -> manifest.Manifest:
    """The folder appears whole or not at all. What a killed fetch had got is in the cache."""
    if found := _finished(folder, request, weather):
        return found
    with cache.session() as client, cache.entry(client, cache.digest(folder), progress):
        if found := _finished(folder, request, weather):  # by the fetch that was waited for
            return found
        atomic.remove_unfinished(folder)
        with atomic.scratch_beside(folder) as scratch:
            found = _draft(client, scratch, request, weather, progress)
            _put_in_place(scratch, folder)
    return found


def _draft(
    client: Client, scratch: Path, request: Request, weather: bool, progress: Progress
) -> manifest.Manifest:
    survey = Survey(client, request, part(progress, 0, _SURVEYING))
    views = survey.chosen()
    draft = Draft(client, scratch, request, survey.notes)
    try:
        draft.fill(views, weather, part(progress, _SURVEYING, 1))
    except NoWeather as error:
        raise SebappError(
            f"{error} Try later or another date; or add --no-weather (weather=False), and give "
            "your own."
        ) from None
    return draft.manifest


def _put_in_place(scratch: Path, folder: Path) -> None:
    if not folder.exists():
        scratch.rename(folder)
        return
    # It is empty, and may be someone's working directory. The manifest vouches for the rest.
    for path in sorted(scratch.iterdir(), key=lambda path: path.name == manifest.NAME):
        atomic.check_free(folder / path.name, overwrite=False)
        path.rename(folder / path.name)
