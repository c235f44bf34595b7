"""What the views on towers share: their inputs, the 1:1 plot and the table of scores."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

from sebapp.analysis.seasons.overpasses import Overpasses, series_of_one
from sebapp.io.towers import Tower, open_tower
from sebapp.io.weather import WeatherRecord
from sebapp.models.run import Run
from sebapp.remarks import Remark
from sebapp.sample import sample_season
from sebapp.ui.parts.charts import INK
from sebapp.ui.parts.figure_menu import FigureMenu
from sebapp.ui.parts.ground.dates import dates_of, is_sample, remarks_on_ignored
from sebapp.ui.parts.ground.views import DatedView, FileStudyTab
from sebapp.ui.parts.studies import cards
from sebapp.ui.parts.studies.cards import ChartCard, look
from sebapp.ui.parts.table import Cell, figure
from sebapp.ui.parts.widgets import number

COLOURS = (cards.MAIN, cards.PRESENT, "#cc79a7", "#009e73", "#d55e00", "#999933")
SCORE_HEADINGS = [
    "n", "Bias", "MAE", "MAPE\n%", "RMSE", "Willmott\nd", "Pearson\nr (p)", "Spearman\nr (p)",
]  # fmt: skip
MEAN_HEADINGS = ["Estimated mean\n95 % interval", "Observed mean\n95 % interval"]


@cache
def _sample_tower() -> Tower:
    return open_tower(sample_season() / "tower.csv")


class ScenesAndTowers(NamedTuple):
    scenes: Overpasses
    towers: list[Tower]


@dataclass
class Measurements:
    """What the user has opened to compare with."""

    towers: dict[Path, Tower] = field(default_factory=dict)
    reanalysis: WeatherRecord | None = None
    albedo: tuple[Path, ...] = ()


class TowerLab(FileStudyTab):
    measurements: Measurements


class TowerView(DatedView):
    """A study of the page's dates and towers."""

    lab: TowerLab

    def __init__(self, lab: TowerLab) -> None:
        super().__init__(lab)
        for menu in self.body.select(FigureMenu):  # a simulated tower may stand in a real scene
            menu.provenance = partial(self._provenance, menu)

    def _provenance(self, menu: FigureMenu) -> dict[str, Any]:
        return menu.of_the_scene() | {"simulated": self.simulated}

    def missing_input(self) -> str:
        has_tower = self.lab.measurements.towers or is_sample(self.store.run.scene)
        return "" if has_tower else "Open a flux tower's file under Files."

    def value(self, control: str) -> Any:
        return self.lab.shared[control].value

    def options(self) -> Any:
        return tuple(self.lab.measurements.towers.values()), self.value("radius")

    def scenes(self, run: Run) -> Callable[[], Overpasses]:
        """A function that opens the page's dates, to call on the study's thread."""
        dates = dates_of(self.store)
        return lambda: dates.season(run) if dates else series_of_one(run)

    def inputs(self, run: Run) -> Callable[[], ScenesAndTowers]:
        scenes, towers = self.scenes(run), list(self.lab.measurements.towers.values())
        return lambda: ScenesAndTowers(scenes(), towers or [_sample_tower()])

    def remarks(self) -> list[Remark]:
        """Notes on what was set for the open scene, if the study spans several dates."""
        return remarks_on_ignored(self.store) if dates_of(self.store) else []


def score_cells(scores: Mapping[str, Any], digits: int) -> list[Cell]:
    def correlation(kind: str) -> Cell:
        r, p = scores[f"{kind}_r"], scores[f"{kind}_p"]
        return figure(r, 2, f"{number(r, 2)} ({'<0.001' if p < 0.001 else number(p, 3)})")

    places = {"n": 0, "bias": digits, "mae": digits, "mape": 1, "rmse": digits, "willmott_d": 2}
    cells = [figure(scores[name], count) for name, count in places.items()]
    return [*cells, correlation("pearson"), correlation("spearman")]


def mean_cells(scores: Mapping[str, Any], digits: int) -> list[Cell]:
    def mean(side: str) -> Cell:
        middle, low, high = (number(scores[f"{side}_{n}"], digits) for n in ("mean", "low", "high"))
        return figure(scores[f"{side}_mean"], digits, f"{middle} ({low} to {high})")

    return [mean("estimated"), mean("observed")]


def one_to_one(
    chart: ChartCard,
    groups: Mapping[str, tuple[Any, Any, Sequence[str]]],
    labels: tuple[str, str],
    digits: int,
) -> None:
    """Observed and estimated values with their tips, by label, on axes of the same span."""
    limits = cards.axis_limits(
        np.concatenate([[], *(np.r_[o, e] for o, e, _ in groups.values())]), digits
    )
    elements = [
        look(hv.Curve([(v, v) for v in limits]), color=INK, line_width=1, line_dash="dashed")
    ]
    for place, (label, (observed, estimated, tips)) in enumerate(groups.items()):
        points = hv.Scatter(
            (np.asarray(observed), np.asarray(estimated), list(tips)),
            "x",
            ["y", "tip"],
            label=label,
        )
        size, alpha = (8, 0.9) if len(tips) < 100 else (4, 0.45)
        colour = COLOURS[place % len(COLOURS)]
        elements.append(look(points, color=colour, size=size, alpha=alpha, tools=cards.hover()))
    chart.display(
        elements, xlim=limits, ylim=limits, xlabel=labels[0], ylabel=labels[1],
        show_legend=len(groups) > 1, legend_position="top_left",
    )  # fmt: skip
