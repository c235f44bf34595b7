"""For a page: the dates of a place as pictures, and one of them as a folder in the cache."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from sebapp.errors import SebappError
from sebapp.io.files import atomic, manifest
from sebapp.io.online import cache, landsat
from sebapp.io.online.choose_scenes import Survey, product_remarks
from sebapp.io.online.client import Client, OnWait
from sebapp.io.online.folder import Draft
from sebapp.io.online.landsat import Coverage
from sebapp.io.online.parallel import result_or_raise, run_in_parallel
from sebapp.io.online.request import Request
from sebapp.io.online.services import SERVICES
from sebapp.io.online.weather import NoWeather
from sebapp.progress import Progress, part
from sebapp.remarks import Remark, note

MOST_PICTURES = 12


class Gallery(NamedTuple):
    """The dates to choose from, each with a JPEG that is empty if it could not be fetched."""

    pictures: dict[Coverage, bytes]
    remarks: list[Remark]


def _lock_name(request: Request) -> str:
    """The cache lock for a request. Pages that share it take turns, and only the first fetches."""
    return cache.digest((request.record(), [service.url for service in SERVICES]))


def gallery(request: Request, progress: Progress, on_wait: OnWait = None) -> Gallery:
    """Pictures of the clearest dates, in date order."""
    with cache.session(on_wait) as client, cache.entry(client, _lock_name(request), progress):
        survey = Survey(client, request, part(progress, 0, 0.5))
        views = survey.every_day()
        ranked = sorted(views, key=lambda view: (view.product.is_drifted, -round(view.clear, 2)))
        clearest = ranked[:MOST_PICTURES]
        tasks = {
            (view, key): band
            for view in clearest
            for key, band in landsat.thumbnail_bands(client, view.product).items()
        }
        bands = run_in_parallel(tasks, part(progress, 0.5, 1))
    pictures = {view: b"" for view in views if view in clearest}
    for view in pictures:
        with suppress(SebappError):
            pictures[view] = landsat.thumbnail(
                [result_or_raise(b) for k, b in bands.items() if k[0] == view]
            )
    remarks = survey.remarks + product_remarks(list(pictures))
    if len(views) > len(clearest):
        wording = "These are the {shown} clearest of {count} dates."
        remarks.insert(0, note("clearest_dates", wording, shown=len(clearest), count=len(views)))
    return Gallery(pictures, remarks)


def cached_product(request: Request, progress: Progress, on_wait: OnWait = None) -> Path:
    """One date's product folder in the cache, shared by all pages. It may lack weather."""
    with (
        cache.session(on_wait) as client,
        cache.entry(client, _lock_name(request), progress) as pointer,
    ):
        with suppress(OSError):
            if (product := pointer.parent / pointer.read_text("ascii")).is_dir():
                cache.keep_briefly(product.parent)
                return product
        product, is_whole = _fetch_into_cache(client, request, progress)
        if is_whole:  # else the next page tries for what was lacking
            name = product.relative_to(pointer.parent).as_posix()
            atomic.write_bytes(pointer, name.encode("ascii"), overwrite=True)
        return product


def _fetch_into_cache(client: Client, request: Request, progress: Progress) -> tuple[Path, bool]:
    """Fetch one date into the cache. Returns its folder, and whether every file came."""
    survey = Survey(client, request, part(progress, 0, 0.2))
    views = survey.chosen()
    with cache.scratch() as scratch:
        draft = Draft(client, scratch, request, survey.remarks)
        try:
            draft.fill(views, True, part(progress, 0.2, 1))
        except NoWeather as error:
            wording = "{reason} Type it, or open a file."
            remark = note("weather_not_fetched", wording, reason=str(error))
            draft = Draft(client, scratch, request, [*survey.remarks, remark])
            draft.fill(views, False, part(progress, 0.9, 1))
        content, product = draft.manifest, views[0].product
        name = f"{product.day}-{cache.digest((content.files, content.scenes, content.notes))}"
        with cache.entry(client, name) as folder:
            if not folder.exists():
                scratch.rename(folder)
            cache.keep_briefly(folder)
    wanted = len(product.files(client)) + len((manifest.WEATHER, manifest.DEM, manifest.LANDCOVER))
    return folder / product.name, len(content.files) == wanted and not survey.is_incomplete
