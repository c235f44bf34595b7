"""A folder of scenes as one object."""

from __future__ import annotations

import copy
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
import xarray as xr

from sebapp.analysis.seasons.dates import Preparer, prepare_lazily
from sebapp.analysis.seasons.days import by_date, split_span
from sebapp.analysis.seasons.integration import Integration
from sebapp.analysis.seasons.outputs import as_dataset, by_zone, check_folder, write_geotiffs
from sebapp.analysis.seasons.overpasses import DateLike, Overpasses, WeatherLike
from sebapp.analysis.zones.kinds import LegendLike, ZonesLike, open_zones
from sebapp.balance import choose_weather
from sebapp.dates import as_date
from sebapp.errors import SebappError
from sebapp.io.files.paths import PathLike
from sebapp.io.landcover.reading import Legend
from sebapp.io.landsat import find_scenes, open_scene
from sebapp.io.landsat.cropping import Area
from sebapp.io.weather import WeatherRecord, open_weather
from sebapp.models.results.region import RegionLike, resolve_region
from sebapp.progress import Progress, part
from sebapp.sample import sample_season

MAX_GAP = 48  # days: two Landsat overpasses in a row may be cloudy
ReferenceLike: TypeAlias = pd.Series | WeatherRecord | PathLike | None
_CALIBRATING = 0.4  # the share of a progress bar that calibrating the dates takes


class Season(Overpasses):
    """Scenes in date order, with their weather and one set of settings. See `open_season`.

    ET/ET0 is interpolated linearly between each pixel's clear dates, and multiplied by each day's
    reference ET. The methods share these arguments:

    Args:
        start, end: The first and last days; by default those of the scenes.
        by: "season" for one sum, or "month".
        max_gap: The most days between two clear dates that are bridged. A pixel's first and last
            values are held for half as long. A sum that would lack a day is NaN.
    """

    def __init__(
        self,
        scenes: Sequence[xr.Dataset],
        weather: WeatherLike,
        unopened: Mapping[str, str] | None = None,
        reference_et: ReferenceLike = None,
    ) -> None:
        super().__init__(scenes, weather, unopened)
        if isinstance(reference_et, str | os.PathLike):
            reference_et = open_weather(reference_et)
        self._reference_et = reference_et
        self._frame = self.scenes[0]
        self._daily: dict[WeatherRecord, pd.Series] = {}

    def __repr__(self) -> str:
        kind = "simulated scenes" if self.simulated else "scenes"
        return f"<Season: {len(self.scenes)} {kind}, {self.dates[0]} to {self.dates[-1]}>"

    def on(self, scene: xr.Dataset) -> Season:
        """The same season on another scene's grid, in place of its first scene's."""
        other = copy.copy(self)
        other._frame = scene
        return other

    def reference_et(self) -> pd.Series:
        """Daily reference ET in mm at the first scene's centre, on the days that have it."""
        source = self.weather if self._reference_et is None else self._reference_et
        if isinstance(source, WeatherRecord):
            if source not in self._daily:
                self._daily[source] = source.daily(self.scenes[0]).reference_et_daily
            return by_date(self._daily[source])
        if self._reference_et is None:
            raise SebappError(
                "The days between overpasses need daily reference ET. Open the season with a "
                "weather file that covers them, or give reference_et."
            )
        return by_date(source)

    def integration(
        self,
        start: DateLike | None = None,
        end: DateLike | None = None,
        by: str = "season",
        max_gap: int = MAX_GAP,
        progress: Progress = None,
    ) -> Integration:
        """Every date calibrated, integration to be summed; what the other methods start from."""
        return integrate(self, prepare_lazily, start, end, by, max_gap, progress)

    def et(
        self,
        start: DateLike | None = None,
        end: DateLike | None = None,
        *,
        by: str = "season",
        max_gap: int = MAX_GAP,
        progress: Progress = None,
    ) -> xr.Dataset:
        """Maps of `et` (mm), clear `observations` and estimated `days`, on the first scene's grid.

        By month they have the dimension `period`. `attrs["notes"]` lists the dates left out.
        """
        integration = self.integration(start, end, by, max_gap, part(progress, 0, _CALIBRATING))
        maps = as_dataset(
            integration, integration.frame.grid.whole, part(progress, _CALIBRATING, 1)
        )
        return maps if by == "month" else maps.squeeze("period")

    def save(
        self,
        folder: PathLike,
        start: DateLike | None = None,
        end: DateLike | None = None,
        *,
        by: str = "season",
        max_gap: int = MAX_GAP,
        overwrite: bool = False,
        progress: Progress = None,
    ) -> list[Path]:
        """Write the maps of `et` as GeoTIFFs with a band a period, never holding one whole."""
        out = check_folder(folder, overwrite)
        integration = self.integration(start, end, by, max_gap, part(progress, 0, _CALIBRATING))
        return write_geotiffs(integration, out, overwrite, part(progress, _CALIBRATING, 1))

    def totals(
        self,
        zones: ZonesLike,
        start: DateLike | None = None,
        end: DateLike | None = None,
        *,
        by: str = "month",
        max_gap: int = MAX_GAP,
        legend: LegendLike = None,
        group_by: str | None = None,
        progress: Progress = None,
    ) -> pd.DataFrame:
        """Millimetres and cubic metres by zone and period. Zones are as in `zonal_statistics`."""
        opened = open_zones(zones, self._frame, legend, group_by)
        integration = self.integration(start, end, by, max_gap, part(progress, 0, _CALIBRATING))
        return by_zone(integration, opened, part(progress, _CALIBRATING, 1))

    def series(
        self,
        region: RegionLike = None,
        start: DateLike | None = None,
        end: DateLike | None = None,
        *,
        max_gap: int = MAX_GAP,
        progress: Progress = None,
    ) -> pd.DataFrame:
        """Daily `et` and `reference_et` in mm, with `overpass_et` on the clear dates.

        `region` is (x, y), a box or a shapely geometry in the first scene's CRS; None is all of it.
        """
        integration = self.integration(start, end, "season", max_gap, progress)
        return integration.series(resolve_region(integration.frame, region))


