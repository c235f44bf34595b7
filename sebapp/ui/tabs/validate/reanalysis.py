"""Reanalysis against the station, at the scenes' overpasses."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import pandas as pd

from sebapp.analysis.scores import score_remarks
from sebapp.analysis.validation import score_weather
from sebapp.errors import SebappError
from sebapp.io.weather import WeatherRecord
from sebapp.models.run import Run
from sebapp.progress import Progress
from sebapp.remarks import in_attrs
from sebapp.ui.parts.table import TableWidget
from sebapp.ui.parts.widgets import card
from sebapp.ui.tabs.validate import common
from sebapp.ui.tabs.validate.common import TowerView
from sebapp.weather import WEATHER_FIELDS


class ReanalysisView(TowerView):
    title, filename, progress_label = (
        "Reanalysis",
        "reanalysis_scores.csv",
        "Reading both at each overpass",
    )

    def build(self) -> None:
        self._table = TableWidget("Reanalysis against the station")
        self.body.append(card(self._table, grow=1))

    def missing_input(self) -> str:
        words = "Open a reanalysis file under Files, to score it against the Data tab's station."
        return "" if self.lab.measurements.reanalysis else words

    def options(self) -> Any:
        return self.lab.measurements.reanalysis, self.store.weather_record

    def study(self, run: Run) -> Callable[[Progress], pd.DataFrame]:
        scenes, (reanalysis, record) = self.scenes(run), self.options()

        def compute(progress: Progress) -> pd.DataFrame:
            series = scenes()
            station = series.weather if isinstance(series.weather, WeatherRecord) else record
            if station is None:
                raise SebappError("There is no station to score on. Open its file in the Data tab.")
            return score_weather(reanalysis, station, series, progress=progress)

        return compute

    def draw(self) -> None:
        table = self.result
        self.simulated = table.attrs["simulated"]
        count = int(table.n.max()) if len(table) else 0
        station = "simulated station" if self.simulated else "station"
        overpasses = "overpass" if count == 1 else "overpasses"
        self.report(
            f"Reanalysis less the {station}, at <b>{count}</b> {overpasses}.",
            "Both are read at the scene's centre, and wind is brought to 2 m. To see what the "
            "difference does to ET, rank the two.",
            [*in_attrs(table.attrs), *score_remarks(table)],
        )
        rows = []
        for name, own in table.iterrows():
            field = WEATHER_FIELDS[name]
            digits = 0 if field.unit == "W/m²" else 2
            cells = [*common.score_cells(own, digits), *common.mean_cells(own, min(digits, 1))]
            rows.append([f"{field.label} ({field.unit})", *cells])
        self._table.fill(["Field", *common.SCORE_HEADINGS, *common.MEAN_HEADINGS], rows)
