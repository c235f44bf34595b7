"""The papers' tables: methods, anchor groups or classes, over all of a season's dates."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import holoviews as hv
import pandas as pd

from sebapp.analysis.over_dates import by_date, column_of, variant_labels
from sebapp.analysis.seasons import Season
from sebapp.analysis.sensitivity import endmember_groups, method_grid
from sebapp.analysis.zones.kinds import SUREAL
from sebapp.analysis.zones.statistics import with_units, zonal_statistics
from sebapp.errors import SebappError
from sebapp.export.figures.sheet import LINES
from sebapp.export.units import described
from sebapp.io.landsat.options import options_of
from sebapp.models.run import Run
from sebapp.progress import Progress
from sebapp.remarks import in_attrs
from sebapp.sample import sample_folder
from sebapp.ui.parts.ground.dates import is_sample, remarks_on_ignored
from sebapp.ui.parts.ground.views import date_axis
from sebapp.ui.parts.studies.cards import ChartCard, look
from sebapp.ui.parts.table import TableWidget, figure
from sebapp.ui.parts.widgets import card, column, select
from sebapp.ui.tabs.season.season_view import SeasonView

_STUDIES = {
    "Anchor groups (Laipelt)": "groups",
    "Albedo × LST (Angelini)": "methods",
    "SUREAL classes (Teixeira)": SUREAL,
    "Land-cover classes": "cover",
}


def _land_cover(run: Run) -> tuple[Any, Any]:
    """The open scene's file, and its legend."""
    options = options_of(run.scene)
    if "landcover" in options:
        return options["landcover"], options.get("legend")
    if is_sample(run.scene):
        return sample_folder() / "landcover.tif", None
    raise SebappError("The scene has no land cover. Open some in the Data tab.")


class StudiesView(SeasonView):
    title, filename, progress_label = "Studies", "study_by_date.csv", "Studying each date"
    uses, quick = ("layer", "region"), False

    def build(self) -> None:
        self._study = select("Study", _STUDIES, value="groups", width=190)
        self._study.param.watch(self._chosen, "value")
        self.controls.append(self._study)
        self._chart, self._table = (
            ChartCard(self.store, "study by date"),
            TableWidget("Study by date"),
        )
        self.body.append(column(self._chart.card, card(self._table, grow=1)))
        self.add_csv("Paper's table", "study_table.csv", self._as_printed)

    def _chosen(self, _: Any) -> None:
        self.start_next_time()
        self.refresh()

    @property
    def _is_by_class(self) -> bool:
        return self._study.value in (SUREAL, "cover")

    def options(self) -> Any:
        return self._study.value, None if self._is_by_class else self.focus.region

    def study(self, run: Run) -> Callable[[Progress], pd.DataFrame]:
        dates, (kind, region), layers = self.dates(), self.options(), run.main_layers

        def compute(progress: Progress) -> pd.DataFrame:
            season: Season = dates.season(run)
            if kind in ("groups", "methods"):
                study = endmember_groups if kind == "groups" else method_grid
                return study(season, region, progress=progress)
            zones, legend = _land_cover(run) if kind == "cover" else (SUREAL, None)
            return zonal_statistics(season, zones, layers=layers, legend=legend, progress=progress)

        return compute

    def table(self) -> pd.DataFrame | None:
        if self.result is None:
            return None
        return with_units(self.result) if "units" in self.result.attrs else described(self.result)

    def _as_printed(self) -> pd.DataFrame | None:
        if self.result is None:
            return None
        return by_date(self.result, self.focus.layer).assign(layer=self.focus.info.title)

    def draw(self) -> None:
        focus = self.focus
        column_of(self.result, focus.layer)
        table = by_date(self.result, focus.layer).query("n > 0")
        labels, days = variant_labels(table.index), pd.DatetimeIndex(table.columns[:-4])
        kind = "classes" if self._is_by_class else "variants"
        subject = f"{focus.symbol}" if self._is_by_class else focus.subject
        low, high = (focus.amount(value) for value in table["mean"].agg(["min", "max"]))
        self.report(
            f"Over {len(days)} dates and {len(table)} {kind}, {subject} averages <b>{low}</b> to "
            f"<b>{high}</b>.",
            "Each date is calibrated on its own. The mean, s.d. and interval are over the dates.",
            [*in_attrs(self.result.attrs), *remarks_on_ignored(self.store)],
        )
        # Many pairs of methods share a few colours: those of their albedo methods.
        groups = variant_labels(table.index.get_level_values(0))
        colours = {name: LINES[n % len(LINES)] for n, name in enumerate(dict.fromkeys(groups))}
        lines = [
            look(hv.Curve((days, row[:-4]), "date"), color=colours[group], line_width=1.5)
            for group, row in zip(groups, table.to_numpy(), strict=True)
        ]
        self._chart.entitle(focus.info.title)
        self._chart.display(lines, padding=(0, 0.08), **date_axis(days))
        self._chart.show_key(colours.items())
        rows = (
            [label, *(figure(value, focus.digits) for value in (*row[-4:-1], *row[:-4]))]
            for label, row in zip(labels, table.to_numpy(), strict=True)
        )
        headings = ["Mean", "s.d.", "± 95 %", *(f"{day:%d %b}\n{day:%Y}" for day in days)]
        self._table.fill([kind.capitalize(), *headings], rows)
