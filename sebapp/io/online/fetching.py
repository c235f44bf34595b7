"""`fetch` and `list_scenes`."""

from __future__ import annotations

import datetime as dt
import logging
import warnings
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from sebapp.errors import SebappError
from sebapp.io.files import atomic, manifest
from sebapp.io.online import adding, cache, move_draft
from sebapp.io.online.choose_scenes import Survey, product_remarks
from sebapp.io.online.client import Client, OnWait
from sebapp.io.online.folder import Draft, Held, OnDate
from sebapp.io.online.request import DateRange, Request, place_in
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
        out: A new or empty folder; or one fetched for the same place, to which the new dates are
            added. A repeat completes what a service's temporary fault left out.
        size: The side of the square round the place, in km; 20 by default.
        bounds: Instead of a place: west, south, east and north in degrees, or a file of fields,
            which are fetched with the land round them.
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
    """The manifest, if `folder` holds a fetch of the same place; None if it is empty or absent.

    A folder that holds anything else is refused.
    """
    try:
        if not folder.exists() or _is_empty(folder):
            return None
        found = manifest.read_manifest(folder)
        is_same = found and place_in(found.request) == place_in(request.record())
        if found and is_same and (manifest.WEATHER in found.files) >= weather:
            if all((folder / name).is_file() for name in found.files):
                return found
            raise SebappError(f"{folder} has lost some of its files. Fetch into a new folder.")
    except OSError as error:
        raise atomic.unwritable(folder, error) from None
    raise SebappError(
        f"{folder} exists already, and holds something else. Give a new folder; to add dates to a "
        "fetched one, ask for the same place in the same way."
    )


def fetch_into(
    folder: Path,
    request: Request,
    weather: bool,
    progress: Progress,
    on_wait: OnWait = None,
    on_date: OnDate = None,
) -> manifest.Manifest:
    """Fetch into a folder that appears whole or not at all. A repeat resumes from the cache."""
    found = _fetched_before(folder, request, weather)
    earlier = adding.earlier_fetch(found, request) if found else None
    if found and earlier and adding.is_final(earlier):
        return found
    try:
        with cache.session(on_wait) as client, cache.entry(client, cache.digest(folder), progress):
            return _Fetch(client, folder, request, progress, on_date).under_lock(weather)
    except SebappError as error:
        if found is None or earlier is None:
            raise
        remark = note("not_completed", "The folder was not completed. {reason}", reason=str(error))
        return replace(found, notes=[*found.notes, remark.text])


class _Fetch(NamedTuple):
    client: Client
    folder: Path
    request: Request
    progress: Progress
    on_date: OnDate

    def under_lock(self, weather: bool) -> manifest.Manifest:
        folder, request = self.folder, self.request
        old = _fetched_before(folder, request, weather)  # perhaps by the fetch that was waited for
        earlier = adding.earlier_fetch(old, request) if old else None
        if old and earlier and adding.is_final(earlier):
            return old
        atomic.remove_unfinished(folder)
        with atomic.scratch_beside(folder) as scratch:
            if old is None:
                new = self._draft(scratch, weather)
                move_draft.put_in_place(scratch, folder)
                return new
            weather = manifest.WEATHER in old.files
            if earlier and old.incomplete and not old.added:
                new = self._draft(scratch, weather)
                if new.incomplete and not new.files.keys() > old.files.keys():
                    return old
            else:
                dates = {scene.get("date") for scene in old.scenes.values()}
                held = adding.held_in(folder, old, request)
                new = adding.merged(old, self._draft(scratch, weather, held, dates))
                (scratch / manifest.NAME).write_bytes(new.to_json())
            move_draft.complete(scratch, folder, old, new)
        return new

    def _draft(
        self, scratch: Path, weather: bool, held: Held | None = None, dates: Collection[Any] = ()
    ) -> manifest.Manifest:
        """Fill `scratch` with the scenes of other `dates` than these."""
        survey = Survey(self.client, self.request, part(self.progress, 0, _SURVEYING))
        views = [view for view in survey.chosen() if str(view.product.day) not in dates]
        draft = Draft(self.client, scratch, self.request, survey.remarks)
        draft.manifest.incomplete, draft.manifest.cloudy = survey.is_incomplete, survey.cloudy
        try:
            if views:
                draft.fill(views, weather, part(self.progress, _SURVEYING, 1), self.on_date, held)
        except NoWeather as error:
            raise SebappError(
                f"{error} Try later or another date; or add --no-weather (weather=False), and give "
                "your own."
            ) from None
        return draft.manifest
