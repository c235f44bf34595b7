"""A folder of scenes as one object."""

from __future__ import annotations

import copy
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import pandas as pd
import xarray as xr

from sebapp.analysis.seasons.account import CAPACITY, Account, check_capacity
from sebapp.analysis.seasons.applied import AppliedLike, opened_applied
from sebapp.analysis.seasons.comparison import Comparison, other_span
from sebapp.analysis.seasons.dates import Preparer, prepare_lazily
from sebapp.analysis.seasons.days import (
    DailyWeather,
    check_split,
    indexed_by_date,
    rain_by_date,
    split_span,
)
from sebapp.analysis.seasons.integration import MAX_GAP, GapFilling, Integration
from sebapp.analysis.seasons.kept import KeptDates
from sebapp.analysis.seasons.outputs import as_dataset, check_folder, write_geotiffs
from sebapp.analysis.seasons.overpasses import DateLike, Overpasses, WeatherLike
from sebapp.analysis.zones.kinds import LegendLike, Zones, ZonesLike, open_zones
from sebapp.balance import choose_weather
from sebapp.dates import as_date
from sebapp.errors import SebappError
from sebapp.io.files import manifest
from sebapp.io.files.paths import PathLike
from sebapp.io.landcover.reading import Legend
from sebapp.io.landsat import find_scenes, open_scene
from sebapp.io.landsat.cropping import Area
from sebapp.io.weather import WeatherRecord, open_weather
from sebapp.io.weather.record import unit_warnings
from sebapp.models.results.region import RegionLike, resolve_region
from sebapp.progress import Progress, part
from sebapp.sample import sample_season

ReferenceLike: TypeAlias = pd.Series | WeatherRecord | PathLike | None
_CALIBRATING = 0.4  # the share of a progress bar that calibrating the dates takes
_EVALUATING = 0.9  # and that it takes where they are kept


class SeasonChoices(NamedTuple):
    """The span and the method of a `Season`'s sums, and what an account needs besides."""

    start: DateLike | None = None
    end: DateLike | None = None
    method: GapFilling = GapFilling()
    capacity: float = CAPACITY
    applied: AppliedLike = None


def _opened(source: ReferenceLike) -> pd.Series | WeatherRecord | None:
    return open_weather(source) if isinstance(source, str | os.PathLike) else source


