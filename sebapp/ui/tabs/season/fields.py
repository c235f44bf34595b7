"""Millimetres, or cubic metres, per field per month."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sebapp.analysis.seasons.days import Period
from sebapp.analysis.seasons.outputs import by_zone
from sebapp.analysis.zones.fields import read_fields
from sebapp.analysis.zones.kinds import Polygons
from sebapp.models.run import Run
from sebapp.progress import Progress, part
from sebapp.remarks import in_attrs
from sebapp.ui.parts.files import PolygonChooser
from sebapp.ui.parts.ground.dates import remarks_on_ignored
from sebapp.ui.parts.job import ProgressPanel
from sebapp.ui.parts.table import MOST_ROWS, TableWidget, amount, figure
from sebapp.ui.parts.widgets import card, select
from sebapp.ui.tabs.season.season_view import CALIBRATING, SPAN, SeasonView, period_words

_UNITS = {"et_mm": "mm", "water_whole_m3": "m³"}


class _FieldSums(NamedTuple):
    table: pd.DataFrame
    periods: list[Period]


class FieldsByMonthView(SeasonView):
    title, filename, progress_label = "Fields by month", "fields_by_month.csv", "Summing each field"
    uses = SPAN

    def build(self) -> None:
        units = {"Millimetres": "et_mm", "Cubic metres": "water_whole_m3"}
        self._unit = select("Unit", units, value="et_mm", width=150)
        self._unit.param.watch(lambda _: self.refresh(), "value")
        self.controls.append(self._unit)
        self._table = TableWidget("Fields by month")
        self.body.append(card(self._table, grow=1))

    def choosers(self) -> list[Any]:
        fields, job = PolygonChooser(self.store, "Field polygons"), ProgressPanel(self.store)

        def read(event: Any) -> None:
            if paths := event.new:
                crs, keep = self.store.run.scene.rio.crs, partial(setattr, self.store, "zones")
                job.start("Reading the fields", lambda _: read_fields(paths[0], crs), keep)

        def forget(event: Any) -> None:
            if not event.new:  # another scene was opened
                fields.show_open()

        fields.param.watch(read, "paths")
        self.store.param.watch(forget, "zones")
        return [fields, job, *super().choosers()]

    def missing_input(self) -> str:
        words = "Open some fields here, or draw them in the Zones tab."
        return super().missing_input() or ("" if self.store.zones else words)

    def options(self) -> Any:
        return super().options(), self.store.zones

    def study(self, run: Run) -> Callable[[Progress], _FieldSums]:
        integration, shapes = self.integration(run), self.store.zones

        def compute(progress: Progress) -> _FieldSums:
            zones, ready = Polygons(shapes, run.grid), integration(progress)
            return _FieldSums(by_zone(ready, zones, part(progress, CALIBRATING, 1)), ready.periods)

        return compute

    def table(self) -> pd.DataFrame | None:
        return None if self.result is None else self.result.table

    def drawing_key(self) -> Any:
        return super().drawing_key(), self._unit.value

    def draw(self) -> None:
        (table, periods), column = self.result, self._unit.value

        def wide(name: str) -> Any:
            return table[name].to_numpy().reshape(-1, len(periods))

        names, water = table.index.get_level_values(0)[:: len(periods)], wide("water_whole_m3")
        summed = np.isfinite(water).all(axis=1)
        is_cut = len(names) > MOST_ROWS
        cut = f" The first {MOST_ROWS:,} are listed; the CSV has all." if is_cut else ""
        self.report(
            f"{summed.sum():,} of {len(names):,} fields have a sum for every month, and give off "
            f"<b>{water[summed].sum():,.0f} m³</b> in all.",
            "Covered is the share of a field with no gap too long, in its worst month. The rest is "
            f"taken to be like it, so m³ are of the whole area.{cut}",
            [*in_attrs(table.attrs), *remarks_on_ignored(self.store)],
        )
        rows = (
            [name, amount(area[0], 1), *map(amount, (*months, months.sum())),
             figure(100 * covered.min(), 0), figure(seen.sum(), 1)]
            for name, area, months, covered, seen in zip(
                names, *map(wide, ("area_ha", column, "covered_share", "observations")), strict=True
            )
        )  # fmt: skip
        sums = [f"{words}\n{_UNITS[column]}" for words in (*map(period_words, periods), "Total")]
        self._table.fill(["Field", "Area\nha", *sums, "Covered\n%", "Clear\ndates"], rows)
