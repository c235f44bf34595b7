"""Writing the chosen scenes, with their weather, DEM and land cover, into a folder."""

from __future__ import annotations

import datetime as dt
import hashlib
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import xarray as xr

from sebapp import credits
from sebapp.errors import SebappError
from sebapp.io.files import handles, manifest
from sebapp.io.landsat import add_dem, add_landcover, open_scene
from sebapp.io.landsat.fetched_files import dated_landcover
from sebapp.io.online import ground, landsat
from sebapp.io.online.choose_scenes import passed_over, scene_remarks, with_remedy
from sebapp.io.online.client import Client, Unavailable
from sebapp.io.online.landsat import Coverage, Fetched
from sebapp.io.online.parallel import result_or_raise, run_in_parallel
from sebapp.io.online.request import Request
from sebapp.io.online.signing import BadFile
from sebapp.io.online.weather import Hourly, hourly_weather
from sebapp.progress import Progress, part
from sebapp.remarks import Remark, note, texts

_LANDSAT = "Landsat Collection 2 Level-2, courtesy of the U.S. Geological Survey."
_COVER_LASTS = 5  # years


OnDate = Callable[[dt.date, int, int], object] | None
"""Called as each date's download begins, with its number from 1 and the count of all."""


class Held(NamedTuple):
    """What a folder that is added to has already: its overpasses, and its weather's span."""

    times: list[dt.datetime]
    first: dt.date
    last: dt.date


