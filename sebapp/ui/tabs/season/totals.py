"""The season's map, and the daily series of a pixel or a zone."""

from __future__ import annotations

import io
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np
import pandas as pd
import panel as pn
import xarray as xr

from sebapp.analysis.seasons.integration import Integration
from sebapp.analysis.seasons.outputs import SEASON_LAYERS, as_dataset, comparable_sum
from sebapp.analysis.seasons.season import integrate
from sebapp.engine.layers import LayerInfo
from sebapp.engine.window import Window
from sebapp.errors import SebappError
from sebapp.export.methods import methods_text
from sebapp.io.files.atomic import write_bytes
from sebapp.models.layers import bands
from sebapp.models.layers.land import clear_land
from sebapp.models.results.region import LAND, Region, resolve_region
from sebapp.models.run import Run, finite_mean
from sebapp.physics.constants import Array
from sebapp.progress import Progress, part
from sebapp.ui.parts.charts import INK
from sebapp.ui.parts.download import Download
from sebapp.ui.parts.ground.dates import remarks_on_ignored
from sebapp.ui.parts.ground.views import date_axis
from sebapp.ui.parts.job import ProgressPanel
from sebapp.ui.parts.pictures import Picture
from sebapp.ui.parts.studies import cards
from sebapp.ui.parts.studies.cards import ChartCard, MapCard, look
from sebapp.ui.parts.widgets import button, column, download_button, number, select
from sebapp.ui.state.background import Worker
from sebapp.ui.tabs.season.season_view import CALIBRATING, SPAN, SeasonLab, SeasonView, period_words

_WHOLE = "whole"
_WHOLE_OPTION = {"Whole season": _WHOLE}
_MAPS = {
    "et": LayerInfo("Evapotranspiration", "ET", "mm", colours="water", digits=0),
    "observations": LayerInfo(SEASON_LAYERS["observations"][0], digits=0),
    "days": LayerInfo(SEASON_LAYERS["days"][0], digits=0),
}


class _SeasonSums(NamedTuple):
    integration: Integration
    overview: xr.Dataset
    land: Region | None  # without the open date's water, if that date can be run


def _without_water(run: Run) -> Region | None:
    """All but the run's open water; None if that is unknown, or leaves nothing.

    What is under cloud stays in, since other dates see it.
    """
    try:
        water = run.get(bands.clear, run.overview) & ~run.get(clear_land, run.overview)
    except SebappError:
        return None
    return None if water.all() else Region(run.overview, ~water)


