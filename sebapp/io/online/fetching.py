"""`fetch` and `list_scenes`."""

from __future__ import annotations

import datetime as dt
import logging
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from sebapp.errors import SebappError
from sebapp.io.files import atomic, manifest
from sebapp.io.online import cache, move_draft
from sebapp.io.online.choose_scenes import Survey, product_remarks
from sebapp.io.online.client import Client, OnWait
from sebapp.io.online.folder import Draft
from sebapp.io.online.request import DateRange, Request
from sebapp.io.online.weather import NoWeather
from sebapp.progress import Progress, part
from sebapp.remarks import as_attrs, note

if TYPE_CHECKING:
    from pathlib import Path

    import pandas as pd

    from sebapp.io.files.paths import PathLike
    from sebapp.io.landsat.cropping import Area

_SURVEYING = 0.3  # about this share of a fetch
_FILE_MANAGERS_OWN = ".DS_Store", "desktop.ini", "Thumbs.db"  # a folder with these looks empty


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
    day's scene was taken, is given as warnings and stays with the scene. A wait for a busy service
    is logged as a warning of the logger "sebapp".

    Args:
        place: (latitude, longitude), the same as text, or a name.
        date: That day's scene is taken, or else the nearest clear one.
        out: A new or empty folder. One that holds this very fetch is left as it is, unless a
            service's temporary fault left it incomplete: then it is completed.
        size: The side of the square round the place, in km; 20 by default.
        bounds: Instead of a place: west, south, east and north in degrees, or a polygon file.
        start, end: Instead of a date: every usable scene of these days.
        weather: False, if you have your own.
        progress: Called with the share done; it may raise, to cancel.
    """
    request = Request.checked(place, size, bounds, DateRange.checked(date, start, end))
    folder = atomic.output_path(out)
    found = fetch_into(folder, request, weather, progress, _log_wait)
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
    request = Request.checked(place, size, bounds, DateRange.checked(date, start, end))
    table = scene_table(request, progress, _log_wait)
    _warn(table.attrs["notes"])
    return table


def _warn(notes: Iterable[str]) -> None:
    for sentence in dict.fromkeys(notes):
        warnings.warn(sentence, stacklevel=3)


def _log_wait(reason: str) -> None:
    if reason:
        logging.getLogger("sebapp").warning(reason)


def scene_table(request: Request, progress: Progress, on_wait: OnWait = None) -> pd.DataFrame:
    import pandas as pd

    with cache.session(on_wait) as client:
        survey = Survey(client, request, progress)
        views = survey.every_day()
    rows = [(v.product.day, v.product.mission.name, v.product.name, *v[1:3]) for v in views]
    table = pd.DataFrame(rows, columns=["date", "satellite", "scene", "covered", "clear"])
    table.attrs = as_attrs(survey.remarks + product_remarks(views))
    return table.set_index("date")


def _is_empty(folder: Path) -> bool:
    return folder.is_dir() and all(path.name in _FILE_MANAGERS_OWN for path in folder.iterdir())


def _fetched_before(folder: Path, request: Request, weather: bool) -> manifest.Manifest | None:
    """The manifest, if `folder` holds this same fetch; None if it is empty or absent.

    A folder that holds anything else is refused.
    """
    try:
        if not folder.exists() or _is_empty(folder):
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
    folder: Path, request: Request, weather: bool, progress: Progress, on_wait: OnWait = None
) -> manifest.Manifest:
    """Fetch into a folder that appears whole or not at all. A repeat resumes from the cache."""
    found = _fetched_before(folder, request, weather)
    if found and not found.incomplete:
        return found
    try:
        with cache.session(on_wait) as client, cache.entry(client, cache.digest(folder), progress):
            return _fetch_under_lock(client, folder, request, weather, progress)
    except SebappError as error:
        if found is None:
            raise
        remark = note("not_completed", "The folder was not completed. {reason}", reason=str(error))
        return replace(found, notes=[*found.notes, remark.text])


def _fetch_under_lock(
    client: Client, folder: Path, request: Request, weather: bool, progress: Progress
) -> manifest.Manifest:
    old = _fetched_before(folder, request, weather)  # perhaps by the fetch that was waited for
    if old and not old.incomplete:
        return old
    atomic.remove_unfinished(folder)
    with atomic.scratch_beside(folder) as scratch:
        weather = manifest.WEATHER in old.files if old else weather
        new = _draft(client, scratch, request, weather, progress)
        if old is None:
            move_draft.put_in_place(scratch, folder)
        elif new.incomplete and not new.files.keys() > old.files.keys():
            return old
        else:
            move_draft.complete(scratch, folder, old, new)
    return new


def _draft(
    client: Client, scratch: Path, request: Request, weather: bool, progress: Progress
) -> manifest.Manifest:
    survey = Survey(client, request, part(progress, 0, _SURVEYING))
    views = survey.chosen()
    draft = Draft(client, scratch, request, survey.remarks)
    draft.manifest.incomplete = survey.is_incomplete
    try:
        draft.fill(views, weather, part(progress, _SURVEYING, 1))
    except NoWeather as error:
        raise SebappError(
            f"{error} Try later or another date; or add --no-weather (weather=False), and give "
            "your own."
        ) from None
    return draft.manifest