class Season(Overpasses):
    """Scenes in date order, with their weather and one set of settings. See `open_season`.

    ET/ET0 is interpolated linearly between each pixel's clear dates, and multiplied by each day's
    reference ET. The methods share these arguments:

    Args:
        start, end: The first and last days; by default those of the scenes.
        by: "season" for one sum, or "month".
        max_gap: The most days between two clear dates that are bridged. Beside a longer gap, and
            at the ends, a value is held for half as long. A sum is of the days that have ET, and
            a warning says so if that is not all.
        follow_rain: Raise ET while the soil's surface is wet from rain, after FAO-56.
        zones, legend, group_by: As in `zonal_statistics`. None is the fields that were fetched.
        capacity: The mm of water that the root zone holds, for net irrigation.
        applied: A file or a table of the water applied, by field and month.
    """

    def __init__(
        self,
        scenes: Sequence[xr.Dataset],
        weather: WeatherLike,
        unopened: Mapping[str, str] | None = None,
        reference_et: ReferenceLike = None,
        precipitation: ReferenceLike = None,
    ) -> None:
        super().__init__(scenes, weather, unopened)
        self._reference_et, self._precipitation = _opened(reference_et), _opened(precipitation)
        self._frame = self.scenes[0]
        self._daily: dict[tuple[str, WeatherRecord], pd.Series] = {}
        self.kept_dates = KeptDates(len(self.scenes))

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
            if ("reference_et", source) not in self._daily:
                found = source.daily(self.scenes[0]).reference_et_daily
                self._daily["reference_et", source] = found
            return indexed_by_date(self._daily["reference_et", source])
        if self._reference_et is None:
            raise SebappError(
                "The days between overpasses need daily reference ET. Open the season with a "
                "weather file that covers them, or give reference_et."
            )
        return indexed_by_date(source)

    def precipitation(self) -> pd.Series:
        """Daily rain in mm at the first scene's centre, on the days that have it."""
        given = self._precipitation
        if given is not None and not isinstance(given, WeatherRecord):
            return rain_by_date(given)
        rain = pd.Series(index=pd.DatetimeIndex([]), dtype=float)
        for source in (given,) if given else (self.weather, self._reference_et):
            if isinstance(source, WeatherRecord):
                if ("rain", source) not in self._daily:
                    self._daily["rain", source] = source.rain(self.scenes[0])
                if not (own := self._daily["rain", source]).empty:
                    rain = own if rain.empty else rain.combine_first(own)
        return rain_by_date(rain)

    def integration(
        self,
        start: DateLike | None = None,
        end: DateLike | None = None,
        by: str = "season",
        max_gap: int = MAX_GAP,
        progress: Progress = None,
    ) -> Integration:
        """Every date calibrated, ready to be summed; what the other methods start from."""
        return integrate(
            self, prepare_lazily, SeasonChoices(start, end, GapFilling(max_gap)), by, progress
        )

    def et(
        self,
        start: DateLike | None = None,
        end: DateLike | None = None,
        *,
        by: str = "season",
        max_gap: int = MAX_GAP,
        progress: Progress = None,
        follow_rain: bool = False,
    ) -> xr.Dataset:
        """Maps of `et` (mm), clear `observations` and estimated `days`, on the first scene's grid.

        By month they have the dimension `period`. `attrs["notes"]` lists the dates left out.
        """
        choices = SeasonChoices(start, end, GapFilling(max_gap, follow_rain))
        ready = integrate(self, prepare_lazily, choices, by, part(progress, 0, _CALIBRATING))
        maps = as_dataset(ready, ready.frame.grid.whole, part(progress, _CALIBRATING, 1))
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
        follow_rain: bool = False,
    ) -> list[Path]:
        """Write the maps of `et` as GeoTIFFs with a band a period, never holding one whole."""
        out = check_folder(folder, overwrite)
        choices = SeasonChoices(start, end, GapFilling(max_gap, follow_rain))
        ready = integrate(self, prepare_lazily, choices, by, part(progress, 0, _CALIBRATING))
        return write_geotiffs(ready, out, overwrite, part(progress, _CALIBRATING, 1))[0]

    def totals(
        self,
        zones: ZonesLike | None,
        start: DateLike | None = None,
        end: DateLike | None = None,
        *,
        by: str = "month",
        max_gap: int = MAX_GAP,
        legend: LegendLike = None,
        group_by: str | None = None,
        progress: Progress = None,
        follow_rain: bool = False,
        capacity: float = CAPACITY,
        applied: AppliedLike = None,
    ) -> pd.DataFrame:
        """ET with its range, rain and net irrigation, by zone and period."""
        check_split(by)
        choices = SeasonChoices(start, end, GapFilling(max_gap, follow_rain), capacity, applied)
        opened = zones_of(self, zones, legend, group_by)
        return account_of(self, opened, choices, progress, stress=False).totals(by)

    def ranking(
        self,
        zones: ZonesLike | None,
        start: DateLike | None = None,
        end: DateLike | None = None,
        *,
        max_gap: int = MAX_GAP,
        legend: LegendLike = None,
        group_by: str | None = None,
        progress: Progress = None,
        follow_rain: bool = False,
        capacity: float = CAPACITY,
        applied: AppliedLike = None,
    ) -> pd.DataFrame:
        """Each zone's `totals` for the whole span, and its water stress; the `stressed` first."""
        choices = SeasonChoices(start, end, GapFilling(max_gap, follow_rain), capacity, applied)
        account = account_of(self, zones_of(self, zones, legend, group_by), choices, progress)
        return account.labelled(account.ranking)

    def compare(
        self,
        zones: ZonesLike | None,
        start: DateLike | None = None,
        end: DateLike | None = None,
        *,
        against: Season | int | str | None = None,
        by: str = "month",
        max_gap: int = MAX_GAP,
        legend: LegendLike = None,
        group_by: str | None = None,
        progress: Progress = None,
        follow_rain: bool = False,
        capacity: float = CAPACITY,
    ) -> pd.DataFrame:
        """The span beside the same days of another year, with the weather's part and the land's.

        `against` is that year, by default the one before; or a first month, such as "2020-05"; or
        another `Season` of the place.
        """
        check_split(by)
        choices = SeasonChoices(start, end, GapFilling(max_gap, follow_rain), capacity)
        opened = zones_of(self, zones, legend, group_by)
        this = account_of(self, opened, choices, part(progress, 0, 0.5), stress=False)
        both = compared(self, this, against, part(progress, 0.5, 1))
        return this.labelled(both.by(by), both.remarks)

    def series(
        self,
        region: RegionLike = None,
        start: DateLike | None = None,
        end: DateLike | None = None,
        *,
        max_gap: int = MAX_GAP,
        progress: Progress = None,
        follow_rain: bool = False,
    ) -> pd.DataFrame:
        """Daily `et`, `reference_et` and `precipitation` in mm, and `overpass_et` on clear dates.

        `region` is (x, y), a box or a shapely geometry in the first scene's CRS; None is all of it.
        """
        choices = SeasonChoices(start, end, GapFilling(max_gap, follow_rain))
        ready = integrate(self, self.kept_dates, choices, "season", progress)
        return ready.series(resolve_region(ready.frame, region))