class TotalsView(SeasonView):
    title, filename, progress_label = "Season's ET", "daily_series.csv", "Summing the season"
    uses = (*SPAN, "region")

    def __init__(self, lab: SeasonLab) -> None:
        super().__init__(lab)
        self.page.insert(1, self._job)

    def build(self) -> None:
        self._series: pd.DataFrame | None = None
        self._series_of: Any = None
        self._layer = select("Map", {i.label: n for n, i in _MAPS.items()}, value="et")
        self._period = select("Period", dict(_WHOLE_OPTION), value=_WHOLE)
        for menu in (self._layer, self._period):
            menu.param.watch(lambda _: self._draw_map(), "value")
        self._map = MapCard(self.store, self.focus, "season map")
        self._map.card[0] = pn.Row(self._layer, self._period, sizing_mode="stretch_width")
        self._daily, self._months = (
            ChartCard(self.store, "daily series", 3),
            ChartCard(self.store, "monthly sums", 2),
        )
        entries = (
            ("ET", cards.MAIN),
            ("ET at a clear overpass", cards.PRESENT),
            ("Reference ET", INK),
        )
        self._months.entitle("By month (mm)")
        self._daily.show_key(entries)
        self.body.extend([self._map.card, column(self._daily.card, self._months.card)])
        self._worker: Worker[pd.DataFrame] = Worker(self.store, self._draw_series, self._no_series)
        self._geotiff = download_button("GeoTIFF", "season.tif", self._as_geotiff)
        self.add_download(self._geotiff)
        self._job, download = ProgressPanel(self.store), Download(lambda words: None)
        save = partial(self._save_methods, download)
        self.add_download(button("Methods text", save, icon="download"))
        self.controls.append(download)

    def _save_methods(self, download: Download) -> None:
        dates, run, method = self.dates(), self.store.run, self.choices().method
        path = Path(tempfile.mkdtemp(dir=self.store.uploads), "season_methods.txt")

        def write(_: Any) -> Path:
            found = methods_text(dates.season(run), **method._asdict())
            return write_bytes(path, str(found).encode())

        self._job.start("Writing the methods", write, download.send)

    def study(self, run: Run) -> Callable[[Progress], _SeasonSums]:
        dates, choices = self.dates(), self.choices()

        def compute(progress: Progress) -> _SeasonSums:
            season, preparing = dates.season(run), part(progress, 0, CALIBRATING)
            ready = integrate(season, season.kept_dates, choices, "month", preparing)
            maps = as_dataset(ready, run.overview, part(progress, CALIBRATING, 1))
            return _SeasonSums(ready, maps, _without_water(run))

        return compute

    def table(self) -> pd.DataFrame | None:
        return self._series

    def fade(self, stale: bool) -> None:
        super().fade(stale)
        run = self.store.run
        self._geotiff.visible = run.overview == run.grid.whole  # else it is only a sample

    def _as_geotiff(self) -> io.BytesIO:
        maps, content = self.result.overview, io.BytesIO()
        layer = maps[self._layer.value].assign_attrs(
            maps.attrs, long_name=tuple(maps.period.values)
        )
        layer.rio.to_raster(content, driver="GTiff", compress="deflate")
        content.seek(0)
        return content

    def draw(self) -> None:
        ready, maps, land = self.result
        first, last = ready.periods[0].first, ready.periods[-1].last
        total, days = (
            comparable_sum({n: maps[n].values for n in _MAPS}),
            maps.days.values.sum(axis=0),
        )
        usual = int(days[np.isfinite(total)].min(initial=len(ready.reference_et)))
        gaps, lacking = "", np.mean(np.isnan(total[days > 0])) if days.any() else 0
        if lacking >= 0.005:
            gaps = f" {lacking:.0%} of the pixels lack days for cloud, and are not drawn."
        remarks = [*ready.remarks, *remarks_on_ignored(self.store)]
        if usual < len(ready.reference_et):
            gaps = f" The sums are of {usual} of the {len(ready.reference_et)} days.{gaps}"
            remarks[:0] = ready.gap_remark(ready.days_out_of_reach)
        surface = "the land" if land else "land and water"
        mean = finite_mean(total[land.inside] if land else total)
        self.report(
            f"From {first:%d %b} to {last:%d %b %Y} the mean ET of {surface} is "
            f"<b>{number(mean, 0)} mm</b>, and reference ET "
            f"<b>{ready.reference_et.sum():.0f} mm</b>.",
            f"ET/ET0 from {len(ready.dates)} dates, bridged over up to {ready.max_gap} days.{gaps} "
            "Click the map for a pixel's series.",
            remarks,
        )
        options = _WHOLE_OPTION | {period_words(p): f"{p.first}/{p.last}" for p in ready.periods}
        period = self._period.value if self._period.value in options.values() else _WHOLE
        self._period.param.update(options=options, value=period)
        self._draw_map()
        region = self.focus.region
        self._daily.entitle(
            f"Daily ET of {surface if region == LAND else self.focus.region_words} (mm)"
        )

        def series() -> pd.DataFrame:
            if region == LAND:
                return ready.series(land or Region(ready.frame.overview))
            return ready.series(resolve_region(ready.frame, region))

        if self._series_of != (ready, region):
            self._series_of, self._series = (ready, region), None
            self._worker.request(series)

    def _draw_map(self) -> None:
        if self.result is None or self.result.integration.frame.scene is not self.store.run.scene:
            return
        (ready, maps, _), run, name = self.result, self.store.run, self._layer.value
        place = self._period.values.index(self._period.value)
        periods = slice(place - 1, place) if place else slice(None)

        def paint(window: Window) -> Array:
            if run.overview == run.grid.whole:
                sums = {each: maps[each].values[:, *window.slices] for each in _MAPS}
            elif window == run.overview:
                sums = {each: maps[each].values for each in _MAPS}
            else:
                sums = ready.sums(window)
            if name == "et":
                return comparable_sum({each: values[periods] for each, values in sums.items()})
            return sums[name][periods].sum(axis=0, dtype=np.float32)

        # Counts have a natural scale, and the ET's colours stay put while a control moves.
        most = None if name == "et" else (0.0, float(max(paint(run.overview).max(), 1)))
        key = name, place, ready.periods[0].first, ready.periods[-1].last
        self._map.display(Picture(run.grid, paint, _MAPS[name], key, most))

    def _no_series(self, error: SebappError) -> None:
        self._series, self.store.message = None, str(error)

    def _draw_series(self, series: pd.DataFrame) -> None:
        if self.result is None or not series.index.equals(
            self.result.integration.reference_et.index
        ):
            return
        self._series, periods = series, self.result.integration.periods
        days, seen = series.index, series.overpass_et.dropna()
        tips = [f"{day:%d %b %Y}: {value:.2f} mm" for day, value in seen.items()]
        points = hv.Scatter((seen.index, seen, tips), "date", ["y", "tip"])
        self._daily.display(
            [
                look(hv.Curve((days, series.reference_et), "date"), color=INK, line_width=1),
                look(hv.Curve((days, series.et), "date"), color=cards.MAIN, line_width=2),
                look(points, color=cards.PRESENT, size=8, tools=cards.hover()),
            ],
            ylim=(0, 1.1 * series[["et", "reference_et"]].max(axis=None) or 1),
            **date_axis(days),
        )  # fmt: skip
        sums = np.array([series.et.iloc[period.slice].sum(min_count=1) for period in periods])
        heights, places = np.nan_to_num(sums), np.arange(len(periods))
        bars = hv.Rectangles((places - 0.35, 0 * heights, places + 0.35, heights))
        words = [number(value, 0) if value == value else "gap" for value in sums]
        every = 1 + len(periods) // 6
        labels = cards.ticks(period_words(period, with_year=False) for period in periods)
        if series.et.isna().any():
            aside = "over the days that have ET"
        elif np.ptp(series.covered_share) < 0.005:
            aside = f"{sums.sum():.0f} mm in all"
        else:  # their total would not be the mean of the map, which has only whole sums
            aside = "each day over the pixels that have it"
        self._months.entitle("By month (mm)", aside)
        self._months.display(
            [
                look(bars, color=cards.MAIN, line_alpha=0),
                cards.text_labels(places, heights + 0.09 * heights.max(), words),
            ],
            ylim=(0, 1.25 * heights.max() or 1), xticks=labels[::every],
            xlim=(-0.6, len(periods) - 0.4),
        )  # fmt: skip
