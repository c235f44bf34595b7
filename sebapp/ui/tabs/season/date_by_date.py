"""Step through the dates on one colour scale."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sebapp.analysis.seasons import Season
from sebapp.analysis.seasons.aligning import Aligned
from sebapp.engine.layers import LAYERS
from sebapp.engine.window import Window
from sebapp.errors import SebappError
from sebapp.export.units import described
from sebapp.models.run import Run
from sebapp.physics.constants import Array
from sebapp.progress import Progress, reporting
from sebapp.remarks import Remark, note, refusal, texts
from sebapp.ui.parts.ground.dates import Opened, load_date, remarks_on_ignored, show_date
from sebapp.ui.parts.job import ProgressPanel
from sebapp.ui.parts.pictures import Picture, fit_limits
from sebapp.ui.parts.studies.cards import MapCard
from sebapp.ui.parts.table import TableWidget, figure
from sebapp.ui.parts.widgets import button, card, number
from sebapp.ui.parts.wording import labelled
from sebapp.ui.tabs.season.season_view import SeasonView

_SAMPLE_PIXELS = 10_000  # pixels of each date that set the colours


class _DateMaps(NamedTuple):
    season: Season
    table: pd.DataFrame
    runs: dict[int, Aligned]
    limits: tuple[float, float]
    warnings: list[list[Remark]]  # by date


def _cloudy(season: Season) -> list[Remark]:
    days = ", ".join(f"{day:%d %b %Y}" for day in season.cloudy_dates)
    return [note("too_cloudy", "Too cloudy to be fetched: {days}.", days=days)] if days else []


class DatesView(SeasonView):
    title, filename, progress_label = "Date by date", "dates.csv", "Calibrating each date"
    uses = ("layer",)

    def build(self) -> None:
        self._place, self._opening = 0, ProgressPanel(self.store)
        self._back = button("Previous", lambda: self._go(self._place - 1), variant="outlined")
        self._next = button("Next", lambda: self._go(self._place + 1), variant="outlined")
        self.controls.extend([self._back, self._next, button("Open in Explore", self._open)])
        self._map, self._table = (
            MapCard(self.store, self.focus, "date map"),
            TableWidget("Dates", self._go),
        )
        self.body.extend([self._map.card, card(self._opening, self._table, grow=1)])

    def options(self) -> Any:
        return self.focus.layer

    def study(self, run: Run) -> Callable[[Progress], _DateMaps]:
        dates, layer = self.dates(), self.focus.layer

        def compute(progress: Progress) -> _DateMaps:
            season, rows, runs, samples = dates.season(run), [], {}, [np.empty(0)]
            warnings = []
            for index, scene in reporting(enumerate(season.scenes), progress):
                try:
                    own = season.run(index)
                    values, mean = own.values(layer), own.land_mean(layer)
                    remarks = own.warnings()
                    runs[index] = Aligned(own.calibrated([layer]), run.scene)
                    season.remember(index, own)
                except SebappError as error:
                    values, mean, remarks = np.array([np.nan]), np.nan, [refusal(error)]
                samples.append(values.ravel()[:: 1 + values.size // _SAMPLE_PIXELS].copy())
                share = np.isfinite(values).mean() if index in runs else np.nan
                rows.append((scene.attrs["scene_id"], share, mean, " ".join(texts(remarks))))
                warnings.append(remarks)
            days = pd.DatetimeIndex(season.dates, name="date")
            table = pd.DataFrame(rows, days, ["scene", "clear_share", layer, "note"])
            limits = fit_limits(np.concatenate(samples), LAYERS[layer].info)
            return _DateMaps(season, table, runs, limits, warnings)

        return compute

    def table(self) -> pd.DataFrame | None:
        return None if self.result is None else described(self.result.table.assign(over="the land"))

    def drawing_key(self) -> Any:
        return super().drawing_key(), self._place

    def _go(self, place: int) -> None:
        self._place = place
        self.refresh()

    def _open(self) -> None:
        if self.result is None:
            return
        season, place, sample = self.result.season, self._place, self.dates().folder is None

        def show(opened: Opened) -> None:
            self.store.tab = "Explore"
            show_date(self.store, opened)

        self._opening.start("Opening", lambda done: load_date(season, place, sample, done), show)

    def draw(self) -> None:
        season, table, runs, limits, warnings = self.result
        layer, info = self.focus.layer, self.focus.info
        place = self._place = min(max(self._place, 0), len(table) - 1)
        self._back.disabled, self._next.disabled = place == 0, place == len(table) - 1
        own, day = table.iloc[place], f"{table.index[place]:%d %b %Y}"
        mean = f"{number(own[layer], self.focus.digits)} {info.unit}"
        self.report(
            f"On <b>{day}</b> the land's mean {self.focus.symbol} is <b>{mean}</b>."
            if place in runs
            else f"There is no map for <b>{day}</b>.",
            "Each date is calibrated on its own, and all share one colour scale.",
            [
                *warnings[place],
                *season.left_out({}),
                *_cloudy(season),
                *remarks_on_ignored(self.store),
            ],
        )

        def paint(window: Window) -> Array:
            if place in runs:
                return runs[place].values(layer, window)
            return np.full(window.shape, np.nan, np.float32)

        self._map.entitle(day, "simulated" if season.simulated else "")
        self._map.display(Picture(self.store.run.grid, paint, info, layer, limits))
        has_warnings = any(table.note)
        rows = (
            [(float(date.toordinal()), f"{date:%d %b %Y}"), figure(100 * row.clear_share, 0),
             figure(row[layer], self.focus.digits), *([labelled(row.note)] if has_warnings else [])]
            for date, row in table.iterrows()
        )  # fmt: skip
        mean_heading = f"Mean {self.focus.symbol}, land\n{info.unit}".strip()
        headings = ["Date", "Clear\n%", mean_heading]
        if has_warnings:
            headings.append("Warnings")
        self._table.fill(headings, rows, place)