def integrate(
    season: Season,
    prepare: Preparer,
    start: DateLike | None,
    end: DateLike | None,
    by: str,
    max_gap: int,
    progress: Progress,
) -> Integration:
    """`Season.integration`, with a choice of how the dates are prepared."""
    first = season.dates[0] if start is None else as_date(start, "start")
    last = season.dates[-1] if end is None else as_date(end, "end")
    periods, daily = split_span(first, last, by), season.reference_et()
    return Integration(season, season._frame, daily, periods, max_gap, progress, prepare)


def open_all(
    scenes: PathLike | Sequence[PathLike | xr.Dataset], opener: Callable[[Path], xr.Dataset]
) -> tuple[list[xr.Dataset], dict[str, str]]:
    """The opened scenes, each once; and the error of each product that failed, by file name."""
    opened: dict[str, xr.Dataset] = {}
    unopened = {}
    entries: Sequence[Any] = scenes if isinstance(scenes, list | tuple) else [scenes]
    for entry in entries:
        if isinstance(entry, xr.Dataset):
            opened[str(len(opened))] = entry
            continue
        for path in find_scenes(entry):
            try:
                scene = opener(path)
                opened.setdefault(scene.attrs["scene_id"], scene)
            except SebappError as error:
                unopened[path.name] = str(error)
    if not opened:
        why = next(iter(unopened.values()), "Give a folder of Landsat products, or a list of them.")
        place = ", ".join(Path(entry).name for entry in entries) or "an empty list"
        raise SebappError(f"No scene could be opened from {place}. {why}")
    return list(opened.values()), unopened


def open_season(
    scenes: PathLike | Sequence[PathLike | xr.Dataset] | None = None,
    weather: WeatherLike | None = None,
    *,
    reference_et: ReferenceLike = None,
    bounds: Area | None = None,
    dem: PathLike | None = None,
    landcover: PathLike | None = None,
    legend: Legend | None = None,
    **settings: Any,
) -> Season:
    """Open several dates of one place, lazily. With no scenes, the simulated sample's six.

    Args:
        scenes: A folder of Landsat products, or a list of folders, products or opened scenes.
        weather: A file or `open_weather` record that covers the dates, or a `Weather` by date.
            Fetched scenes have their own.
        reference_et: Daily short-crop reference ET, if `weather` has none: a Series of mm by date,
            or a weather file or record.
        bounds, dem, landcover, legend: As in `open_scene`, for each product.
        settings: As in `EnergyBalance`. A weather field holds for every date.
    """
    if scenes is None:
        scenes = sample_season()
        weather = scenes / "station.csv" if weather is None else weather
    opened, unopened = open_all(
        scenes, lambda path: open_scene(path, bounds, dem, landcover=landcover, legend=legend)
    )
    source = choose_weather(opened, given=weather)
    return Season(opened, source, unopened, reference_et).replace(**settings)