class Draft:
    """Fills an empty folder. The manifest comes last."""

    def __init__(
        self, client: Client, folder: Path, request: Request, remarks: list[Remark]
    ) -> None:
        self._client, self._folder, self._dates = client, folder, request.dates
        now = dt.datetime.now(dt.UTC).isoformat(timespec="seconds")
        self.manifest = manifest.Manifest(request.record(), now, {}, {}, texts(remarks))

    def _weather(self, views: list[Coverage], held: Held | None) -> Hourly:
        first, last, wanted = self._dates
        if wanted:
            first = last = views[0].product.day
        times, area = [view.product.time for view in views], views[0].product.area
        if held is None:
            return hourly_weather(self._client, area, first, last, times)
        span = min(first, held.first), max(last, held.last)
        hourly = hourly_weather(self._client, area, *span, [*times, *held.times])
        if lost := [time for time in held.times if time not in hourly.times]:
            raise SebappError(
                f"The weather services now lack {lost[0]:%Y-%m-%d}, which the folder has. Try "
                "later, or fetch into a new folder."
            )
        return hourly

    def fill(
        self,
        views: list[Coverage],
        weather: bool,
        progress: Progress,
        on_date: OnDate = None,
        held: Held | None = None,
    ) -> None:
        """With `held`, the weather covers those dates too, and the ground is not fetched again."""
        client, area = self._client, views[0].product.area
        year = views[len(views) // 2].product.day.year
        tasks: dict[str, Callable[[], Any]] = {}
        if held is None:
            tasks[manifest.DEM] = partial(ground.elevation, client, area)
            tasks[manifest.LANDCOVER] = partial(ground.land_cover, client, area, year)
        if weather:
            tasks[manifest.WEATHER] = partial(self._weather, views, held)

        def download(number: int, more: Mapping[str, Any]) -> dict[str, Any]:
            if on_date:
                on_date(views[number].product.day, number + 1, len(views))
            report = part(progress, number / len(views), (number + 1) / len(views))
            return run_in_parallel({**more, **views[number].product.files(client)}, report)

        # The first scene's bands go with these, so that one date takes one round of requests.
        found = download(0, tasks)
        kept = (
            self._add_weather(result_or_raise(found[manifest.WEATHER]), views) if weather else views
        )
        faults, scenes = [], []
        for number, view in enumerate(views):
            if view not in kept:
                continue
            try:
                scenes.append(self._add_product(view, download(number, {}) if number else found))
            except BadFile as fault:
                faults.append(fault)
                self._record(passed_over(view.product.day, fault))
        if faults and not scenes:
            raise with_remedy(faults[0])
        if held is None:
            ground_files = found[manifest.DEM], found[manifest.LANDCOVER]
            self._add_dem_and_landcover(scenes[0], *ground_files, year)
            if area.geojson:
                self._write(manifest.FIELDS, Fetched(area.geojson, ()), "")
        handles.close_within(self._folder)  # or Windows would not let it be moved
        (self._folder / manifest.NAME).write_bytes(self.manifest.to_json())

    def _write(self, name: str, file: Fetched, credit: str) -> None:
        (self._folder / name).parent.mkdir(exist_ok=True)
        (self._folder / name).write_bytes(file.content)
        self.manifest.files[name] = {
            "sources": list(file.sources),
            "sha256": hashlib.sha256(file.content).hexdigest(),
            **({"credit": credit} if credit else {}),
        }

    def _record(self, *remarks: Remark) -> None:
        """Add remarks on the whole folder to the manifest, which stores only their sentences."""
        self.manifest.notes += texts(remarks)

    def _lacking(self, id: str, wording: str, error: SebappError, **arguments: str) -> Remark:
        """The remark on a file that failed. A temporary fault marks the folder as incomplete."""
        self.manifest.incomplete |= isinstance(error, Unavailable)
        return note(id, wording + " {reason}", reason=str(error), **arguments)

    def _add_weather(self, hourly: Hourly, views: list[Coverage]) -> list[Coverage]:
        self._write(manifest.WEATHER, hourly.table, hourly.credit)
        self._record(*hourly.remarks)
        kept = [view for view in views if view.product.time in hourly.times]
        if lost := ", ".join(str(view.product.day) for view in views if view not in kept):
            wording = "Left out, with no weather yet: {days}."
            self._record(note("dates_without_weather", wording, days=lost))
            self.manifest.incomplete = True
        return kept

    def _add_product(self, view: Coverage, found: Mapping[str, Any]) -> xr.Dataset:
        product, remarks = view.product, scene_remarks(view)
        files = {
            part_name: result_or_raise(found[part_name])
            for part_name in ("MTL", *product.bands.values())
        }
        for part_name in landsat.OPTIONAL.values():
            if isinstance(found[part_name], SebappError):
                wording = "The optional band {band} was left out."
                remarks.append(
                    self._lacking("band_not_fetched", wording, found[part_name], band=part_name)
                )
            else:
                files[part_name] = found[part_name]
        for part_name, file in files.items():
            kind = PurePosixPath(file.sources[0]).suffix.lower() if part_name == "MTL" else ".TIF"
            suffix = kind if kind in (".TIF", ".xml", ".json") else ".txt"
            self._write(f"{product.name}/{product.name}_{part_name}{suffix}", file, _LANDSAT)
        try:
            scene = open_scene(self._folder / product.name)
        except SebappError as error:
            self._remove(product.name)
            raise BadFile(f"{product.name} does not open as it came: {error}") from None
        self.manifest.scenes[product.name] = {
            "item": product.item.id,
            "date": str(product.day),
            "covered": round(view.covered, 4),
            "clear": round(view.clear, 4),
            "notes": texts(remarks),
        }
        return scene

    def _remove(self, name: str) -> None:
        """Delete a file or a product's folder, and strike it off the manifest."""
        handles.close_within(self._folder)
        for listed in [n for n in self.manifest.files if n.partition("/")[0] == name]:
            (self._folder / listed).unlink()
            del self.manifest.files[listed]
        if (self._folder / name).is_dir():
            (self._folder / name).rmdir()

    def _add_dem_and_landcover(self, scene: xr.Dataset, dem: Any, cover: Any, year: int) -> None:
        """Write the DEM and land cover, and try each on the scene so that it opens later."""
        try:
            self._write(manifest.DEM, result_or_raise(dem), credits.COPERNICUS_DEM)
            add_dem(scene, self._folder / manifest.DEM)
        except SebappError as error:
            self._remove(manifest.DEM)
            wording = "There is no DEM, so the ground is taken as flat."
            self._record(self._lacking("dem_not_fetched", wording, error))
        try:
            file, edition = result_or_raise(cover)
            self._write(manifest.LANDCOVER, file, credits.WORLDCOVER)
            add_landcover(scene, self._folder / manifest.LANDCOVER, "worldcover")
        except SebappError as error:
            self._remove(manifest.LANDCOVER)
            self._record(self._lacking("landcover_not_fetched", "There is no land cover.", error))
            return
        if edition and abs(edition - year) > _COVER_LASTS:
            self._record(dated_landcover(edition, abs(edition - year)))