def integrate(
    season: Season,
    prepare: Preparer,
    choices: SeasonChoices,
    by: str,
    progress: Progress,
    lead_in: bool = False,
) -> Integration:
    """`Season.integration`, with a choice of how the dates are prepared."""
    first = season.dates[0] if choices.start is None else as_date(choices.start, "start")
    last = season.dates[-1] if choices.end is None else as_date(choices.end, "end")
    periods = split_span(first, last, by)
    weather = DailyWeather(season.reference_et(), season.precipitation())
    frame, method = season._frame, choices.method
    ready = Integration(season, frame, weather, periods, method, progress, prepare, lead_in)
    if isinstance(season._reference_et, WeatherRecord):
        ready.remarks += unit_warnings(season._reference_et, season.scenes[0])
    return ready


def fetched_fields(season: Overpasses) -> Path | None:
    """The file of the fields that the season was fetched for, if any."""
    names = manifest.FIELDS, manifest.AREA  # the second is of earlier releases
    listed = season.fetched_folders.items()
    paths = (folder / name for folder, found in listed for name in names if name in found.files)
    return next((path for path in paths if path.is_file()), None)


def zones_of(
    season: Season, zones: ZonesLike | None, legend: LegendLike = None, group_by: str | None = None
) -> Zones:
    if zones is None and (zones := fetched_fields(season)) is None:
        raise SebappError("No zones were given. Name a file of the fields' polygons.")
    return open_zones(zones, season._frame, legend, group_by)


def account_of(
    season: Season, zones: Zones, choices: SeasonChoices, progress: Progress, stress: bool = True
) -> Account:
    capacity, applied = check_capacity(choices.capacity), opened_applied(choices.applied)
    preparing = part(progress, 0, _EVALUATING)
    ready = integrate(season, season.kept_dates, choices, "month", preparing, lead_in=True)
    summing = part(progress, _EVALUATING, 1)
    return Account(ready, zones, summing, capacity=capacity, applied=applied, stress=stress)


def compared(
    season: Season, this: Account, against: Season | int | str | None, progress: Progress
) -> Comparison:
    """An account of `season` beside the one that `against` means, as in `Season.compare`."""
    ready = this.integration
    if isinstance(against, Season):
        season, middle = against.on(season._frame), against.dates[len(against.dates) // 2]
        away = middle - (ready.start + (ready.end - ready.start) / 2)
        against = ready.start.year + round(away.days / 365.25)
    start, end = other_span(ready.start, ready.end, against)
    if not any(start <= day <= end for day in season.dates):
        raise SebappError(
            f"There is no scene from {start} to {end} to compare with. Add that season to the "
            "folder, or give another year."
        )
    choices = SeasonChoices(start, end, GapFilling(ready.max_gap, ready.follow_rain), this.capacity)
    return Comparison(this, account_of(season, this.zones, choices, progress, stress=False))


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
    precipitation: ReferenceLike = None,
    **settings: Any,
) -> Season:
    """Open several dates of one place, lazily. With no scenes, the simulated sample's six.

    Args:
        scenes: A folder of Landsat products, or a list of folders, products or opened scenes.
        weather: A file or `open_weather` record that covers the dates, or a `Weather` by date.
            Fetched scenes have their own.
        reference_et: Daily short-crop reference ET, if `weather` has none: a Series of mm by date,
            or a weather file or record.
        precipitation: Daily rain likewise, if neither of those has it.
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
    return Season(opened, source, unopened, reference_et, precipitation).replace(**settings)
